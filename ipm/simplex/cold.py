# cython: infer_types=True
"""The dual simplex method from the basis of logicals, in stints of counted work.

Shifting every cost of the wrong sign would leave the real work to the primal method. So a first phase finds a basis
that is dual feasible: the optimum of the same problem with each missing bound at 1 from zero, and all others at zero.
"""

import math

import cython
from cython import double
from cython.cimports.ipm.simplex.codes import BASIC, INTERRUPTED, ITERATION_LIMIT, NO_MEMORY, RUNNING, TIME_LIMIT
from cython.cimports.ipm.simplex.solver import Simplex
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.ipm.simplex.tableau import attractive, violation
from cython.cimports.libc.limits import LLONG_MAX
from cython.cimports.libc.math import INFINITY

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
    """During the first phase, `lower` and `upper` keep the true bounds."""

    simplex = cython.declare(Simplex)
    stage = cython.declare(cython.int)
    is_begun = cython.declare(cython.bint)
    lower = cython.declare(cython.p_double)
    upper = cython.declare(cython.p_double)

    def __init__(self, form: GeneralForm, deadline: float = math.inf) -> None:
        self.simplex = Simplex(form)
        t = self.simplex.t
        t.deadline, t.work = deadline, 100 * t.total + 20 * cython.cast(cython.longlong, t.lp.start[t.n])
        self.stage, self.is_begun = SECOND_PHASE if self.simplex.begin() else CLEANING, False
        for j in range(t.n if self.stage == SECOND_PHASE else 0):
            t.d[j] = t.cost[j]
            if attractive(t, j) and (t.upper[j] if t.d[j] < 0.0 else -t.lower[j]) == INFINITY:
                self.stage = FIRST_PHASE
        if self.stage == FIRST_PHASE:
            self.lower, self.upper = self.new_doubles(t.total), self.new_doubles(t.total)
            for j in range(t.total):
                reach = FREE_BOX if t.lower[j] == -INFINITY and t.upper[j] == INFINITY else 1.0
                self.lower[j], self.upper[j] = -reach * (t.lower[j] == -INFINITY), reach * (t.upper[j] == INFINITY)
            self.swap_bounds()

    @cython.cfunc
    def swap_bounds(self) -> cython.void:
        lp = self.simplex.lp
        for j in range(lp.total):
            lp.lower[j], lp.upper[j], self.lower[j], self.upper[j] = (
                self.lower[j],
                self.upper[j],
                lp.lower[j],
                lp.upper[j],
            )
        self.simplex.t.shifted = self.simplex.t.loosened = True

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
            if self.stage == FIRST_PHASE:
                self.swap_bounds()
            self.stage, self.is_begun = self.stage + 1, False
            if code in (TIME_LIMIT, INTERRUPTED, NO_MEMORY):
                return self.simplex.outcome(code)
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
