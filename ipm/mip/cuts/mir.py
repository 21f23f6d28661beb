# cython: infer_types=True
"""Roundings and flow covers of a row, and of its sums with rows that cancel its continuous variables (Marchand and
Wolsey, 2001).

A variable between its bounds weakens a cut by its distance from them. The row that cancels it is the one that brings
the least of such loss, and may be an earlier cut. In a network the sums are thus cut sets around slack arcs. From a
capacity row of lot sizing they put demands and stocks in the place of the lots, as the single-period covers of Miller,
Nemhauser and Savelsbergh (2003) do.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.point import row_length
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.ranking import rank
from cython.cimports.ipm.mip.cuts.rounding import Rounding
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.ipm.mip.cuts.terms import NEAREST, Terms
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.stop import keep_to

ON_BOUND = cython.declare(double, 1e-6)
# A sum takes this many rows, and so many more for each variable of the first that is between its bounds.
MOST_SUMMED = cython.declare(cython.int, 8)
SUMMED_EACH = cython.declare(cython.int, 4)
# A flow that rests on its capacity counts as this share of a loss.
TIGHT_FLOW = cython.declare(double, 0.1)
# Each choice in a sum is blurred by up to this share.
NOISE = cython.declare(double, 0.8)
# A row with nothing fractional in it has its turn this much less often.
WHOLE_ROW_SHARE = cython.declare(double, 0.25)
# Each entry of a row counts as this share of the loss that it cancels.
LENGTH_LOSS = cython.declare(double, 0.2)
# A row whose sums bring cuts is the start of up to so many.
MOST_STARTS = cython.declare(cython.int, 3)
# A longer cut is not worth a place in a sum.
LONGEST_CUT = cython.declare(cython.int, 20)
FREE_WORK = cython.declare(cython.longlong, 2_000_000)
WORK_EACH = cython.declare(cython.longlong, 50)


@cython.final
@cython.cclass
class MixedIntegerRounding(Separator):
    """A row gets its turn by the calls that it has `rested`, against its `failures` since its last cut. `passed` marks
    the variables that the present sum, the number `walk`, has tried to cancel.
    """

    name = "MIR and flow cover cuts"

    terms: Terms
    rounding: Rounding
    order: cython.p_int
    rested: cython.p_int
    failures: cython.p_int
    merit: cython.p_double
    walk: cython.int
    passed: cython.p_int
    seed: cython.uint

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        self.terms, self.passed = Terms(pool), self.new_ints(self.point.n)
        self.rounding, room = Rounding(self.terms), self.point.room
        self.order, self.merit = self.new_ints(room), self.new_doubles(room)
        self.rested, self.failures = self.new_ints(room), self.new_ints(room)

    def separate(self) -> None:
        point, bounds, count = self.point, self.terms.bounds, cython.declare(cython.int, 0)
        self.allow(FREE_WORK, WORK_EACH)
        bounds.find()
        for i in range(point.m):
            is_fractional: cython.bint = False
            for k in range(point.start[i], point.start[i + 1]):
                is_fractional = is_fractional or bounds.swing[point.index[k]] > 0.0
            if i >= point.originals:
                self.merit[i] = (
                    0.5 if bounds.gap[point.n + i] <= ON_BOUND and row_length(point, i) <= LONGEST_CUT else 0.0
                )
            else:
                self.rested[i] += 1
                self.merit[i] = (1.0 if is_fractional else WHOLE_ROW_SHARE) * self.rested[i] / (1.0 + self.failures[i])
            self.order[count] = i
            count += self.merit[i] >= 0.25
        rank(self.order, count, self.merit)
        for at in range(count):
            if self.is_spent():
                break
            if at % 64 == 0:
                keep_to(point.deadline)
            i = self.order[at]
            self.rested[i], self.failures[i] = 0, self.failures[i] + 1
            for _ in range(MOST_STARTS):
                if self.is_spent() or not self.cut_from(i):
                    break
                self.failures[i] = 0

    @cython.cfunc
    def cut_from(self, i: cython.int) -> cython.int:
        """Returns the number of cuts found."""
        point, terms, gap = self.point, self.terms, self.terms.bounds.gap
        most: cython.int = MOST_SUMMED
        found: cython.int = 0
        for k in range(point.start[i], point.start[i + 1] if i < point.originals else 0):
            most += SUMMED_EACH * (not point.integer[point.index[k]] and gap[point.index[k]] > ON_BOUND)
        self.walk += 1
        terms.base.clear()
        terms.add_equation(i, 1.0)
        for step in range(1 if gap[point.n + i] > ON_BOUND else most):
            if step and (self.is_spent() or not self.cancel()):
                break
            for style in range(NEAREST, NEAREST + self.count_styles()):
                found += terms.rewrite(1.0, style) and self.rounding.cut()
                found += terms.rewrite(-1.0, style) and self.rounding.cut()
        return found

    @cython.cfunc
    @cython.exceptval(check=False)
    def count_styles(self) -> cython.int:
        """How many styles of rewriting are worth trying: none if the loss outweighs all that is fractional."""
        point, base, bounds, loss, swing = self.point, self.terms.base, self.terms.bounds, 0.0, 0.0
        has_links: cython.bint = False
        point.work += base.count
        for k in range(base.count):
            j = base.index[k]
            size = fabs(base.value[j])
            if size > 1e-12:
                swing += size * bounds.swing[j]
                if not point.integer[j]:
                    loss += size * bounds.gap[j]
                    has_links |= bounds.swing[j] > 0.0
        return 0 if loss >= swing else 1 + has_links

    @cython.cfunc
    @cython.exceptval(check=False)
    def cancel(self) -> cython.bint:
        """Cancel the continuous variable with the greatest loss, or else a flow that rests on its capacity."""
        point, base, bounds = self.point, self.terms.base, self.terms.bounds
        while True:
            greatest = ON_BOUND
            chosen: cython.int = -1
            point.work += base.count
            for k in range(base.count):
                j = base.index[k]
                if j < point.n and not point.integer[j] and self.passed[j] != self.walk:
                    loss = bounds.gap[j]
                    if bounds.link[2 * j + 1].length and point.lower[j] > -INFINITY:
                        loss += TIGHT_FLOW * (point.x[j] - point.lower[j])
                    loss *= fabs(base.value[j])
                    if loss > greatest and (loss := loss * self.noise()) > greatest:
                        chosen, greatest = j, loss
            if chosen < 0:
                return False
            self.passed[chosen] = self.walk
            if self.cancel_column(chosen):
                return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def cancel_column(self, j: cython.int) -> cython.bint:
        point, base, gap = self.point, self.terms.base, self.terms.bounds.gap
        least, factor, row = INFINITY, 0.0, cython.declare(cython.int, -1)
        for at in range(point.column_start[j], point.column_start[j + 1]):
            i, ratio = point.column_index[at], -base.value[j] / point.column_value[at]
            length = row_length(point, i)
            loss = fabs(ratio) * gap[point.n + i]
            if base.value[point.n + i] != 0.0 or loss > 0.5 * fabs(base.value[j]) * gap[j] + ON_BOUND:
                continue
            if not 1e-4 < fabs(ratio) < 1e4 or (i >= point.originals and length > LONGEST_CUT):
                continue
            others: cython.int = 0
            for k in range(point.start[i], point.start[i + 1]):
                other = point.index[k]
                if other != j and not point.integer[other]:
                    before = base.value[other]
                    loss += (fabs(before + ratio * point.value[k]) - fabs(before)) * min(gap[other], 1e9)
                    others += 1
            point.work += length
            if not others and gap[j] <= ON_BOUND:
                continue
            loss = (loss + LENGTH_LOSS * length * fabs(base.value[j]) * min(gap[j] + ON_BOUND, 1e9)) * self.noise()
            if loss < least:
                least, row, factor = loss, i, ratio
        if row >= 0:
            self.terms.add_equation(row, factor)
        return row >= 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def noise(self) -> double:
        """A seeded factor of up to 1, so that the next round tries other sums."""
        self.seed = self.seed * 1664525 + 1013904223
        return 1.0 - NOISE * (self.seed >> 8) / 16777216.0
