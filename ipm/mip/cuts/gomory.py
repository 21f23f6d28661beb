# cython: infer_types=True
"""Roundings of the rows of the tableau (Gomory, 1960).

Each row is summed afresh from its multipliers, so errors of the factors cannot falsify it.
"""

import cython
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.ranking import rank
from cython.cimports.ipm.mip.cuts.rounding import Rounding
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.ipm.mip.cuts.terms import NEAREST, SIMPLE, Terms
from cython.cimports.ipm.simplex.codes import BASIC
from cython.cimports.libc.math import fabs, floor

from ipm.core.stop import keep_to

MOST_ROWS = cython.declare(cython.int, 100)
FREE_WORK = cython.declare(cython.longlong, 1_000_000)
WORK_EACH = cython.declare(cython.longlong, 50)


@cython.final
@cython.cclass
class Gomory(Separator):
    """`rested[j]` counts the calls since the row of j was last tried, so that all rows get their turn."""

    name = "Gomory cuts"

    terms: Terms
    rounding: Rounding
    order: cython.p_int
    listed: cython.p_int
    rested: cython.p_int
    merit: cython.p_double
    multipliers: cython.p_double

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        n, total = self.point.n, self.point.n + self.point.room
        self.terms = Terms(pool)
        self.rounding = Rounding(self.terms)
        self.order, self.rested, self.merit = self.new_ints(n), self.new_ints(n), self.new_doubles(n)
        self.listed, self.multipliers = self.new_ints(total), self.new_doubles(total)

    def separate(self) -> None:
        point, lp = self.point, self.point.lp
        count: cython.int = 0
        self.allow(FREE_WORK, WORK_EACH)
        self.terms.bounds.find()
        for k in range(lp.count):
            j = lp.fractional[k]
            part = point.x[j] - floor(point.x[j])
            if lp.simplex.place(j) == BASIC and 0.01 < part < 0.99:
                self.rested[j] += 1
                self.order[count], self.merit[j] = j, part * (1.0 - part) * self.rested[j]
                count += 1
        rank(self.order, count, self.merit)
        for k in range(min(count, MOST_ROWS)):
            if self.is_spent():
                break
            keep_to(point.deadline)
            self.rested[self.order[k]] = 0
            self.cut_row(self.order[k])

    @cython.cfunc
    def cut_row(self, j: cython.int) -> cython.void:
        point, terms = self.point, self.terms
        length: cython.int = point.lp.simplex.tableau_row(j, self.listed, self.multipliers)
        point.work += 4 * length
        if length > 3 * self.pool.longest:
            return
        terms.base.clear()
        for k in range(length):
            if self.listed[k] >= point.n and fabs(self.multipliers[k]) > 1e-11:
                terms.add_equation(self.listed[k] - point.n, -self.multipliers[k])
        if terms.bounds.entries.size and terms.rewrite(1.0, SIMPLE):
            self.rounding.cut_by(1.0)
        if terms.rewrite(1.0, NEAREST):
            self.rounding.cut()
