"""The optimality conditions of the bounded form, linearized at a point.

The finite bounds are the rows of Gx >= h, where each row of G is plus or minus a unit vector. With tau = 1 the
conditions are on the left, and Newton's equations for them on the right:

    Ax = b tau                A dx           = primal residual
    Gx - s = h tau            G dx - ds      = bound residual
    A'y + G'w = c tau         A'dy + G'dw    = dual residual
    s w = mu                  w ds + s dw    = aim

Eliminating ds and dw leaves the `NewtonSystem`, with H = G' diag(w / s) G.
"""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.native.vectors import dot, largest
from cython.cimports.ipm.newton.iterate import Iterate
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memset

from ipm.core.form import GeneralForm
from ipm.newton.system import NewtonSystem

# Gondzio's correctors pull each product s w back to within these multiples of the target.
SMALLEST_PRODUCT = cython.declare(cython.double, 0.1)
LARGEST_PRODUCT = cython.declare(cython.double, 10.0)
# A floor under H slows the variables that it holds, so it sinks by this factor whenever the solves are accurate.
FLOOR_DECAY = cython.declare(cython.double, 10.0)
# The error of a solve stays level until the floor is high enough, so against a ruinous one the floor rises this often.
MOST_RISES = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Linearization:
    """Holds `point`, its residuals as of the last `measure`, and all the work space of an iteration."""

    system = cython.declare(object, visibility="readonly")
    point = cython.declare(Iterate, visibility="readonly")
    columns = cython.declare(object, visibility="readonly")  # G: the variable of each bound,
    signs = cython.declare(object, visibility="readonly")  # and its sign
    sides = cython.declare(object, visibility="readonly")  # h
    z = cython.declare(object, visibility="readonly")  # G'w
    mu = cython.declare(cython.double, visibility="readonly")
    cost = cython.declare(cython.double, visibility="readonly")  # c'x
    bound = cython.declare(cython.double, visibility="readonly")  # b'y + h'w
    primal_error = cython.declare(cython.double, visibility="readonly")
    dual_error = cython.declare(cython.double, visibility="readonly")
    x_size = cython.declare(cython.double, visibility="readonly")
    y_size = cython.declare(cython.double, visibility="readonly")
    accuracy = cython.declare(cython.double, visibility="public")  # the error in A dx that a solve aims for,
    harmless = cython.declare(cython.double, visibility="public")  # and the most that it should settle for
    ruinous = cython.declare(cython.double, visibility="public")  # an error that is worth a very high floor
    floor: cython.double  # under the entries of H; zero until a solve has been too inaccurate
    patience: cython.int  # iterations to wait before the floor is tried again
    comfortable: cython.bint  # whether every solve on this factor met its aim
    m: cython.int
    n: cython.int
    bounds: cython.int
    start: cython.p_int
    row: cython.p_int
    value: cython.p_double
    b: cython.p_double
    c: cython.p_double
    h: cython.p_double
    column: cython.p_int
    sign: cython.p_double
    primal_residual: cython.p_double
    dual_residual: cython.p_double
    bound_residual: cython.p_double
    over_s: cython.p_double
    over_w: cython.p_double
    aim: cython.p_double
    weights: np.ndarray
    f: object
    g: object
    arrays: tuple

    def __init__(self, form: GeneralForm, system: NewtonSystem) -> None:
        A, self.system = form.A, system
        self.m, self.n = A.shape
        count: cython.int = check_compressed(A.indptr, A.indices, self.n, self.m)
        self.start, self.row, self.value = ints(A.indptr, self.n + 1), ints(A.indices, count), doubles(A.data, count)
        self.b, self.c = doubles(form.b, self.m), doubles(form.c, self.n)
        self._list_bounds(doubles(form.lower, self.n), doubles(form.upper, self.n))
        self.point = self.blank()
        self.f, self.g, self.z = np.empty(self.n), np.empty(self.m), np.zeros(self.n)
        self.weights, self.harmless, self.ruinous = np.empty(self.n), INFINITY, INFINITY
        work = np.zeros(int(self.m) + int(self.n) + 4 * len(self.sides))
        self.arrays = (A.indptr, A.indices, A.data, form.b, form.c, work)
        self.primal_residual = doubles(work, 0)
        self.dual_residual = self.primal_residual + self.m
        self.bound_residual = self.dual_residual + self.n
        self.over_s = self.bound_residual + self.bounds
        self.over_w = self.over_s + self.bounds
        self.aim = self.over_w + self.bounds

    @cython.cfunc
    def _list_bounds(self, lower: cython.p_double, upper: cython.p_double) -> cython.int:
        j: cython.int
        k: cython.int = 0
        for j in range(self.n):
            k += (lower[j] > -INFINITY) + (upper[j] < INFINITY)
        self.bounds, self.columns, self.signs, self.sides = k, np.empty(k, np.int32), np.empty(k), np.empty(k)
        self.column, self.sign, self.h = ints(self.columns, k), doubles(self.signs, k), doubles(self.sides, k)
        self.columns.flags.writeable = False
        k = 0
        for j in range(self.n):
            if lower[j] > -INFINITY:
                self.column[k], self.sign[k], self.h[k] = j, 1.0, lower[j]
                k += 1
        for j in range(self.n):
            if upper[j] < INFINITY:
                self.column[k], self.sign[k], self.h[k] = j, -1.0, -upper[j]
                k += 1
        return 0

    def blank(self) -> Iterate:
        """Room for one direction."""
        return Iterate(self.n, self.m, self.bounds)

    def measure(self, tau: cython.double = 1.0) -> None:
        """Compute the residuals, the two objectives and mu."""
        start, row, value, column, sign, h = self.start, self.row, self.value, self.column, self.sign, self.h
        x, s, y, w = self.point.px, self.point.ps, self.point.py, self.point.pw
        primal, dual, slack = self.primal_residual, self.dual_residual, self.bound_residual
        z: cython.p_double = doubles(self.z, self.n)
        j: cython.int
        k: cython.int
        total: cython.double
        entry: cython.double
        error: cython.double = 0.0
        with cython.nogil:
            memset(z, 0, self.n * cython.sizeof(cython.double))
            for k in range(self.bounds):
                z[column[k]] += sign[k] * w[k]
                slack[k] = (h[k] * tau + s[k]) - sign[k] * x[column[k]]
                error = max(error, fabs(slack[k]) - 1e-15 * s[k])  # a far bound cannot be met more closely
            for k in range(self.m):
                primal[k] = self.b[k] * tau
            for j in range(self.n):
                total, entry = self.c[j] * tau - z[j], x[j]
                for k in range(start[j], start[j + 1]):
                    total -= value[k] * y[row[k]]
                    primal[row[k]] -= value[k] * entry
                dual[j] = total
            self.primal_error, self.dual_error = max(error, largest(primal, self.m)), largest(dual, self.n)
            self.x_size, self.y_size = largest(x, self.n), largest(y, self.m)
            self.cost, self.bound = dot(self.c, x, self.n), dot(self.b, y, self.m) + dot(h, w, self.bounds)
            self.mu = dot(s, w, self.bounds) / max(self.bounds, 1)

    def objectives_along(self, direction: Iterate) -> float:
        """The change of b'y + h'w - c'x along a direction."""
        self.point.check_shape(direction)
        gain: cython.double = dot(self.b, direction.py, self.m) + dot(self.h, direction.pw, self.bounds)
        return gain - dot(self.c, direction.px, self.n)

    def factor(self, least: cython.double, unit: cython.double) -> None:
        """Factor the system at the point, with no entry of H below least / (unit^2 + x^2)."""
        x, s, w, column = self.point.px, self.point.ps, self.point.pw, self.column
        over_s, over_w = self.over_s, self.over_w
        weight: cython.p_double = doubles(self.weights, self.n)
        j: cython.int
        k: cython.int
        with cython.nogil:
            for k in range(self.bounds):
                over_s[k], over_w[k] = 1.0 / s[k], 1.0 / w[k]
            memset(weight, 0, self.n * cython.sizeof(cython.double))
            for k in range(self.bounds):
                weight[column[k]] += w[k] * over_s[k]
            for j in range(self.n):
                if weight[j] * (unit * unit + x[j] * x[j]) < least:
                    weight[j] = least / (unit * unit + x[j] * x[j])
        if self.comfortable:
            self.floor /= FLOOR_DECAY
        self.comfortable, self.patience = True, self.patience - 1
        self._factor_above_floor()

    @cython.cfunc
    def _factor_above_floor(self) -> cython.int:
        self.system.factor(np.maximum(self.weights, self.floor) if self.floor else self.weights)
        return 0

    @cython.cfunc
    def _solve_system(self, direction: Iterate) -> cython.int:
        """Solve for dx and dy. If the smallest entries of H drown the rest, put a floor under them and solve again."""
        error: cython.double = self.system.solve(self.f, self.g, direction.x, direction.y, self.accuracy)
        earlier_error: cython.double
        earlier_floor: cython.double
        self.comfortable &= error <= self.accuracy
        while error > max(self.harmless, self.accuracy) and self.patience <= 0:
            earlier_error, earlier_floor = error, self.floor
            for _ in range(MOST_RISES if error > self.ruinous else 1):
                self.floor = max(self.floor, self.weights.min()) * min(max(10 * error / self.harmless, 100), 1e6)
                self._factor_above_floor()
                error = self.system.solve(self.f, self.g, direction.x, direction.y, self.accuracy)
                if error < earlier_error / 2:
                    break
            else:  # the cause lies elsewhere, as in rows that contradict each other
                self.floor, self.patience = earlier_floor, 3
        return 0

    def aim_at(
        self,
        target: cython.double,
        second_order: Iterate = None,
        weight: cython.double = 1.0,
    ) -> None:
        """aim = target - s w, less `weight` times the products ds dw of a predictor."""
        s, w, aim = self.point.ps, self.point.pw, self.aim
        k: cython.int
        if second_order is None:
            for k in range(self.bounds):
                aim[k] = target - s[k] * w[k]
            return
        self.point.check_shape(second_order)
        ds, dw = second_order.ps, second_order.pw
        for k in range(self.bounds):
            aim[k] = target - s[k] * w[k] - weight * ds[k] * dw[k]

    def aim_at_outliers(
        self, direction: Iterate, primal_step: cython.double, dual_step: cython.double, target: cython.double
    ) -> None:
        """Aim as the direction does, and also at the products that these steps would leave far from the target."""
        self.point.check_shape(direction)
        s, w, ds, dw, aim = self.point.ps, self.point.pw, direction.ps, direction.pw, self.aim
        low: cython.double = SMALLEST_PRODUCT * target
        high: cython.double = LARGEST_PRODUCT * target
        product: cython.double
        k: cython.int
        with cython.nogil:
            for k in range(self.bounds):
                product = (s[k] + primal_step * ds[k]) * (w[k] + dual_step * dw[k])
                aim[k] = w[k] * ds[k] + s[k] * dw[k] + max(min(max(product, low), high) - product, -high)

    def solve(self, direction: Iterate, share: cython.double = 1.0, rough: cython.bint = False) -> None:
        """Write the direction that meets the aim and removes this share of the residuals; unrefined if `rough`."""
        self.point.check_shape(direction)
        w, column, sign = self.point.pw, self.column, self.sign
        aim, over_s, slack = self.aim, self.over_s, self.bound_residual
        dx, ds, dw = direction.px, direction.ps, direction.pw
        f: cython.p_double = doubles(self.f, self.n)
        g: cython.p_double = doubles(self.g, self.m)
        k: cython.int
        with cython.nogil:
            for k in range(self.m):
                g[k] = share * self.primal_residual[k]
            for k in range(self.n):
                f[k] = share * self.dual_residual[k]
            for k in range(self.bounds):
                f[column[k]] -= sign[k] * (aim[k] + share * w[k] * slack[k]) * over_s[k]
        if rough:
            self.system.solve(self.f, self.g, direction.x, direction.y, INFINITY)
        else:
            self._solve_system(direction)
        with cython.nogil:
            for k in range(self.bounds):
                ds[k] = sign[k] * dx[column[k]] - share * slack[k]
                dw[k] = (aim[k] - w[k] * ds[k]) * over_s[k]
        self.find_max_steps(direction)

    def blend(self, direction: Iterate, corrected: Iterate) -> None:
        """Keep of a corrector the share that allows the longest step, primal and dual apart (Colombo and Gondzio)."""
        self.point.check_shape(direction)
        self.point.check_shape(corrected)
        primal: cython.double = 1.0
        dual: cython.double = 1.0
        with cython.nogil:
            if corrected.max_primal_step < 1:
                primal = _best_share(direction.ps, corrected.ps, self.over_s, self.bounds, corrected.max_primal_step)
            if corrected.max_dual_step < 1:
                dual = _best_share(direction.pw, corrected.pw, self.over_w, self.bounds, corrected.max_dual_step)
            if primal < 1:
                _mix(corrected.px, primal, direction.px, self.n)
                _mix(corrected.ps, primal, direction.ps, self.bounds)
            if dual < 1:
                _mix(corrected.py, dual, direction.py, self.m)
                _mix(corrected.pw, dual, direction.pw, self.bounds)
        if min(primal, dual) < 1:
            self.find_max_steps(corrected)

    def find_max_steps(self, direction: Iterate) -> None:
        """The ratio test."""
        self.point.check_shape(direction)
        ds, dw, over_s, over_w = direction.ps, direction.pw, self.over_s, self.over_w
        primal: cython.double = 0.0
        dual: cython.double = 0.0
        k: cython.int
        direction.primal_blocker = direction.dual_blocker = -1
        with cython.nogil:
            for k in range(self.bounds):
                if ds[k] * over_s[k] < primal:
                    primal, direction.primal_blocker = ds[k] * over_s[k], k
                if dw[k] * over_w[k] < dual:
                    dual, direction.dual_blocker = dw[k] * over_w[k], k
        direction.max_primal_step = -1.0 / primal if primal < 0 else INFINITY
        direction.max_dual_step = -1.0 / dual if dual < 0 else INFINITY


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _best_share(
    before: cython.p_double, after: cython.p_double, over: cython.p_double, count: cython.int, max_step: cython.double
) -> cython.double:
    """The share of the way to another direction, in quarters, with the longest step. The whole way has `max_step`."""
    fall = cython.declare(cython.double[3], [0.0, 0.0, 0.0])
    best: cython.double = 1.0
    k: cython.int
    for k in range(count):
        start: cython.double = before[k] * over[k]
        quarter: cython.double = 0.25 * (after[k] * over[k] - start)
        fall[0] = max(fall[0], -start - quarter)
        fall[1] = max(fall[1], -start - 2 * quarter)
        fall[2] = max(fall[2], -start - 3 * quarter)
    for k in range(2, -1, -1):
        if fall[k] * max_step < 1 and max_step < 1:
            best, max_step = 0.25 * (k + 1), 1 / fall[k]
    return best


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _mix(target: cython.p_double, share: cython.double, other: cython.p_double, count: cython.int) -> cython.void:
    k: cython.int
    for k in range(count):
        target[k] = share * target[k] + (1 - share) * other[k]
