# cython: infer_types=True
"""Generators of a graph's automorphisms, by individualization and refinement (McKay, 1981).

As in saucy (Darga, Sakallah and Markov, 2008), two partitions are refined side by side, and only where they differ, so
a generator costs about as much as it moves. The search never backtracks far, and so it may find only a subgroup.
"""

import cython
import numpy as np
from cython import p_int
from cython.cimports.ipm.mip.symmetry.partition import Graph, Partition, hashed, mixed, sort_by
from cython.cimports.ipm.native.pointers import ints
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libc.string import memcpy

from ipm.core.arrays import Indices
from ipm.core.stop import keep_to

# A level is given up after so many of its vertices in a row have proved to be no image of the first.
MOST_FAILURES = cython.declare(cython.int, 30)
# So often a search for one generator guesses the rest before the partitions have settled it.
MOST_GUESSES = cython.declare(cython.int, 3)


def generators(graph: Graph, budget: int, deadline: float) -> list[Indices]:
    """Each has two rows: the columns that it moves, and their images. `budget` counts edges read."""
    left = Partition(graph)
    for j in range(graph.columns):
        if left.size[left.cell[j]] > 1:
            return _Search(left, budget).run(deadline)
    return []


@cython.final
@cython.cclass
class _Search(Owner):
    """`moved` lists the vertices whose cells differ between the two partitions. `leader` is a union-find of orbits."""

    graph: Graph
    left: Partition
    right: Partition
    budget: cython.longlong
    count: cython.int
    moved: p_int
    image: p_int
    leader: p_int
    orbit_size: p_int
    failed_for: p_int
    candidates: p_int
    partners: p_int
    edge_to: p_int

    def __init__(self, left: Partition, budget: int) -> None:
        n = left.graph.vertices
        self.graph, self.left, self.right, self.budget = left.graph, left, Partition(left.graph), budget
        self.moved, self.image, self.edge_to = self.new_ints(n), self.new_ints(n), self.new_ints(n)
        self.leader, self.orbit_size, self.failed_for = self.new_ints(n), self.new_ints(n), self.new_ints(n)
        self.candidates, self.partners = self.new_ints(n), self.new_ints(n)
        for v in range(n):
            self.image[v], self.leader[v], self.orbit_size[v], self.failed_for[v] = v, v, 1, -1

    def run(self, deadline: float) -> list[Indices]:
        """Fix one vertex after another, and then free them from the last on, seeking the images of each.

        Small cells go first: a bin is swapped more purely by its row than by one of many items that are alike.
        """
        left, right, n = self.left, self.right, self.graph.vertices
        sizes = np.empty(n, np.int32)
        size = ints(sizes, n)
        for at in range(n):
            size[at] = left.size[left.cell[at]]
        ordered = np.argsort(sizes, kind="stable").astype(np.int32)
        order, levels = ints(ordered, n), []
        found: list[Indices] = []
        for at in range(n):
            if left.size[left.cell[order[at]]] > 1 and not self.is_spent():
                keep_to(deadline)
                levels.append((order[at], left.splits))
                left.individualize(order[at])
                right.individualize(order[at])
        for v, splits in reversed(levels):
            keep_to(deadline)
            if self.is_spent():
                break
            left.undo(splits)
            right.undo(splits)
            self.complete_orbit(v, found)
        return found

    @cython.cfunc
    def complete_orbit(self, v: cython.int, found: list) -> cython.int:
        left, right = self.left, self.right
        base, c = left.splits, left.cell[v]
        size = left.size[c]
        memcpy(self.candidates, left.vertex + c, size * cython.sizeof(cython.int))
        left.work += size // 16
        trace = left.individualize(v)
        splits = left.splits
        failures: cython.int = 0
        for k in range(size):
            if self.orbit_size[self.find(v)] == size or failures == MOST_FAILURES or self.is_spent():
                break
            w = self.candidates[k]
            if self.find(w) == self.find(v) or self.failed_for[self.find(w)] == v:
                continue
            if right.individualize(w) == trace and right.splits == splits and self.match(base):
                self.record(found)
                failures = 0
            else:
                self.failed_for[self.find(w)] = v
                failures += 1
            self.forget_moved()
            left.undo(splits)
            right.undo(base)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def match(self, base: cython.int) -> cython.bint:
        """Individualize pairs until a guess is an automorphism. A pair that completes a swap is tried first."""
        left, right = self.left, self.right
        guesses: cython.int = 0
        while not self.is_spent():
            self.forget_moved()
            self.list_moved(left, base)
            self.list_moved(right, base)
            crowded: cython.int = -1
            source: cython.int = -1
            for k in range(self.count):
                v = self.moved[k]
                if left.size[left.cell[v]] > 1:
                    crowded, w = v, left.vertex[right.cell[v]]
                    if right.size[right.cell[v]] == 1 and right.cell[w] == left.cell[v]:
                        source = w
                        break
            guesses += 1
            if (crowded < 0 or guesses <= MOST_GUESSES) and self.guess() and self.is_automorphism():
                return True
            if crowded < 0 or not ((source >= 0 and self.pair(crowded, source)) or self.pair_with_any(crowded)):
                return False
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def guess(self) -> cython.bint:
        """Suppose that nothing else moves. Then a vertex and its image have the same neighbours among what stays."""
        left, right, graph = self.left, self.right, self.graph
        for at in range(self.count):
            v = self.partners[at] = self.moved[at]
            key: uint64_t = 0
            left.work += graph.start[v + 1] - graph.start[v]
            for k in range(graph.start[v], graph.start[v + 1]):
                u = graph.neighbour[k]
                if left.cell[u] == right.cell[u]:
                    key += mixed(hashed(graph.entry[k]) + u)
            left.key[v], right.key[v] = mixed(key + left.cell[v]), mixed(key + right.cell[v])
        sort_by(self.moved, self.count, left.key)
        sort_by(self.partners, self.count, right.key)
        for at in range(self.count):
            v = self.moved[at]
            self.image[v] = self.partners[at]
            if left.key[v] != right.key[self.image[v]] or self.image[v] == v:
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def pair_with_any(self, v: cython.int) -> cython.bint:
        """Pair v with some vertex of its cell on the right; those that have to move anyway come first."""
        left, right, c = self.left, self.right, self.left.cell[v]
        count: cython.int = 0
        for stays in range(2):
            for at in range(c, c + left.size[c]):
                if (left.cell[right.vertex[at]] == c) == stays:
                    self.partners[count] = right.vertex[at]
                    count += 1
        left.work += count
        for k in range(min(count, MOST_FAILURES)):
            if self.is_spent():
                break
            if self.pair(v, self.partners[k]):
                return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def pair(self, v: cython.int, w: cython.int) -> cython.bint:
        left, right, splits = self.left, self.right, self.left.splits
        if left.individualize(v) == right.individualize(w) and left.splits == right.splits:
            return True
        left.undo(splits)
        right.undo(splits)
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def list_moved(self, side: Partition, base: cython.int) -> cython.void:
        """Only the cells that were split off since the two partitions were the same need a look."""
        for k in range(base, side.splits):
            c = side.child[k]
            side.work += side.size[c]
            for at in range(c, c + side.size[c]):
                v = side.vertex[at]
                if self.left.cell[v] != self.right.cell[v] and self.image[v] == v:
                    self.moved[self.count], self.image[v] = v, -1
                    self.count += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def forget_moved(self) -> cython.void:
        for k in range(self.count):
            self.image[self.moved[k]] = self.moved[k]
        self.count = 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_automorphism(self) -> cython.bint:
        """Compare the numbers themselves, at every vertex that moves."""
        graph, image = self.graph, self.image
        start, neighbour = graph.start, graph.neighbour
        for at in range(self.count):
            v: cython.Py_ssize_t = self.moved[at]
            w: cython.Py_ssize_t = image[v]
            if start[v + 1] - start[v] != start[w + 1] - start[w]:
                return False
            for k in range(4):
                if graph.colour[4 * v + k] != graph.colour[4 * w + k]:
                    return False
            self.left.work += start[v + 1] - start[v]
            for k in range(start[w], start[w + 1]):
                self.edge_to[neighbour[k]] = k
            for k in range(start[v], start[v + 1]):
                u = image[neighbour[k]]
                edge = self.edge_to[u]
                if not start[w] <= edge < start[w + 1] or neighbour[edge] != u or graph.entry[edge] != graph.entry[k]:
                    return False
        return True

    @cython.cfunc
    def record(self, found: list) -> cython.int:
        count: cython.int = 0
        for k in range(self.count):
            count += self.moved[k] < self.graph.columns
            small, large = self.find(self.moved[k]), self.find(self.image[self.moved[k]])
            if small != large:
                if self.orbit_size[small] > self.orbit_size[large]:
                    small, large = large, small
                self.leader[small] = large
                self.orbit_size[large] += self.orbit_size[small]
        if count:
            found.append(np.empty((2, count), np.int32))
            out = ints(found[len(found) - 1], 2 * count)
            for k in range(self.count):
                if self.moved[k] < self.graph.columns:
                    out[0], out[count] = self.moved[k], self.image[self.moved[k]]
                    out += 1
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def find(self, v: cython.int) -> cython.int:
        while self.leader[v] != v:
            self.leader[v] = self.leader[self.leader[v]]
            v = self.leader[v]
        return v

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_spent(self) -> cython.bint:
        return self.left.work + self.right.work > self.budget
