"""Mehrotra's predictor-corrector method on a conic problem, plain or on the homogeneous embedding."""

import math

import numpy as np

from ipm.conic.arithmetic import ConicGauge
from ipm.conic.problem import ConicProblem, ConicScaling
from ipm.conic.system import ConicSystem, ConicVector
from ipm.core.arrays import Floats
from ipm.core.form import Point
from ipm.core.monitor import Monitor
from ipm.core.result import Residuals
from ipm.core.state import State
from ipm.linalg.symbolic import Symbolic
from ipm.native.scans import peak

TINY = 1e-100
# A direction may miss the residuals that it is to remove by this share. The predictor only guides the corrector.
ACCURACY, PREDICTOR_ACCURACY, START_ACCURACY = 1e-2, 1e-1, 1e-6
# Shares of the way to the edge of the cones. Matrices lose their centring sooner than numbers do.
TIMID, USUAL, BOLDEST = 0.9, 0.99, 0.9999
# The start lies at least this far inside the cones.
LEAST_MARGIN = 1e-4
# A step to the central path that could be this many times longer before it left the cones ends very near the path.
CENTRED_ROOM = 20.0
# Where terms of the objective cancel, this share of them counts towards the scale of the gap, which covers rounding.
ROUNDING_SHARE = 1e-5
# An iterate that can go no further than this share of its direction is jammed at the edge of a cone.
SHORTEST_STEP = 1e-9
# A certificate is offered once what it misses is this small beside what it proves.
CONVINCING = 1e-7


def step_lengths(max_steps: tuple[float, float], fraction: float) -> tuple[float, float]:
    return min(1.0, fraction * max_steps[0]), min(1.0, fraction * max_steps[1])


class Path:
    """The plain method: it needs no feasible start, and takes separate steps in (x, s) and in z."""

    name = "predictor-corrector"

    def __init__(self, problem: ConicProblem, monitor: Monitor, known: Symbolic | None = None) -> None:
        self.scaling = ConicScaling(problem)
        self.problem = problem = self.scaling.problem
        self.system = ConicSystem(problem, monitor.options.thread_count, monitor.deadline, known)
        self.gauge, self.cones = ConicGauge(problem, self.scaling.units), self.system.cones
        self.point, self.way, self.aim = ConicVector(problem), ConicVector(problem), np.zeros(len(problem.b))
        self.point.tau, self.steps = 1.0, (0.0, 0.0)
        self.is_centred = problem.is_polyhedral
        self.degree = sum(cone.degree for cone in self.cones)

    def start(self) -> None:
        """Solve the least squares problem that H = I poses, and shift s and z into the cones as Mehrotra does."""
        point, problem, identity, far = self.point, self.problem, self.way.s, self.scaling.far
        for cone in self.cones:
            cone.shift(identity, 1.0)
        point.s[:] = point.z[:] = identity
        sides = problem.b.copy()
        point.s[far], sides[far], identity[far] = sides[far] ** 2, 0.0, 0.0  # so that a far row pulls on nothing
        self.system.factor(point)
        errors = (START_ACCURACY * (1 + peak(side)) for side in (problem.c, sides))
        self.system.solve(-problem.c, sides, self.aim, point, *errors)
        point.s[far] = point.z[far] = mu = 0.0
        if self.degree > len(far):
            for v in (point.s, point.z):
                v += max(-1.5 * min(cone.margin(v) for cone in self.cones), 0.0) * identity + LEAST_MARGIN * identity
            half_gap = point.s @ point.z / 2
            shifts = half_gap / (identity @ point.z), half_gap / (identity @ point.s)
            point.s += shifts[0] * identity
            point.z += shifts[1] * identity
            mu = point.s @ point.z / (self.degree - len(far))
        point.s[far], point.z[far] = problem.b[far], (mu or 1.0) / problem.b[far]
        self.measure()

    def place(self, point: Point, steps: tuple[float, float]) -> None:
        """Start from a point that these steps led to."""
        self.point.all[:], self.steps = np.concatenate((point.x, point.z, point.y)) / self.scaling.factors, steps
        self.measure()

    def step(self) -> bool:
        """Take one predictor-corrector step, if one can be taken."""
        if not self.factor():
            return False
        sigma = self.predict()
        if self.mu:
            self.direction(sigma, second_order=1.0)
        max_steps = self.max_step()
        return self.advance(*step_lengths(max_steps, self.fraction(sigma, min(*max_steps, 1.0))))

    def predict(self) -> float:
        """Find the direction that heads straight for the optimum, and from how far it gets, the sigma to aim for."""
        self.direction(sigma=0.0, second_order=0.0, accuracy=PREDICTOR_ACCURACY)
        return min(1.0, max(0.0, self.mu_after(*step_lengths(self.max_step(), 1.0)) / self.mu)) ** 3 if self.mu else 0.0

    def fraction(self, sigma: float, reach: float) -> float:
        """The share of the way to the edge that a step takes: bolder the better the direction has done."""
        if self.problem.is_polyhedral:
            return min(BOLDEST, max(USUAL, 1 - sigma))
        return TIMID + (USUAL - TIMID) * reach if self.problem.orders else USUAL

    def centre(self) -> bool:
        """Step towards the central path. On a curved cone the error of x is about mu there, and sqrt(mu) off it."""
        if not self.factor():
            return False
        self.is_centred = self.aim_at_centre()
        return self.advance(*step_lengths(self.max_step(), TIMID))

    def aim_at_centre(self) -> bool:
        """Find the direction to the central path, and say whether it is so short that one step arrives."""
        self.direction(sigma=1.0, second_order=0.0)
        return min(self.max_step()) > CENTRED_ROOM

    def factor(self) -> bool:
        return self.system.factor(self.point)

    def measure(self) -> None:
        point = self.point
        self.gauge.measure(point.all, point.tau)
        self.mu = (self.gauge.sz + point.tau * point.kappa) / max(self.degree, 1)

    def direction(self, sigma: float, second_order: float, accuracy: float = ACCURACY) -> None:
        """Replace `way` by the direction to the point of the central path at sigma * mu."""
        self._take_aim(sigma * self.mu, second_order)
        self.system.solve(self.gauge.dual, self.gauge.primal, self.aim, self.way, *self.errors_allowed(accuracy))

    def _take_aim(self, target: float, second_order: float) -> None:
        for cone in self.cones:
            cone.aim(target, self.way.s, self.way.z, second_order, self.aim)

    def errors_allowed(self, accuracy: float) -> tuple[float, float]:
        """A share of each residual or, once that is small, of a residual that would move the objective by s'z."""
        gauge = self.gauge
        dual = max(gauge.dual_norm, gauge.sz / (self.point.tau + gauge.x_norm), TINY)
        primal = max(gauge.primal_norm, gauge.sz / (self.point.tau + gauge.z_norm), TINY)
        if not self.degree:
            accuracy = START_ACCURACY**2  # one step is the whole solve
        return accuracy * dual, accuracy * primal

    def max_step(self) -> tuple[float, float]:
        primal = dual = math.inf
        for cone in self.cones:
            max_steps = cone.max_step(self.way.s, self.way.z)
            primal, dual = min(primal, max_steps[0]), min(dual, max_steps[1])
        return primal, dual

    def mu_after(self, primal: float, dual: float) -> float:
        return self.gauge.gap_after(self.point.all, self.way.all, primal, dual) / self.degree

    def advance(self, primal: float, dual: float) -> bool:
        self.steps = primal, dual
        self.gauge.advance(self.point.all, self.way.all, primal, dual)
        self.measure()
        return math.isfinite(self.mu + self.gauge.drift) and max(primal, dual) > SHORTEST_STEP

    def state(self) -> State:
        """The iterate, in the units of the problem as it was given."""
        gauge, scaling, tau = self.gauge, self.scaling, self.point.tau
        cost = (gauge.cx + gauge.xPx / (2 * tau)) / tau
        objective = cost + self.problem.offset
        size = scaling.objective_unit + min(abs(cost), abs(objective)) + ROUNDING_SHARE * abs(gauge.cx) / tau
        residuals = Residuals(gauge.primal_error, gauge.dual_error, (gauge.sz + gauge.drift) / (tau * tau * size))
        n, m = len(self.problem.c), len(self.problem.b)
        values = self.point.all * scaling.factors
        if tau != 1:
            values /= tau
        point = Point(values[:n], values[n + m :], values[n : n + m])
        return State(point, objective / scaling.cost, residuals, self.mu / scaling.cost, *self.steps)

    def close(self) -> None:
        self.system.close()


class HomogeneousPath(Path):
    """The method on the embedding, whose solutions have either tau > 0 and an optimum, or kappa > 0 and a certificate:

    Px + A'z + c tau = 0,    Ax + s = b tau,    kappa + c'x + b'z + x'Px / tau = 0.
    """

    name = "homogeneous"

    def start(self) -> None:
        super().start()
        self.along_tau = ConicVector(self.problem)
        self.point.kappa = self.mu or 1.0
        self.degree += 1
        self.measure()

    def factor(self) -> bool:
        """Also find how a direction changes with d tau. Less the point itself, that has a right side of modest size."""
        if not super().factor():
            return False
        point, gauge, along = self.point, self.gauge, self.along_tau
        self._take_aim(0.0, 0.0)
        self.system.solve(gauge.dual, gauge.primal, 2 * self.aim, along, *self.errors_allowed(ACCURACY * ACCURACY))
        along.all += point.all
        along.all /= point.tau
        self.slope: Floats = self.problem.c + gauge.Px * (2 / point.tau)
        self.pivot = (point.kappa + gauge.xPx / point.tau) / point.tau - self._change_of_gap(along)
        return self.pivot != 0

    def _change_of_gap(self, way: ConicVector) -> float:
        return float(self.slope @ way.x + self.problem.b @ way.z)

    def direction(self, sigma: float, second_order: float, accuracy: float = ACCURACY) -> None:
        point, gauge, way, share = self.point, self.gauge, self.way, 1 - sigma
        self._take_aim(sigma * self.mu, second_order)
        aim = (sigma * self.mu - second_order * way.tau * way.kappa) / point.tau - point.kappa
        self.system.solve(
            share * gauge.dual, share * gauge.primal, self.aim, way, *self.errors_allowed(accuracy * ACCURACY)
        )
        gap = point.kappa + gauge.cx + gauge.bz + gauge.xPx / point.tau
        way.tau = (share * gap + aim + self._change_of_gap(way)) / self.pivot
        way.kappa = aim - point.kappa * way.tau / point.tau
        way.all += way.tau * self.along_tau.all

    def fraction(self, sigma: float, reach: float) -> float:
        return min(USUAL, super().fraction(sigma, reach))

    def max_step(self) -> tuple[float, float]:
        pairs = (self.point.tau, self.way.tau), (self.point.kappa, self.way.kappa)
        max_step = min(*super().max_step(), *(-value / change for value, change in pairs if change < 0))
        return max_step, max_step

    def mu_after(self, primal: float, dual: float) -> float:
        return (1 - primal) * self.mu

    def advance(self, primal: float, dual: float) -> bool:
        self.point.tau += primal * self.way.tau
        self.point.kappa += primal * self.way.kappa
        return super().advance(primal, dual) and self.point.tau > TINY

    def state(self) -> State:
        state, gauge, problem, tau = super().state(), self.gauge, self.problem, self.point.tau
        if tau < self.point.kappa:
            if np.linalg.norm(gauge.dual + gauge.Px + tau * problem.c) < -CONVINCING * gauge.bz:
                state.farkas = state.point.y
            if np.linalg.norm(gauge.primal - tau * problem.b) + np.linalg.norm(gauge.Px) < -CONVINCING * gauge.cx:
                state.ray = state.point.x
        return state
