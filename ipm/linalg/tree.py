# cython: infer_types=True
"""The graph of a symmetric matrix, its elimination tree, and the column counts of its factor."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_ints, repeated_ints
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, ints
from cython.cimports.libc.string import memcpy

from ipm.core.errors import InvalidValueError, TooLargeError

NONE = cython.declare(cython.int, -1)
# Both triangles, and the slack that the ordering needs, must be addressable with 32 bits.
MOST_ENTRIES = 700_000_000


def adjacency(starts: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(starts, neighbours) of the graph of a lower triangle whose columns begin with their diagonal entries."""
    n: cython.int = len(starts) - 1
    entries: cython.int = check_compressed(starts, rows, n, n)
    if entries > MOST_ENTRIES:
        raise TooLargeError(f"The matrix to factor has {entries:,} entries; the limit is {MOST_ENTRIES:,}.")
    start, row = ints(starts, n + 1), ints(rows, entries)
    graph_starts, scratch = new_ints(n + 1), repeated_ints(n, NONE)
    first, place = ints(graph_starts, n + 1), ints(scratch, n)
    faulty: cython.int = _count_neighbours(n, start, row, first + 1, place)
    if faulty != NONE:
        raise InvalidValueError(
            f"Column {faulty} of a lower triangle must begin with its diagonal entry, and list each row below it once."
        )
    neighbours = new_ints(2 * (entries - n))
    neighbour = ints(neighbours, 0)
    j: cython.int
    p: cython.int
    with cython.nogil:
        for j in range(n):
            place[j] = first[j]
            first[j + 1] += first[j]
        for j in range(n):
            own = place[j] - start[j] - 1
            for p in range(start[j] + 1, start[j + 1]):
                neighbour[own + p] = row[p]
                neighbour[place[row[p]]] = j
                place[row[p]] += 1
    return graph_starts, neighbours


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _count_neighbours(
    n: cython.int, start: cython.p_int, row: cython.p_int, degree: cython.p_int, seen: cython.p_int
) -> cython.int:
    """Fill `degree`; return the first malformed column, or NONE."""
    for j in range(n):
        if start[j] == start[j + 1] or row[start[j]] != j:
            return j
        degree[j] += start[j + 1] - start[j] - 1
        for p in range(start[j] + 1, start[j + 1]):
            i = row[p]
            if i <= j or seen[i] == j:
                return j
            seen[i] = j
            degree[i] += 1
    return NONE


@cython.final
@cython.cclass
class EliminationTree:
    """The tree of a graph under an order, renumbered in postorder, which changes no fill.

    Column k of L is vertex `order[k]`, has `counts[k]` nonzeros with its diagonal, and hangs from `parents[k]` (or -1).
    The counts are found here, unless the ordering knows them: `known` has one for each vertex.
    """

    order = cython.declare(object, visibility="readonly")
    parents = cython.declare(object, visibility="readonly")
    counts = cython.declare(object, visibility="readonly")
    nonzeros = cython.declare(cython.longlong, visibility="readonly")
    flops = cython.declare(cython.double, visibility="readonly")
    size: cython.int
    start: cython.p_int
    neighbour: cython.p_int
    vertex: cython.p_int
    parent: cython.p_int
    count: cython.p_int

    def __init__(
        self, starts: np.ndarray, neighbours: np.ndarray, order: np.ndarray, known: np.ndarray | None = None
    ) -> None:
        n: cython.Py_ssize_t = len(starts) - 1
        self.size = n
        self.start, self.neighbour = ints(starts, n + 1), ints(neighbours, check_compressed(starts, neighbours, n, n))
        self.order, self.parents, self.counts = new_ints(n), new_ints(n), new_ints(n)
        self.vertex, self.parent, self.count = ints(self.order, n), ints(self.parents, n), ints(self.counts, n)
        memcpy(self.vertex, ints(order, n), n * cython.sizeof(cython.int))
        check_indices(self.vertex, n, n)
        scratch = repeated_ints(5 * n, NONE)
        given: cython.p_int = cython.NULL if known is None else ints(known, n)
        work = ints(scratch, 5 * n)
        first = work + 4 * n
        if not self.invert(work):
            raise InvalidValueError("An elimination order must name each vertex once.")
        with cython.nogil:
            self.find_parents(work, work + n, work + 2 * n)
            self.renumber(work, first, work + n, work + 2 * n)
            if given == cython.NULL:
                self.count_columns(work, first, work + n, work + 2 * n, work + 3 * n)
            for k in range(n):
                if given != cython.NULL:
                    self.count[k] = given[self.vertex[k]]
                self.nonzeros += self.count[k]
                self.flops += cython.cast(cython.double, self.count[k]) * self.count[k]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def invert(self, position: cython.p_int) -> cython.bint:
        for k in range(self.size):
            if position[self.vertex[k]] != NONE:
                return False
            position[self.vertex[k]] = k
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def find_parents(self, position: cython.p_int, ancestor: cython.p_int, earlier: cython.p_int) -> cython.void:
        """Liu's algorithm: row k adopts the roots of the subtrees that it touches."""
        parent, neighbour = self.parent, self.neighbour
        for k in range(self.size):
            parent[k] = ancestor[k] = NONE
            found: cython.int = 0
            for p in range(self.start[self.vertex[k]], self.start[self.vertex[k] + 1]):
                j = earlier[found] = position[neighbour[p]]
                found += (j < k) & (found < k)  # no branch: it could not be predicted
            for j in earlier[:found]:
                while j < k:
                    above = ancestor[j]
                    ancestor[j] = k
                    if above == NONE:
                        parent[j] = k
                        break
                    j = above

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def renumber(
        self, position: cython.p_int, first: cython.p_int, label: cython.p_int, free: cython.p_int
    ) -> cython.void:
        """Go over to a postorder, in which the subtree of k is the range from `first[k]` to k."""
        n, parent, subtree = self.size, self.parent, self.count
        for k in range(n):
            subtree[k] = 1
        for k in range(n):
            if parent[k] != NONE:
                subtree[parent[k]] += subtree[k]
        free_root: cython.int = n - 1
        for k in range(n - 1, -1, -1):
            slot = free + parent[k] if parent[k] != NONE else cython.address(free_root)
            label[k] = slot[0]
            slot[0] -= subtree[k]
            free[k] = label[k] - 1
            first[label[k]] = label[k] - subtree[k] + 1
        for k in range(n):
            position[self.vertex[k]] = label[k]
            free[label[k]] = NONE if parent[k] == NONE else label[parent[k]]
        for k in range(n):
            self.vertex[position[k]] = k
            parent[k] = free[k]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_columns(
        self,
        position: cython.p_int,
        first: cython.p_int,
        last_seen: cython.p_int,
        last_leaf: cython.p_int,
        ancestor: cython.p_int,
    ) -> cython.void:
        """Gilbert, Ng and Peyton (1994). Each row's subtree puts +1 on its leaves, and -1 where their paths meet and
        above its root; the sum over the subtree of k then counts the rows that pass through k.
        """
        parent, count, neighbour = self.parent, self.count, self.neighbour
        for k in range(self.size):
            count[k] = first[k] == k
            last_seen[k] = last_leaf[k] = NONE
            ancestor[k] = k
        for k in range(self.size):
            for p in range(self.start[self.vertex[k]], self.start[self.vertex[k] + 1]):
                i = position[neighbour[p]]
                if i < k:
                    continue
                if last_seen[i] < first[k]:
                    count[k] += 1
                    meeting = last_leaf[i]
                    if meeting != NONE:
                        while ancestor[meeting] != meeting:
                            ancestor[meeting] = ancestor[ancestor[meeting]]
                            meeting = ancestor[meeting]
                        count[meeting] -= 1
                    last_leaf[i] = k
                last_seen[i] = k
            if parent[k] != NONE:
                count[parent[k]] -= 1
                ancestor[k] = parent[k]
        for k in range(self.size):
            if parent[k] != NONE:
                count[parent[k]] += count[k]
