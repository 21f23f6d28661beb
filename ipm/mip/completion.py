"""From whole values to a plan: the best continuous values for them, and the check on the user's model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm
from ipm.core.instance import Indicators
from ipm.core.monitor import Monitor
from ipm.core.result import Result, Status
from ipm.core.stop import Stop
from ipm.mip.crash import NEAR, basis_at
from ipm.mip.proof import Prover
from ipm.mip.subproblem import with_columns, with_rows
from ipm.mip.sums import ROUNDING, as_meant, sides_left, widened
from ipm.simplex.solver import Simplex

# The share of its continuous terms by which the simplex method may leave a row unmet.
SOLVING = 1e-14
# With this many rows that hold continuous variables, solving for them again is costly.
LARGE = 5000
# The work of a check, and what each entry, row and column adds to it.
CHECK_WORK, ENTRY_WORK = 200_000, 20


class Completion(NamedTuple):
    plan: Floats | None
    violation: float = 0.0
    is_certain: bool = True  # that the plan is the best with these integers, or that there is none


class Completer:
    """The integers leave the problem before it is solved, so nothing can leak past them."""

    def __init__(self, form: GeneralForm, integer: Flags, monitor: Monitor, indicators: Indicators | None) -> None:
        self.form, self.integer, self.monitor, self.indicators = form, integer, monitor, indicators
        sums = np.bincount(form.A.indices, np.abs(form.A.data), form.A.shape[0])
        self.units = np.where(sums > 0, np.minimum(sums, 1.0), 1.0)
        self.free = ~integer & (form.lower < form.upper)
        rest = with_columns(form, self.free)
        self.sizes = abs(rest.A)
        self.rows = np.bincount(rest.A.indices, minlength=len(sums)) > 0
        self.rest = with_rows(rest, self.rows)

    def complete(self, candidate: Floats, is_vertex: bool = False) -> Completion:
        """Round the integers, and solve for the rest with the sides that the user meant.

        If that gives no plan, the sides get the benefit of their doubt, and the problem is solved for the step from
        the last point. Its numbers are then small, so that a miss of a cent in a billion is plain to see.

        A large candidate that `is_vertex` of a relaxation is only computed afresh from its basis, if that gives a plan.
        """
        form, free, tolerance = self.form, self.free, self.monitor.options.tolerance
        self.monitor.work += CHECK_WORK + ENTRY_WORK * (form.A.nnz + sum(form.A.shape))
        x = np.where(self.integer, np.rint(candidate), np.clip(candidate, form.lower, form.upper)) + 0.0
        if self.indicators is not None:
            lower, upper, off = form.row_lower.copy(), form.row_upper.copy(), self.indicators.off(x, x)
            lower[off], upper[off] = -np.inf, np.inf
            form = replace(form, row_lower=lower, row_upper=upper)
        outside = np.maximum(form.lower - x, x - form.upper) - 2 * ROUNDING * np.abs(x)
        sides, doubts = sides_left(form, np.where(free, 0.0, x))
        miss = float(np.append(self._misses(sides, 2 * doubts)[~self.rows], outside).max(initial=0.0))
        if not miss <= tolerance:
            return Completion(None)
        if not free.any():
            return Completion(x, miss)
        origin, sides = np.zeros(len(self.rest.c)), as_meant(sides, doubts)
        if is_vertex and len(self.rest.row_lower) >= LARGE and (plan := self._refreshed(form, x, sides)):
            return plan._replace(violation=max(plan.violation, miss))
        for _ in range(2):
            problem, outcome = self._solve(sides, origin, x[free] - origin)
            if outcome.x is not None:
                x[free] = np.clip(origin + outcome.x, self.rest.lower, self.rest.upper)
            sides, doubts = sides_left(form, x)
            violation = self._violation(x, sides, doubts)
            if violation <= tolerance and outcome.status is Status.OPTIMAL:
                return Completion(x, max(violation, miss))
            origin, sides = x[free], widened(sides, doubts)
        if violation <= tolerance:
            return Completion(x, max(violation, miss), is_certain=outcome.status is Status.INFEASIBLE)
        return Completion(None, is_certain=outcome.farkas is not None and Prover(problem).refutes(outcome.farkas))

    def _refreshed(self, form: GeneralForm, candidate: Floats, sides: Floats) -> Completion | None:
        """Confirming that a degenerate vertex is optimal can take thousands of pivots, none of which moves it."""
        x, rest = candidate.copy(), self.rest
        if (vertex := self._solve(sides, np.zeros(len(rest.c)), x[self.free], most_pivots=0)[1].x) is None:
            return None
        x[self.free] = np.clip(vertex, rest.lower, rest.upper)
        is_as_good = form.c @ (x - candidate) <= NEAR * (np.abs(form.c) @ np.abs(x))
        violation = self._violation(x, *sides_left(form, x))
        return Completion(x, violation, False) if is_as_good and violation <= self.monitor.options.tolerance else None

    def _violation(self, x: Floats, sides: Floats, doubts: Floats) -> float:
        return float(self._misses(sides, 2 * doubts + SOLVING * (self.sizes @ np.abs(x[self.free]))).max(initial=0))

    def _misses(self, sides: Floats, doubts: Floats) -> Floats:
        """By how much zero lies outside the sides that are left. A row's size excuses only its rounding."""
        lower, upper = widened(sides, doubts)
        return np.maximum(lower, -upper) / self.units

    def _solve(
        self, sides: Floats, origin: Floats, start: Floats, most_pivots: int | None = None
    ) -> tuple[GeneralForm, Result]:
        rest, (lower, upper) = self.rest, sides
        problem = replace(
            rest,
            row_lower=lower[self.rows],
            row_upper=upper[self.rows],
            lower=rest.lower - origin,
            upper=rest.upper - origin,
        )
        simplex = Simplex(problem, basis_at(problem, start))
        outcome = simplex.solve(self.monitor.deadline, most_pivots)
        self.monitor.work += simplex.work
        if outcome.status in (Status.INTERRUPTED, Status.TIME_LIMIT):
            raise Stop(outcome.status)
        return problem, outcome
