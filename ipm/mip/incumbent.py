"""What the search has achieved: the incumbent, which is the best plan, checked on the user's model, and the bound."""

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm
from ipm.core.instance import Indicators
from ipm.core.monitor import Monitor
from ipm.core.result import Progress, Residuals, Status
from ipm.core.stop import Stop, keep_to
from ipm.mip.audit import Audit
from ipm.mip.completion import Completer
from ipm.mip.tally import Tally

# Objectives are equal if they differ by less than the first share of what varies in them, plus the second of the whole.
SAME = 1e-9
RESOLUTION = 1e-14
SECONDS_BETWEEN_LINES = 1.0
HEADER = f"{'nodes':>9} {'open':>8} {'best plan':>17} {'bound':>17} {'gap':>9} {'pivots':>9} {'time':>8}"


@dataclass(frozen=True)
class SearchProgress(Progress):
    """What a callback is told after each node. `objective` is the best plan's, and infinite while there is none."""

    bound: float
    gap: float
    nodes: int


class Incumbent:
    """`objective` and `bound` enclose the optimum of a minimization."""

    def __init__(
        self,
        form: GeneralForm,
        integer: Flags,
        wanted_gap: float,
        monitor: Monitor,
        indicators: Indicators | None = None,
    ) -> None:
        self.form, self.integer, self.wanted_gap, self.monitor = form, integer, wanted_gap, monitor
        self.indicators = indicators
        self.plan: Floats | None = None
        self.objective, self.bound, self.violation, self.nodes = math.inf, -math.inf, 0.0, 0
        self.improvements, self.told_pivots, self.tally = 0, 0, Tally()
        self.audit = Audit.if_asked_for()
        self._completer = Completer(form, integer, monitor, indicators)
        self._cost_unit = float(np.abs(form.c[form.c != 0]).min(initial=1.0))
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

    @property
    def enough(self) -> float:
        """A bound from which on the gap is as small as was asked for."""
        if self.plan is None:
            return math.inf
        bound = self.objective - self.wanted_gap * abs(self.objective)
        while self.gap_to(bound) > self.wanted_gap:
            bound = math.nextafter(bound, math.inf)
        return bound

    def fork(self) -> "Incumbent":
        """One for another worker, which counts for itself and shows nothing."""
        monitor = Monitor(replace(self.monitor.options, verbose=False, trace=False))
        monitor.deadline = self.monitor.deadline
        other = Incumbent(self.form, self.integer, self.wanted_gap, monitor, self.indicators)
        other.audit = copy(self.audit)
        other.adopt(self)
        return other

    def adopt(self, other: "Incumbent") -> None:
        if other.objective < self.objective:
            self.plan, self.objective, self.violation = other.plan, other.objective, other.violation
            if self.audit:
                self.audit.found(self.objective, self.noise(self.objective))

    def absorb(self, other: "Incumbent") -> None:
        """Take another worker's plan if it is better, and move its counts here."""
        self.adopt(other)
        self.nodes, other.nodes = self.nodes + other.nodes, 0
        self.monitor.iterations += other.monitor.iterations - other.told_pivots
        other.told_pivots = other.monitor.iterations
        self.tally.absorb(other.tally)

    def noise(self, objective: float) -> float:
        return SAME * max(abs(objective - self.form.offset), self._cost_unit) + RESOLUTION * abs(objective)

    def offer(self, candidate: Floats, is_vertex: bool = False) -> float:
        """Round the integers, solve for the rest, and keep the plan if it is the best. Infinite if it is no plan."""
        return self.settle(candidate, is_vertex)[0]

    def settle(self, candidate: Floats, is_vertex: bool = False) -> tuple[float, bool]:
        """As `offer`, and whether it is certain that these integers can do no better."""
        x, violation, is_certain = self._completer.complete(candidate[: len(self.integer)], is_vertex)
        if x is None:
            return math.inf, is_certain
        objective = math.fsum([*(self.form.c * x).tolist(), self.form.offset])
        if objective < self.objective:
            self.plan, self.objective, self.violation = x, objective, violation
            self.improvements += 1
            if self.audit:
                self.audit.found(objective, self.noise(objective))
        return objective, is_certain

    def report(self, bound: float, waiting: int) -> None:
        """Take a new bound, show the progress, and stop if the user says so."""
        self.bound = min(max(self.bound, bound), self.objective)
        monitor, options = self.monitor, self.monitor.options
        if options.verbose:
            self._show(waiting)
        if options.callback is not None:
            residuals, sign = Residuals(self.violation, 0.0, self.gap), monitor.sign
            progress = SearchProgress(
                monitor.iterations,
                sign * self.objective,
                residuals,
                0.0,
                monitor.seconds,
                bound=sign * self.bound,
                gap=self.gap,
                nodes=self.nodes,
            )
            if options.callback(progress):
                raise Stop(Status.INTERRUPTED)
        keep_to(monitor.deadline)

    def _show(self, waiting: int) -> None:
        monitor = self.monitor
        if self._shown is None:
            monitor.log(HEADER)
        elif self._shown[0] == self.objective and monitor.seconds < self._shown[1] + SECONDS_BETWEEN_LINES:
            return
        self._shown = self.objective, monitor.seconds
        best, gap = ("none", "") if self.plan is None else (f"{monitor.sign * self.objective:.10g}", f"{self.gap:.2%}")
        monitor.log(
            f"{self.nodes:9} {waiting:8} {best:>17} {monitor.sign * self.bound + 0.0:17.10g} {gap:>9} "
            f"{monitor.iterations:9} {monitor.seconds:7.2f}s"
        )
