# cython: infer_types=True
"""Mixed-integer rounding cuts, from rows of the tableau (Gomory, 1960) and from sums of a few rows of the model
(Marchand and Wolsey, 2001).

For whole z >= 0, s >= 0 and f = b - floor(b), the inequality a'z + c's <= b implies

    sum (floor(a) + max(0, a - floor(a) - f) / (1 - f)) z  +  sum min(0, c) s / (1 - f)  <=  floor(b).

If rounding lets a good plan miss the inequality by e, that is one more s, and the plan misses the cut by e / (1 - f) at
most. Each cut is moved back by a bound on this.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.simplex.codes import BASIC
from cython.cimports.ipm.simplex.storage import Owner, SparseVector
from cython.cimports.libc.math import INFINITY, fabs, floor, sqrt

from ipm.core.stop import keep_to
from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# A side nearer than this to a whole number gives a cut that is weak or that magnifies errors.
LEAST_FRACTION = cython.declare(double, 0.01)
# A value nearer than this to a bound is on it.
ON_BOUND = cython.declare(double, 1e-6)
# Entries of a sum of rows below this share of the largest are what rounding left of a zero.
RESIDUE = cython.declare(double, 1e-13)
# A weight this near below a whole number is rounded up to it.
NEARLY_WHOLE = cython.declare(double, 1e-12)
# A side beyond this has too few digits left for its fraction.
LARGEST_SIDE = cython.declare(double, 1e7)
MOST_DIVISORS = cython.declare(cython.int, 8)
MOST_SUMMED = cython.declare(cython.int, 6)
# The terms that a round may rewrite: some for any model, and more for each of its entries.
FREE_WORK = cython.declare(cython.longlong, 500_000)
WORK_EACH = cython.declare(cython.longlong, 20)

# Which bound a continuous variable is measured from: the nearest constant one, or the nearest of any kind, or, if it
# has a linear bound, the one that drops it from the cut. The last turns the balance of a flow into one of capacities.
SIMPLE = cython.declare(cython.int, 0)
NEAREST = cython.declare(cython.int, 1)
DROPPING = cython.declare(cython.int, 2)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _rounded(a: double, fraction: double) -> double:
    whole = floor(a + NEARLY_WHOLE)
    return whole + max(0.0, a - whole - fraction) / (1.0 - fraction)


@cython.final
@cython.cclass
class MirSeparator(Owner):
    """`base` is a sum of equations (row - activity = 0). It is rewritten as `count` terms, each a `weight` times the
    distance of a `variable` from a bound, which add up to `side`. The first `loose` terms are continuous.

    `direction` is 1 for a lower bound and -1 for an upper one. The bound of a continuous variable may be linear in an
    integer one: `link[2 j]` is that integer for the lower bound of j, `link[2 j + 1]` for the upper, or -1.
    """

    pool: CutPool
    lp: Relaxation
    base: SparseVector
    wholes: SparseVector
    count: cython.int
    loose: cython.int
    has_links: cython.bint
    work: cython.longlong
    side: double
    variable: cython.p_int
    linked: cython.p_schar
    weight: cython.p_double
    direction: cython.p_double
    distance: cython.p_double
    link: cython.p_int
    link_slope: cython.p_double
    link_constant: cython.p_double
    gap: cython.p_double
    multipliers: cython.p_double
    listed: cython.p_int

    def __init__(self, pool: CutPool, lp: Relaxation) -> None:
        if (pool.m, pool.n) != (lp.simplex.m, lp.simplex.n):
            raise ValueError("The pool belongs to another relaxation.")
        self.pool, self.lp = pool, lp
        total = pool.m + pool.n
        self.base, self.wholes = SparseVector(total), SparseVector(total)
        self.variable, self.linked, self.listed = self.new_ints(total), self.new_flags(total), self.new_ints(total)
        self.weight, self.direction = self.new_doubles(total), self.new_doubles(total)
        self.distance, self.gap = self.new_doubles(total), self.new_doubles(total)
        self.link, self.multipliers = self.new_ints(2 * total), self.new_doubles(total)
        self.link_slope, self.link_constant = self.new_doubles(2 * total), self.new_doubles(2 * total)
        self.find_links()

    @cython.cfunc
    def find_links(self) -> cython.void:
        """Choose the tightest linear bounds, and note in `gap` how far each variable is from its nearest bound."""
        pool = self.pool
        for j in range(pool.m + pool.n):
            self.link[2 * j] = self.link[2 * j + 1] = -1
        for i in range(pool.originals):
            first = pool.start[i]
            if pool.start[i + 1] - first != 2 or pool.integer[pool.index[first]] == pool.integer[pool.index[first + 1]]:
                continue
            own, other = first + pool.integer[pool.index[first]], first + 1 - pool.integer[pool.index[first]]
            for is_upper in range(2):
                side = pool.upper[pool.n + i] if is_upper else pool.lower[pool.n + i]
                j, a = pool.index[own], pool.value[own]
                at: cython.int = 2 * j + (is_upper if a > 0.0 else 1 - is_upper)
                slope, constant = -pool.value[other] / a, side / a
                if fabs(pool.x[j] - slope * pool.x[pool.index[other]] - constant) < self.link_gap(j, at):
                    self.link[at], self.link_slope[at], self.link_constant[at] = pool.index[other], slope, constant
                    self.has_links = True
        for j in range(pool.m + pool.n):
            simple = min(pool.x[j] - pool.lower[j], pool.upper[j] - pool.x[j])
            self.gap[j] = min(simple, self.link_gap(j, 2 * j), self.link_gap(j, 2 * j + 1))

    @cython.cfunc
    @cython.exceptval(check=False)
    def link_gap(self, j: cython.int, at: cython.int) -> double:
        if self.link[at] < 0:
            return INFINITY
        return fabs(self.pool.x[j] - self.link_slope[at] * self.pool.x[self.link[at]] - self.link_constant[at])

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_equation(self, i: cython.int, factor: double) -> cython.void:
        self.pool.add_row(self.base, i, factor)
        self.base.put(self.pool.n + i, -factor)

    def from_tableau(self, most: cython.int) -> None:
        """Gomory's cuts. Each row is summed afresh from its multipliers, so errors of the factors cannot falsify it."""
        lp, n = self.lp, self.pool.n
        by_fraction = sorted(
            [
                (fabs(lp.x[j] - floor(lp.x[j]) - 0.5), j)
                for j in lp.fractional[: lp.count]
                if lp.simplex.place(j) == BASIC
            ]
        )
        for _, column in by_fraction[:most]:
            keep_to(self.pool.deadline)
            self.base.clear()
            for k in range(lp.simplex.tableau_row(column, self.listed, self.multipliers)):
                if self.listed[k] >= n and fabs(self.multipliers[k]) > 1e-11:
                    self.add_equation(self.listed[k] - n, -self.multipliers[k])
            if self.rewrite(1.0, SIMPLE) and self.depth(1.0) > 0.0:
                self.emit(1.0)
            if self.rewrite(1.0, NEAREST):
                self.round()

    def from_rows(self) -> None:
        """Start from each row, or earlier cut that binds, and add rows that cancel its continuous variables."""
        pool = self.pool
        most_work = self.work + FREE_WORK + WORK_EACH * pool.start[pool.m]
        for i in range(pool.m):
            if self.work > most_work or (i >= pool.originals and self.gap[pool.n + i] > ON_BOUND):
                continue
            keep_to(pool.deadline)
            self.base.clear()
            self.add_equation(i, 1.0)
            for _ in range(MOST_SUMMED):
                for style in range(NEAREST, DROPPING + 1 if self.has_links else DROPPING):
                    if self.rewrite(1.0, style):
                        self.round()
                    if self.rewrite(-1.0, style):
                        self.round()
                if not self.cancel():
                    break

    @cython.cfunc
    @cython.exceptval(check=False)
    def cancel(self) -> cython.bint:
        """Remove from the base the continuous variable that is furthest from its bounds, by a row that binds."""
        pool, domain, furthest, factor = self.pool, self.lp.domain, ON_BOUND, 0.0
        row: cython.int = -1
        for at in range(self.base.count):
            j = self.base.index[at]
            gap = self.gap[j]
            if j >= pool.n or pool.integer[j] or gap <= furthest or fabs(self.base.value[j]) < 1e-9:
                continue
            least = INFINITY
            for k in range(domain.start[j], domain.start[j + 1]):
                i, ratio = domain.index[k], -self.base.value[j] / domain.value[k]
                slack = self.gap[pool.n + i] / fabs(domain.value[k])
                penalty = slack + 1e-7 * (pool.start[i + 1] - pool.start[i])
                unused: cython.bint = self.base.value[pool.n + i] == 0.0
                if unused and penalty < least and slack < 0.5 * gap and 1e-4 < fabs(ratio) < 1e4:
                    least, row, factor, furthest = penalty, i, ratio, gap
        if row >= 0:
            self.add_equation(row, factor)
        return row >= 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def rewrite(self, sign: double, style: cython.int) -> cython.bint:
        """Measure each variable of sign * base from its nearest bound. False if one has none."""
        pool, largest = self.pool, 0.0
        self.count, self.side = 0, 0.0
        self.work += self.base.count
        self.wholes.clear()
        for k in range(self.base.count):
            largest = max(largest, fabs(self.base.value[self.base.index[k]]))
        for k in range(self.base.count):
            j = self.base.index[k]
            a = sign * self.base.value[j]
            if pool.lower[j] == pool.upper[j]:
                self.side -= a * pool.lower[j]
            elif fabs(a) <= RESIDUE * largest:
                self.side -= pool.least_term(j, a)
            elif pool.integer[j]:
                self.wholes.add(1.0, cython.address(j), cython.address(a), 1)
            elif not self.add_term(j, a, style):
                return False
        self.loose = self.count
        for k in range(self.wholes.count):
            if not self.add_term(self.wholes.index[k], self.wholes.value[self.wholes.index[k]], SIMPLE):
                return False
        return self.count > self.loose

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_term(self, j: cython.int, a: double, style: cython.int) -> cython.bint:
        pool, k = self.pool, self.count
        below, above = pool.x[j] - pool.lower[j], pool.upper[j] - pool.x[j]
        linked_below: cython.bint = style != SIMPLE and self.link_gap(j, 2 * j) < below + ON_BOUND
        linked_above: cython.bint = style != SIMPLE and self.link_gap(j, 2 * j + 1) < above + ON_BOUND
        below = self.link_gap(j, 2 * j) if linked_below else below
        above = self.link_gap(j, 2 * j + 1) if linked_above else above
        if min(below, above) == INFINITY:
            return False
        is_upper: cython.bint = above < below
        is_linked: cython.bint = linked_below or linked_above
        if fabs(above - below) < ON_BOUND or (style == DROPPING and is_linked and max(below, above) < INFINITY):
            is_upper = a < 0.0  # the weight is then positive, and a continuous term drops out
        self.variable[k], self.linked[k] = j, linked_above if is_upper else linked_below
        self.direction[k], self.distance[k] = (-1.0, above) if is_upper else (1.0, below)
        self.weight[k] = a * self.direction[k]
        self.side -= a * self.anchor(k)
        if self.linked[k]:
            self.wholes.add(a, self.link + 2 * j + is_upper, self.link_slope + 2 * j + is_upper, 1)
        self.count += 1
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def anchor(self, k: cython.int) -> double:
        """The constant part of the bound that term k is measured from."""
        j = self.variable[k]
        if self.linked[k]:
            return self.link_constant[2 * j + (self.direction[k] < 0.0)]
        return self.pool.lower[j] if self.direction[k] > 0.0 else self.pool.upper[j]

    @cython.cfunc
    @cython.exceptval(check=False)
    def flip(self, k: cython.int) -> cython.void:
        """Measure an integer term from its other bound."""
        span = self.pool.upper[self.variable[k]] - self.pool.lower[self.variable[k]]
        self.side -= self.weight[k] * span
        self.weight[k], self.direction[k] = -self.weight[k], -self.direction[k]
        self.distance[k] = span - self.distance[k]

    @cython.cfunc
    @cython.exceptval(check=False)
    def depth(self, divisor: double) -> double:
        """How far the cut from the terms over this divisor passes the point, in the space of the terms."""
        side = self.side / divisor
        fraction = side - floor(side)
        if not LEAST_FRACTION < fraction < 1.0 - LEAST_FRACTION or fabs(side) > LARGEST_SIDE:
            return 0.0
        excess, squares = -floor(side), 1e-12
        for k in range(self.count):
            a = self.entry(k, divisor, fraction)
            excess += a * self.distance[k]
            squares += a * a
        return excess / sqrt(squares)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def entry(self, k: cython.int, divisor: double, fraction: double) -> double:
        a = self.weight[k] / divisor
        return min(a, 0.0) / (1.0 - fraction) if k < self.loose else _rounded(a, fraction)

    @cython.cfunc
    def round(self) -> cython.void:
        """Search for the divisor, and then the bounds, that give the deepest cut."""
        best, divisor, last = 1e-6, 0.0, 0.0
        tried: cython.int = 0
        for k in range(self.loose, self.count):
            size = fabs(self.weight[k])
            if self.distance[k] > ON_BOUND and size > 1e-6 and size != last and size != divisor:
                last, tried = size, tried + 1
                if (depth := self.depth(size)) > best:
                    best, divisor = depth, size
                if tried == MOST_DIVISORS:
                    break
        if divisor == 0.0:
            return
        size = divisor
        for _ in range(3):
            size /= 2.0
            if (depth := self.depth(size)) > best:
                best, divisor = depth, size
        tried = 0
        for k in range(self.loose, self.count):
            j = self.variable[k]
            if self.distance[k] > ON_BOUND and self.pool.upper[j] - self.pool.lower[j] < 1e4 and tried < 20:
                tried += 1
                self.flip(k)
                if (depth := self.depth(divisor)) > best:
                    best = depth
                else:
                    self.flip(k)
        self.emit(divisor)

    @cython.cfunc
    @cython.exceptval(check=False)
    def error(self, divisor: double) -> double:
        """By how much a good plan may miss the terms over this divisor, as they were computed and will be rounded."""
        pool, size, wholes, raised = self.pool, fabs(self.side), 0.0, 0.0
        for k in range(self.base.count):
            j = self.base.index[k]
            size += fabs(self.base.value[j]) * pool.reach[j]
        for k in range(self.count):
            j, a = self.variable[k], self.weight[k] / divisor
            span = pool.reach[j] + fabs(self.anchor(k))
            if self.linked[k]:
                at: cython.int = 2 * j + (self.direction[k] < 0.0)
                span += fabs(self.link_slope[at]) * pool.reach[self.link[at]]
            size += fabs(self.weight[k]) * span
            if k >= self.loose:
                wholes += span if a < 0.0 else 0.0  # the fraction of a small negative weight is near 1, and as coarse
                raised += max(floor(a + NEARLY_WHOLE) - a, 0.0) * span
        return (ROUNDING + ROUNDOFF * self.base.count) * size / divisor + ROUNDING * wholes + raised

    @cython.cfunc
    def emit(self, divisor: double) -> cython.void:
        """Write the cut in the columns, and offer it to the pool."""
        pool, side = self.pool, floor(self.side / divisor)
        fraction = self.side / divisor - side
        pool.cut.clear()
        for k in range(self.count):
            j, a = self.variable[k], self.entry(k, divisor, fraction) * self.direction[k]
            if a == 0.0:
                continue
            side += a * self.anchor(k)
            if j >= pool.n:
                pool.add_row(pool.cut, j - pool.n, a)
            else:
                pool.cut.add(1.0, self.variable + k, cython.address(a), 1)
            if self.linked[k]:
                at: cython.int = 2 * j + (self.direction[k] < 0.0)
                pool.cut.add(-a, self.link + at, self.link_slope + at, 1)
        pool.keep(side, self.error(divisor) / (1.0 - fraction))
