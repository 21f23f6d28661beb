"""For tests: follow a plan that is known to be optimal through a search, and fail at the first step that loses it.

Every step that discards plans passes its result to `Audit.check`, under its own name. Outside `audited` there is no
audit, and nothing is computed.

Symmetry may give the plan up for one of its images. The audit lists them all, and works out by itself which one must
survive. If they are too many to list, it checks only the cutoff and the bound of the whole search from then on.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import GeneralForm
from ipm.mip.subproblem import Subproblem
from ipm.mip.sums import ROUNDING

# The known plan and the rows are both rounded, so it may seem to miss them by this share of their terms.
SLACK = 2 * ROUNDING
SAME = 1e-9
MOST_IMAGES = 2000
# Postsolve may miss a limit by what a plan may: this much, and a share of its terms that is larger for continuous ones.
LEAK = 1e-8
SOLVING = 1e-14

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
        self.is_inside, self.is_matched, self.is_adrift = True, False, False
        self.images = self.plan[None]
        self.drift = 0.0  # of the plan's objective, by the rounding in presolve

    @property
    def is_awake(self) -> bool:
        return self.is_inside and not (self.is_matched or self.is_adrift)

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

    def take_in_images(self, problem: Subproblem, generators: list[Indices]) -> None:
        """List the orbit of the plan. Each image must be a plan that is as good."""
        if self.is_matched or self.is_adrift:
            return
        self.is_inside, images, seen = True, [self.plan], {self.plan.tobytes()}
        for plan in images:  # which grows meanwhile
            for moved, targets in generators:
                self.plan = plan.copy()
                self.plan[problem.columns[targets]] = plan[problem.columns[moved]]
                if self.plan.tobytes() not in seen:
                    self._check_exchange("a symmetry", problem, plan[problem.columns])
                    seen.add(self.plan.tobytes())
                    images.append(self.plan)
            self.is_adrift = len(images) > MOST_IMAGES
            if self.is_adrift:
                break
        self.plan, self.images = images[0], np.array(images)

    def exchange_for_image(self, step: str, rest: Subproblem) -> None:
        """A step may keep any one image."""
        values, form = self.images[:, rest.columns], rest.form
        if not (self.is_matched or self.is_adrift):
            self.plan = self.images[((values >= form.lower) & (values <= form.upper))[:, rest.integer].all(1).argmax()]
        self.check(step, rest)

    def follow(self, problem: Subproblem, branchings: Sequence[int]) -> None:
        """Below branchings on these columns, the image that reads highest in them must survive."""
        if branchings and not (self.is_matched or self.is_adrift):
            self.plan = self.images[np.lexsort(self.images[:, problem.columns[branchings[::-1]]].T)[-1]]

    def found(self, objective: float, noise: float) -> None:
        self.is_matched |= objective <= self.objective + noise

    def enter(self, branch: Subproblem | None) -> None:
        """The steps that follow concern only the integers of this branch; None is an empty one."""
        self.is_inside = branch is not None and self.holds(branch)

    def holds(self, branch: Subproblem) -> bool:
        return not self._outside(branch)[branch.integer].any()

    def exchange(self, step: str, before: Subproblem, rest: Subproblem | None, values: Floats) -> None:
        """A step of presolve may trade the plan for one that is as good, which has these `values` of `before`.

        That one must hold in what is left, and its postsolve in what there was. Then it is followed instead.
        """
        if rest is None:
            return self.check(step, None)
        x = values[np.searchsorted(before.columns, rest.columns)]
        self.plan = rest.expand(x)
        self.images = self.plan[None]
        self.check(step, rest)
        form, whole = before.form, self.plan[before.columns]
        shares = np.where(before.integer, 2 * SLACK, SOLVING)
        outside = np.maximum(form.lower - whole, whole - form.upper) - shares * np.abs(whole)
        if (miss := np.append(_misses(form, whole, shares), outside).max(initial=0.0)) > LEAK:
            raise LostPlanError(f"The optimal plan was lost by {step}: postsolve misses a limit by {miss:.3g}.")
        objective = math.fsum([rest.form.offset, *(rest.form.c * x).tolist()])
        unreduced, noise = form.c @ whole + form.offset, SAME * max(abs(self.objective), 1.0)
        noise += SLACK * (abs(form.c) @ abs(whole) + abs(form.offset))
        if objective > self.objective + noise or abs(objective - unreduced) > noise:
            raise LostPlanError(f"The optimal plan was lost by {step}: {self.objective} has become {objective}.")
        self.drift = max(objective - self.objective, 0.0)

    def check(self, step: str, rest: Subproblem | None, bound: float = -math.inf) -> None:
        """What the step has left, None for nothing, must hold the plan, and its bound must not pass the plan's."""
        if self.is_awake and (fault := self._fault(rest, bound)):
            raise LostPlanError(f"The optimal plan was lost by {step}: {fault}.")

    def check_cutoff(self, cutoff: float) -> None:
        if not self.is_matched and cutoff < self.objective:
            raise LostPlanError(f"The optimal plan was lost by the cutoff: {cutoff} is below {self.objective}.")

    def check_bound(self, bound: float) -> None:
        """The least bound of all that waits. This notices a loss by any step that was not checked."""
        if not self.is_matched and bound > self.objective + SAME * max(abs(self.objective), 1.0):
            raise LostPlanError(f"The optimal plan was lost by pruning: what waits has the bound {bound}.")

    def _check_exchange(self, step: str, rest: Subproblem, before: Floats) -> None:
        c, after = rest.form.c, self.plan[rest.columns]
        self.check(step, rest, self.objective + c @ (after - before) - SLACK * (abs(c) @ abs(before)))

    def _fault(self, rest: Subproblem | None, bound: float) -> str | None:
        if rest is None:
            return "nothing is left"
        form, x = rest.form, self.plan[rest.columns]
        if (outside := self._outside(rest)).any():
            j = outside.argmax()
            return f"column {rest.columns[j]} is {x[j]}, outside [{form.lower[j]}, {form.upper[j]}]"
        if (misses := _misses(form, x)).max(initial=0.0) > 0:
            return f"row {misses.argmax()} of {len(misses)} is missed by {misses.max():.3g}"
        if bound - self.drift > self.objective + SLACK * (
            abs(form.c) @ abs(x) + abs(form.offset) + abs(self.objective)
        ):
            return f"the bound {bound} is above its objective {self.objective}"
        return None

    def _outside(self, problem: Subproblem) -> Flags:
        x, form = self.plan[problem.columns], problem.form
        return np.maximum(form.lower - x, x - form.upper) > SLACK * np.abs(x)


def _misses(form: GeneralForm, x: Floats, shares: Floats | float = SLACK) -> Floats:
    activities, columns = form.A @ x, np.repeat(shares * np.abs(x), np.diff(form.A.indptr))
    terms = np.bincount(form.A.indices, np.abs(form.A.data) * columns, len(activities))
    return np.maximum(form.row_lower - activities, activities - form.row_upper) - terms
