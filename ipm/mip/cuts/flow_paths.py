# cython: infer_types=True
"""Path and cut-set inequalities for flows with fixed charges (Van Roy and Wolsey, 1987).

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
from cython.cimports.ipm.mip.domain import Domain
from cython.cimports.ipm.simplex.storage import Owner, SparseVector
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.stop import keep_to
from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# An entry of a sum below this is what rounding left of a zero, a flow below the second is none, and a cut must pass the
# point by the third share of its demand.
RESIDUE = cython.declare(double, 1e-12)
NO_FLOW = cython.declare(double, 1e-6)
LEAST_VIOLATION = cython.declare(double, 1e-3)
# The rows in a path, and in a cut set.
LONGEST_PATH = cython.declare(cython.int, 40)
LARGEST_SET = cython.declare(cython.int, 300)
# The terms that a round may read: some for any model, and more for each of its entries.
FREE_WORK = cython.declare(cython.longlong, 3_000_000)
WORK_EACH = cython.declare(cython.longlong, 100)


@cython.final
@cython.cclass
class FlowPathSeparator(Owner):
    """`total` is the sum of the rows so far, which is at least `side`. `inflows` has the largest weight of each column
    in the sums that count, `demand` their largest demand, and `before[j]` what that was when column j came in.

    `setup[j]` is an integer whose value of 0 holds column j at 0, or -1. Whole flows get none: their cuts make them
    fractional, and the search then creeps through their values.
    """

    pool: CutPool
    domain: Domain
    total: SparseVector
    inflows: SparseVector
    side: double
    size: double
    demand: double
    error: double
    work: cython.longlong
    walk: cython.int
    has_setups: cython.bint
    setup: cython.p_int
    visited: cython.p_int
    is_link: cython.p_schar
    before: cython.p_double

    def __init__(self, pool: CutPool, domain: Domain) -> None:
        if pool.n != domain.n or pool.originals != domain.m:
            raise ValueError("The pool belongs to another problem.")
        self.pool, self.domain, self.total, self.inflows = pool, domain, SparseVector(pool.n), SparseVector(pool.n)
        self.setup, self.before = self.new_ints(pool.n), self.new_doubles(pool.n)
        self.visited, self.is_link = self.new_ints(pool.n + pool.m), self.new_flags(pool.m)
        for j in range(pool.n):
            self.setup[j] = -1
        for i in range(pool.originals):
            self.read_link(i, 1.0, pool.upper[pool.n + i])
            self.read_link(i, -1.0, -pool.lower[pool.n + i])

    @cython.cfunc
    @cython.exceptval(check=False)
    def read_link(self, i: cython.int, sign: double, side: double) -> cython.void:
        """Note the setup in sign * row <= side, if that reads: flows <= capacity * setup."""
        pool = self.pool
        setup: cython.int = -1
        has_flow: cython.bint = False
        if side != 0.0 or pool.lower[pool.n + i] == pool.upper[pool.n + i]:
            return
        for k in range(pool.start[i], pool.start[i + 1]):
            j = pool.index[k]
            if pool.lower[j] != 0.0 or (sign * pool.value[k] < 0.0 and (setup >= 0 or not pool.integer[j])):
                return
            setup = j if sign * pool.value[k] < 0.0 else setup
            has_flow |= not pool.integer[j]
        if setup >= 0 and has_flow:
            self.is_link[i] = self.has_setups = True
            for k in range(pool.start[i], pool.start[i + 1]):
                j = pool.index[k]
                if not pool.integer[j] and (self.setup[j] < 0 or pool.x[setup] < pool.x[self.setup[j]]):
                    self.setup[j] = setup

    def separate(self) -> None:
        """From each side of each balance row, walk with the flow for a path, and against it for a cut set."""
        pool = self.pool
        most_work = FREE_WORK + WORK_EACH * pool.start[pool.originals]
        for i in range(pool.originals if self.has_setups else 0):
            for way in range(0 if self.is_link[i] or self.work > most_work else 4):
                sign = 1.0 if way % 2 else -1.0
                length = self.walk_from(i, sign, way < 2, LONGEST_PATH if way < 2 else LARGEST_SET)
                if length:
                    keep_to(pool.deadline)
                    self.walk_from(i, sign, way < 2, length)
                    self.emit()

    @cython.cfunc
    @cython.exceptval(check=False)
    def walk_from(self, i: cython.int, sign: double, is_path: cython.bint, most: cython.int) -> cython.int:
        """Sum up to so many rows. Returns after how many the cut was most violated, or 0 if it never was."""
        best, worst = 0, LEAST_VIOLATION
        self.total.clear()
        self.inflows.clear()
        self.side = self.size = self.demand = 0.0
        self.walk += 1
        if not self.add_row(i, sign):
            return 0
        for length in range(1, most + 1):
            if not self.take_in(is_path, length) or not (is_path or self.demand > NO_FLOW):
                break
            if (violation := self.violation()) > worst * (1.0 if is_path else 1.05):
                best, worst = length, violation
            if length == most or worst > 0.99 or not self.extend(is_path):
                break
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_row(self, i: cython.int, factor: double) -> cython.bint:
        """False, with nothing changed, unless the point rests on the side of row i that this factor needs."""
        pool = self.pool
        side = pool.lower[pool.n + i] if factor > 0.0 else pool.upper[pool.n + i]
        if not fabs(pool.x[pool.n + i] - side) <= NO_FLOW * (1.0 + fabs(pool.x[pool.n + i])):
            return False
        pool.add_row(self.total, i, factor)
        self.side += factor * side
        self.size += fabs(factor) * (pool.reach[pool.n + i] + fabs(side))
        self.visited[pool.n + i] = self.walk
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def take_in(self, is_path: cython.bint, length: cython.int) -> cython.bint:
        """Count the present sum, with each column measured from its lower bound. False if one has none."""
        pool, total, inflows, demand, residues = self.pool, self.total, self.inflows, self.side, 0.0
        if not is_path:
            inflows.clear()
            self.demand = 0.0
        self.work += 2 * total.count
        for k in range(total.count):
            j = total.index[k]
            a = total.value[j]
            if fabs(a) <= RESIDUE:
                residues += fabs(a) * pool.reach[j]
                continue
            if pool.lower[j] == -INFINITY:
                return False
            demand -= a * pool.lower[j]
            if a > inflows.value[j] and pool.upper[j] > pool.lower[j]:
                if inflows.value[j] == 0.0:
                    self.before[j] = self.demand
                    inflows.put(j, a)
                inflows.value[j] = a
        self.demand = max(self.demand, demand)
        self.error = max(
            self.error if length > 1 else 0.0, residues + (ROUNDING + ROUNDOFF * (length + total.count)) * self.size
        )
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def by_setup(self, j: cython.int) -> double:
        """What inflow j adds to the cut at the point if its setup replaces it."""
        return INFINITY if self.setup[j] < 0 else (self.demand - self.before[j]) * self.pool.x[self.setup[j]]

    @cython.cfunc
    @cython.exceptval(check=False)
    def by_flow(self, j: cython.int) -> double:
        return self.inflows.value[j] * (self.pool.x[j] - self.pool.lower[j])

    @cython.cfunc
    @cython.exceptval(check=False)
    def violation(self) -> double:
        covered = 0.0
        for k in range(self.inflows.count):
            covered += min(self.by_flow(self.inflows.index[k]), self.by_setup(self.inflows.index[k]))
        return 1.0 - covered / self.demand if self.demand > NO_FLOW else 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def extend(self, is_path: cython.bint) -> cython.bint:
        """Add the row that cancels the largest outflow of a path, or the dearest inflow of a cut set."""
        pool, total, domain = self.pool, self.total, self.domain
        while True:
            largest = NO_FLOW
            chosen: cython.int = -1
            self.work += total.count
            for k in range(total.count):
                j = total.index[k]
                flow = total.value[j] * (pool.x[j] - pool.lower[j])
                flow = -flow if is_path else min(flow, self.by_setup(j))
                if flow > largest and self.visited[j] != self.walk:
                    chosen, largest = j, flow
            if chosen < 0:
                return False
            self.visited[chosen] = self.walk
            for k in range(domain.start[chosen], domain.start[chosen + 1]):
                i, factor = domain.index[k], -total.value[chosen] / domain.value[k]
                is_new: cython.bint = not self.is_link[i] and self.visited[pool.n + i] != self.walk
                is_supply: cython.bint = factor * pool.x[pool.n + i] < -NO_FLOW
                if is_new and not is_supply and 1e-3 < fabs(factor) < 1e3 and self.add_row(i, factor):
                    return True

    @cython.cfunc
    def emit(self) -> cython.int:
        """Offer the cut, negated. A setup that replaces several inflows pays once, for the first of them."""
        pool, inflows, total, side = self.pool, self.inflows, self.total, -self.demand
        pool.cut.clear()
        total.clear()
        for k in range(inflows.count):
            j = inflows.index[k]
            if self.by_setup(j) < self.by_flow(j) + (NO_FLOW if self.by_setup(j) == 0.0 else 0.0):
                setup, owed = self.setup[j], self.demand - self.before[j]
                if total.value[setup] == 0.0:
                    total.put(setup, owed)
                total.value[setup] = max(total.value[setup], owed)
            else:
                pool.cut.put(j, -inflows.value[j])
                side -= inflows.value[j] * pool.lower[j]
        for k in range(total.count):
            pool.cut.add(-1.0, total.index + k, total.value + total.index[k], 1)
        return pool.keep(side, self.error + ROUNDING * self.size)
