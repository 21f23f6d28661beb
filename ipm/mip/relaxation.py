# cython: infer_types=True
"""The linear program of a node: the rows and cuts, within the bounds that a `Domain` has for the integers."""

from __future__ import annotations

import itertools

import cython
import numpy as np
from cython import double
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.cpython.time import monotonic
from cython.cimports.ipm.mip.domain import Domain
from cython.cimports.ipm.mip.proof import Prover
from cython.cimports.ipm.native.pointers import doubles, flags
from cython.cimports.ipm.simplex.codes import (
    BASIC,
    CUTOFF,
    INFEASIBLE,
    INTERRUPTED,
    ITERATION_LIMIT,
    LOWER,
    NO_MEMORY,
    OPTIMAL,
    TIME_LIMIT,
    TROUBLE,
    UNBOUNDED,
)
from cython.cimports.ipm.simplex.solver import Simplex
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, fabs, floor
from scipy.sparse import csr_array

from ipm.core.arrays import Flags, Floats
from ipm.core.form import Basis, GeneralForm
from ipm.core.monitor import Monitor
from ipm.core.result import Status
from ipm.core.stop import Stop

# A value this near to a whole number is not branched on, unless rounding it turns out to spoil the plan.
WHOLE = cython.declare(double, 1e-6)
# A proven bound that lacks more than this share of the objective is worth more accurate multipliers.
WEAK = cython.declare(double, 1e-10)
# The share of its tolerance for reduced costs that the simplex method keeps when such a bound stays weak.
STRICT = cython.declare(double, 1e-6)
# What a run costs beside the entries that it counts.
WORK_A_RUN = cython.declare(cython.int, 500)
# An entry that propagation reads takes about as long as so many in the simplex method.
DOMAIN_WEIGHT = cython.declare(cython.int, 2)

# Only their order and equality matter, so threads may draw them in any order.
_ROW_NAMES = itertools.count(1)


@cython.final
@cython.cclass
class Relaxation(Owner):
    """After a solve, `values` is the optimum, and `fractional` lists the `count` integers that are not whole in it.

    The simplex method only guides the search. What discards plans is `bound`, which a `Prover` derives from its
    multipliers, less an `error` for rounding. `row_names` tell the rows apart as they come and go.

    The methods that run without the GIL leave it to `account` to tell the monitor of their pivots and work.
    """

    def __init__(self, form: GeneralForm, domain: Domain, monitor: Monitor, basis: Basis | None = None) -> None:
        if form.A.shape[1] != domain.n:
            raise ValueError("A relaxation and its domain must have the same variables.")
        self.form, self.domain, self.monitor, self.simplex = form, domain, monitor, Simplex(form, basis)
        self.simplex.t.deadline = monitor.deadline
        n = domain.n
        self.values = np.zeros(n)
        self.x, self.lower, self.upper = doubles(self.values, n), self.new_doubles(n), self.new_doubles(n)
        self.integers, self.fractional = self.new_ints(n), self.new_ints(n)
        self.objective, self.count, self.integer_count = -INFINITY, 0, 0
        self.prover, self.slopes, self.anchors = Prover(form), self.new_doubles(n), self.new_doubles(n)
        self.bound = self.priced_bound = -INFINITY
        self.adopt_rows(np.arange(-form.A.shape[0], 0.0))
        self.pivots = self.work = 0
        self.accounted = self.effort()
        self.account()
        lower, upper = doubles(form.lower, n), doubles(form.upper, n)
        for j in range(n):
            self.lower[j], self.upper[j] = lower[j], upper[j]
            if domain.integer[j]:
                self.integers[self.integer_count] = j
                self.integer_count += 1

    def copy(self, domain: Domain, monitor: Monitor) -> Relaxation:
        """The same rows and basis, for another worker."""
        places = self.basis()
        other = Relaxation(self.form, domain, monitor, Basis(places[: domain.n], places[domain.n :]))
        other.row_names = self.row_names
        return other

    def add_rows(self, rows: csr_array, sides: Floats) -> None:
        """Append rows <= sides, whose logicals become basic. The relaxation is then to be solved again."""
        self.simplex.add_rows(rows, sides)
        self.adopt_rows(np.append(self.row_names, np.fromiter(_ROW_NAMES, float, len(sides))))

    def keep_rows(self, kept: Flags) -> None:
        """Drop the other rows, normally ones whose logicals are basic. Only packed bases still fit afterwards."""
        if not kept.all():
            self.simplex.keep_rows(kept)
            self.adopt_rows(self.row_names[kept])

    def adopt_rows(self, names: Floats) -> None:
        self.form, self.prover, self.row_names = self.simplex.form, Prover(self.simplex.form), names
        self.spare_places = np.zeros(self.simplex.t.total + 4, np.int8)
        self.places = flags(self.spare_places, self.simplex.t.total)

    def account(self) -> cython.int:
        monitor, effort = self.monitor, self.effort()
        monitor.iterations += self.pivots
        monitor.work += effort - self.accounted
        limit = monitor.options.max_iterations
        self.pivots, self.accounted = 0, effort
        self.pivots_left = -1 if limit is None else max(0, min(limit - monitor.iterations, 2**62))
        return 0

    def effort(self) -> cython.longlong:
        """The entries that have been read for this relaxation and its domain."""
        return self.work + self.simplex.t.work + DOMAIN_WEIGHT * self.domain.work

    def solve(self, cutoff: double) -> bool:
        """False if it is proved that no plan is below the cutoff; otherwise there is an optimum. `Stop` if neither."""
        self.account()
        try:
            with cython.nogil:
                is_open = self.settle(cutoff)
        finally:
            self.account()
        return is_open

    def run(self, most_pivots: cython.longlong, cutoff: double, precise: cython.bint) -> cython.int:
        self.account()
        try:
            with cython.nogil:
                code = self.pivot(most_pivots, cutoff, precise)
        finally:
            self.account()
        return code

    def settle(self, cutoff: double) -> cython.bint:
        code = self.pivot(-1, cutoff, False)
        is_strict: cython.bint = False
        for attempt in range(3):
            if code == INFEASIBLE and self.is_refuted():
                return False
            if code == CUTOFF and self.proven(cutoff, cython.NULL) >= cutoff:
                return False
            if code == OPTIMAL and (self.prove_optimum() or is_strict or attempt == 2 or self.bound >= cutoff):
                return self.bound < cutoff
            if attempt == 2:
                break
            is_strict = code == OPTIMAL
            if not is_strict and (attempt or code in (TROUBLE, UNBOUNDED)):  # often the fault of the basis
                for j in range(self.simplex.t.total):
                    self.places[j] = LOWER if j < self.simplex.n else BASIC
                self.simplex.load_basis(self.places)
            code = self.run_strictly() if is_strict else self.pivot(-1, INFINITY, True)
        return self.stop(UNBOUNDED if code == UNBOUNDED else TROUBLE)

    def pivot(self, most_pivots: cython.longlong, cutoff: double, precise: cython.bint) -> cython.int:
        """Bring the bounds up to date, and run the simplex method. Raises `Stop` at a limit of the user's."""
        if monotonic() >= self.simplex.t.deadline:
            self.stop(TIME_LIMIT)
        left: cython.longlong = -1 if self.pivots_left < 0 else max(self.pivots_left - self.pivots, 0)
        is_last: cython.bint = left >= 0 and not 0 <= most_pivots < left
        lower, upper = self.domain.lower, self.domain.upper
        for k in range(self.integer_count):
            j = self.integers[k]
            if lower[j] != self.lower[j] or upper[j] != self.upper[j]:
                self.lower[j], self.upper[j] = lower[j], upper[j]
                self.simplex.change_bounds(j, lower[j], upper[j])
        for k in range(self.domain.switch_count):
            j = self.domain.slack[k]
            if upper[j] != self.upper[j]:
                self.upper[j] = upper[j]
                self.simplex.change_bounds(j, 0.0, upper[j])
        self.simplex.t.pivots = 0
        code = self.simplex.run(left if is_last else most_pivots, cutoff, precise)
        self.pivots += self.simplex.t.pivots
        self.work += WORK_A_RUN + self.integer_count
        if code in (NO_MEMORY, INTERRUPTED, TIME_LIMIT) or (code == ITERATION_LIMIT and is_last):
            self.stop(code)
        return code

    def stop(self, code: cython.int) -> cython.int:
        with cython.gil:
            if code == NO_MEMORY:
                raise MemoryError("The factors of a basis do not fit in memory.")
            if code == INTERRUPTED:
                raise self.simplex.t.error or KeyboardInterrupt
            raise Stop(tuple(Status)[code])

    def run_strictly(self) -> cython.int:
        """A precise run that also pivots on the reduced costs that are too small to matter, except to a proof."""
        self.simplex.begin()
        give = self.simplex.t.dual_give
        for j in range(self.simplex.t.total):
            give[j] *= STRICT
        code = self.pivot(-1, INFINITY, True)
        self.simplex.t.loosened = True  # the next run restores the tolerances
        return code

    def is_refuted(self) -> cython.bint:
        """After a run that found no feasible point: whether its multipliers prove that there is none."""
        n, scale = self.simplex.n, self.simplex.lp.scale
        for i in range(self.simplex.m):
            self.prover.y[i] = self.simplex.t.certificate[i] / scale[n + i]
        for j in range(n):
            self.prover.x[j] = self.simplex.t.x[j] * scale[j]
        self.work += self.prover.start[n] + 4 * n
        return self.prover.bound(0.0, self.domain.lower, self.domain.upper, cython.NULL) > 0.0

    def proven(self, wanted: double, slopes: cython.p_double) -> double:
        """The bound that the basis proves for the domain. Its multipliers are refined if it is less than wanted."""
        n, scale, cost, bound = self.simplex.n, self.simplex.lp.scale, self.simplex.lp.cost, -INFINITY
        self.simplex.t.spare.clear()
        for j in range(n):
            self.prover.x[j] = self.simplex.t.x[j] * scale[j]
            if self.simplex.t.place[j] == BASIC and cost[j] != 0.0:
                self.simplex.t.spare.put(j, cost[j])
        if self.simplex.t.factored:
            self.simplex.t.lu.solve_transposed(self.simplex.t.spare, False)
        y = self.simplex.t.spare.value
        for is_refined in range(2 if self.simplex.t.factored else 0):
            if is_refined:
                self.simplex.refiner.solve_duals(cost)
                self.simplex.refiner.snap_duals()
                y = self.simplex.refiner.y
            for i in range(self.simplex.m):
                self.prover.y[i] = y[i] / (scale[n + i] * self.simplex.lp.cost_scale)
            bound = self.prover.bound(1.0, self.domain.lower, self.domain.upper, slopes)
            self.work += self.prover.start[n] + 4 * n
            if bound + 2.0 * self.prover.error >= wanted:
                break
        return bound

    def prove_optimum(self) -> cython.bint:
        """Read the optimum, and prove a bound. True if that is as near to the objective as rounding lets it be."""
        self.read()
        lower, upper, wanted = self.domain.lower, self.domain.upper, self.objective - WEAK * fabs(self.objective)
        self.bound = self.priced_bound = self.proven(wanted, self.slopes)
        self.error = self.prover.error
        for k in range(self.integer_count):
            j = self.integers[k]
            self.anchors[j] = lower[j] if self.slopes[j] > 0.0 else upper[j]
        if self.bound < wanted:  # the bounds alone prove that penalties are at least 0, with no rounding at all
            for i in range(self.prover.m):
                self.prover.y[i] = 0.0
            self.bound = max(self.bound, self.prover.bound(1.0, lower, upper, cython.NULL))
        return self.bound + 2.0 * self.error >= wanted

    def read(self) -> cython.void:
        self.objective, self.count = self.simplex.objective(), 0
        for j in range(self.domain.n):
            self.x[j] = self.simplex.t.x[j] * self.simplex.lp.scale[j]
        for k in range(self.domain.switch_count):  # a switch that is on while its row is missed counts as half on
            j = self.domain.binary[k]
            if self.x[self.domain.slack[k]] > WHOLE and fabs(self.x[j] - self.domain.on[k]) <= WHOLE:
                self.x[j] = 0.5
        for k in range(self.integer_count):
            j = self.integers[k]
            self.x[j] = min(max(self.x[j], self.lower[j]), self.upper[j])
            self.fractional[self.count] = j
            self.count += fabs(self.x[j] - floor(self.x[j] + 0.5)) > WHOLE

    def basis(self) -> Flags:
        """The places of the columns, then of the rows."""
        places = np.empty(self.simplex.t.total, np.int8)
        self.simplex.save_basis(flags(places, self.simplex.t.total))
        return places

    def load_basis(self, places: Flags) -> None:
        self.simplex.load_basis(flags(places, self.simplex.t.total))

    def packed_basis(self) -> bytes:
        """Two places to a byte, with rough edge weights, since every waiting node keeps a basis."""
        places, size = self.places, (self.simplex.t.total + 1) // 2
        self.simplex.save_weighted(places)
        packed: bytes = PyBytes_FromStringAndSize(cython.NULL, size)
        out = PyBytes_AS_STRING(packed)
        for k in range(size):
            out[k] = places[2 * k] | places[2 * k + 1] << 4
        return packed

    def load_packed(self, packed: bytes, row_names: Floats) -> cython.int:
        """Load a basis that was packed for rows of these names. A row that has come since is basic."""
        source, total = PyBytes_AS_STRING(packed), self.simplex.t.total
        is_same: cython.bint = row_names is self.row_names
        for j in range(total if is_same else self.simplex.n):
            self.places[j] = source[j >> 1] >> 4 * (j & 1) & 15
        if not is_same:
            count: cython.int = len(row_names)
            old, new = doubles(row_names, count), doubles(self.row_names, self.simplex.m)
            k: cython.int = 0
            for i in range(self.simplex.m):
                while k < count and old[k] < new[i]:
                    k += 1
                j = self.simplex.n + k
                is_known: cython.bint = k < count and old[k] == new[i]
                self.places[self.simplex.n + i] = source[j >> 1] >> 4 * (j & 1) & 15 if is_known else BASIC
        self.simplex.load_weighted(self.places)
        return 0

    def prices(self) -> tuple[float, Floats, Floats]:
        """A proven bound, the least that it rises by for each step of an integer, and the values to step from."""
        slopes, anchors = np.zeros(self.domain.n), np.zeros(self.domain.n)
        slope, anchor = doubles(slopes, self.domain.n), doubles(anchors, self.domain.n)
        for k in range(self.integer_count):
            j = self.integers[k]
            slope[j], anchor[j] = self.slopes[j], self.anchors[j]
        return self.priced_bound, slopes, anchors

    def fix_by_prices(self, prices: tuple[float, Floats, Floats], cutoff: double) -> bool:
        return self.fix_by(prices[0], doubles(prices[1], self.domain.n), doubles(prices[2], self.domain.n), cutoff)

    def fix_by(
        self, bound: double, slope: cython.p_const_double, anchor: cython.p_const_double, cutoff: double
    ) -> cython.bint:
        """Keep each integer from the steps that would lift the bound past the cutoff. False if that leaves it no value.

        Bound and slopes are both proven, and the quotient is rounded up by far more than its error.
        """
        room = cutoff - bound
        for k in range(self.integer_count if room < INFINITY else 0):
            j = self.integers[k]
            if slope[j] != 0.0 and self.domain.lower[j] < self.domain.upper[j]:
                reach = floor(room / fabs(slope[j]) + 1e-4)
                if reach < 1e6 and not (
                    self.domain.tighten(j, -INFINITY, anchor[j] + reach)
                    if slope[j] > 0.0
                    else self.domain.tighten(j, anchor[j] - reach, INFINITY)
                ):
                    return False
        return True

    def is_current(self) -> cython.bint:
        """Whether the last optimum still lies within the domain."""
        for k in range(self.integer_count):
            j = self.integers[k]
            if not self.domain.lower[j] <= self.x[j] <= self.domain.upper[j]:
                return False
        return True
