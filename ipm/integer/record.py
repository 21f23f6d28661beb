"""What the search has achieved: the best plan, checked on the user's model, and the bound."""

import math
import time
from dataclasses import dataclass

import numpy as np

from ipm.arrays import Flags, Floats
from ipm.general import Basis, GeneralForm
from ipm.integer.stop import Stop
from ipm.integer.subproblem import Subproblem, with_rows
from ipm.methods.watch import Watch
from ipm.result import Progress, Residuals, Status
from ipm.vertex import reoptimize

# Objectives that differ by less than this share are equal.
SAME = 1e-9
# The share of its terms by which rounding may move the sum of a row. A row's size excuses no more, or a big M would.
ROUNDING = 1e-14
SECONDS_BETWEEN_LINES = 1.0
HEADER = f"{'nodes':>9} {'open':>8} {'best plan':>17} {'bound':>17} {'gap':>9} {'pivots':>9} {'time':>8}"


@dataclass(frozen=True)
class SearchProgress(Progress):
    """What a callback is told after each node. `objective` is the best plan's, and infinite while there is none."""

    bound: float
    gap: float
    nodes: int


class Record:
    """`objective` and `bound` enclose the optimum of a minimization."""

    def __init__(self, form: GeneralForm, integer: Flags, wanted_gap: float, watch: Watch) -> None:
        self.form, self.integer, self.wanted_gap, self.watch = form, integer, wanted_gap, watch
        self.plan: Floats | None = None
        self.objective, self.bound, self.violation, self.nodes = math.inf, -math.inf, 0.0, 0
        self._sizes = abs(form.A)
        sums = self._sizes @ np.ones(len(integer))
        self._units = np.where(sums > 0, np.minimum(sums, 1.0), 1.0)
        self._cost_unit = float(np.abs(form.c[form.c != 0]).min(initial=1.0))
        self._continuous_rows = self._sizes @ (~integer & (form.lower < form.upper)) > 0
        self._basis: Basis | None = None
        self._shown: tuple[float, float] | None = None

    @property
    def gap(self) -> float:
        return self.gap_to(self.bound)

    def gap_to(self, bound: float) -> float:
        if self.plan is None:
            return math.inf
        if bound >= self.objective:
            return 0.0
        return (self.objective - bound) / abs(self.objective) if self.objective else math.inf

    def noise(self, objective: float) -> float:
        return SAME * max(abs(objective - self.form.offset), self._cost_unit) + ROUNDING * abs(objective)

    def offer(self, candidate: Floats) -> float:
        """Round the integers, solve for the rest, and keep the plan if it is the best. Infinite if it is no plan."""
        x = np.where(self.integer, np.rint(candidate), np.clip(candidate, self.form.lower, self.form.upper)) + 0.0
        if (~self.integer).any():
            x = self._completed(x)
        violation = self._violation(x)
        if not violation <= self.watch.options.tolerance:
            return math.inf
        objective = math.fsum([*(self.form.c * x).tolist(), self.form.offset])
        if objective < self.objective:
            self.plan, self.objective, self.violation = x, objective, violation
        return objective

    def _completed(self, x: Floats) -> Floats:
        """The best continuous values for the integers of x. These leave the problem, so nothing can leak past them."""
        form, integer = self.form, self.integer
        fixed = Subproblem.whole(form, integer).within(
            np.where(integer, x, form.lower), np.where(integer, x, form.upper)
        )
        rest = fixed.without_fixed()
        outcome = reoptimize(with_rows(rest.form, self._continuous_rows), self._basis, self.watch.deadline)
        if outcome.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        if outcome.status is not Status.OPTIMAL or outcome.point is None:
            return x
        self._basis = outcome.point.basis
        return rest.expand(np.clip(outcome.point.x, rest.form.lower, rest.form.upper))

    def _violation(self, x: Floats) -> float:
        activities = self.form.A @ x
        excess = np.maximum(self.form.row_lower - activities, activities - self.form.row_upper)
        in_rows = (excess - ROUNDING * (self._sizes @ np.abs(x))) / self._units
        return float(np.concatenate((in_rows, self.form.lower - x, x - self.form.upper)).max(initial=0.0))

    def report(self, bound: float, waiting: int) -> None:
        """Take a new bound, show the progress, and stop if the user says so."""
        self.bound = min(max(self.bound, bound), self.objective)
        watch, options = self.watch, self.watch.options
        if options.verbose:
            self._show(waiting)
        if options.callback is not None:
            residuals, sign = Residuals(self.violation, 0.0, self.gap), watch.sign
            progress = SearchProgress(
                watch.iterations,
                sign * self.objective,
                residuals,
                0.0,
                watch.seconds,
                bound=sign * self.bound,
                gap=self.gap,
                nodes=self.nodes,
            )
            if options.callback(progress):
                raise Stop(Status.INTERRUPTED)
        if time.monotonic() >= watch.deadline:
            raise Stop(Status.TIME_LIMIT)

    def _show(self, waiting: int) -> None:
        watch = self.watch
        if self._shown is None:
            watch.log(HEADER)
        elif self._shown[0] == self.objective and watch.seconds < self._shown[1] + SECONDS_BETWEEN_LINES:
            return
        self._shown = self.objective, watch.seconds
        best, gap = ("none", "") if self.plan is None else (f"{watch.sign * self.objective:.10g}", f"{self.gap:.2%}")
        watch.log(
            f"{self.nodes:9} {waiting:8} {best:>17} {watch.sign * self.bound + 0.0:17.10g} {gap:>9} "
            f"{watch.iterations:9} {watch.seconds:7.2f}s"
        )
