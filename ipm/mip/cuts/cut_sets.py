# cython: infer_types=True
"""Dicuts by maximum flows: the setups on the way from the supplies to each demand must add up to 1.

The network only proposes which rows to add up. The cut is derived from their sum by `inflows`, so a model that is not
quite a network gets weaker cuts, and no wrong ones.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.inflows import Inflows
from cython.cimports.ipm.mip.cuts.point import row_length
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.stop import keep_to

NO_FLOW = cython.declare(double, 1e-6)
LEAST_VIOLATION = cython.declare(double, 1e-2)
# The arcs of a cut are opened, to find another further from the demand, so many times (Koch and Martin, 1998).
MOST_NESTED = cython.declare(cython.int, 5)
# Only so many entries of a column are looked at for the ends of its arc.
MOST_ENTRIES = cython.declare(cython.int, 20)
FREE_WORK = cython.declare(cython.longlong, 3_000_000)
WORK_EACH = cython.declare(cython.longlong, 100)


@cython.final
@cython.cclass
class CutSets(Separator):
    """The nodes are rows, each times its `factor`, and one more for the outside. An arc is a continuous column that
    runs from `ends[2 j]` to `ends[2 j + 1]`, with a `weight`. `touching` lists those places by node, from `first` on.

    `spare[e]` is what more can flow towards end e. `net` is the inflow of a node at the point. A search for more flow
    has `reached` some nodes, each `through` the end of an arc.
    """

    name = "cut set cuts"
    leads = True
    in_tree = True

    flows: Inflows
    nodes: cython.int
    node: cython.int
    search: cython.int
    count: cython.int
    factor: cython.p_double
    weight: cython.p_double
    spare: cython.p_double
    net: cython.p_double
    ends: cython.p_int
    first: cython.p_int
    touching: cython.p_int
    seen: cython.p_int
    reached: cython.p_int
    through: cython.p_int

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        self.flows = Inflows(pool)
        if not self.flows.find_setups():
            return
        n, nodes = self.point.n, self.point.originals + 1
        self.nodes, self.factor, self.net = nodes, self.new_doubles(nodes), self.new_doubles(nodes)
        self.weight, self.spare, self.ends = self.new_doubles(n), self.new_doubles(2 * n), self.new_ints(2 * n)
        self.first, self.touching, self.seen = self.new_ints(nodes + 2), self.new_ints(2 * n), self.new_ints(nodes)
        self.reached, self.through = self.new_ints(nodes), self.new_ints(nodes)
        for i in range(nodes - 1):
            if not self.factor[i] and not self.flows.is_link[i]:
                self.connect(i)
        for end in range(2 * n):
            self.first[self.ends[end] + 2] += self.weight[end // 2] != 0.0
        for i in range(nodes):
            self.first[i + 2] += self.first[i + 1]
        for end in range(2 * n):
            if self.weight[end // 2]:
                self.touching[self.first[self.ends[end] + 1]] = end
                self.first[self.ends[end] + 1] += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def connect(self, root: cython.int) -> cython.void:
        """Find the network of a row, with the factors that make the two entries of each arc cancel."""
        point, at = self.point, cython.declare(cython.int, 0)
        self.reached[0], self.count, self.factor[root] = root, 1, 1.0
        while at < self.count:
            i = self.reached[at]
            at += 1
            for k in range(point.start[i], point.start[i + 1]):
                j, weight = point.index[k], self.factor[i] * point.value[k]
                if point.integer[j] or self.weight[j] or point.lower[j] == -INFINITY:
                    continue
                entry = self.other_entry(i, j)
                if entry == -2:
                    continue
                other = self.nodes - 1 if entry < 0 else point.column_index[entry]
                if entry >= 0 and not self.factor[other]:
                    self.factor[other], self.reached[self.count] = -weight / point.column_value[entry], other
                    self.count += 1
                if entry < 0 or fabs(weight + self.factor[other] * point.column_value[entry]) <= 1e-9 * fabs(weight):
                    self.weight[j] = fabs(weight)
                    self.ends[2 * j + (weight > 0.0)], self.ends[2 * j + (weight < 0.0)] = i, other

    @cython.cfunc
    @cython.exceptval(check=False)
    def other_entry(self, i: cython.int, j: cython.int) -> cython.int:
        """The entry of column j in its other balance row, -1 if it has none, or -2 if it is no arc at row i.

        The balances are taken to be its two shortest equations, or inequalities if it has none. The rest are
        capacities.
        """
        point = self.point
        for is_equation in range(1, -1, -1):
            shortest: cython.int = -1
            second: cython.int = -1
            for k in range(point.column_start[j], min(point.column_start[j + 1], point.column_start[j] + MOST_ENTRIES)):
                row = point.column_index[k]
                if row >= point.originals or self.flows.is_link[row]:
                    continue
                if (point.lower[point.n + row] == point.upper[point.n + row]) != is_equation:
                    continue
                if shortest < 0 or row_length(point, row) < row_length(point, point.column_index[shortest]):
                    shortest, second = k, shortest
                elif second < 0 or row_length(point, row) < row_length(point, point.column_index[second]):
                    second = k
            if shortest >= 0 and point.column_index[shortest] == i:
                return second
            if shortest >= 0:
                return shortest if second >= 0 and point.column_index[second] == i else -2
        return -2

    def separate(self) -> None:
        """Which nodes are the demands depends on the sign of the factors, so both signs are tried."""
        point = self.point
        self.allow(FREE_WORK, WORK_EACH)
        if not self.nodes or not self.flows.find_setups():
            return
        for i in range(self.nodes):
            self.net[i] = 0.0
            for k in range(self.first[i], self.first[i + 1]):
                j = self.touching[k] // 2
                self.net[i] += (1.0 if self.touching[k] % 2 else -1.0) * self.weight[j] * (point.x[j] - point.lower[j])
        for _ in range(self.nodes - 1):
            if self.is_spent():
                break
            self.node = (self.node + 1) % (self.nodes - 1)
            if fabs(self.net[self.node]) > NO_FLOW:
                keep_to(point.deadline)
                self.cut_off(self.node, 1.0 if self.net[self.node] > 0.0 else -1.0)

    @cython.cfunc
    def cut_off(self, demand: cython.int, sign: double) -> cython.void:
        """Send a unit of flow to a node, and offer each set of nodes whose entrances are too narrow for that."""
        flows, needed = self.flows, 1.0
        first_search: cython.int = self.search + 1
        nested: cython.int = 0
        while needed > LEAST_VIOLATION and nested < MOST_NESTED and not self.is_spent():
            if (supply := self.find_supply(demand, sign, first_search)) >= 0:
                needed -= self.augment(supply, demand, needed)
                continue
            nested += 1
            flows.clear()
            for at in range(self.count):
                i = self.reached[at]
                flows.add_row(i, sign * self.factor[i])
                for k in range(self.first[i], self.first[i + 1]):
                    end = self.touching[k]
                    if end % 2 == (sign > 0.0) and self.seen[self.ends[end ^ 1]] != self.search:
                        self.spare[end] = 1.0
            if flows.take_in(False) and flows.violation() > LEAST_VIOLATION:
                flows.emit()

    @cython.cfunc
    @cython.exceptval(check=False)
    def find_supply(self, demand: cython.int, sign: double, first_search: cython.int) -> cython.int:
        """The nearest supply from which more can flow to the demand, or -1. An arc gets its capacity when first met."""
        point, at = self.point, cython.declare(cython.int, 0)
        self.search += 1
        self.reached[0], self.count = demand, 1
        if self.search == first_search:
            self.open_arcs(demand, demand, sign, first_search)
        self.seen[demand] = self.search
        while at < self.count:
            i = self.reached[at]
            at += 1
            point.work += self.first[i + 1] - self.first[i]
            for k in range(self.first[i], self.first[i + 1]):
                end = self.touching[k]
                other = self.ends[end ^ 1]
                if self.spare[end] > NO_FLOW and self.seen[other] != self.search:
                    self.through[other] = end
                    if other == self.nodes - 1 or sign * self.net[other] < -NO_FLOW:
                        return other
                    if self.seen[other] < first_search:
                        self.open_arcs(other, demand, sign, first_search)
                    self.seen[other], self.reached[self.count] = self.search, other
                    self.count += 1
        return -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def open_arcs(self, i: cython.int, demand: cython.int, sign: double, first_search: cython.int) -> cython.void:
        """An arc can carry the lesser of its setup and of its flow's share of the demand."""
        point = self.point
        point.work += 2 * (self.first[i + 1] - self.first[i])
        for k in range(self.first[i], self.first[i + 1]):
            j = self.touching[k] // 2
            if self.seen[self.ends[self.touching[k] ^ 1]] < first_search:
                share = self.weight[j] * (point.x[j] - point.lower[j]) / fabs(self.net[demand])
                self.spare[2 * j + (sign > 0.0)] = min(share, self.flows.level[j])
                self.spare[2 * j + (sign < 0.0)] = 0.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def augment(self, supply: cython.int, demand: cython.int, most: double) -> double:
        i = supply
        while i != demand:
            most, i = min(most, self.spare[self.through[i]]), self.ends[self.through[i]]
        while supply != demand:
            end = self.through[supply]
            self.spare[end] -= most
            self.spare[end ^ 1] += most
            supply = self.ends[end]
        return most
