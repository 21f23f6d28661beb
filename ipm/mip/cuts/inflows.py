# cython: infer_types=True
"""The inequalities of flows with fixed charges (Van Roy and Wolsey, 1987).

A sum of balance rows, without its outflows, says that some inflows w x cover a demand d. An inflow that needs a setup y
may be replaced by d y: either a setup is made and pays for all, or those inflows are zero. Along a path of ever longer
sums, a setup need pay only for the demand that the sums before it do not hold. These are the (l, S) inequalities of lot
sizing, and for a single sum the dicuts of network design.

Each sum holds up to the rounding of its terms, and a cut combines sums without magnifying that, so it is moved back by
a bound on the error of the last.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.simplex.storage import Owner, SparseVector
from cython.cimports.libc.math import INFINITY, fabs

from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# An entry of a sum below this is what rounding left of a zero, and a flow below the second is none.
RESIDUE = cython.declare(double, 1e-12)
NO_FLOW = cython.declare(double, 1e-6)
MOST_SETUPS = cython.declare(cython.int, 6)


@cython.final
@cython.cclass
class Inflows(Owner):
    """`total` is the sum of the rows so far, which is at least `side`. `inflows` has the largest weight of each column
    in the sums that count, `demand` their largest demand, and `before[j]` what that was when column j came in.

    Row `link[j]` holds column j at 0 while its setups are 0. They add up to `level[j]` at the point, which is infinite
    if there is no such row. Whole flows get none: their cuts make them fractional, and the search then creeps through
    their values.
    """

    def __init__(self, pool: CutPool) -> None:
        self.pool, self.point, n = pool, pool.point, pool.point.n
        self.total, self.inflows, self.has_setups = SparseVector(n), SparseVector(n), True
        self.link, self.level, self.before = self.new_ints(n), self.new_doubles(n), self.new_doubles(n)
        self.is_link = self.new_flags(pool.point.originals)

    def find_setups(self) -> cython.bint:
        """Give each flow the link whose setups are least at the point. False if there are none."""
        point = self.point
        if self.has_setups:
            self.has_setups = False
            for j in range(point.n):
                self.level[j] = INFINITY
            for i in range(point.originals):
                self.read_link(i, 1.0, point.upper[point.n + i])
                self.read_link(i, -1.0, -point.lower[point.n + i])
            point.work += point.start[point.originals]
        return self.has_setups

    def read_link(self, i: cython.int, sign: double, side: double) -> cython.void:
        """Note sign * row <= side as a link, if that reads: flows <= the capacities of a few setups."""
        point, level = self.point, 0.0
        setups: cython.int = 0
        has_flow: cython.bint = False
        if side != 0.0 or point.lower[point.n + i] == point.upper[point.n + i]:
            return
        for k in range(point.start[i], point.start[i + 1]):
            j = point.index[k]
            if point.lower[j] != 0.0 or (sign * point.value[k] < 0.0 and not point.integer[j]):
                return
            if sign * point.value[k] < 0.0:
                setups, level = setups + 1, level + point.x[j]
            has_flow |= not point.integer[j]
        if 0 < setups <= MOST_SETUPS and has_flow:
            self.is_link[i] = self.has_setups = True
            for k in range(point.start[i], point.start[i + 1]):
                j = point.index[k]
                if not point.integer[j] and level < self.level[j]:
                    self.link[j], self.level[j] = i, level

    def clear(self) -> cython.void:
        self.total.clear()
        self.inflows.clear()
        self.side = self.size = self.demand = self.error = 0.0
        self.summed = 0

    def add_row(self, i: cython.int, factor: double) -> cython.bint:
        """False, with nothing changed, unless the point rests on the side of row i that this factor needs."""
        point = self.point
        side = point.lower[point.n + i] if factor > 0.0 else point.upper[point.n + i]
        if not fabs(point.x[point.n + i] - side) <= NO_FLOW * (1.0 + fabs(point.x[point.n + i])):
            return False
        point.add_row(self.total, i, factor)
        self.side += factor * side
        self.size += fabs(factor) * (point.reach[point.n + i] + fabs(side))
        self.summed += 1
        return True

    def take_in(self, is_path: cython.bint) -> cython.bint:
        """Count the present sum, with each column measured from its lower bound. False if one has none."""
        point, total, inflows, demand, residues = self.point, self.total, self.inflows, self.side, 0.0
        if not is_path:
            inflows.clear()
            self.demand = 0.0
        point.work += 2 * total.count
        for k in range(total.count):
            j = total.index[k]
            a = total.value[j]
            if fabs(a) <= RESIDUE:
                residues += fabs(a) * point.reach[j]
                continue
            if point.lower[j] == -INFINITY:
                return False
            demand -= a * point.lower[j]
            if a > inflows.value[j] and point.upper[j] > point.lower[j]:
                if inflows.value[j] == 0.0:
                    self.before[j] = self.demand
                    inflows.put(j, a)
                inflows.value[j] = a
        self.demand = max(self.demand, demand)
        self.error = max(self.error, residues + (ROUNDING + ROUNDOFF * (self.summed + total.count)) * self.size)
        return True

    def by_setup(self, j: cython.int) -> double:
        """What inflow j adds to the cut at the point if its setup replaces it."""
        return (self.demand - self.before[j]) * self.level[j] if self.level[j] < INFINITY else INFINITY

    def by_flow(self, j: cython.int) -> double:
        return self.inflows.value[j] * (self.point.x[j] - self.point.lower[j])

    def violation(self) -> double:
        """The share of the demand that the cut finds uncovered."""
        covered = 0.0
        for k in range(self.inflows.count):
            covered += min(self.by_flow(self.inflows.index[k]), self.by_setup(self.inflows.index[k]))
        return 1.0 - covered / self.demand if self.demand > NO_FLOW else 0.0

    def charge(self, i: cython.int, owed: double) -> cython.void:
        """Have each setup of a link pay at least this much, in `total`."""
        point, total = self.point, self.total
        sign = 1.0 if point.upper[point.n + i] == 0.0 else -1.0
        for k in range(point.start[i], point.start[i + 1]):
            if sign * point.value[k] < 0.0:
                setup = point.index[k]
                if total.value[setup] == 0.0:
                    total.put(setup, owed)
                total.value[setup] = max(total.value[setup], owed)

    def emit(self) -> cython.bint:
        """Offer the cut, negated, which ends the sum. A setup that replaces several inflows pays only once."""
        cut, inflows, total, side = self.pool.cut, self.inflows, self.total, -self.demand
        cut.clear()
        total.clear()
        for k in range(inflows.count):
            j = inflows.index[k]
            if self.by_setup(j) < self.by_flow(j) + (NO_FLOW if self.by_setup(j) == 0.0 else 0.0):
                self.charge(self.link[j], self.demand - self.before[j])
            else:
                cut.put(j, -inflows.value[j])
                side -= inflows.value[j] * self.point.lower[j]
        for k in range(total.count):
            cut.add(-1.0, total.index + k, total.value + total.index[k], 1)
        return self.pool.keep(side, self.error + ROUNDING * self.size)
