"""The progress of a primal-dual method on the bounded form, in units taken from the data."""

import math

import numpy as np

from ipm.general import GeneralForm, Point
from ipm.methods.state import State
from ipm.newton.linearization import Linearization
from ipm.result import Residuals

# An iterate is offered as a certificate once it is this many times what the data can account for.
DIVERGING = 1e7
# A run is stuck after this many iterations that do not halve the product of its errors; after fewer, once
# complementarity is spent and only the residuals are left.
PATIENCE, PATIENCE_WHEN_SPENT, SPENT = 20, 4, 1e-9
# A solve may leave this share of the primal residual that the step sets out to remove, or this share of the gap.
SHARE_OF_RESIDUAL, SHARE_OF_GAP = 0.02, 1e-4
# A variable with no near bound is weighted as if it had one at this many times its own size, or at this share of the
# largest variable. That is a proximal term: it keeps the matrix from losing all its digits, and it fades with mu.
HARMLESS, HS = 30.0, 1e-11
REACH, LEAST_REACH = 30.0, 0.3


class Gauge:
    """Measures the iterates of one run, and sets what the linear algebra needs from those measures."""

    def __init__(self, form: GeneralForm, newton: Linearization) -> None:
        self.newton, self.offset, point = newton, form.offset, newton.point
        self.bounds = len(point.s)
        b_size = max(np.abs(form.b).max(initial=0.0), np.abs(point.x).max())
        self.b_size = float(b_size or (point.s.min() if self.bounds else 1.0))
        self.c_norm = float(np.abs(form.c).max())
        self.c_size = self.c_norm or 1.0
        self.least_objective = min(1.0, self.b_size * self.c_size)
        self.point = Point(point.x, point.y, newton.z)
        self.accuracy = 0.0
        self.record, self.since_record, self.is_stuck = math.inf, 0, False

    def measure(self, primal_step: float, dual_step: float, tau: float = 1.0) -> State:
        """The state of the iterate, which stands for the point divided by tau."""
        newton, point = self.newton, self.point
        newton.measure(tau)
        objective_size = self.least_objective * tau + abs(newton.cost)
        primal = newton.primal_error / max(self.b_size * tau, 1e-4 * newton.x_size)
        dual = newton.dual_error / max(self.c_size * tau, 1e-4 * newton.y_size)
        gap = abs(newton.cost - newton.bound) / objective_size
        if tau != 1.0:
            point = Point(point.x / tau, point.y / tau, point.z / tau)
        objective, mu = newton.cost / tau + self.offset, newton.mu / tau / tau
        state = State(point, objective, Residuals(primal, dual, gap), mu, primal_step, dual_step)
        if newton.bound > max(newton.cost, 0) and newton.y_size > DIVERGING * (self.c_norm * tau + newton.dual_error):
            state.farkas = newton.point.y
        if newton.cost < min(newton.bound, 0) and newton.x_size > DIVERGING * (self.b_size * tau + newton.primal_error):
            state.ray = newton.point.x
        self.accuracy = max(
            SHARE_OF_RESIDUAL * newton.primal_error,
            SHARE_OF_GAP * min(gap, 1e-5) * min(1.0, self.b_size) * tau,
            1e-15 * newton.x_size,
        )
        newton.harmless = max(HARMLESS * self.accuracy, HS * self.b_size * tau)
        if dual > 1e-6 and newton.cost < newton.bound:
            newton.harmless = max(newton.harmless, 1e-8 * newton.x_size)
        self._watch_for_stall(newton.mu * self.bounds / max(objective_size, abs(newton.bound)) / tau)
        return state

    def factor(self) -> None:
        newton = self.newton
        mu = newton.mu or 1e-6 * self.b_size * self.c_size  # without bounds there is no mu
        newton.factor(mu / REACH**2, LEAST_REACH / REACH * max(self.b_size, newton.x_size))

    def _watch_for_stall(self, complementarity: float) -> None:
        newton = self.newton
        errors = (newton.primal_error / self.b_size + 1e-13) * (newton.dual_error / self.c_size + 1e-13)
        merit = errors * (newton.mu / min(1.0, complementarity / SPENT) if complementarity > 0 else 1.0)
        self.since_record += 1
        if merit < self.record / 2:
            self.record, self.since_record = merit, 0
        patience = PATIENCE if complementarity > SPENT else PATIENCE_WHEN_SPENT
        self.is_stuck = self.since_record > patience or not math.isfinite(merit + newton.cost + newton.bound)
