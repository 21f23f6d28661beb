# cython: infer_types=True
"""The dual simplex method from the basis of logicals, in stints of counted work.

Shifting every cost of the wrong sign would leave the real work to the primal method. So a first phase finds a basis
that is dual feasible: the optimum of the same problem with each missing bound at 1 from zero, and all others at zero.
Fewer bounds are missing once the rows have implied some.
"""

import math

import cython
from cython import double, p_double
from cython.cimports.ipm.simplex.boxes import imply_bounds
from cython.cimports.ipm.simplex.codes import BASIC, INTERRUPTED, ITERATION_LIMIT, NO_MEMORY, RUNNING, TIME_LIMIT
from cython.cimports.ipm.simplex.solver import Simplex
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.ipm.simplex.tableau import violation
from cython.cimports.libc.limits import LLONG_MAX
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcpy

from ipm.core.form import GeneralForm
from ipm.core.result import Result

PERTURBATION = cython.declare(double, 5e-7)
# The bounds of a free variable in the first phase: wide, so that it ends up basic.
FREE_BOX = cython.declare(double, 1000.0)
# The stages: to a dual feasible basis, to a primal feasible one, and to one that is both without any shift.
FIRST_PHASE, SECOND_PHASE, CLEANING = range(3)


@cython.final
@cython.cclass
class ColdStart(Owner):
    """Each stage has bounds of its own. `later` keeps the lower and upper ones of those to come."""

    simplex = cython.declare(Simplex)
    stage = cython.declare(cython.int)
    is_begun = cython.declare(cython.bint)
    later = cython.declare(p_double[3])

    def __init__(self, form: GeneralForm, deadline: float = math.inf) -> None:
        self.simplex = Simplex(form)
        t, lp = self.simplex.t, self.simplex.lp
        t.deadline, t.work = deadline, 90 * t.total + 19 * cython.cast(cython.longlong, lp.start[t.n])
        self.stage, self.is_begun = CLEANING, False
        if not self.simplex.begin():
            return
        self.put_off()
        imply_bounds(lp, self.unset_doubles(4 * t.m))
        needs_first_phase: cython.bint = False
        for j in range(t.n):
            reach = lp.upper[j] if lp.cost[j] < 0.0 else -lp.lower[j]
            needs_first_phase |= (reach == INFINITY) & (fabs(lp.cost[j]) > t.dual_give[j])
        if needs_first_phase:
            self.put_off()
            for j in range(t.total):
                reach = FREE_BOX if lp.lower[j] == -INFINITY and lp.upper[j] == INFINITY else 1.0
                lp.lower[j], lp.upper[j] = -reach * (lp.lower[j] == -INFINITY), reach * (lp.upper[j] == INFINITY)

    @cython.cfunc
    def put_off(self) -> cython.int:
        """Keep the bounds of this stage, and go to the one before it."""
        lp = self.simplex.lp
        self.later[self.stage] = bounds = self.unset_doubles(2 * lp.total)
        memcpy(bounds, lp.lower, lp.total * cython.sizeof(double))
        memcpy(bounds + lp.total, lp.upper, lp.total * cython.sizeof(double))
        self.simplex.t.shifted = self.simplex.t.loosened = True
        self.stage -= 1
        return 0

    @cython.cfunc
    def take_up(self, stage: cython.int) -> cython.void:
        lp = self.simplex.lp
        memcpy(lp.lower, self.later[stage], lp.total * cython.sizeof(double))
        memcpy(lp.upper, self.later[stage] + lp.total, lp.total * cython.sizeof(double))
        self.simplex.t.shifted = self.simplex.t.loosened = True
        self.stage, self.is_begun = stage, False

    @property
    def work(self) -> int:
        return self.simplex.t.work

    @property
    def pivots(self) -> int:
        return self.simplex.t.pivots

    def violations(self) -> int:
        """How many basic variables are outside their bounds; none while those are the first phase's."""
        t = self.simplex.t
        count: cython.int = 0
        for j in range(t.total if self.stage != FIRST_PHASE else 0):
            count += t.place[j] == BASIC and violation(t, j) != 0.0
        return count

    def advance(self, work: float) -> Result | None:
        """Go on until this much work has been done in all. None if that was too little; else as `Simplex.solve`."""
        self.simplex.t.last_work = int(work) if work < 2**62 else LLONG_MAX
        while self.stage != CLEANING:
            with cython.nogil:
                code = self.run_dual()
            if code == ITERATION_LIMIT:
                return None
            if code in (TIME_LIMIT, INTERRUPTED, NO_MEMORY):
                self.take_up(CLEANING)
                return self.simplex.outcome(code)
            self.take_up(self.stage + 1)
        with cython.nogil:
            code = self.simplex.finish(-1)
        return None if code == ITERATION_LIMIT else self.simplex.outcome(code)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def run_dual(self) -> cython.int:
        if self.is_begun:
            return self.simplex.dual.go_on(INFINITY, PERTURBATION)
        self.is_begun = True
        self.simplex.begin()
        code = self.simplex.evaluate(False)
        return self.simplex.dual.run(INFINITY, PERTURBATION) if code == RUNNING else code
