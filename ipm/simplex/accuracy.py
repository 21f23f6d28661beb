# cython: infer_types=True
"""Solves to the last bit: iterative refinement on residuals in twice the working precision, and removal of dust."""

import cython
from cython import address, double, p_const_double, p_double
from cython.cimports.ipm.simplex.codes import BASIC, FIXED
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.ipm.simplex.tableau import Tableau
from cython.cimports.libc.math import INFINITY, fabs, fma, isfinite
from cython.cimports.libc.string import memset

MOST_ROUNDS = cython.declare(cython.int, 6)
# After a correction below this, relative to 1 + |solution|, the next would not change a bit.
SETTLED = cython.declare(double, 1e-11)
# The data of a model are rounded, so a sum that should vanish leaves up to this share of its terms.
ROUNDING = cython.declare(double, 2e-15)
# A scaled value this near to a bound or to zero is always put there, and one further than MOST_DUST never is.
LEAST_DUST = cython.declare(double, 1e-15)
MOST_DUST = cython.declare(double, 1e-10)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract_product(high: p_double, low: p_double, a: double, b: double) -> cython.void:
    """high + low -= a b, with the rounding errors of the product and the sum collected in low (Ogita et al., 2005)."""
    product = a * b
    total: double = high[0] - product
    taken: double = high[0] - total
    low[0] += ((high[0] - (total + taken)) + (taken - product)) - fma(a, b, -product)
    high[0] = total


@cython.final
@cython.cclass
class Refiner(Owner):
    """Accurate solves with the basis of a tableau. `size` keeps the sum of the magnitudes in each equation."""

    def __init__(self, t: Tableau) -> None:
        self.t = t
        self.high, self.low, self.size = self.new_doubles(t.total), self.new_doubles(t.m), self.new_doubles(t.total)
        self.y, self.zero = self.new_doubles(t.m), self.new_doubles(t.total)

    def correct(self, solution: p_double, count: cython.int, transposed: cython.bint) -> double:
        """Add the solve of the residual in `high`, magnified past the drop tolerance. Returns the relative change."""
        largest, change = 0.0, 0.0
        self.t.work += 6 * self.t.total + 2 * cython.cast(cython.longlong, self.t.lp.start[self.t.total])
        for i in range(count):
            if not isfinite(self.high[i]):
                return INFINITY
            largest = max(largest, fabs(self.high[i]))
        if largest < 1e-100:
            return 0.0
        self.t.spare.clear()
        for i in range(count):
            self.t.spare.put(i, self.high[i] / min(largest, 1.0))
        if transposed:
            self.t.lu.solve_transposed(self.t.spare, False)
        else:
            self.t.lu.solve(self.t.spare, False)
        for k in range(self.t.spare.count):
            i = self.t.spare.index[k]
            step = self.t.spare.value[i] * min(largest, 1.0)
            solution[i] += step
            change = max(change, fabs(step) / (1.0 + fabs(solution[i])))
        return change

    def solve_values(self, x: p_double) -> cython.bint:
        """Improve the basic entries of x until [A -I] x = 0. False if they do not settle."""
        start, index, value = self.t.lp.start, self.t.lp.index, self.t.lp.value
        m, high, low, size = self.t.m, self.high, self.low, self.size
        for _ in range(MOST_ROUNDS):
            for i in range(m):
                high[i] = low[i] = size[i] = 0.0
            for j in range(self.t.total):
                if x[j] != 0.0:
                    for k in range(start[j], start[j + 1]):
                        _subtract_product(high + index[k], low + index[k], value[k], x[j])
                        size[index[k]] += fabs(value[k] * x[j])
            for i in range(m):
                high[i] += low[i]
            if self.correct(x, m, False) < SETTLED:
                return True
        return False

    def solve_duals(self, cost: p_const_double) -> cython.bint:
        """Find y with B'y = the costs of the basic variables. False if it does not settle."""
        start, index, value, y = self.t.lp.start, self.t.lp.index, self.t.lp.value, self.y
        memset(y, 0, self.t.m * cython.sizeof(double))
        for sweep in range(MOST_ROUNDS + 1):
            for j in range(self.t.total):
                high, low, size = 0.0, 0.0, 0.0
                if self.t.place[j] == BASIC:
                    high = cost[j]
                    for k in range(start[j], start[j + 1] if sweep else 0):
                        if y[index[k]] != 0.0:
                            _subtract_product(address(high), address(low), value[k], y[index[k]])
                            size += fabs(value[k] * y[index[k]])
                self.high[j], self.size[j] = high + low, size
            if self.correct(y, self.t.total, True) < SETTLED:
                return True
        return False

    def price(self, j: cython.int, cost: double) -> double:
        """cost - a'y for column j; exactly zero if rounding can explain all of it."""
        index, value = self.t.lp.index, self.t.lp.value
        total, size = cost, fabs(cost)
        for k in range(self.t.lp.start[j], self.t.lp.start[j + 1]):
            term = value[k] * self.y[index[k]]
            total -= term
            size += fabs(term)
        return total if fabs(total) > ROUNDING * size else 0.0

    def refine_values(self) -> cython.bint:
        settled = self.solve_values(self.t.x)
        self.snap_values()
        return settled

    def refine_prices(self) -> cython.bint:
        settled = self.solve_duals(self.t.cost)
        self.snap_duals()
        d = self.t.d
        for j in range(self.t.total):
            d[j] = 0.0 if self.t.place[j] == BASIC else self.price(j, self.t.cost[j])
        return settled

    def refine_column(self, entering: cython.int) -> cython.void:
        """Make the tableau's `column` accurate, and leave in it only what rounding cannot explain."""
        x = self.t.certificate
        for j in range(self.t.total):
            x[j] = self.t.column.value[j]
        x[entering] = -1.0
        self.solve_values(x)
        self.t.column.clear()
        self.t.spare.clear()
        for i in range(self.t.m):
            self.t.spare.put(i, self.size[i] * self.t.random())
        self.t.lu.solve(self.t.spare, False)
        for j in range(self.t.total):
            if j != entering and fabs(x[j]) > max(LEAST_DUST, ROUNDING * fabs(self.t.spare.value[j])):
                self.t.column.put(j, x[j])

    def refine_row(self, leaving: cython.int) -> cython.void:
        """Make the tableau's `rho` and `row` accurate, and leave in them only what rounding cannot explain."""
        self.zero[leaving] = 1.0
        self.solve_duals(self.zero)
        self.zero[leaving] = 0.0
        self.snap_duals()
        self.t.rho.clear()
        for i in range(self.t.m):
            self.t.rho.put(i, self.y[i])
        self.t.row.clear()
        for j in range(self.t.total):
            if self.t.place[j] != BASIC and self.t.place[j] != FIXED:
                self.t.row.put(j, -self.price(j, 0.0))

    def snap_values(self) -> cython.void:
        """Put basic values on a bound or on zero, if errors of rounding in the data could move them that far.

        How far that is, a solve with the sizes of the equations tells. Their uneven weights keep them from cancelling.
        """
        x = self.t.x
        self.t.spare.clear()
        for i in range(self.t.m):
            self.t.spare.put(i, self.size[i] * 4.0 * self.t.random())
        self.t.lu.solve(self.t.spare, False)
        for j in range(self.t.total):
            if self.t.place[j] == BASIC:
                dust = LEAST_DUST + ROUNDING * fabs(self.t.spare.value[j])
                dust = min(dust, MOST_DUST + ROUNDING * fabs(x[j]))
                if fabs(x[j] - self.t.lower[j]) <= dust:
                    x[j] = self.t.lower[j]
                elif fabs(x[j] - self.t.upper[j]) <= dust:
                    x[j] = self.t.upper[j]
                elif fabs(x[j]) <= dust:
                    x[j] = 0.0

    def snap_duals(self) -> cython.void:
        """The same for y, whose entries go to zero."""
        self.t.spare.clear()
        for j in range(self.t.total):
            if self.size[j] != 0.0:
                self.t.spare.put(j, self.size[j] * 4.0 * self.t.random())
        self.t.lu.solve_transposed(self.t.spare, False)
        for i in range(self.t.m):
            if fabs(self.y[i]) <= min(LEAST_DUST + ROUNDING * fabs(self.t.spare.value[i]), MOST_DUST):
                self.y[i] = 0.0
