# cython: infer_types=True
"""Lifted cover cuts (Gu, Nemhauser and Savelsbergh, 1998): if some items overfill a knapsack, one must stay out.

The cuts are counted in whole numbers. Rounding enters only the test whether items fit, and the capacity is raised by
far more than its error, so whatever a good plan packs does fit.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.ranking import rank
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.stop import keep_to

# Lifting takes time in proportion to the sum of the cut's coefficients, and is given up past this.
MOST_PROFIT = cython.declare(cython.int, 1000)
# A value nearer than this to 0 or 1 is taken for it.
WHOLE = cython.declare(double, 1e-6)
# Items still fit if they pass the capacity by this share of the weights, which errs on the safe side.
GIVE = cython.declare(double, 1e-9)
FREE_WORK = cython.declare(cython.longlong, 1_000_000)
WORK_EACH = cython.declare(cython.longlong, 30)

# An item is not in the cut so far, is held in the knapsack, or has its coefficient.
OUT = cython.declare(cython.int, 0)
HELD = cython.declare(cython.int, 1)
LIFTED = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class KnapsackCovers(Separator):
    """A side of a row as `count` items of positive `weight`, each packed to the degree `level`, within a `capacity`.

    The cut is sum(profit * packed) <= most. `lightest[p]` is the least weight of lifted items with a profit of p or
    more, for p up to `total`.
    """

    name = "cover cuts"
    in_tree = True

    row: cython.int
    order: cython.p_int
    merit: cython.p_double
    count: cython.int
    most: cython.int
    total: cython.int
    capacity: double
    column: cython.p_int
    profit: cython.p_int
    state: cython.p_schar
    complemented: cython.p_schar
    weight: cython.p_double
    level: cython.p_double
    lightest: cython.p_double

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        n = self.point.n
        self.order, self.merit = self.new_ints(n), self.new_doubles(n)
        self.column, self.profit = self.new_ints(n), self.new_ints(n)
        self.state, self.complemented = self.new_flags(n), self.new_flags(n)
        self.weight, self.level = self.new_doubles(n), self.new_doubles(n)
        self.lightest = self.new_doubles(MOST_PROFIT + 1)

    def separate(self) -> None:
        point = self.point
        self.allow(FREE_WORK, WORK_EACH)
        for _ in range(point.originals):
            if self.is_spent():
                break
            self.row = i = (self.row + 1) % point.originals
            if self.load(i, 1.0, point.upper[point.n + i]):
                self.cut()
            if self.load(i, -1.0, -point.lower[point.n + i]):
                self.cut()

    @cython.cfunc
    @cython.exceptval(check=False)
    def load(self, i: cython.int, sign: double, side: double) -> cython.bint:
        """Read sign * row <= side, with all but its binaries at their least. False if no cover can cut."""
        point, lightest, heaviest, terms = self.point, INFINITY, 0.0, 0.0
        fractional: cython.bint = False
        self.count, self.capacity = 0, side
        for at in range(point.start[i], point.start[i + 1] if side < INFINITY else 0):
            j, a, k = point.index[at], sign * point.value[at], self.count
            least = a * (point.lower[j] if a > 0.0 else point.upper[j])
            self.capacity -= least
            terms += fabs(least) + fabs(a)
            if point.integer[j] and point.upper[j] - point.lower[j] == 1.0:
                self.column[k], self.weight[k], self.complemented[k] = j, fabs(a), a < 0.0
                self.level[k] = point.x[j] - point.lower[j] if a > 0.0 else point.upper[j] - point.x[j]
                self.state[k], self.profit[k] = OUT, 0
                fractional |= WHOLE < self.level[k] < 1.0 - WHOLE
                lightest, heaviest = min(lightest, fabs(a)), max(heaviest, fabs(a))
                self.count += 1
        self.capacity += GIVE * terms
        point.work += 2 * self.count
        return fractional and 0.0 <= self.capacity < INFINITY and lightest < heaviest

    @cython.cfunc
    def cut(self) -> cython.void:
        keep_to(self.point.deadline)
        order, packed = self.order, cython.declare(cython.int, 0)
        for k in range(self.count):
            order[packed], self.merit[k] = k, self.level[k] + 1e-9 * self.weight[k] / (self.capacity + self.weight[k])
            packed += self.level[k] > WHOLE
        rank(order, packed, self.merit)
        if not self.choose_cover(packed):
            return
        for k in order[:packed]:
            if self.state[k] == OUT and self.weight[k] <= self.capacity and not self.lift_up(k):
                return
        for k in order[:packed]:
            if self.state[k] == HELD and not self.lift_down(k):
                return
        excess: double = -self.most
        for k in order[:packed]:
            if self.state[k] == OUT and not self.lift_up(k):
                return
            excess += self.profit[k] * self.level[k]
        if excess > 1e-3:
            for k in range(self.count):
                if self.state[k] == OUT and not self.lift_up(k):
                    break
            self.emit()

    @cython.cfunc
    @cython.exceptval(check=False)
    def choose_cover(self, packed: cython.int) -> cython.bint:
        """Take the fullest items until they overfill, and drop the needless. The full ones are held at first."""
        load, taken = 0.0, cython.declare(cython.int, 0)
        while taken < packed and load <= self.capacity:
            load += self.weight[self.order[taken]]
            taken += 1
        if load <= self.capacity:
            return False
        self.total, self.lightest[0] = 0, 0.0
        for at in range(taken - 1, -1, -1):
            k = self.order[at]
            if self.level[k] > 1.0 - WHOLE and self.total:
                self.state[k] = HELD
                self.capacity -= self.weight[k]
                load -= self.weight[k]
            elif load - self.weight[k] > self.capacity:
                load -= self.weight[k]
            elif not self.include(k, 1):
                return False
        self.most = self.total - 1
        return self.capacity >= 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def best_profit(self, capacity: double) -> cython.int:
        p: cython.int = 0
        while p < self.total and self.lightest[p + 1] <= capacity:
            p += 1
        return p

    @cython.cfunc
    @cython.exceptval(check=False)
    def lift_up(self, k: cython.int) -> cython.bint:
        """Give an item the profit that packing it takes from the others."""
        return self.include(k, self.most - self.best_profit(self.capacity - self.weight[k]))

    @cython.cfunc
    @cython.exceptval(check=False)
    def lift_down(self, k: cython.int) -> cython.bint:
        """Give a held item the profit that taking it out allows the others."""
        self.capacity += self.weight[k]
        profit: cython.int = max(self.best_profit(self.capacity) - self.most, 0)
        self.most += profit
        return self.include(k, profit)

    @cython.cfunc
    @cython.exceptval(check=False)
    def include(self, k: cython.int, profit: cython.int) -> cython.bint:
        if self.total + profit > MOST_PROFIT:
            return False
        self.state[k], self.profit[k] = LIFTED, profit
        p: cython.int
        for p in range(self.total + profit if profit else 0, 0, -1):
            without = self.lightest[p] if p <= self.total else INFINITY
            self.lightest[p] = min(without, self.lightest[max(p - profit, 0)] + self.weight[k])
        self.total += profit
        self.point.work += self.total
        return True

    @cython.cfunc
    def emit(self) -> cython.void:
        pool, point = self.pool, self.point
        side: double = self.most
        pool.cut.clear()
        for k in range(self.count):
            j = self.column[k]
            pool.cut.put(j, -self.profit[k] if self.complemented[k] else self.profit[k])
            side += self.profit[k] * (-point.upper[j] if self.complemented[k] else point.lower[j])
        pool.keep(side, 0.0)
