"""The progress of a primal-dual method on the bounded form, in units taken from the data."""

import cython
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.native.vectors import largest
from cython.cimports.ipm.newton.linearization import Linearization
from cython.cimports.libc.math import INFINITY, fabs, isfinite

from ipm.core.form import GeneralForm, Point
from ipm.core.result import Residuals
from ipm.core.state import State

# An iterate is offered as a certificate once it is this many times what the data can account for.
DIVERGING = cython.declare(cython.double, 1e7)
# A run is stuck after this many iterations that do not halve the product of its errors, and after few once
# complementarity is spent and only the residuals are left.
PATIENCE = cython.declare(cython.int, 30)
PATIENCE_WHEN_SPENT = cython.declare(cython.int, 4)
SPENT = cython.declare(cython.double, 1e-9)
# Relative residuals below this are noise, whose ups and downs say nothing about progress.
NOISE = cython.declare(cython.double, 1e-11)
# A solve aims to leave only this share of the primal residual that the step sets out to remove, or of the gap.
SHARE_OF_RESIDUAL = cython.declare(cython.double, 0.02)
SHARE_OF_GAP = cython.declare(cython.double, 1e-4)
# Nor does it aim below this share of the gap, in the units of b. Where the rows force variables onto their bounds, a
# residual that runs far ahead of the gap sends their duals to infinity, and the matrix loses its digits for nothing.
PACE = cython.declare(cython.double, 1e-6)
# An iterative solve pays for every digit, so it settles for this share.
ITERATIVE_PACE = cython.declare(cython.double, 5e-3)
# Missing that aim by this factor still leaves the residual no worse than it was.
HARMLESS_MISS = cython.declare(cython.double, 30.0)
# A relative error that keeps a run from its tolerance. The remedy may stall the run, so the homogeneous method, which
# is the fallback, does without.
RUINOUS = cython.declare(cython.double, 1e-9)
# A variable with no near bound is weighted as if it had one at this many times its size, or the size of the largest
# variable over a hundred. That is a proximal term: it keeps the matrix from losing all its digits, and fades with mu.
REACH = cython.declare(cython.double, 30.0)


@cython.final
@cython.cclass
class Gauge:
    """Measures the iterates of one run, and sets what the linear algebra needs from those measures."""

    b_size = cython.declare(cython.double, visibility="readonly")
    c_size = cython.declare(cython.double, visibility="readonly")
    is_stuck = cython.declare(cython.bint, visibility="readonly")
    newton: Linearization
    point: Point
    pairs: tuple
    offset: cython.double
    largest_cost: cython.double
    bounds: cython.int
    record: cython.double
    since_record: cython.int

    def __init__(self, form: GeneralForm, newton: Linearization) -> None:
        (m, n), point = form.A.shape, newton.point
        self.newton, self.point, self.offset = newton, Point(point.x, point.y, newton.z), form.offset
        self.pairs = point.s, point.w
        self.bounds, self.largest_cost = len(point.s), largest(doubles(form.c, n), n)
        b_size: cython.double = max(largest(doubles(form.b, m), m), largest(doubles(point.x, n), n))
        self.b_size, self.c_size = b_size or (point.s.min() if self.bounds else 1.0), self.largest_cost or 1.0
        self.record, self.since_record, self.is_stuck = INFINITY, 0, False

    def measure(self, primal_step: float, dual_step: float, tau: cython.double = 1.0) -> State:
        """The state of the iterate, which stands for the point divided by tau."""
        newton: Linearization = self.newton
        point = self.point
        newton.measure(tau)
        cost: cython.double = newton.cost
        bound: cython.double = newton.bound
        mu: cython.double = newton.mu
        x_size: cython.double = newton.x_size
        y_size: cython.double = newton.y_size
        primal_error: cython.double = newton.primal_error
        dual_error: cython.double = newton.dual_error

        objective_size: cython.double = min(1.0, self.b_size * self.c_size) * tau + fabs(cost)
        primal: cython.double = primal_error / max(self.b_size * tau, 1e-4 * x_size)
        dual: cython.double = dual_error / max(self.c_size * tau, 1e-4 * y_size)
        gap: cython.double = fabs(cost - bound) / objective_size
        if tau != 1.0:
            point = Point(point.x / tau, point.y / tau, point.z / tau)
        state = State(point, cost / tau + self.offset, Residuals(primal, dual, gap), mu / tau / tau)
        state.primal_step, state.dual_step, state.pairs = primal_step, dual_step, self.pairs
        if bound > max(cost, 0.0) and y_size > DIVERGING * (self.largest_cost * tau + dual_error):
            state.farkas = newton.point.y
        if cost < min(bound, 0.0) and x_size > DIVERGING * (self.b_size * tau + primal_error):
            state.ray = newton.point.x

        near_the_end: cython.double = SHARE_OF_GAP * min(gap, 1e-5) * min(1.0, self.b_size) * tau
        complementarity: cython.double = mu * self.bounds / max(objective_size, fabs(bound)) / tau
        state.complementarity = complementarity
        pace: cython.double = min(gap, complementarity, 1.0) * tau
        in_step: cython.double = (PACE if newton.system.is_direct else ITERATIVE_PACE) * pace * self.b_size
        accuracy: cython.double = max(SHARE_OF_RESIDUAL * primal_error, near_the_end, in_step, 1e-15 * x_size)
        # x may be on its way out along a ray, and must then be left to grow.
        is_leaving: cython.bint = cost < min(bound, 0.0) and dual_error > 1e-6 * self.c_size * tau
        noise: cython.double = INFINITY if is_leaving else NOISE * self.b_size * tau
        newton.accuracy, newton.harmless = accuracy, max(HARMLESS_MISS * accuracy, noise)
        dual_noise: cython.double = max(NOISE * self.c_size * tau, 1e-14 * y_size)
        newton.dual_accuracy = max(SHARE_OF_RESIDUAL * max(dual_error, pace * self.c_size), dual_noise)
        newton.ruinous = RUINOUS * self.b_size if tau == 1.0 else INFINITY

        merit: cython.double = (primal_error / self.b_size + NOISE) * (dual_error / self.c_size + NOISE)
        if complementarity > 0:
            merit *= mu / min(1.0, complementarity / SPENT)
        self._watch_for_stall(merit, PATIENCE if complementarity > SPENT else PATIENCE_WHEN_SPENT)
        self.is_stuck |= not isfinite(cost + bound)
        return state

    def factor(self) -> None:
        newton: Linearization = self.newton
        mu: cython.double = newton.mu or 1e-6 * self.b_size * self.c_size  # without bounds there is no mu
        newton.factor(mu / (REACH * REACH), max(self.b_size, newton.x_size) / 100)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _watch_for_stall(self, merit: cython.double, patience: cython.int) -> cython.void:
        self.since_record += 1
        if merit < self.record / 2:
            self.record, self.since_record = merit, 0
        self.is_stuck = self.since_record > patience or not isfinite(merit)
