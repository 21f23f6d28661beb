"""For tests: follow a plan that is known to be optimal through a search, and fail at the first step that loses it.

Every step that discards plans passes its result to `Audit.check`, under its own name. Outside `audited` there is no
audit, and nothing is computed.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm
from ipm.mip.subproblem import Subproblem
from ipm.mip.sums import ROUNDING

# The known plan and the rows are both rounded, so it may seem to miss them by this share of their terms.
SLACK = 2 * ROUNDING
SAME = 1e-9

_KNOWN: ContextVar[tuple[Floats, float] | None] = ContextVar("known plan", default=None)


class LostPlanError(AssertionError):
    """A step has discarded the optimum."""


@contextmanager
def audited(plan: Floats, objective: float) -> Iterator[None]:
    """Audit the searches in this block. The plan has a value for each column; the objective is to be minimized."""
    token = _KNOWN.set((plan, objective))
    try:
        yield
    finally:
        _KNOWN.reset(token)


class Audit:
    """It rests while the search is in a branch without the plan, and for good once a plan as good has been found."""

    def __init__(self, plan: Floats, objective: float) -> None:
        self.plan, self.objective = np.array(plan, float), objective
        self.is_inside, self.is_matched = True, False

    @classmethod
    def if_asked_for(cls) -> "Audit | None":
        known = _KNOWN.get()
        return None if known is None else cls(*known)

    def take_in_slacks(self, whole: Subproblem) -> None:
        """Give the slack of each switch that the plan leaves off a value that meets its row."""
        (binaries, values, slacks), form = whole.switches, whole.form
        self.plan = plan = whole.restrict(self.plan)
        rows = form.A.indices[form.A.indptr[slacks]]
        plan[slacks] = np.maximum((form.A @ plan - form.row_upper)[rows], 0.0) * (plan[binaries] != values)

    def found(self, objective: float, noise: float) -> None:
        self.is_matched |= objective <= self.objective + noise

    def enter(self, branch: Subproblem | None) -> None:
        """The steps that follow concern only the integers of this branch; None is an empty one."""
        self.is_inside = branch is not None and self.holds(branch)

    def holds(self, branch: Subproblem) -> bool:
        return not self._outside(branch)[branch.integer].any()

    def exchange(self, step: str, rest: Subproblem) -> None:
        """A step may discard the plan for one that is as good: the nearest within the bounds that it leaves."""
        form, before = rest.form, self.plan[rest.columns]
        self.plan[rest.columns] = after = np.clip(before, form.lower, form.upper)
        self.check(step, rest, self.objective + form.c @ (after - before) - SLACK * (abs(form.c) @ abs(before)))

    def check(self, step: str, rest: Subproblem | None, bound: float = -math.inf) -> None:
        """What the step has left, None for nothing, must hold the plan, and its bound must not pass the plan's."""
        if self.is_inside and not self.is_matched and (fault := self._fault(rest, bound)):
            raise LostPlanError(f"The optimal plan was lost by {step}: {fault}.")

    def check_cutoff(self, cutoff: float) -> None:
        if not self.is_matched and cutoff < self.objective:
            raise LostPlanError(f"The optimal plan was lost by the cutoff: {cutoff} is below {self.objective}.")

    def check_bound(self, bound: float) -> None:
        """The least bound of all that waits. This notices a loss by any step that was not checked."""
        if not self.is_matched and bound > self.objective + SAME * max(abs(self.objective), 1.0):
            raise LostPlanError(f"The optimal plan was lost by pruning: what waits has the bound {bound}.")

    def _fault(self, rest: Subproblem | None, bound: float) -> str | None:
        if rest is None:
            return "nothing is left"
        form, x = rest.form, self.plan[rest.columns]
        if (moved := np.abs(rest.expand(x) - self.plan) > SLACK * np.abs(self.plan)).any():
            return f"column {moved.argmax()} is fixed at another value"
        if (outside := self._outside(rest)).any():
            j = outside.argmax()
            return f"column {rest.columns[j]} is {x[j]}, outside [{form.lower[j]}, {form.upper[j]}]"
        if (misses := _misses(form, x)).max(initial=0.0) > 0:
            return f"row {misses.argmax()} of {len(misses)} is missed by {misses.max():.3g}"
        if bound > self.objective + SLACK * (abs(form.c) @ abs(x) + abs(form.offset) + abs(self.objective)):
            return f"the bound {bound} is above its objective {self.objective}"
        return None

    def _outside(self, problem: Subproblem) -> Flags:
        x, form = self.plan[problem.columns], problem.form
        return np.maximum(form.lower - x, x - form.upper) > SLACK * np.abs(x)


def _misses(form: GeneralForm, x: Floats) -> Floats:
    activities, columns = form.A @ x, np.repeat(np.abs(x), np.diff(form.A.indptr))
    terms = np.bincount(form.A.indices, np.abs(form.A.data) * columns, len(activities))
    return np.maximum(form.row_lower - activities, activities - form.row_upper) - SLACK * terms
