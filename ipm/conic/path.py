# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Mehrotra's predictor-corrector method on a conic problem."""

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.conic.cones.cone import Cone, Steps
from cython.cimports.ipm.conic.gauge import ConicGauge, ConicVector
from cython.cimports.ipm.conic.iterate import Iterate
from cython.cimports.ipm.conic.system import ConicSystem, Errors
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest
from cython.cimports.libc.math import INFINITY, fabs, isfinite, log2
from cython.cimports.libc.string import memcpy

from ipm.conic.problem import ConicProblem
from ipm.conic.scaling import ConicScaling
from ipm.core.form import Point
from ipm.core.monitor import Monitor
from ipm.linalg.symbolic import Symbolic

TINY = 1e-100
# A direction may miss the residuals that it is to remove by this share. The predictor only guides the corrector.
ACCURACY = 1e-2
ACCURACY_IN_ORTHANT = cython.declare(double, 1e-1)
PREDICTOR_ACCURACY = cython.declare(double, 1e-1)
START_ACCURACY = cython.declare(double, 1e-6)
# Without inequalities, one direction is the whole solve.
FINAL_ACCURACY = cython.declare(double, 1e-12)
# Shares of the way to the edge of the cones. Matrices lose their centring sooner than numbers do.
TIMID = cython.declare(double, 0.9)
USUAL = cython.declare(double, 0.99)
BOLDEST = cython.declare(double, 1 - 1e-6)
# In the orthant, the product s z that blocks a step keeps this share of the mean.
BLOCKER_SHARE = cython.declare(double, 0.005)
# Sigma is a power of the share of mu that the predictor leaves. In the orthant, less than Mehrotra's cube jams less.
POWER = cython.declare(double, 3.0)
POWER_IN_ORTHANT = cython.declare(double, 2.5)
# The start lies at least this far inside the cones.
LEAST_MARGIN = cython.declare(double, 1e-4)
# A step to the central path that could be this many times longer before it left the cones ends very near the path.
CENTRED_ROOM = cython.declare(double, 20.0)
# Where terms of the objective cancel, this share of them counts towards the scale of the gap, which covers rounding.
ROUNDING_SHARE = cython.declare(double, 1e-5)
# An iterate that can go no further than this share of its direction is jammed at the edge of a cone.
SHORTEST_STEP = 1e-9
# A corrector aims at steps this much longer, and stays if they grow by this much. Long steps need none.
AMBITION = cython.declare(double, 0.3)
LEAST_GAIN = cython.declare(double, 0.03)
LONG_ENOUGH = cython.declare(double, 0.85)
MOST_CORRECTORS = cython.declare(double, 4.0)
# After a run of primal steps this short, at a primal error this large, z is multiplied by so much.
SHORT_STEP = cython.declare(double, 0.5)
SHORT_RUN = cython.declare(cython.int, 2)
INFEASIBLE = cython.declare(double, 1e-7)
LIFT = cython.declare(double, 30.0)
MOST_LIFTS = cython.declare(cython.int, 3)


@cython.cclass
class Path:
    """The plain method: it needs no feasible start, and takes separate steps in (x, s) and in z."""

    name = "predictor-corrector"
    takes_leaves = True

    def __init__(self, problem: ConicProblem, monitor: Monitor, known: Symbolic | None = None) -> None:
        self.scaling = ConicScaling(problem)
        self.problem = problem = self.scaling.problem
        self.offset, self.objective_unit = problem.offset, self.scaling.objective_unit
        self.cost_unit = self.scaling.cost
        self.system = ConicSystem(problem, monitor.options.thread_count, monitor.deadline, self.takes_leaves, known)
        self.gauge = ConicGauge(problem, self.scaling.units)
        self.point, self.way, self.spare = ConicVector(problem), ConicVector(problem), ConicVector(problem)
        self.aims = new_doubles(self.point.m)
        self.aim, self.point.tau, self.is_centred = doubles(self.aims, 0), 1.0, self.system.is_polyhedral
        for cone in self.system.cones:
            self.degree += cone.degree
        if self.system.is_polyhedral and self.degree:
            self.orthant = self.system.cones[0]
            # Each doubling of what a factorization costs, counted in solves, pays for one more corrector.
            self.correctors = int(min(log2(max(self.system.core.solves_per_factor, 1.0)), MOST_CORRECTORS))

    def start(self) -> None:
        """Solve the least squares problem that H = I poses, and shift s and z into the cones as Mehrotra does."""
        point, identity, b, m = self.point, self.way.s, self.gauge.b, self.point.m
        pulls, sides = self.spare.x, self.spare.z
        far, count = ints(self.scaling.far, 0), len(self.scaling.far)
        cone: Cone
        for cone in self.system.cones:
            cone.shift(identity, 1.0)
        for j in range(point.n):
            pulls[j] = -self.gauge.c[j]
        for i in range(m):
            point.s[i], point.z[i], sides[i] = identity[i], identity[i], b[i]
        for i in far[:count]:  # so that a far row pulls on nothing
            point.s[i], sides[i], identity[i] = b[i] * b[i], 0.0, 0.0
        self.system.factor(point)
        accuracy = START_ACCURACY if self.degree else FINAL_ACCURACY
        allowed = Errors(accuracy * (1 + largest(pulls, point.n)), accuracy * (1 + largest(sides, m)))
        self.system.solve(pulls, sides, self.aim, point, allowed)
        for i in far[:count]:
            point.s[i] = point.z[i] = 0.0
        mu = self._move_inside(identity) / (self.degree - count) if self.degree > count else 0.0
        for i in far[:count]:
            point.s[i], point.z[i] = b[i], (mu or 1.0) / b[i]
        self.measure()

    def _move_inside(self, identity: p_double) -> double:
        """Shift s and z into the cones, and then further, so that their products are of one size. Returns s'z."""
        s, z, m = self.point.s, self.point.z, self.point.m
        margins = Steps(INFINITY, INFINITY)
        cone: Cone
        for cone in self.system.cones:
            margins = Steps(min(margins.primal, cone.margin(s)), min(margins.dual, cone.margin(z)))
        add_multiple(s, max(-1.5 * margins.primal, 0.0) + LEAST_MARGIN, identity, m)
        add_multiple(z, max(-1.5 * margins.dual, 0.0) + LEAST_MARGIN, identity, m)
        half_gap = dot(s, z, m) / 2
        shifts = Steps(half_gap / dot(identity, z, m), half_gap / dot(identity, s, m))
        add_multiple(s, shifts.primal, identity, m)
        add_multiple(z, shifts.dual, identity, m)
        return dot(s, z, m)

    def place(self, point: Point, steps: tuple[float, float]) -> None:
        """Start from a point that these steps led to."""
        self.point.all[:] = np.concatenate((point.x, point.z, point.y)) / self.scaling.factors
        self.steps = Steps(steps[0], steps[1])
        self.measure()

    def step(self) -> bool:
        """Take one predictor-corrector step, if one can be taken."""
        if self.orthant is not None:
            self._lift_low_prices()
        if not self.factor():
            return False
        # The predictor goes unchecked for as long as the solves need no refinement.
        sigma = self._predict(self.orthant is not None and not self.system.refined.was_refined)
        if self.mu:
            self.find_direction(sigma, 1.0, ACCURACY if self.orthant is None else ACCURACY_IN_ORTHANT)
        return self.advance(self.step_lengths(self.correct(sigma * self.mu, self.room(self.way))))

    def _lift_low_prices(self) -> cython.void:
        """Short steps towards feasibility are a sign of a z far below the optimum's, to which steps lead slowly."""
        is_short: cython.bint = 0 < self.steps.primal < SHORT_STEP and self.gauge.primal_error > INFEASIBLE
        self.short_steps = self.short_steps + 1 if is_short else 0
        if self.short_steps >= SHORT_RUN and self.lifts < MOST_LIFTS:
            self.short_steps, self.lifts = 0, self.lifts + 1
            for i in range(self.orthant.first, self.point.m):
                self.point.z[i] *= LIFT
            self.measure()

    def predict(self) -> float:
        """Find the direction that heads straight for the optimum, and from how far it gets, the sigma to aim for."""
        return self._predict(False)

    def _predict(self, is_rough: cython.bint) -> double:
        self.find_direction(0.0, 0.0, INFINITY if is_rough else PREDICTOR_ACCURACY)
        if not self.mu:
            return 0.0
        share = min(1.0, max(0.0, self.mu_after(_shortened(self.room(self.way), 1.0)) / self.mu))
        return share ** (POWER if self.orthant is None else POWER_IN_ORTHANT)

    def correct(self, target: double, room: Steps) -> Steps:
        """Gondzio's correctors even out the products that block a longer step. Returns the room of the best way."""
        allowed = self.errors_allowed(ACCURACY_IN_ORTHANT)
        for _ in range(self.correctors):
            full = _shortened(room, 1.0)
            if min(full.primal, full.dual) >= LONG_ENOUGH:
                break
            wanted = _shortened(Steps(full.primal + AMBITION, full.dual + AMBITION), 1.0)
            self.orthant.aim_at_outliers(target, self.way.s, self.way.z, wanted.primal, wanted.dual, self.aim)
            self.system.solve(self.gauge.dual, self.gauge.primal, self.aim, self.spare, allowed)
            wider = self.room(self.spare)
            longer = _shortened(wider, 1.0)
            if not longer.primal + longer.dual >= full.primal + full.dual + LEAST_GAIN:
                break
            if min(longer.primal, longer.dual) < min(full.primal, full.dual):
                break
            self.way, self.spare, room = self.spare, self.way, wider
        return room

    def step_lengths(self, room: Steps) -> Steps:
        """In the orthant by Mehrotra's rule, which keeps the blocking product s z a share of what full steps leave."""
        if self.orthant is None:
            return self.cautious_steps(room)
        full, gauge = _shortened(room, 1.0), self.gauge
        blocked, least = self.orthant.blockers(self.way.s, self.way.z, room), BLOCKER_SHARE * self.mu_after(full)
        steps = Steps(_bold_step(room.primal, blocked.primal, least), _bold_step(room.dual, blocked.dual, least))
        # Unequal steps leave a share of P dx in the dual residual, which must not come to lag behind the rest.
        if gauge.xPx and gauge.dual_error > max(gauge.primal_error, self.gap()):
            steps.primal = steps.dual = min(steps.primal, steps.dual)
        return steps

    def cautious_steps(self, room: Steps) -> Steps:
        """A set share of the way to the edge; for matrices, a greater one the further the direction reaches."""
        reach = min(room.primal, room.dual, 1.0)
        return _shortened(room, TIMID + (USUAL - TIMID) * reach if self.problem.orders else USUAL)

    def centre(self) -> bool:
        """Step towards the central path. On a curved cone the error of x is about mu there, and sqrt(mu) off it."""
        if not self.factor():
            return False
        self.is_centred = self.aim_at_centre()
        return self.advance(_shortened(self.room(self.way), TIMID))

    def aim_at_centre(self) -> bool:
        """Find the direction to the central path, and say whether it is so short that one step arrives."""
        self.direction(1.0)
        return self.max_step() > CENTRED_ROOM

    def factor(self) -> cython.bint:
        return self.system.factor(self.point)

    def measure(self) -> cython.void:
        self.gauge.measure(self.point)
        self.mu = (self.gauge.sz + self.point.tau * self.point.kappa) / max(self.degree, 1)

    def direction(self, sigma: double) -> None:
        """Replace `way` by Newton's direction to the point of the central path at sigma * mu."""
        self.find_direction(sigma, 0.0, ACCURACY)

    def find_direction(self, sigma: double, second_order: double, accuracy: double) -> cython.int:
        """The same, less a multiple of the second-order term of the `way` before."""
        self.take_aim(sigma * self.mu, second_order)
        return self.system.solve(self.gauge.dual, self.gauge.primal, self.aim, self.way, self.errors_allowed(accuracy))

    def take_aim(self, target: double, second_order: double) -> cython.int:
        cone: Cone
        for cone in self.system.cones:
            cone.aim(target, self.way.s, self.way.z, second_order, self.aim)
        return 0

    def errors_allowed(self, accuracy: double) -> Errors:
        """A share of each residual or, once that is small, of a residual that would move the objective by s'z."""
        gauge = self.gauge
        dual = max(gauge.dual_norm, gauge.sz / (self.point.tau + gauge.x_norm), TINY)
        primal = max(gauge.primal_norm, gauge.sz / (self.point.tau + gauge.z_norm), TINY)
        accuracy = accuracy if self.degree else FINAL_ACCURACY
        return Errors(accuracy * dual, accuracy * primal)

    def max_step(self) -> float:
        """How far both s and z can go along `way` within the cones."""
        room = self.room(self.way)
        return min(room.primal, room.dual)

    def room(self, way: ConicVector) -> Steps:
        """The steps that lead to the edge of the cones."""
        primal, dual = 0.0, 0.0
        cone: Cone
        for cone in self.system.cones:
            approach = cone.approach(way.s, way.z)
            primal, dual = max(primal, approach.primal), max(dual, approach.dual)
        return Steps(1 / primal if primal > 0 else INFINITY, 1 / dual if dual > 0 else INFINITY)

    def mu_after(self, steps: Steps) -> double:
        return self.point.gap_after(self.way, steps.primal, steps.dual) / self.degree

    def advance(self, steps: Steps) -> cython.bint:
        self.steps = steps
        self.point.add(self.way, steps.primal, steps.dual)
        self.measure()
        return isfinite(self.mu + self.gauge.drift) and max(steps.primal, steps.dual) > SHORTEST_STEP

    def cost(self) -> double:
        return (self.gauge.cx + self.gauge.xPx / (2 * self.point.tau)) / self.point.tau

    def gap(self) -> double:
        """As a share of the objective."""
        gauge, tau, cost = self.gauge, self.point.tau, self.cost()
        size = self.objective_unit + min(fabs(cost), fabs(cost + self.offset)) + ROUNDING_SHARE * fabs(gauge.cx) / tau
        return (gauge.sz + gauge.drift) / (tau * tau * size)

    def iterate(self) -> Iterate:
        point, gauge, steps = self.point, self.gauge, self.steps
        found: Iterate = Iterate.__new__(Iterate)
        found.scaled, found.scaling = new_doubles(point.n + 2 * point.m), self.scaling
        memcpy(doubles(found.scaled, 0), point.x, cython.sizeof(double) * (point.n + 2 * point.m))
        found.m, found.n, found.tau, found.mu = point.m, point.n, point.tau, self.mu / self.cost_unit
        found.primal, found.dual, found.gap = gauge.primal_error, gauge.dual_error, self.gap()
        found.objective = (self.cost() + self.offset) / self.cost_unit
        found.primal_step, found.dual_step = steps.primal, steps.dual
        return found

    def close(self) -> None:
        self.system.close()


@cython.cfunc
@cython.exceptval(check=False)
def _shortened(room: Steps, fraction: double) -> Steps:
    return Steps(min(1.0, fraction * room.primal), min(1.0, fraction * room.dual))


@cython.cfunc
@cython.exceptval(check=False)
def _bold_step(room: double, product: double, least: double) -> double:
    return min(1.0, room * min(max(1 - least / product if product > 0 else 0.0, TIMID), BOLDEST))
