# cython: infer_types=True
"""Solves to the last bit: iterative refinement on residuals in twice the working precision, and removal of dust."""

import cython
from cython import address, double, p_const_double, p_double
from cython.cimports.ipm.simplex.codes import BASIC, FIXED
from cython.cimports.ipm.simplex.lu.bits import floor_log, masked, two_to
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
    """Accurate solves with the basis of a tableau, whose variables `basic` lists in order.

    An equation is a row, or for the duals a basic variable. `size` keeps the sum of the magnitudes in each.
    """

    def __init__(self, t: Tableau) -> None:
        self.t, self.basic, self.y = t, self.unset_ints(t.m + 1), self.unset_doubles(t.m)
        self.high, self.low, self.size = self.unset_doubles(t.m), self.unset_doubles(t.m), self.unset_doubles(t.m)

    def list_basic(self) -> cython.void:
        basic, place, m = self.basic, self.t.place, self.t.m
        count: cython.int = 0
        for j in range(self.t.total):
            basic[min(count, m)] = j
            count += place[j] == BASIC

    def solve(self, factor: double, transposed: cython.bint) -> cython.void:
        """Solve for a multiple of `high`, into the tableau's `spare`."""
        self.t.spare.clear()
        index, value, high = self.t.spare.index, self.t.spare.value, self.high
        count: cython.int = 0
        for k in range(self.t.m):
            i = index[count] = self.basic[k] if transposed else k
            value[i] = factor * high[k] + 0.0
            count += high[k] != 0.0
        self.t.spare.count = count
        if transposed:
            self.t.lu.solve_transposed(self.t.spare, False)
        else:
            self.t.lu.solve(self.t.spare, False)

    def probe(self, factor: double, transposed: cython.bint) -> cython.void:
        """Solve for the sizes of the equations. That tells how far errors of rounding in the data could move each
        entry of a solution. Uneven weights keep them from cancelling."""
        for k in range(self.t.m):
            self.high[k] = self.size[k] * self.t.random()
        self.solve(factor, transposed)

    def correct(self, solution: p_double, transposed: cython.bint) -> double:
        """Add the solve of the residual in `high`, magnified past the drop tolerance. Returns the relative change."""
        largest, change = 0.0, 0.0
        self.t.work += 6 * self.t.m + 2 * cython.cast(cython.longlong, self.t.lp.start[self.t.total])
        for k in range(self.t.m):
            if not isfinite(self.high[k]):
                return INFINITY
            largest = max(largest, fabs(self.high[k]))
        if largest < 1e-100:
            return 0.0
        unit = two_to(min(floor_log(largest), 0))
        self.solve(1.0 / unit, transposed)
        index, value = self.t.spare.index, self.t.spare.value
        for k in range(self.t.spare.count):
            i = index[k]
            step = value[i] * unit
            solution[i] += step
            if fabs(step) > change * (1.0 + fabs(solution[i])):
                change = fabs(step) / (1.0 + fabs(solution[i]))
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
            if self.correct(x, False) < SETTLED:
                return True
        return False

    def solve_duals(self, cost: p_const_double) -> cython.bint:
        """Find y with B'y = the costs of the basic variables. False if it does not settle."""
        start, index, value, y = self.t.lp.start, self.t.lp.index, self.t.lp.value, self.y
        memset(y, 0, self.t.m * cython.sizeof(double))
        self.list_basic()
        for sweep in range(MOST_ROUNDS + 1):
            for at in range(self.t.m):
                j = self.basic[at]
                high, low, size = cython.cast(double, cost[j]), 0.0, 0.0
                for k in range(start[j], start[j + 1] if sweep else 0):
                    _subtract_product(address(high), address(low), value[k], y[index[k]])
                    size += fabs(value[k] * y[index[k]])
                self.high[at], self.size[at] = high + low, size
            if self.correct(y, True) < SETTLED:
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
        self.probe(1.0, False)
        for j in range(self.t.total):
            if j != entering and fabs(x[j]) > max(LEAST_DUST, ROUNDING * fabs(self.t.spare.value[j])):
                self.t.column.put(j, x[j])

    def refine_row(self, leaving: cython.int) -> cython.void:
        """Make the tableau's `rho` and `row` accurate, and leave in them only what rounding cannot explain."""
        unit = self.t.certificate
        memset(unit, 0, self.t.total * cython.sizeof(double))
        unit[leaving] = 1.0
        self.solve_duals(unit)
        self.snap_duals()
        self.t.rho.clear()
        for i in range(self.t.m):
            self.t.rho.put(i, self.y[i])
        count: cython.int = 0
        for j in range(self.t.total):
            if self.t.place[j] != BASIC and self.t.place[j] != FIXED:
                self.t.row.index[count], self.t.row.value[count] = j, -self.price(j, 0.0)
                count += self.t.row.value[count] != 0.0
        self.t.row.size = count

    def snap_values(self) -> cython.void:
        """Put basic values on a bound or on zero, if errors of rounding in the data could move them that far."""
        x, lower, upper, reach = self.t.x, self.t.lower, self.t.upper, self.t.spare.value
        is_probed: cython.bint = False
        self.list_basic()
        for k in range(self.t.m):
            j = self.basic[k]
            bound = lower[j] if fabs(x[j] - lower[j]) <= fabs(x[j] - upper[j]) else upper[j]
            distance, most = min(fabs(x[j] - bound), fabs(x[j])), MOST_DUST + ROUNDING * fabs(x[j])
            if distance > most:
                continue
            if distance > LEAST_DUST and not is_probed:
                self.probe(4.0, False)
                is_probed = True
            dust = min(LEAST_DUST + ROUNDING * fabs(reach[j]), most) if is_probed else LEAST_DUST
            x[j] = bound if fabs(x[j] - bound) <= dust else 0.0 if fabs(x[j]) <= dust else x[j]

    def snap_duals(self) -> cython.void:
        """The same for y, whose entries go to zero."""
        y, reach = self.y, self.t.spare.value
        is_probed: cython.bint = False
        for i in range(self.t.m):
            if LEAST_DUST < fabs(y[i]) <= MOST_DUST and not is_probed:
                self.probe(4.0, True)
                is_probed = True
            dust = min(LEAST_DUST + ROUNDING * fabs(reach[i]), MOST_DUST) if is_probed else LEAST_DUST
            y[i] = masked(y[i], not fabs(y[i]) <= dust)
