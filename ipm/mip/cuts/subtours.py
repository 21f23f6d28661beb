# cython: infer_types=True
"""Subtour and capacity cuts for routes that are written with potentials (Miller, Tucker and Zemlin, 1960).

A row such as  u - v + M y <= M - 1  says that the arc y, if chosen, lifts the potential v above u. Chosen arcs then
form no cycle. If each node also has at most one way in, the arcs within a set S of nodes number at most |S| - 1. If it
has at most one way out too they form paths, whose rises fit the range of the potentials, and S may need several paths
(Laporte and Nobert, 1983).

The cuts are counted in whole numbers. Each rise is lowered by far more than the rounding of its row.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.point import is_binary, row_length
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.ipm.simplex.storage import SparseVector
from cython.cimports.libc.math import INFINITY, ceil, fabs

from ipm.core.stop import keep_to

# A rise is lowered by this share of its row's terms.
GIVE = cython.declare(double, 1e-9)
LEAST_VIOLATION = cython.declare(double, 0.02)
FREE_WORK = cython.declare(cython.longlong, 1_000_000)
WORK_EACH = cython.declare(cython.longlong, 50)


@cython.final
@cython.cclass
class Subtours(Separator):
    """Nodes and arcs are columns. Arc y runs from `ends[2 y]` to `ends[2 y + 1]`. The ends at a node are threaded from
    `last` through `earlier`, counted from 1. `rise` is the least by which an arc lifts a node.

    `limit[2 v]` is a row that allows one arc out of v, and `limit[2 v + 1]` one into it, or -1. The growing set has
    `count` `members`, and `ties` says how much of the point joins each other node to it.
    """

    name = "subtour cuts"
    leads = True
    in_tree = True

    arcs: cython.int
    count: cython.int
    node: cython.int
    ends: cython.p_int
    last: cython.p_int
    earlier: cython.p_int
    limit: cython.p_int
    members: cython.p_int
    is_member: cython.p_schar
    rise: cython.p_double
    ties: SparseVector

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        point, n = self.point, self.point.n
        self.ends, self.earlier, self.limit = self.new_ints(2 * n), self.new_ints(2 * n), self.new_ints(2 * n)
        self.last, self.members, self.is_member = self.new_ints(n), self.new_ints(n), self.new_flags(n)
        self.rise, self.ties = self.new_doubles(n), SparseVector(n)
        for i in range(point.originals):
            if 3 <= row_length(point, i) <= 4:
                self.read_arcs(i, 1.0, point.upper[n + i])
                self.read_arcs(i, -1.0, -point.lower[n + i])
        has_limits: cython.bint = False
        for v in range(n if self.arcs else 0):
            self.limit[2 * v], self.limit[2 * v + 1] = self.find_limit(v, 0), self.find_limit(v, 1)
            has_limits |= self.limit[2 * v + 1] >= 0
        self.arcs *= has_limits

    @cython.cfunc
    @cython.exceptval(check=False)
    def read_arcs(self, i: cython.int, sign: double, side: double) -> cython.void:
        """Note the arcs in sign * row <= side, if that has two potentials and otherwise only binaries."""
        point, scale, least, terms = self.point, 0.0, 0.0, fabs(side)
        tail: cython.int = -1
        head: cython.int = -1
        for k in range(point.start[i], point.start[i + 1]):
            j, a = point.index[k], sign * point.value[k]
            terms += fabs(a) * point.reach[j]
            if is_binary(point, j) and point.lower[j] == 0.0:
                least += min(a, 0.0)
            elif (tail if a > 0.0 else head) >= 0 or (scale and fabs(a) != scale):
                return
            else:
                tail, head, scale = j if a > 0.0 else tail, head if a > 0.0 else j, fabs(a)
        for k in range(point.start[i], point.start[i + 1] if min(tail, head) >= 0 and side < INFINITY else 0):
            y, a = point.index[k], sign * point.value[k]
            rise = (a + least - side - GIVE * terms) / scale
            if y != tail and y != head and a > 0.0 and rise > 0.0 and self.ends[2 * y] == self.ends[2 * y + 1]:
                self.ends[2 * y], self.ends[2 * y + 1] = tail, head
                self.earlier[2 * y], self.last[tail] = self.last[tail], 2 * y + 1
                self.earlier[2 * y + 1], self.last[head] = self.last[head], 2 * y + 2
                self.rise[head] = min(self.rise[head] or INFINITY, rise)
                self.arcs += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def find_limit(self, v: cython.int, is_in: cython.int) -> cython.int:
        """A row that allows at most one of the arcs into a node, or out of it. -1 if there is none."""
        point, end = self.point, self.last[v] - 1
        degree: cython.int = 0
        y: cython.int = 0
        while end >= 0:
            if end % 2 == is_in:
                degree, y = degree + 1, end // 2
            end = self.earlier[end] - 1
        for at in range(point.column_start[y], point.column_start[y + 1] if degree else 0):
            i, unit = point.column_index[at], point.column_value[at]
            side = (point.upper[point.n + i] if unit > 0.0 else point.lower[point.n + i]) / unit
            held: cython.int = 0
            for k in range(point.start[i], point.start[i + 1] if i < point.originals and side < 1.5 else 0):
                j = point.index[k]
                if point.value[k] != unit or point.lower[j] < 0.0:
                    held = 0
                    break
                held += self.ends[2 * j + is_in] == v and self.ends[2 * j] != self.ends[2 * j + 1]
            if held == degree:
                return i
        return -1

    def separate(self) -> None:
        point = self.point
        self.allow(FREE_WORK, WORK_EACH)
        for _ in range(point.n if self.arcs else 0):
            if self.is_spent():
                break
            self.node = (self.node + 1) % point.n
            if self.limit[2 * self.node + 1] >= 0:
                keep_to(point.deadline)
                self.grow_from(self.node)

    @cython.cfunc
    def grow_from(self, v: cython.int) -> cython.void:
        """Add the node that is most tied to the set, again and again. Offer the set after each peak of violation."""
        point, ties, within, load, lowest, highest, last = self.point, self.ties, 0.0, 0.0, INFINITY, -INFINITY, 0.0
        paths: cython.int = 0
        ties.clear()
        self.count = 0
        while v >= 0:
            within += ties.value[v]
            load += self.rise[v]
            lowest = min(lowest, point.lower[v] - self.rise[v])
            highest = max(highest, point.upper[v] if self.limit[2 * v] >= 0 else INFINITY)
            needed = max(ceil(load / (highest - lowest + GIVE * (fabs(highest) + fabs(lowest))) - 1e-6), 1.0)
            violation = within - self.count - 1 + needed
            if last > LEAST_VIOLATION and violation < last - 1e-6:
                self.emit(paths)
            last, paths = violation, cython.cast(cython.int, needed)
            v = self.admit(v)
        if last > LEAST_VIOLATION:
            self.emit(paths)
        for at in range(self.count):
            self.is_member[self.members[at]] = False

    @cython.cfunc
    @cython.exceptval(check=False)
    def admit(self, v: cython.int) -> cython.int:
        """Add a node to the set, and return the next, or -1."""
        point, ties, end, strongest = self.point, self.ties, self.last[v] - 1, 1e-6
        self.members[self.count], self.is_member[v] = v, True
        self.count += 1
        while end >= 0:
            if point.x[end // 2] > 1e-6:
                ties.add(1.0, self.ends + (end ^ 1), point.x + end // 2, 1)
            end = self.earlier[end] - 1
            point.work += 2
        v = -1
        for k in range(ties.count):
            other = ties.index[k]
            if ties.value[other] > strongest and not self.is_member[other] and self.limit[2 * other + 1] >= 0:
                v, strongest = other, ties.value[other]
        return v

    @cython.cfunc
    def emit(self, paths: cython.int) -> cython.void:
        """Where a node is entered exactly once, the cut may count its ways in from outside instead, if fewer."""
        point, cut, one = self.point, self.pool.cut, 1.0
        side: double = self.count - paths
        cut.clear()
        for at in range(self.count):
            v, before = self.members[at], cut.count
            end, i = self.last[v] - 1, self.limit[2 * v + 1]
            while end >= 0:
                if end % 2 and self.is_member[self.ends[end ^ 1]]:
                    y: cython.int = end // 2
                    cut.add(1.0, cython.address(y), cython.address(one), 1)
                end = self.earlier[end] - 1
            is_unit: cython.bint = (
                point.lower[point.n + i] == point.upper[point.n + i] == point.value[point.start[i]] == 1.0
            )
            if is_unit and point.integer[point.n + i] and 2 * (cut.count - before) > row_length(point, i):
                point.add_row(cut, i, -1.0)
                side -= 1.0
        self.pool.keep(side, 0.0)
