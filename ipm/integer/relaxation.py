# cython: infer_types=True
"""The linear program of a node: the rows and cuts, within the bounds that a `Domain` has for the integers."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.integer.domain import Domain
from cython.cimports.ipm.native.pointers import doubles, flags
from cython.cimports.ipm.vertex.codes import (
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
    UPPER,
)
from cython.cimports.ipm.vertex.simplex import Simplex
from cython.cimports.ipm.vertex.storage import Owner
from cython.cimports.libc.math import INFINITY, fabs, floor

from ipm.arrays import Flags, Floats
from ipm.general import Basis, GeneralForm
from ipm.integer.stop import Stop
from ipm.methods.watch import Watch
from ipm.result import Status

# A value this near to a whole number is not branched on, unless rounding it turns out to spoil the plan.
WHOLE = cython.declare(double, 1e-6)


@cython.final
@cython.cclass
class Relaxation(Owner):
    """After a solve, `values` is the optimum, and `fractional` lists the `count` integers that are not whole in it."""

    def __init__(self, form: GeneralForm, domain: Domain, watch: Watch, basis: Basis | None = None) -> None:
        if form.A.shape[1] != domain.n:
            raise ValueError("A relaxation and its domain must have the same variables.")
        self.form, self.domain, self.watch, self.simplex = form, domain, watch, Simplex(form, basis)
        self.simplex.t.deadline = watch.deadline
        n = domain.n
        self.values = np.zeros(n)
        self.x, self.lower, self.upper = doubles(self.values, n), self.new_doubles(n), self.new_doubles(n)
        self.integers, self.fractional = self.new_ints(n), self.new_ints(n)
        self.objective, self.count, self.integer_count = -INFINITY, 0, 0
        lower, upper = doubles(form.lower, n), doubles(form.upper, n)
        for j in range(n):
            self.lower[j], self.upper[j] = lower[j], upper[j]
            if domain.integer[j]:
                self.integers[self.integer_count] = j
                self.integer_count += 1

    def solve(self, cutoff: double, precise: cython.bint = False) -> bool:
        """Whether there is an optimum below the cutoff."""
        code = self.run(-1, cutoff, precise)
        if code in (TROUBLE, UNBOUNDED):  # often the fault of the basis, so once more from none
            self.load_basis(np.repeat(np.array([1, 0], np.int8), [self.simplex.n, self.simplex.m]))
            code = self.run(-1, cutoff, True)
        if code not in (OPTIMAL, INFEASIBLE, CUTOFF):
            raise Stop(Status.UNBOUNDED if code == UNBOUNDED else Status.NUMERICAL_TROUBLE)
        if code == OPTIMAL:
            self.read()
        return code == OPTIMAL and self.objective < cutoff

    def run(self, most_pivots: cython.longlong, cutoff: double, precise: cython.bint) -> cython.int:
        """Bring the bounds up to date, and run the simplex method. Raises `Stop` at a limit of the user's."""
        limit, simplex = self.watch.options.max_iterations, self.simplex
        left: cython.longlong = -1 if limit is None else max(0, min(limit - self.watch.iterations, 2**62))
        is_last: cython.bint = left >= 0 and not 0 <= most_pivots < left
        lower, upper = self.domain.lower, self.domain.upper
        with cython.nogil:
            for k in range(self.integer_count):
                j = self.integers[k]
                if lower[j] != self.lower[j] or upper[j] != self.upper[j]:
                    self.lower[j], self.upper[j] = lower[j], upper[j]
                    simplex.change_bounds(j, lower[j], upper[j])
            simplex.t.pivots = 0
            code = simplex.run(left if is_last else most_pivots, cutoff, precise)
        self.watch.iterations += simplex.t.pivots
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

    def prices(self) -> Floats:
        """The reduced costs of the integers that rest on a bound and could leave it; zero for the other variables."""
        prices = np.zeros(self.domain.n)
        price = doubles(prices, self.domain.n)
        for k in range(self.integer_count):
            j = self.integers[k]
            if self.simplex.t.place[j] == LOWER:
                price[j] = max(self.simplex.reduced_cost(j), 0.0)
            elif self.simplex.t.place[j] == UPPER:
                price[j] = min(self.simplex.reduced_cost(j), 0.0)
        return prices

    def fix_by_prices(self, values: Floats, prices: Floats, room: double) -> bool:
        """Keep each integer so near to its value in an optimum that the move costs no more than `room`."""
        x, price = doubles(values, self.domain.n), doubles(prices, self.domain.n)
        for k in range(self.integer_count if room < INFINITY else 0):
            j = self.integers[k]
            if price[j] != 0.0:
                reach = floor(room / fabs(price[j]) + 1e-4)
                if reach < 1e6 and not (
                    self.domain.tighten(j, -INFINITY, x[j] + reach)
                    if price[j] > 0.0
                    else self.domain.tighten(j, x[j] - reach, INFINITY)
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
