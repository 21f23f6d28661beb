# cython: infer_types=True
"""From a point inside a face to a vertex of it, by the pushes of Megiddo (1991).

The point is rounded to an exactly complementary one, which solves a problem with slightly different data. The pushes
keep it optimal for that problem while they move each nonbasic variable to a bound, and each reduced cost of a basic
variable to zero. What the difference in data leaves to do, the simplex method does.
"""

import math

import cython
from cython import address, double, p_const_double
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.simplex.codes import (
    BASIC,
    INTERRUPTED,
    LOWER,
    NO_MEMORY,
    OPTIMAL,
    RUNNING,
    UNBOUNDED,
    UPPER,
    ZERO,
)
from cython.cimports.ipm.simplex.lu.bits import floor_log
from cython.cimports.ipm.simplex.primal import blocking
from cython.cimports.ipm.simplex.solver import Simplex
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.ipm.simplex.tableau import Tableau, against
from cython.cimports.libc.math import INFINITY, copysign, fabs, isfinite, ldexp
from cython.cimports.libc.string import memset
from numpy.typing import ArrayLike

from ipm.core.errors import InvalidValueError
from ipm.core.form import GeneralForm, Point
from ipm.core.problem import Problem, finite_vector
from ipm.core.result import Result, point_of

# The first basis is built on pivots above GOOD_PIVOT while there are any. A column with none above LEAST_PIVOT counts
# as dependent, and no push pivots on less: the harm of ignoring such an entry is less than that of a bad basis.
# A higher GOOD_PIVOT passes over the singletons of a model in periods, and its factors then fill in.
GOOD_PIVOT = cython.declare(double, 2e-3)
LEAST_PIVOT = cython.declare(double, 1e-6)
# How far a push may overstep a bound or a sign, to pivot on a larger entry.
LEEWAY = cython.declare(double, 1e-9)
# In binary orders of magnitude: how far the dividing ratio leans towards the bounds (errors on that side are mended by
# the dual method, which suffers less from degeneracy), how far it is sought, and over what width ratios are counted.
LEAN = cython.declare(cython.int, 3)
REACH = cython.declare(cython.int, 20)
WINDOW = cython.declare(cython.int, 3)
# At this many times the dividing ratio a variable is off its bounds, whatever the noise in its reduced cost does.
PLAINLY_OFF = cython.declare(double, 1e3)
# A basis that turns out singular sheds columns, which need a push again; so many times at most.
MOST_SWEEPS = cython.declare(cython.int, 3)
# The share of its terms by which a point given to `purify` may violate a row or a bound.
FEASIBLE = cython.declare(double, 1e-6)


@cython.final
@cython.cclass
class Crossover(Owner):
    """A nonbasic variable that is not yet at a bound has the place ZERO."""

    t = cython.declare(Tableau)

    def __init__(self, simplex: Simplex) -> None:
        self.t = simplex.t

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load_values(self, x: p_const_double) -> cython.int:
        """Take x, and its row activities, into the bounds. Returns a variable that was far outside them, or -1."""
        n, start, index, value = self.t.n, self.t.lp.start, self.t.lp.index, self.t.lp.value
        values, size = self.t.x, self.t.certificate
        for j in range(self.t.total):
            values[j], size[j] = x[j] / self.t.lp.scale[j] if j < n else 0.0, 0.0
        for j in range(n):
            for k in range(start[j], start[j + 1]):
                values[n + index[k]] += value[k] * values[j]
                size[n + index[k]] += fabs(value[k] * values[j])
        outside: cython.int = -1
        for j in range(self.t.total):
            given = values[j]
            values[j] = min(max(given if isfinite(given) else 0.0, self.t.lower[j]), self.t.upper[j])
            if outside < 0 and not fabs(values[j] - given) <= FEASIBLE * (1.0 + size[j] + fabs(values[j])):
                outside = j
        return outside

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load_prices(self, y: p_const_double, z: p_const_double) -> cython.void:
        for j in range(self.t.total):
            price = (z[j] if j < self.t.n else y[j - self.t.n]) * self.t.lp.scale[j] * self.t.lp.cost_scale
            self.t.d[j] = price if isfinite(price) else 0.0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def gap(self, j: cython.int) -> double:
        """The distance to the bound that the reduced cost presses on; to the nearer one if it presses on none."""
        below, above = self.t.x[j] - self.t.lower[j], self.t.upper[j] - self.t.x[j]
        return below if self.t.d[j] > 0.0 else above if self.t.d[j] < 0.0 else min(below, above)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def typical_ratio(self) -> cython.int:
        """A typical gap of a variable off its bounds over a typical reduced cost of one at a bound, as an exponent."""
        sums = cython.declare(cython.longlong[2], [0, 0])
        counts = cython.declare(cython.int[2], [0, 0])
        for j in range(self.t.total):
            gap, price = self.gap(j), fabs(self.t.d[j])
            is_counted: cython.int = (self.t.lower[j] < self.t.upper[j]) & (gap < INFINITY) & (gap != price)
            sums[gap > price] += is_counted * floor_log(max(gap, price))
            counts[gap > price] += is_counted
        return cython.cast(cython.int, 1.0 * sums[1] / max(counts[1], 1) - 1.0 * sums[0] / max(counts[0], 1))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def dividing_ratio(self) -> double:
        """The ratio of gap to reduced cost that parts the variables off their bounds from those on them.

        Near the optimum the ratios gather in two distant clusters. This is the emptiest place near their middle.
        """
        counts = cython.declare(cython.int[128])
        memset(counts, 0, cython.sizeof(counts))
        lowest: cython.int = self.typical_ratio() + LEAN - 64
        for j in range(self.t.total):
            ratio = self.gap(j) / fabs(self.t.d[j])
            if 0.0 < ratio < INFINITY and self.t.lower[j] < self.t.upper[j]:
                counts[min(max(floor_log(ratio) + 1 - lowest, 0), 127)] += 1
        best, least = 64, INFINITY
        for middle in range(64 - REACH, 64 + REACH + 1):
            crowd = 1.0
            for k in range(middle - WINDOW, middle + WINDOW + 1):
                crowd += counts[k]
            crowd *= 1.0 + fabs(middle - 64.0) / REACH
            if crowd < least:
                best, least = middle, crowd
        return ldexp(1.0, lowest + best)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def partition(self, ratio: double, earlier: p_const_double) -> cython.void:
        """Zero the smaller of each gap and its reduced cost. A variable with a reduced cost is pinned to its bound.

        Which is the smaller depends on their units. Where their `earlier` ratio is known, it is the one that has fallen
        more since then (Tapia's indicator).
        """
        x, d, lower, upper = self.t.x, self.t.d, self.t.lower, self.t.upper
        for j in range(self.t.total):
            own = min(earlier[j], PLAINLY_OFF * ratio) if earlier and 0.0 < earlier[j] < INFINITY else ratio
            if self.gap(j) > own * fabs(d[j]):
                self.t.place[j], d[j] = BASIC, 0.0
            else:
                self.t.seat(j, LOWER if d[j] > 0.0 or (d[j] == 0.0 and x[j] == lower[j]) else UPPER)
                if d[j] != 0.0:
                    lower[j] = upper[j] = x[j]
        self.t.shifted = True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def refactor(self) -> cython.int:
        left = self.t.select_basis(1e-3 * LEAST_PIVOT, 1e-3 * LEAST_PIVOT)
        self.t.troubles += left > 0
        return RUNNING if left >= 0 else NO_MEMORY

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push_value(self, j: cython.int, target: double) -> cython.int:
        """Move variable j, whose `column` is at hand, to the target, or until it can take a basic variable's place."""
        step, direction = 0.0, copysign(1.0, target - self.t.x[j])
        leaving = blocking(self.t, direction, fabs(target - self.t.x[j]), LEAST_PIVOT, LEEWAY, address(step))
        if step == INFINITY:
            return UNBOUNDED
        self.t.move_values(j, direction * step)
        if leaving < 0:
            self.t.seat(j, self.t.nearest_side(j))
            return RUNNING
        self.t.lu.prepare_leaving(leaving)
        pivot = self.t.column.value[leaving]
        return RUNNING if self.t.exchange(j, leaving, self.t.nearest_side(leaving), pivot) else self.refactor()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push_downhill(self, j: cython.int, target: double) -> cython.int:
        """Push to where the objective is no greater. Along a level edge any end will do; a line has none."""
        price = self.t.cost[j]
        for k in range(self.t.column.count):
            price -= self.t.cost[self.t.column.index[k]] * self.t.column.value[self.t.column.index[k]]
        if fabs(price) > self.t.dual_give[j]:
            return self.push_value(j, self.t.lower[j] if price > 0.0 else self.t.upper[j])
        code: cython.int = UNBOUNDED
        if self.t.lower[j] == -INFINITY and self.t.upper[j] == INFINITY:
            code = self.push_value(j, -INFINITY)
            code = self.push_value(j, INFINITY) if code == UNBOUNDED else code
        return self.push_value(j, target) if code == UNBOUNDED else code

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push_values(self, downhill: cython.bint) -> cython.int:
        """Choose a basis among the variables that are off their bounds, and push the others."""
        if self.t.select_basis(GOOD_PIVOT, LEAST_PIVOT) < 0:
            return NO_MEMORY
        for _ in range(MOST_SWEEPS):
            troubles = self.t.troubles
            for j in range(self.t.total):
                if self.t.place[j] != ZERO:
                    continue
                code = self.t.must_stop()
                if code == RUNNING:
                    side = self.t.nearest_side(j)
                    target = self.t.upper[j] if side == UPPER else self.t.lower[j] if side == LOWER else 0.0
                    self.t.compute_column(j)
                    code = self.push_downhill(j, target) if downhill else self.push_value(j, target)
                if code != RUNNING:
                    return code
            if self.t.troubles == troubles:
                break
        return RUNNING

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def blocking_price(self, direction: double, longest: double) -> cython.int:
        """The nonbasic variable whose reduced cost stops a move along `row`, by Harris's two passes, or -1."""
        index, alpha, d, near = self.t.row.index, self.t.row.value, self.t.d, self.t.scratch
        limit = longest
        count: cython.int = 0
        for k in range(self.t.row.size):
            j = index[k]
            rate = against(self.t.place[j], direction * alpha[k])
            slack = -copysign(1.0, direction * alpha[k]) * d[j]
            if (rate > LEAST_PIVOT) & (slack <= limit * rate):
                near[count] = k
                count += 1
                limit = min(limit, max(slack + LEEWAY, 0.0) / rate)
        entering: cython.int = -1
        size = 0.0
        for at in range(count if limit < longest else 0):
            k = near[at]
            if fabs(alpha[k]) > size and -d[index[k]] / (direction * alpha[k]) <= limit:
                entering, size = index[k], fabs(alpha[k])
        return entering

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push_price(self, j: cython.int) -> cython.int:
        """Move the reduced cost of basic j to zero, or until a nonbasic variable can take its place."""
        d = self.t.d
        direction = -copysign(1.0, d[j])
        self.t.compute_rho(j)
        self.t.compute_row(False)
        entering = self.blocking_price(direction, fabs(d[j]))
        if entering < 0:
            self.t.move_prices(j, -d[j])
            return RUNNING
        pivot = self.t.row_entry(entering)
        self.t.move_prices(j, direction * max(-d[entering] / (direction * pivot), 0.0))
        self.t.load_column(entering)
        self.t.lu.prepare_entering(self.t.column)
        return RUNNING if self.t.exchange(entering, j, self.t.nearest_side(j), pivot) else self.refactor()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push_prices(self) -> cython.int:
        code: cython.int = RUNNING
        for j in range(self.t.total):
            if code == RUNNING and self.t.place[j] == BASIC and fabs(self.t.d[j]) > LEEWAY:
                code = self.t.must_stop()
                code = self.push_price(j) if code == RUNNING else code
        return code

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self) -> cython.void:
        """Give a side to each variable that a singular basis has shed."""
        for j in range(self.t.total):
            if self.t.place[j] == ZERO:
                self.t.place[j] = self.t.nearest_side(j)


def crossover(form: GeneralForm, point: Point, deadline: float = math.inf, earlier: Point | None = None) -> Result:
    """An optimal basis, found from a nearly optimal point. A poor point costs time, but not the answer."""
    simplex: Simplex = Simplex(form)
    pushes: Crossover = Crossover(simplex)
    x, y, z = doubles(point.x, simplex.n), doubles(point.y, simplex.m), doubles(point.z, simplex.n)
    simplex.t.deadline, simplex.dual.is_near = deadline, True
    ratios: cython.p_double = cython.NULL
    if earlier is not None and simplex.begin():
        pushes.load_values(doubles(earlier.x, simplex.n))
        pushes.load_prices(doubles(earlier.y, simplex.m), doubles(earlier.z, simplex.n))
        ratios = pushes.new_doubles(simplex.t.total)
        for j in range(simplex.t.total):
            ratios[j] = pushes.gap(j) / fabs(simplex.t.d[j])
    code: cython.int = RUNNING
    with cython.nogil:
        if simplex.begin():
            pushes.load_values(x)
            pushes.load_prices(y, z)
            pushes.partition(pushes.dividing_ratio(), ratios)
            code = pushes.push_values(False)
            code = pushes.push_prices() if code == RUNNING else code
            pushes.settle()
        if code != INTERRUPTED and code != NO_MEMORY:
            code = simplex.finish(-1)
    return simplex.outcome(code)


def purify(problem: Problem | GeneralForm, x: ArrayLike) -> Point:
    """A vertex whose objective is no greater than that of the feasible point x.

    Each step moves along the face that holds x, never uphill, until one more bound or row binds. The vertex need not
    be optimal: its y and z are those of its basis, and may have wrong signs. Where the feasible set holds a whole
    line, and so has no vertex, the free variables along it end at zero; so may
    those whose bounds are both 1e9 or more away from it.
    """
    simplex: Simplex = Simplex(problem._general() if isinstance(problem, Problem) else problem)
    pushes: Crossover = Crossover(simplex)
    start = finite_vector("x", x)
    if len(start) != simplex.n:
        raise InvalidValueError(f"x has {len(start)} entries, and the problem has {simplex.n} variables.")
    outside = pushes.load_values(doubles(start, simplex.n))
    if outside >= 0:
        what = f"the bounds of variable {outside}" if outside < simplex.n else f"row {outside - simplex.n}"
        raise InvalidValueError(f"Purification starts from a feasible point, and this one violates {what}.")
    with cython.nogil:
        pushes.partition(0.0, cython.NULL)
        code = pushes.push_values(True)
        pushes.settle()
        if code == RUNNING and simplex.evaluate(True) != NO_MEMORY:
            code = simplex.dual.run(INFINITY, LEEWAY)  # mends what x lacked in feasibility
            code = simplex.evaluate(True) if code == OPTIMAL else code
    if code == UNBOUNDED:
        raise InvalidValueError("The objective falls without end from this point: the problem is unbounded.")
    outcome = simplex.outcome(OPTIMAL if code == RUNNING else code)
    if code == INTERRUPTED:
        raise KeyboardInterrupt
    if code != RUNNING or outcome.x is None:
        raise InvalidValueError(f"No feasible vertex was found near this point ({outcome.status}). Give a better one.")
    return point_of(outcome)
