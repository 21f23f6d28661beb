# cython: infer_types=True
"""The linear program of a node: the rows and cuts, within the bounds that a `Domain` has for the integers."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.domain import Domain
from cython.cimports.ipm.mip.proof import Prover
from cython.cimports.ipm.native.pointers import doubles, flags
from cython.cimports.ipm.simplex.codes import (
    BASIC,
    CUTOFF,
    INFEASIBLE,
    INTERRUPTED,
    ITERATION_LIMIT,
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
from ipm.core.stop import Stop, keep_to

# A value this near to a whole number is not branched on, unless rounding it turns out to spoil the plan.
WHOLE = cython.declare(double, 1e-6)
# A proven bound that lacks more than this share of the objective is worth more accurate multipliers.
WEAK = cython.declare(double, 1e-10)
# The share of its tolerance for reduced costs that the simplex method keeps when such a bound stays weak.
STRICT = cython.declare(double, 1e-6)


@cython.final
@cython.cclass
class Relaxation(Owner):
    """After a solve, `values` is the optimum, and `fractional` lists the `count` integers that are not whole in it.

    The simplex method only guides the search. What discards plans is `bound`, which a `Prover` derives from its
    multipliers, less an `error` for rounding.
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
        lower, upper = doubles(form.lower, n), doubles(form.upper, n)
        for j in range(n):
            self.lower[j], self.upper[j] = lower[j], upper[j]
            if domain.integer[j]:
                self.integers[self.integer_count] = j
                self.integer_count += 1

    def add_rows(self, rows: csr_array, sides: Floats) -> None:
        """Append rows <= sides, whose logicals become basic. The relaxation is then to be solved again."""
        self.simplex.add_rows(rows, sides)
        self.form, self.prover = self.simplex.form, Prover(self.simplex.form)

    def keep_rows(self, kept: Flags) -> None:
        """Drop the other rows, normally ones whose logicals are basic. Bases saved before no longer fit."""
        if not kept.all():
            self.simplex.keep_rows(kept)
            self.form, self.prover = self.simplex.form, Prover(self.simplex.form)

    def solve(self, cutoff: double) -> bool:
        """False if it is proved that no plan is below the cutoff; otherwise there is an optimum. `Stop` if neither."""
        code = self.run(-1, cutoff, False)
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
                self.load_basis(np.repeat(np.array([1, 0], np.int8), [self.simplex.n, self.simplex.m]))
            code = self.run_strictly() if is_strict else self.run(-1, INFINITY, True)
        raise Stop(Status.UNBOUNDED if code == UNBOUNDED else Status.NUMERICAL_TROUBLE)

    def run_strictly(self) -> cython.int:
        """A precise run that also pivots on the reduced costs that are too small to matter, except to a proof."""
        t = self.simplex.t
        self.simplex.begin()
        for j in range(t.total):
            t.dual_give[j] *= STRICT
        code = self.run(-1, INFINITY, True)
        t.loosened = True  # the next run restores the tolerances
        return code

    def is_refuted(self) -> cython.bint:
        """After a run that found no feasible point: whether its multipliers prove that there is none."""
        simplex, prover = self.simplex, self.prover
        for i in range(simplex.m):
            prover.y[i] = simplex.t.certificate[i] / simplex.lp.scale[simplex.n + i]
        for j in range(simplex.n):
            prover.x[j] = simplex.value(j)
        return prover.bound(0.0, self.domain.lower, self.domain.upper, cython.NULL) > 0.0

    def proven(self, wanted: double, slopes: cython.p_double) -> double:
        """The bound that the basis proves for the domain. Its multipliers are refined if it is less than wanted."""
        simplex, prover, t, bound = self.simplex, self.prover, self.simplex.t, -INFINITY
        for j in range(simplex.n):
            prover.x[j] = simplex.value(j)
        t.spare.clear()
        for j in range(simplex.n):
            if t.place[j] == BASIC:
                t.spare.put(j, simplex.lp.cost[j])
        if t.factored:
            t.lu.solve_transposed(t.spare, False)
        y = t.spare.value
        for is_refined in range(2 if t.factored else 0):
            if is_refined:
                simplex.refiner.solve_duals(simplex.lp.cost)
                simplex.refiner.snap_duals()
                y = simplex.refiner.y
            for i in range(simplex.m):
                prover.y[i] = y[i] / (simplex.lp.scale[simplex.n + i] * simplex.lp.cost_scale)
            bound = prover.bound(1.0, self.domain.lower, self.domain.upper, slopes)
            if bound + 2.0 * prover.error >= wanted:
                break
        return bound

    def prove_optimum(self) -> cython.bint:
        """Read the optimum, and prove a bound. True if that is as near to the objective as rounding lets it be."""
        self.read()
        domain, prover, wanted = self.domain, self.prover, self.objective - WEAK * fabs(self.objective)
        self.bound = self.priced_bound = self.proven(wanted, self.slopes)
        self.error = prover.error
        for k in range(self.integer_count):
            j = self.integers[k]
            self.anchors[j] = domain.lower[j] if self.slopes[j] > 0.0 else domain.upper[j]
        if self.bound < wanted:  # the bounds alone prove that penalties are at least 0, with no rounding at all
            for i in range(prover.m):
                prover.y[i] = 0.0
            self.bound = max(self.bound, prover.bound(1.0, domain.lower, domain.upper, cython.NULL))
        return self.bound + 2.0 * self.error >= wanted

    def run(self, most_pivots: cython.longlong, cutoff: double, precise: cython.bint) -> cython.int:
        """Bring the bounds up to date, and run the simplex method. Raises `Stop` at a limit of the user's."""
        keep_to(self.simplex.t.deadline)
        limit, simplex = self.monitor.options.max_iterations, self.simplex
        left: cython.longlong = -1 if limit is None else max(0, min(limit - self.monitor.iterations, 2**62))
        is_last: cython.bint = left >= 0 and not 0 <= most_pivots < left
        lower, upper = self.domain.lower, self.domain.upper
        with cython.nogil:
            for k in range(self.integer_count):
                j = self.integers[k]
                if lower[j] != self.lower[j] or upper[j] != self.upper[j]:
                    self.lower[j], self.upper[j] = lower[j], upper[j]
                    simplex.change_bounds(j, lower[j], upper[j])
            for k in range(self.domain.switch_count):
                j = self.domain.slack[k]
                if upper[j] != self.upper[j]:
                    self.upper[j] = upper[j]
                    simplex.change_bounds(j, 0.0, upper[j])
            simplex.t.pivots = 0
            code = simplex.run(left if is_last else most_pivots, cutoff, precise)
        self.monitor.iterations += simplex.t.pivots
        if code == NO_MEMORY:
            raise MemoryError("The factors of a basis do not fit in memory.")
        if code == INTERRUPTED:
            raise simplex.t.error or KeyboardInterrupt
        if code == TIME_LIMIT or (code == ITERATION_LIMIT and is_last):
            raise Stop(Status.TIME_LIMIT if code == TIME_LIMIT else Status.ITERATION_LIMIT)
        return code

    def read(self) -> cython.void:
        self.objective, self.count = self.simplex.objective(), 0
        for j in range(self.domain.n):
            self.x[j] = self.simplex.value(j)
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

    def prices(self) -> tuple[float, Floats, Floats]:
        """A proven bound, the least that it rises by for each step of an integer, and the values to step from."""
        slopes, anchors = np.zeros(self.domain.n), np.zeros(self.domain.n)
        slope, anchor = doubles(slopes, self.domain.n), doubles(anchors, self.domain.n)
        for k in range(self.integer_count):
            j = self.integers[k]
            slope[j], anchor[j] = self.slopes[j], self.anchors[j]
        return self.priced_bound, slopes, anchors

    def fix_by_prices(self, prices: tuple[float, Floats, Floats], cutoff: double) -> bool:
        """Keep each integer from the steps that would lift the bound past the cutoff. False if that leaves it no value.

        Bound and slopes are both proven, and the quotient is rounded up by far more than its error.
        """
        room: double = cutoff - prices[0]
        slope, anchor = doubles(prices[1], self.domain.n), doubles(prices[2], self.domain.n)
        for k in range(self.integer_count if room < INFINITY else 0):
            j = self.integers[k]
            if slope[j] != 0.0:
                reach = floor(room / fabs(slope[j]) + 1e-4)
                if reach < 1e6 and not (
                    self.domain.tighten(j, -INFINITY, anchor[j] + reach)
                    if slope[j] > 0.0
                    else self.domain.tighten(j, anchor[j] - reach, INFINITY)
                ):
                    return False
        return True

    def is_current(self) -> bool:
        """Whether the last optimum still lies within the domain."""
        for k in range(self.integer_count):
            j = self.integers[k]
            if not self.domain.lower[j] <= self.x[j] <= self.domain.upper[j]:
                return False
        return True
