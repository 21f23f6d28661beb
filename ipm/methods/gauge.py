"""The progress of a primal-dual method on the bounded form, in units taken from the data."""

import math

import numpy as np

from ipm.general import GeneralForm, Point
from ipm.methods.state import State
from ipm.newton.linearization import Linearization
from ipm.result import Residuals

# An iterate is offered as a certificate once one objective is this many times what the data can account for.
DIVERGING = 1e6
# A run is stuck after this many iterations that do not halve the worst of its residuals and mu, relative to the start.
PATIENCE = 25
# Near the limit of double precision, few iterations without gain are enough to know.
PATIENCE_AT_THE_END, THE_END = 5, 1e-7
# Each solve may leave this share of the primal residual that the step sets out to remove.
SOLVE_SHARE = 0.02
SF = 1e-4
# A variable with no near bound is weighted as if it had one at this many times its own size. That is a proximal term:
# it keeps the matrix from losing all digits, and it fades with mu.
REACH = 30.0
UNIT = 1e-2


class Gauge:
    """Measures the iterates of one run."""

    def __init__(self, form: GeneralForm, newton: Linearization) -> None:
        self.newton, self.offset = newton, form.offset
        start_size = float(np.abs(newton.point.x).max() or np.median(newton.point.s if len(newton.sides) else 0))
        self.b_size = max(float(np.abs(form.b).max(initial=0.0)), start_size) or 1.0
        self.c_size = float(np.abs(form.c).max()) or 1.0
        self.point = Point(newton.point.x, newton.point.y, newton.z)
        self.first: tuple[float, float, float] | None = None
        self.record, self.since_record, self.is_stuck = math.inf, 0, False

    def measure(self, primal_step: float, dual_step: float, tau: float = 1.0) -> State:
        """The state of the iterate, which stands for the point divided by tau."""
        newton, point = self.newton, self.point
        newton.measure(tau)
        cost, bound = newton.cost / tau, newton.bound / tau
        x_size = max(self.b_size, 1e-4 * newton.x_size / tau)
        floor = min(1.0, self.b_size * self.c_size)
        residuals = Residuals(
            newton.primal_error / tau / x_size,
            newton.dual_error / tau / self.c_size,
            abs(cost - bound) / (floor + abs(cost)),
        )
        if tau != 1.0:
            point = Point(point.x / tau, point.y / tau, point.z / tau)
        state = State(point, cost + self.offset, residuals, newton.mu / tau / tau, primal_step, dual_step)
        if newton.bound > DIVERGING * (self.c_size * tau + newton.dual_error) * self.b_size:
            state.farkas = newton.point.y
        if -newton.cost > DIVERGING * (self.b_size * tau + newton.primal_error) * self.c_size:
            state.ray = newton.point.x
        self._track(residuals)
        self.accuracy = max(
            SOLVE_SHARE * newton.primal_error,
            SF * min(residuals.gap, 1e-5) * min(1.0, self.b_size) * tau,
            1e-15 * newton.x_size,
        )
        return state

    def factor(self) -> None:
        newton = self.newton
        mu = newton.mu or 1e-6 * self.b_size * self.c_size  # without bounds there is no mu
        newton.factor(mu / REACH**2, UNIT * max(self.b_size, newton.x_size))

    def _track(self, residuals: Residuals) -> None:
        newton = self.newton
        now = (newton.primal_error, newton.dual_error, newton.mu)
        if self.first is None:
            self.first = (now[0] + self.b_size, now[1] + self.c_size, now[2] or 1.0)
        merit = sum(math.log(value / first + 1e-30) for value, first in zip(now, self.first, strict=True))
        self.record, self.since_record = (
            (merit, 0) if merit < self.record - 0.7 else (self.record, self.since_record + 1)
        )
        patience = PATIENCE_AT_THE_END if min(residuals.gap, now[2] / self.first[2] * 1e8) < THE_END else PATIENCE
        self.is_stuck = (
            self.since_record > patience
            or not math.isfinite(merit + newton.cost + newton.bound)
            or not 1e-40 < (now[2] or self.first[2]) / self.first[2] < 1e20
        )
