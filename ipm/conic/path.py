# cython: infer_types=True
# mypy: disable-error-code="attr-defined"
"""Mehrotra's predictor-corrector method on a conic problem, plain or on the homogeneous embedding."""

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.conic.cones.cone import Cone, Steps
from cython.cimports.ipm.conic.cones.nonnegative import Nonnegative
from cython.cimports.ipm.conic.gauge import ConicGauge, ConicVector
from cython.cimports.ipm.conic.system import ConicSystem, Errors
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest
from cython.cimports.libc.math import INFINITY, fabs, fma, isfinite, log2, sqrt

from ipm.conic.problem import ConicProblem
from ipm.conic.scaling import ConicScaling
from ipm.core.form import Point
from ipm.core.monitor import Monitor
from ipm.core.result import Residuals
from ipm.core.state import State
from ipm.linalg.symbolic import Symbolic

TINY = cython.declare(double, 1e-100)
# A direction may miss the residuals that it is to remove by this share. The predictor only guides the corrector.
ACCURACY = cython.declare(double, 1e-2)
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
# A certificate is offered once what it misses is this small beside what it proves.
CONVINCING = cython.declare(double, 1e-7)
# A corrector aims at steps this much longer, and stays if they grow by this much. Long steps need none.
AMBITION = cython.declare(double, 0.3)
LEAST_GAIN = cython.declare(double, 0.03)
LONG_ENOUGH = cython.declare(double, 0.85)
MOST_CORRECTORS = cython.declare(double, 4.0)


@cython.cclass
class Path:
    """The plain method: it needs no feasible start, and takes separate steps in (x, s) and in z."""

    name = "predictor-corrector"
    takes_leaves = True
    problem = cython.declare(object, visibility="readonly")
    scaling = cython.declare(object, visibility="readonly")
    system = cython.declare(ConicSystem, visibility="readonly")
    gauge = cython.declare(ConicGauge, visibility="readonly")
    point = cython.declare(ConicVector, visibility="readonly")
    way = cython.declare(ConicVector, visibility="readonly")
    mu = cython.declare(double, visibility="readonly")
    is_centred = cython.declare(cython.bint, visibility="public")
    orthant: Nonnegative  # if it is the only cone, which allows bolder steps
    spare: ConicVector
    aims: object
    aim: p_double
    steps: Steps  # that led to the point
    degree: cython.int
    correctors: cython.int
    offset: double
    objective_unit: double

    def __init__(self, problem: ConicProblem, monitor: Monitor, known: Symbolic | None = None) -> None:
        self.scaling = ConicScaling(problem)
        self.problem = problem = self.scaling.problem
        self.offset, self.objective_unit = problem.offset, self.scaling.objective_unit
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
            self.correctors = int(min(log2(max(self.system.refined.solves_per_factor, 1.0)), MOST_CORRECTORS))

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

    @cython.cfunc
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
        if not self.factor():
            return False
        # The predictor goes unchecked for as long as the solves need no refinement.
        sigma = self._predict(self.orthant is not None and not self.system.refined.was_refined)
        if self.mu:
            self.find_direction(sigma, 1.0, ACCURACY)
        return self.advance(self.step_lengths(self.correct(sigma * self.mu, self.room(self.way))))

    def predict(self) -> float:
        """Find the direction that heads straight for the optimum, and from how far it gets, the sigma to aim for."""
        return self._predict(False)

    @cython.cfunc
    def _predict(self, is_rough: cython.bint) -> double:
        self.find_direction(0.0, 0.0, INFINITY if is_rough else PREDICTOR_ACCURACY)
        if not self.mu:
            return 0.0
        share = min(1.0, max(0.0, self.mu_after(_shortened(self.room(self.way), 1.0)) / self.mu))
        return share ** (POWER if self.orthant is None else POWER_IN_ORTHANT)

    @cython.cfunc
    def correct(self, target: double, room: Steps) -> Steps:
        """Gondzio's correctors even out the products that block a longer step. Returns the room of the best way."""
        for _ in range(self.correctors):
            full = _shortened(room, 1.0)
            if min(full.primal, full.dual) >= LONG_ENOUGH:
                break
            wanted = _shortened(Steps(full.primal + AMBITION, full.dual + AMBITION), 1.0)
            self.orthant.aim_at_outliers(target, self.way.s, self.way.z, wanted.primal, wanted.dual, self.aim)
            self.system.solve(self.gauge.dual, self.gauge.primal, self.aim, self.spare, self.errors_allowed(ACCURACY))
            wider = self.room(self.spare)
            longer = _shortened(wider, 1.0)
            if not longer.primal + longer.dual >= full.primal + full.dual + LEAST_GAIN:
                break
            if min(longer.primal, longer.dual) < min(full.primal, full.dual):
                break
            self.way, self.spare, room = self.spare, self.way, wider
        return room

    @cython.cfunc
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

    @cython.cfunc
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

    @cython.ccall
    def factor(self) -> cython.bint:
        return self.system.factor(self.point)

    @cython.cfunc
    def measure(self) -> cython.void:
        self.gauge.measure(self.point)
        self.mu = (self.gauge.sz + self.point.tau * self.point.kappa) / max(self.degree, 1)

    def direction(self, sigma: double) -> None:
        """Replace `way` by Newton's direction to the point of the central path at sigma * mu."""
        self.find_direction(sigma, 0.0, ACCURACY)

    @cython.cfunc
    def find_direction(self, sigma: double, second_order: double, accuracy: double) -> cython.int:
        """The same, less a multiple of the second-order term of the `way` before."""
        self.take_aim(sigma * self.mu, second_order)
        return self.system.solve(self.gauge.dual, self.gauge.primal, self.aim, self.way, self.errors_allowed(accuracy))

    @cython.cfunc
    def take_aim(self, target: double, second_order: double) -> cython.void:
        cone: Cone
        for cone in self.system.cones:
            cone.aim(target, self.way.s, self.way.z, second_order, self.aim)

    @cython.cfunc
    @cython.exceptval(check=False)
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

    @cython.cfunc
    def room(self, way: ConicVector) -> Steps:
        """The steps that lead to the edge of the cones."""
        primal, dual = 0.0, 0.0
        cone: Cone
        for cone in self.system.cones:
            approach = cone.approach(way.s, way.z)
            primal, dual = max(primal, approach.primal), max(dual, approach.dual)
        return Steps(1 / primal if primal > 0 else INFINITY, 1 / dual if dual > 0 else INFINITY)

    @cython.cfunc
    def mu_after(self, steps: Steps) -> double:
        return self.point.gap_after(self.way, steps.primal, steps.dual) / self.degree

    @cython.cfunc
    def advance(self, steps: Steps) -> cython.bint:
        self.steps = steps
        self.point.add(self.way, steps.primal, steps.dual)
        self.measure()
        return isfinite(self.mu + self.gauge.drift) and max(steps.primal, steps.dual) > SHORTEST_STEP

    @cython.cfunc
    @cython.exceptval(check=False)
    def cost(self) -> double:
        return (self.gauge.cx + self.gauge.xPx / (2 * self.point.tau)) / self.point.tau

    @cython.cfunc
    @cython.exceptval(check=False)
    def gap(self) -> double:
        """As a share of the objective."""
        gauge, tau, cost = self.gauge, self.point.tau, self.cost()
        size = self.objective_unit + min(fabs(cost), fabs(cost + self.offset)) + ROUNDING_SHARE * fabs(gauge.cx) / tau
        return (gauge.sz + gauge.drift) / (tau * tau * size)

    def state(self) -> State:
        """The iterate, in the units of the problem as it was given."""
        point, m, n = self.point, self.point.m, self.point.n
        factor, unit = doubles(self.scaling.factors, n + 2 * m), cython.cast(double, self.scaling.cost)
        x, s, z = _unscaled(point, factor, 0, n), _unscaled(point, factor, n, m), _unscaled(point, factor, n + m, m)
        residuals = tuple.__new__(Residuals, (self.gauge.primal_error, self.gauge.dual_error, self.gap()))
        objective = (self.cost() + self.offset) / unit
        return State(Point(x, z, s), objective, residuals, self.mu / unit, self.steps.primal, self.steps.dual)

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


@cython.cfunc
def _unscaled(point: ConicVector, factor: p_double, first: cython.Py_ssize_t, count: cython.Py_ssize_t) -> object:
    part = new_doubles(count)
    value, scaled, weight = doubles(part, count), point.x + first, 1 / point.tau
    for k in range(count):
        value[k] = scaled[k] * factor[first + k] * weight
    return part


@cython.cclass
class HomogeneousPath(Path):
    """The method on the embedding, whose solutions have either tau > 0 and an optimum, or kappa > 0 and a certificate:

    Px + A'z + c tau = 0,    Ax + s = b tau,    kappa + c'x + b'z + x'Px / tau = 0.
    """

    name = "homogeneous"
    takes_leaves = False  # eliminating the variables first can lose the digits that a certificate needs
    along_tau: ConicVector
    pivot: double

    def start(self) -> None:
        Path.start(self)
        self.along_tau, self.point.kappa = ConicVector(self.problem), self.mu or 1.0
        self.orthant, self.correctors = None, 0  # the embedding is the fallback, and takes no liberties
        self.degree += 1
        self.measure()

    @cython.ccall
    def factor(self) -> cython.bint:
        """Also find how a direction changes with d tau. Less the point itself, that has a right side of modest size."""
        if not self.system.factor(self.point):
            return False
        point, gauge, along = self.point, self.gauge, self.along_tau
        self.take_aim(0.0, 0.0)
        for i in range(point.m):
            self.aim[i] *= 2
        self.system.solve(gauge.dual, gauge.primal, self.aim, along, self.errors_allowed(ACCURACY * ACCURACY))
        for k in range(point.n + 2 * point.m):
            along.x[k] = (along.x[k] + point.x[k]) / point.tau
        self.pivot = (point.kappa + gauge.xPx / point.tau) / point.tau - self._change_of_gap(along)
        return self.pivot != 0

    @cython.cfunc
    def _change_of_gap(self, way: ConicVector) -> double:
        return self._objectives(way) + 2 * dot(self.gauge.Px, way.x, way.n) / self.point.tau

    @cython.cfunc
    def _objectives(self, way: ConicVector) -> double:
        """c'x + b'z with its roundings added back, since the terms cancel wherever a constraint is barely missed."""
        total, lost = 0.0, 0.0
        for k in range(way.n + way.m):
            a = self.gauge.c[k] if k < way.n else self.gauge.b[k - way.n]
            v = way.x[k] if k < way.n else way.z[k - way.n]
            term, before = a * v, total
            total += term
            lost += fma(a, v, -term) + ((before - (total - (total - before))) + (term - (total - before)))
        return total + lost

    @cython.cfunc
    def find_direction(self, sigma: double, second_order: double, accuracy: double) -> cython.int:
        point, gauge, way, share = self.point, self.gauge, self.way, 1 - sigma
        dual, primal = self.spare.x, self.spare.z
        self.take_aim(sigma * self.mu, second_order)
        aim = (sigma * self.mu - second_order * way.tau * way.kappa) / point.tau - point.kappa
        for j in range(point.n):
            dual[j] = share * gauge.dual[j]
        for i in range(point.m):
            primal[i] = share * gauge.primal[i]
        self.system.solve(dual, primal, self.aim, way, self.errors_allowed(accuracy * ACCURACY))
        gap = point.kappa + self._objectives(point) + gauge.xPx / point.tau
        way.tau = (share * gap + aim + self._change_of_gap(way)) / self.pivot
        way.kappa = aim - point.kappa * way.tau / point.tau
        way.add(self.along_tau, way.tau, way.tau)
        return 0

    @cython.cfunc
    def room(self, way: ConicVector) -> Steps:
        in_cones = Path.room(self, way)
        room = min(in_cones.primal, in_cones.dual)
        if way.tau < 0:
            room = min(room, -self.point.tau / way.tau)
        if way.kappa < 0:
            room = min(room, -self.point.kappa / way.kappa)
        return Steps(room, room)

    @cython.cfunc
    def mu_after(self, steps: Steps) -> double:
        return (1 - steps.primal) * self.mu

    @cython.cfunc
    def advance(self, steps: Steps) -> cython.bint:
        self.point.tau += steps.primal * self.way.tau
        self.point.kappa += steps.primal * self.way.kappa
        return Path.advance(self, steps) and self.point.tau > TINY

    def state(self) -> State:
        state, gauge, point = Path.state(self), self.gauge, self.point
        if point.tau < point.kappa:
            pull, push = 0.0, 0.0  # the squares of A'z and of Ax + s
            for j in range(point.n):
                pull += (gauge.dual[j] + gauge.Px[j] + point.tau * gauge.c[j]) ** 2
            for i in range(point.m):
                push += (gauge.primal[i] - point.tau * gauge.b[i]) ** 2
            if sqrt(pull) < -CONVINCING * gauge.bz:
                state.farkas = state.point.y
            if sqrt(push) + sqrt(dot(gauge.Px, gauge.Px, point.n)) < -CONVINCING * gauge.cx:
                state.ray = state.point.x
        return state
