# cython: infer_types=True
"""Colour refinement: tell the columns and rows of a matrix apart by what they meet.

Colours are compared by hashes. A collision only leaves a cell too coarse, and no permutation is used unverified.
"""

import cython
from cython import double, p_int
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.simplex.storage import Owner, transpose
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libc.string import memcpy
from scipy.sparse import csc_array

from ipm.core.arrays import Floats

# The odd number nearest to 2^64 over the golden ratio.
SCATTER = cython.declare(uint64_t, 0x9E3779B97F4A7C15)


def mixed(bits: uint64_t) -> uint64_t:
    bits = (bits ^ (bits >> 32)) * SCATTER + 1
    bits = (bits ^ (bits >> 29)) * SCATTER
    return bits ^ (bits >> 32)


def hashed(number: double) -> uint64_t:
    bits: uint64_t = 0
    if number != 0.0:  # zero has two signs
        memcpy(cython.address(bits), cython.address(number), 8)
    return mixed(bits)


def sort_by(items: p_int, count: cython.int, key: cython.pointer[uint64_t]) -> cython.void:
    """Quicksort in three parts, since most keys are equal. They are hashes, so any pivot will do."""
    while count > 1:
        pivot = key[items[count // 2]]
        less: cython.int = 0
        at: cython.int = 0
        more: cython.int = count
        while at < more:
            item = items[at]
            if key[item] > pivot:
                more -= 1
                items[at], items[more] = items[more], item
                continue
            if key[item] < pivot:
                items[at] = items[less]
                items[less] = item
                less += 1
            at += 1
        if less < count - more:
            sort_by(items, less, key)
            items, count = items + more, count - more
        else:
            sort_by(items + more, count - more, key)
            count = less


@cython.final
@cython.cclass
class Graph(Owner):
    """The vertices are the columns and then the rows, with four numbers of `colours` each. An entry is an edge."""

    def __init__(self, A: csc_array, colours: Floats) -> None:
        m: cython.int = A.shape[0]
        n: cython.int = A.shape[1]
        count: cython.int = check_compressed(A.indptr, A.indices, n, m)
        if 2 * A.nnz + m + n >= 2**31 - 2:
            raise MemoryError("The matrix is too large to be searched for symmetry.")
        start, index, value = ints(A.indptr, n + 1), ints(A.indices, count), doubles(A.data, count)
        self.columns, self.vertices, self.edges = n, n + m, 2 * count
        self.colours, self.colour = colours, doubles(colours, 4 * cython.cast(cython.Py_ssize_t, n + m))
        self.start = self.new_ints(n + m + 2)
        self.neighbour, self.entry = self.new_ints(2 * count), self.new_doubles(2 * count)
        transpose(n, m, start, index, value, self.start + n, self.neighbour + count, self.entry + count)
        for v in range(n + m + 1):
            self.start[v] = start[v] if v < n else self.start[v] + count
        for k in range(count):
            self.neighbour[k], self.entry[k] = n + index[k], value[k]


@cython.final
@cython.cclass
class Partition(Owner):
    """The vertices in a row of cells, each named by the place where it starts. Members of a cell meet all cells alike.

    No step depends on the numbers of the vertices. So if an automorphism maps the vertices that were individualized in
    one partition to those in another, it maps each cell to the cell of the same name, and the traces agree.
    """

    def __init__(self, graph: Graph) -> None:
        n = graph.vertices
        self.graph, self.work, self.trace, self.splits, self.waiting = graph, 0, 0, 0, 0
        self.vertex, self.place = self.new_ints(n), self.new_ints(n)
        self.cell, self.size = self.new_ints(n), self.new_ints(n + 1)
        self.child, self.parent = self.new_ints(n), self.new_ints(n)
        self.splitters, self.is_splitter = self.new_ints(n + 1), self.new_flags(n + 1)
        self.touched, self.touched_cells = self.new_ints(n + 1), self.new_ints(n)
        self.key = cython.cast(cython.pointer[uint64_t], self.allocate(n, 8))
        self.cell_key = cython.cast(cython.pointer[uint64_t], self.allocate(n, 8))
        for v in range(n):
            self.vertex[v] = self.place[v] = v
            self.cell_key[v] = mixed(v)
            for k in range(4):
                self.key[v] = mixed(self.key[v] + hashed(graph.colour[4 * cython.cast(cython.Py_ssize_t, v) + k]))
            for k in range(graph.start[v], graph.start[v + 1]):
                self.key[v] += hashed(graph.entry[k])
        self.size[0] = self.touched[0] = n
        if n:
            self.split(0)
            self.refine()

    def individualize(self, v: cython.int) -> uint64_t:
        """Give a vertex a cell of its own, and refine. Returns a hash of the splits that followed."""
        c = self.cell[v]
        self.trace = 0
        self.touch(v)
        self.split(c)
        self.refine()
        return self.trace

    def undo(self, splits: cython.int) -> cython.void:
        while self.splits > splits:
            self.splits -= 1
            child, parent = self.child[self.splits], self.parent[self.splits]
            for at in range(child, child + self.size[child]):
                self.cell[self.vertex[at]] = parent
            self.size[parent] += self.size[child]

    def refine(self) -> cython.void:
        start, neighbour, entry = self.graph.start, self.graph.neighbour, self.graph.entry
        while self.waiting:
            self.waiting -= 1
            splitter = self.splitters[self.waiting]
            self.is_splitter[splitter] = False
            if self.splits + 1 == self.graph.vertices:
                continue
            count: cython.int = 0
            for at in range(splitter, splitter + self.size[splitter]):
                v = self.vertex[at]
                self.work += 1 + start[v + 1] - start[v]
                for k in range(start[v], start[v + 1]):
                    u = neighbour[k]
                    c = self.cell[u]
                    if self.size[c] == 1:
                        continue
                    if not self.touched[c]:
                        self.touched_cells[count] = c
                        count += 1
                    if self.place[u] < c + self.size[c] - self.touched[c]:
                        self.touch(u)
                    self.key[u] += hashed(entry[k])
            sort_by(self.touched_cells, count, self.cell_key)
            for k in range(count):
                self.split(self.touched_cells[k])

    def touch(self, v: cython.int) -> cython.void:
        """Move a vertex among the touched ones, which stand at the end of their cell."""
        c = self.cell[v]
        self.touched[c] += 1
        here, there = self.place[v], c + self.size[c] - self.touched[c]
        other = self.vertex[there]
        self.vertex[here], self.place[other] = other, here
        self.vertex[there], self.place[v], self.key[v] = v, there, 0

    def split(self, c: cython.int) -> cython.void:
        """Part the touched vertices by their keys. The largest part need not split others: the rest do (Hopcroft)."""
        end: cython.int = c + self.size[c]
        first: cython.int = end - self.touched[c]
        sort_by(self.vertex + first, end - first, self.key)
        self.work += end - first
        self.touched[c], self.size[c] = 0, first - c
        part, before = c, self.splits
        for at in range(first, end):
            v = self.vertex[at]
            if at > c and (at == first or self.key[v] != self.key[self.vertex[at - 1]]):
                part = at
                self.child[self.splits], self.parent[self.splits], self.size[part] = part, c, 0
                self.splits += 1
                self.trace = mixed(self.trace + self.key[v] + part)
            self.place[v], self.cell[v] = at, part
            self.size[part] += 1
        largest = c
        for k in range(before, self.splits):
            part = self.child[k]
            if self.size[part] > self.size[largest] and not self.is_splitter[largest]:
                part, largest = largest, part
            self.enqueue(part)

    def enqueue(self, c: cython.int) -> cython.void:
        self.splitters[self.waiting], self.is_splitter[c] = c, True
        self.waiting += 1
