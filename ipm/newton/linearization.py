# mypy: disable-error-code="attr-defined, has-type, union-attr"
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
from cython import NULL
from cython.cimports.ipm.native.arrays import new_doubles, new_flags, new_ints
from cython.cimports.ipm.native.pointers import doubles, flags, ints
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest
from cython.cimports.ipm.newton import passes
from cython.cimports.ipm.newton.iterate import Iterate
from cython.cimports.ipm.newton.passes import PART, Given, Part, Pass, Triple
from cython.cimports.ipm.newton.products import Operands, subtract_both
from cython.cimports.libc.math import INFINITY

from ipm.core.errors import InvalidValueError
from ipm.core.form import GeneralForm
from ipm.newton.system import NewtonSystem

# A thread's share of the vector work has at least this many variables and bounds.
LEAST_SHARE = cython.declare(cython.double, 1.5e4)
# A floor under H slows the variables that it holds, so it sinks by this factor whenever the solves are accurate.
FLOOR_DECAY = cython.declare(cython.double, 10.0)
# The error of a solve stays level until the floor is high enough, so against a ruinous one the floor rises this often.
MOST_RISES = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Linearization:
    """Holds `point`, its residuals as of the last `measure`, and all the work space of an iteration."""

    def __init__(self, form: GeneralForm, system: NewtonSystem) -> None:
        self.system, self.thread_pool, (self.m, self.n) = system, system.thread_pool, form.A.shape
        self.products, v = system.products, cython.address(self.vectors)
        if self.products is None or (self.products.m, self.products.n) != form.A.shape:
            raise InvalidValueError("The system belongs to another matrix.")
        self.b, v.c = doubles(form.b, self.m), doubles(form.c, self.n)
        parts = self._list_bounds(doubles(form.lower, self.n), doubles(form.upper, self.n))
        size: cython.double = float(self.n) + self.bounds
        self.threads = 1 if self.thread_pool is None else self.thread_pool.parts_for(size, LEAST_SHARE)
        self.point = self.blank()
        self.f, self.g, self.z = new_doubles(self.n), new_doubles(self.m), new_doubles(self.n)
        self.weights = new_doubles(self.n)
        self.accuracy = 0.0
        self.harmless = self.ruinous = self.dual_accuracy = INFINITY
        work = new_doubles(int(self.m) + int(self.n) + 4 * len(self.sides))
        self.arrays = (form.b, form.c, work, parts)
        self.primal_residual = doubles(work, 0)
        v.point, v.f, v.z, v.weight = (
            _triple(self.point),
            doubles(self.f, 0),
            doubles(self.z, 0),
            doubles(self.weights, 0),
        )
        v.dual_residual = self.primal_residual + self.m
        v.bound_residual = v.dual_residual + self.n
        v.over_s = v.bound_residual + self.bounds
        v.over_w = v.over_s + self.bounds
        v.aim = v.over_w + self.bounds

    def _list_bounds(self, lower: cython.p_double, upper: cython.p_double) -> object:
        """Cut the variables into parts, and list the bounds of each. The result owns the memory of the parts."""
        v = cython.address(self.vectors)
        j: cython.int
        k: cython.int = 0
        for j in range(self.n):
            k += (lower[j] > -INFINITY) + (upper[j] < INFINITY)
        self.bounds, self.columns, self.signs, self.sides = k, new_ints(k), new_doubles(k), new_doubles(k)
        v.column, v.sign, v.h = ints(self.columns, k), doubles(self.signs, k), doubles(self.sides, k)
        self.columns.flags.writeable = False
        self.part_count = self.n // PART + 1
        memory = new_flags(self.part_count * cython.sizeof(Part))
        self.parts, k = cython.cast(cython.pointer[Part], flags(memory, 0)), 0
        p: cython.int
        for p in range(self.part_count):
            part = self.parts + p
            part.first, part.last, part.start = p * PART, p * PART + min(self.n - p * PART, PART), k
            for j in range(part.first, part.last):
                if lower[j] > -INFINITY:
                    v.column[k], v.sign[k], v.h[k] = j, 1.0, lower[j]
                    part.plain += k - part.start == j - part.first
                    k += 1
            for j in range(part.first, part.last):
                if upper[j] < INFINITY:
                    v.column[k], v.sign[k], v.h[k] = j, -1.0, -upper[j]
                    k += 1
            part.end = k
        return memory

    def _run(self, vector_pass: Pass, direction: Iterate, given: Given) -> cython.pointer[Part]:
        """Make a pass, and return the first part, with the sums and peaks of all."""
        self.point.check_shape(direction)
        self.current, self.given, self.vectors.direction = vector_pass, given, _triple(direction)
        if self.part_count == 1:  # too brief to be worth releasing the GIL
            self._run_share(0)
            return self.parts
        with cython.nogil:
            if self.threads == 1:
                self._run_share(0)
            else:
                self.thread_pool.run(_run_share, cython.cast(cython.p_void, self), self.threads)
        whole = self.parts
        p: cython.int
        k: cython.int
        for p in range(1, self.part_count):
            for k in range(3):
                whole.sums[k] += self.parts[p].sums[k]
            for k in range(6):
                whole.peaks[k] = max(whole.peaks[k], self.parts[p].peaks[k])
        return whole

    def _run_share(self, thread: cython.longlong) -> cython.void:
        p: cython.int
        for p in range(thread * self.part_count // self.threads, (thread + 1) * self.part_count // self.threads):
            self.current(cython.address(self.vectors), self.given, self.parts + p)

    def blank(self) -> Iterate:
        """Room for one direction."""
        return Iterate(self.n, self.m, self.bounds)

    def measure(self, tau: cython.double = 1.0) -> cython.void:
        """Compute the residuals, the two objectives and mu."""
        found = self._run(passes.measure, self.point, Given(tau, 0.0, 0.0, 0.0))
        y, primal, dual = self.point.py, self.primal_residual, self.vectors.dual_residual
        i: cython.int
        with cython.nogil:
            for i in range(self.m):
                primal[i] = self.b[i] * tau
            self.products.run(subtract_both, Operands(NULL, y, dual, self.point.px, NULL, NULL), primal)
            self.primal_error, self.dual_error = max(found.peaks[0], largest(primal, self.m)), largest(dual, self.n)
            self.x_size, self.y_size = found.peaks[1], largest(y, self.m)
            self.cost, self.bound = found.sums[0], dot(self.b, y, self.m) + found.sums[1]
            self.mu = found.sums[2] / max(self.bounds, 1)

    def mu_after(self, direction: Iterate, primal_step: cython.double, dual_step: cython.double) -> cython.double:
        """The mean of the products s w that these steps would leave."""
        found = self._run(passes.sum_products, direction, Given(0.0, 0.0, primal_step, dual_step))
        return found.sums[0] / max(self.bounds, 1)

    def advance(self, direction: Iterate, primal_step: cython.double, dual_step: cython.double) -> cython.void:
        """Move x and s by one step along the direction, and y and w by another."""
        self._run(passes.advance, direction, Given(0.0, 0.0, primal_step, dual_step))
        add_multiple(self.point.py, dual_step, direction.py, self.m)

    def objectives_along(self, direction: Iterate) -> float:
        """The change of b'y + h'w - c'x along a direction."""
        self.point.check_shape(direction)
        gain: cython.double = dot(self.b, direction.py, self.m) + dot(self.vectors.h, direction.pw, self.bounds)
        return gain - dot(self.vectors.c, direction.px, self.n)

    def factor(self, least: cython.double, unit: cython.double) -> cython.void:
        """Factor the system at the point, with no entry of H below least / (unit^2 + x^2)."""
        self._run(passes.weigh, self.point, Given(0.0, least, unit, 0.0))
        if self.comfortable:
            self.floor /= FLOOR_DECAY
        self.comfortable, self.patience = True, self.patience - 1
        self._factor_above_floor()

    def _factor_above_floor(self) -> cython.int:
        self.system.factor(np.maximum(self.weights, self.floor) if self.floor else self.weights)
        return 0

    def _solved(self, direction: Iterate) -> cython.double:
        return self.system.solve(self.f, self.g, direction.x, direction.y, self.accuracy, self.dual_accuracy)

    def _solve_system(self, direction: Iterate) -> cython.int:
        """Solve for dx and dy. If the smallest entries of H drown the rest, put a floor under them and solve again."""
        error: cython.double = self._solved(direction)
        earlier_error: cython.double
        earlier_floor: cython.double
        self.comfortable &= error <= self.accuracy
        while error > max(self.harmless, self.accuracy) and self.patience <= 0:
            earlier_error, earlier_floor = error, self.floor
            for _ in range(MOST_RISES if error > self.ruinous else 1):
                self.floor = max(self.floor, self.weights.min()) * min(max(10 * error / self.harmless, 100), 1e6)
                self._factor_above_floor()
                error = self._solved(direction)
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
    ) -> cython.void:
        """aim = target - s w, less `weight` times the products ds dw of a predictor."""
        if second_order is None:
            self._run(passes.aim_at, self.point, Given(0.0, target, 0.0, 0.0))
        else:
            self._run(passes.aim_past, second_order, Given(weight, target, 0.0, 0.0))

    def aim_at_outliers(
        self, direction: Iterate, primal_step: cython.double, dual_step: cython.double, target: cython.double
    ) -> cython.void:
        """Aim as the direction does, and also at the products that these steps would leave far from the target."""
        self._run(passes.aim_at_outliers, direction, Given(0.0, target, primal_step, dual_step))

    def solve(self, direction: Iterate, share: cython.double = 1.0, rough: cython.bint = False) -> cython.void:
        """Write the direction that meets the aim and removes this share of the residuals; unrefined if `rough`."""
        g: cython.p_double = doubles(self.g, self.m)
        i: cython.int
        for i in range(self.m):
            g[i] = share * self.primal_residual[i]
        self._run(passes.reduce, direction, Given(share, 0.0, 0.0, 0.0))
        if rough:
            self.system.solve(self.f, self.g, direction.x, direction.y, INFINITY)
        else:
            self._solve_system(direction)
        _note_max_steps(direction, self._run(passes.expand, direction, Given(share, 0.0, 0.0, 0.0)))

    def blend(self, direction: Iterate, corrected: Iterate) -> cython.void:
        """Keep of a corrector the share that allows the longest step, primal and dual apart (Colombo and Gondzio)."""
        self.point.check_shape(direction)
        self.point.check_shape(corrected)
        self.vectors.other = _triple(direction)
        steps: Given = Given(0.0, 0.0, corrected.max_primal_step, corrected.max_dual_step)
        found = self._run(passes.try_shares, corrected, steps)
        primal: cython.double = _best_share(found.peaks, corrected.max_primal_step)
        dual: cython.double = _best_share(found.peaks + 3, corrected.max_dual_step)
        i: cython.int
        for i in range(self.m if dual < 1 else 0):
            corrected.py[i] = dual * corrected.py[i] + (1 - dual) * direction.py[i]
        if min(primal, dual) < 1:
            _note_max_steps(corrected, self._run(passes.mix, corrected, Given(0.0, 0.0, primal, dual)))

    def find_max_steps(self, direction: Iterate) -> None:
        _note_max_steps(direction, self._run(passes.ratio_test, direction, Given(0.0, 0.0, 0.0, 0.0)))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _run_share(linearization: cython.p_void, thread: cython.int) -> cython.void:
    cython.cast(Linearization, linearization)._run_share(thread)


@cython.cfunc
@cython.exceptval(check=False)
def _triple(iterate: Iterate) -> Triple:
    return Triple(iterate.px, iterate.ps, iterate.pw)


@cython.cfunc
@cython.exceptval(check=False)
def _note_max_steps(direction: Iterate, found: cython.pointer[Part]) -> cython.void:
    direction.max_primal_step = 1.0 / found.peaks[0] if found.peaks[0] > 0 else INFINITY
    direction.max_dual_step = 1.0 / found.peaks[1] if found.peaks[1] > 0 else INFINITY


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _best_share(falls: cython.p_double, max_step: cython.double) -> cython.double:
    """The share of the way to another direction, in quarters, with the longest step. The whole way has `max_step`."""
    best: cython.double = 1.0
    k: cython.int
    for k in range(2, -1, -1):
        if max_step < 1 and falls[k] * max_step < 1:
            best, max_step = 0.25 * (k + 1), 1 / falls[k]
    return best
