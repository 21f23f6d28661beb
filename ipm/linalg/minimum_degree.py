# cython: infer_types=True
"""Approximate minimum degree (Amestoy, Davis and Duff, 1996), scored by fill (Rothberg and Eisenstat, 1998).

An eliminated vertex becomes an *element*: it stands for the clique of its neighbours, so the graph never grows. The
list of a remaining *variable* holds its elements first, then the variables that it still touches directly. Variables
with equal lists merge into one of greater weight.
"""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_flags, new_ints, repeated_ints
from cython.cimports.ipm.native.pointers import check_compressed, flags, ints, longs
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.libc.string import memcpy

from ipm.linalg.polling import TooMuchFillError, poll

NONE = cython.declare(cython.int, -1)
# Ctrl-C and the deadline are looked for after this many list entries were read: some tens of milliseconds.
READS_PER_POLL = cython.declare(cython.longlong, 10_000_000)
# Visiting a variable misses the cache, which takes as long as this many reads.
READS_PER_VISIT = cython.declare(cython.int, 16)

Vertex = cython.struct(
    start=cython.int,  # of its list in the pool
    length=cython.int,
    elements=cython.int,  # how many entries of a variable's list are elements
    degree=cython.int,  # of a variable, a bound on the weight of its neighbours; of an element, that of its clique
    key=cython.int,  # its bucket: in the queue, or in the hash table while it belongs to the pivot's clique
    next=cython.int,
    previous=cython.int,
    twin=cython.int,  # the next on the ring of variables that were merged with it
)


@cython.final
@cython.cclass
class QuotientGraph:
    arrays: list
    size: cython.int
    vertices: cython.pointer[Vertex]
    pool: cython.p_int
    pool_used: cython.int
    pool_size: cython.int
    weight: cython.p_int  # 0 once merged or eliminated; negated while in the pivot's clique
    outside: cython.p_longlong  # of an element: 0 once absorbed, else stamp + its weight outside the pivot's clique
    stamp: cython.longlong
    queue: cython.p_int
    least_key: cython.int
    stages: cython.p_schar  # variables of a later stage than the present one wait in the queue's last bucket
    stage: cython.int
    table: cython.p_int
    order: cython.p_int
    placed: cython.int
    remaining: cython.int
    reads: cython.longlong
    flops: cython.double  # of the columns so far
    most_flops: cython.double
    is_hopeless: cython.bint

    def __init__(self, starts: np.ndarray, neighbours: np.ndarray, order: np.ndarray, stages: np.ndarray) -> None:
        n: cython.int = len(starts) - 1
        edges: cython.int = check_compressed(starts, neighbours, n, n)
        # A new clique needs at most n free places; the rest of the slack makes compactions rare.
        self.pool_size = min(int(edges) * 5 // 4 + 3 * int(n), 2**31 - 1)
        pool, vertices = new_ints(self.pool_size), new_ints(n * cython.sizeof(Vertex) // 4)
        weight, outside = repeated_ints(n, 1), np.empty(n, np.int64)
        queue, table = repeated_ints(n + 1, NONE), repeated_ints(2 * n, NONE)
        self.arrays = [pool, vertices, weight, outside, queue, table, order, stages]
        self.stages = flags(stages, n)
        self.vertices = cython.cast(cython.pointer[Vertex], ints(vertices, 0))
        self.pool, self.weight, self.outside = ints(pool, edges), ints(weight, n), longs(outside, n)
        self.queue, self.table, self.order = ints(queue, n), ints(table, n), ints(order, n)
        self.size, self.remaining, self.pool_used, self.stamp = n, n, edges, 2
        memcpy(self.pool, ints(neighbours, edges), edges * cython.sizeof(cython.int))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def load(self, starts: cython.p_int, dense: cython.int) -> cython.void:
        """Queue the vertices, but for those of more than `dense` neighbours, which go last."""
        for i in range(self.size):
            vertex = self.vertices + i
            vertex.start, vertex.length, vertex.elements, vertex.twin = starts[i], starts[i + 1] - starts[i], 0, i
            self.outside[i] = 1
            if vertex.length > dense:
                self.remaining -= 1
                self.order[self.remaining] = i
                self.weight[i] = vertex.length = 0
        for i in range(self.size):
            vertex = self.vertices + i
            if self.weight[i]:
                vertex.degree = vertex.length
                if self.remaining < self.size:
                    for p in range(vertex.start, vertex.start + vertex.length):
                        vertex.degree -= 1 - self.weight[self.pool[p]]
                self.enqueue(i, 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def eliminate(self) -> cython.void:
        """Take pivots until a poll is due."""
        self.reads = 0
        while self.remaining and self.reads < READS_PER_POLL:
            while self.queue[self.least_key] == NONE:
                self.least_key += 1
            if self.least_key == self.size:
                self.begin_next_stage()
                continue
            pivot = self.queue[self.least_key]
            placed = self.placed
            self.dequeue(pivot)
            self.place(pivot)
            self.form_clique(pivot)
            self.measure_overlaps(pivot)
            self.prune_lists(pivot)
            self.stamp += self.size + 1
            self.merge_twins(pivot)
            self.requeue(pivot)
            clique: cython.double = self.vertices[pivot].degree
            self.flops += (self.placed - placed) * clique * clique
            if self.flops + clique * clique * clique / 3 > self.most_flops:
                self.is_hopeless = True
                return

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def begin_next_stage(self) -> cython.void:
        i = self.queue[self.size]
        self.queue[self.size] = NONE
        self.stage += 1
        while i != NONE:
            vertex = self.vertices + i
            following = vertex.next
            joined = self.vertices[self.pool[vertex.start]].degree - self.weight[i] if vertex.elements else 0
            self.enqueue(i, joined)
            i = following

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def enqueue(self, i: cython.int, joined: cython.int) -> cython.void:
        """Queue a variable by the fill that it would make, given that `joined` of its neighbours form a clique.

        The fill is shared by the root of its weight, which on linear programs beats sharing it by all or by none.
        """
        vertex = self.vertices + i
        fill = max((vertex.degree - joined) * (vertex.degree + joined - 1.0), 0.0)
        if self.weight[i] > 1:
            fill /= sqrt(self.weight[i])
        waits: cython.bint = self.stages[i] > self.stage
        key = self.size if waits else cython.cast(cython.int, sqrt(fill))  # the root is below the degree
        vertex.key, vertex.next, vertex.previous = key, self.queue[key], NONE
        if vertex.next != NONE:
            self.vertices[vertex.next].previous = i
        self.queue[key] = i
        self.least_key = min(self.least_key, key)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def dequeue(self, i: cython.int) -> cython.void:
        vertex = self.vertices + i
        if vertex.next != NONE:
            self.vertices[vertex.next].previous = vertex.previous
        if vertex.previous != NONE:
            self.vertices[vertex.previous].next = vertex.next
        else:
            self.queue[vertex.key] = vertex.next

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place(self, i: cython.int) -> cython.void:
        """Append a variable and its twins to the order."""
        for _ in range(abs(self.weight[i])):
            self.weight[i] = 0
            self.order[self.placed] = i
            self.placed += 1
            self.remaining -= 1
            i = self.vertices[i].twin

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def form_clique(self, pivot: cython.int) -> cython.void:
        """Turn the pivot into an element that absorbs its elements and lists all the variables that it reaches."""
        vertex, pool = self.vertices + pivot, self.pool
        if vertex.elements and self.pool_size - self.pool_used < self.remaining:
            self.compact()
        own = pool + vertex.start
        start = self.pool_used if vertex.elements else vertex.start
        vertex.degree = 0
        end = start
        for k in range(vertex.elements):
            element = self.vertices + own[k]
            end = self.collect(vertex, pool + element.start, element.length, end)
            self.outside[own[k]] = element.length = 0
        end = self.collect(vertex, own + vertex.elements, vertex.length - vertex.elements, end)
        vertex.start, vertex.length = start, end - start

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def collect(
        self,
        clique: cython.pointer[Vertex],
        variables: cython.p_int,
        count: cython.int,
        end: cython.int,
    ) -> cython.int:
        """Append the variables that the clique lacks at place `end` of the pool, and return its new end."""
        weight, pool = self.weight, self.pool
        for k in range(count):
            i = variables[k]
            if weight[i] > 0:
                clique.degree += weight[i]
                weight[i] = -weight[i]
                pool[end] = i
                end += 1
                self.dequeue(i)
        return end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure_overlaps(self, pivot: cython.int) -> cython.void:
        """For each element that meets the pivot's clique, find its weight outside that clique."""
        vertices, outside, stamp = self.vertices, self.outside, self.stamp
        clique = self.pool + vertices[pivot].start
        for k in range(vertices[pivot].length):
            i = clique[k]
            own, weight = self.pool + vertices[i].start, -self.weight[i]
            for p in range(vertices[i].elements):
                e = own[p]
                if outside[e] >= stamp:
                    outside[e] -= weight
                elif outside[e]:
                    outside[e] = stamp + vertices[e].degree - weight

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def prune_lists(self, pivot: cython.int) -> cython.void:
        """Drop from each member's list what the clique now covers, bound its degree outside, and hash the list."""
        vertices, outside, weight, stamp = self.vertices, self.outside, self.weight, self.stamp
        clique = self.pool + vertices[pivot].start
        mask: cython.uint = 1
        while mask < cython.cast(cython.uint, vertices[pivot].length):
            mask = 2 * mask + 1
        for k in range(vertices[pivot].length):
            i = clique[k]
            vertex = vertices + i
            own = self.pool + vertex.start
            degree: cython.longlong = 0
            checksum: cython.uint = 0
            kept: cython.int = 0
            self.reads += vertex.length + READS_PER_VISIT
            for p in range(vertex.elements):
                e = own[p]
                if outside[e] > stamp:
                    degree += outside[e] - stamp
                    checksum += e
                    own[kept] = e
                    kept += 1
                elif outside[e]:  # it lies wholly within the new clique
                    outside[e] = vertices[e].length = 0
            elements = kept
            for p in range(vertex.elements, vertex.length):
                j = own[p]
                live: cython.int = weight[j] > 0  # no branch: it could not be predicted
                degree += weight[j] & -live
                checksum += j & -live
                own[kept] = j
                kept += live
            if kept == 0:  # nothing but the clique: eliminating it now makes no fill
                vertices[pivot].degree += weight[i]
                vertex.length = 0
                self.place(i)
                continue
            # The pivot or one of its elements was dropped, which leaves room to put the new element first.
            own[kept] = own[elements]
            own[elements] = own[0]
            own[0] = pivot
            vertex.elements, vertex.length = elements + 1, kept + 1
            vertex.degree = min(vertex.degree, degree)
            vertex.key, vertex.previous = checksum & mask, checksum
            vertex.next = self.table[vertex.key]
            self.table[vertex.key] = i

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def merge_twins(self, pivot: cython.int) -> cython.void:
        """Merge the members of the clique whose lists are equal, and empty the hash table."""
        vertices, weight = self.vertices, self.weight
        clique = self.pool + vertices[pivot].start
        for k in range(vertices[pivot].length):
            if weight[clique[k]] == 0:
                continue
            i = self.table[vertices[clique[k]].key]
            self.table[vertices[clique[k]].key] = NONE
            while i != NONE:
                self.absorb_equals(i)
                i = vertices[i].next

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def absorb_equals(self, i: cython.int) -> cython.void:
        """Merge into a variable those after it in its hash bucket that have the same list."""
        vertex, pool, marks = self.vertices + i, self.pool, self.outside
        before, marked = vertex, False
        while before.next != NONE:
            j = before.next
            other = self.vertices + j
            equal: cython.bint = other.previous == vertex.previous and other.length == vertex.length
            if equal and not marked:
                marked = True
                for p in range(vertex.start + 1, vertex.start + vertex.length):
                    marks[pool[p]] = self.stamp
            p = other.start + 1
            while equal and p < other.start + other.length:
                equal = marks[pool[p]] == self.stamp
                p += 1
            if equal:
                self.weight[i] += self.weight[j]
                self.stages[i] = min(self.stages[i], self.stages[j])
                self.weight[j] = other.length = 0
                vertex.twin, other.twin = other.twin, vertex.twin
                before.next = other.next
            else:
                before = other
        self.stamp += marked

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def requeue(self, pivot: cython.int) -> cython.void:
        """Give the clique's members their new degrees, and drop the merged ones from its list."""
        element = self.vertices + pivot
        clique = self.pool + element.start
        kept: cython.int = 0
        for k in range(element.length):
            i = clique[k]
            weight = -self.weight[i]
            if weight:
                self.weight[i] = weight
                self.vertices[i].degree = min(self.vertices[i].degree + element.degree, self.remaining) - weight
                self.enqueue(i, element.degree - weight)
                clique[kept] = i
                kept += 1
        element.length = kept
        if element.start == self.pool_used:
            self.pool_used += kept

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def compact(self) -> cython.void:
        """Move the live lists to the front of the pool. A negative first entry tells whose list begins there."""
        pool = self.pool
        for i in range(self.size):
            vertex = self.vertices + i
            if vertex.length:
                first = pool[vertex.start]
                pool[vertex.start] = -1 - i
                vertex.start = first
        read: cython.int = 0
        write: cython.int = 0
        while read < self.pool_used:
            if pool[read] >= 0:
                read += 1
                continue
            vertex = self.vertices + (-1 - pool[read])
            pool[read] = vertex.start
            vertex.start = write
            for k in range(vertex.length):
                pool[write + k] = pool[read + k]
            read += vertex.length
            write += vertex.length
        self.pool_used = write


def greedy_order(
    starts: np.ndarray,
    neighbours: np.ndarray,
    dense: cython.int,
    stages: np.ndarray | None,
    deadline: float | None,
    most_flops: cython.double = INFINITY,
) -> np.ndarray:
    """An order for a graph from `tree.adjacency`. It goes by rising `stages` (int8); degrees above `dense` end it.

    Raises TooMuchFillError as soon as the factor is sure to take more than `most_flops`.
    """
    order = new_ints(len(starts) - 1)
    stages = new_flags(len(order)) if stages is None else stages.copy()
    graph: QuotientGraph = QuotientGraph(starts, neighbours, order, stages)
    graph.load(ints(starts, graph.size + 1), dense)
    graph.most_flops = most_flops
    while graph.remaining:
        with cython.nogil:
            graph.eliminate()
        if graph.is_hopeless:
            raise TooMuchFillError
        if graph.remaining:
            poll(deadline)
    return order
