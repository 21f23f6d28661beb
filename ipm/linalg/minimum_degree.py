# cython: infer_types=True
"""Approximate minimum degree (Amestoy, Davis and Duff, 1996), scored by fill (Rothberg and Eisenstat, 1998).

An eliminated vertex becomes an *element*: it stands for the clique of its neighbours, so the graph never grows. The
list of a remaining *variable* holds its elements first, then the variables that it still touches directly. Variables
with equal lists merge into one of greater weight. Those with very long lists are left to `hubs`.
"""

import cython
import numpy as np
from cython.cimports.ipm.linalg.hubs import review_hubs
from cython.cimports.ipm.linalg.quotient import (
    ASLEEP,
    NONE,
    Quotient,
    Vertex,
    dequeue,
    enqueue,
    enqueue_again,
    sleepers_first,
)
from cython.cimports.ipm.native.arrays import new_flags, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, flags, ints
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy, memset

from ipm.linalg.polling import TooMuchFillError, poll

# Ctrl-C and the deadline are looked for after this many list entries were read: some tens of milliseconds.
READS_PER_POLL = cython.declare(cython.longlong, 10_000_000)
# Visiting a variable misses the cache, which takes as long as this many reads.
READS_PER_VISIT = cython.declare(cython.int, 16)
# A hub has more neighbours than this, and than this many times the mean.
LEAST_HUB = cython.declare(cython.int, 16)
HUB_OVER_MEAN = cython.declare(cython.int, 2)
# It also has this many times the least key in the queue, or it might be the better pivot.
HUB_OVER_KEY = cython.declare(cython.longlong, 3)


def greedy_order(
    starts: np.ndarray,
    neighbours: np.ndarray,
    stages: np.ndarray | None,
    deadline: float | None,
    most_flops: cython.double = INFINITY,
) -> tuple[np.ndarray, np.ndarray]:
    """An order for a graph from `tree.adjacency`, by rising `stages` (int8), and the count of each vertex's column.

    Raises TooMuchFillError as soon as the factor is sure to take more than `most_flops`.
    """
    n: cython.Py_ssize_t = len(starts) - 1
    edges: cython.Py_ssize_t = check_compressed(starts, neighbours, n, n)
    graph = cython.declare(Quotient)
    memset(cython.address(graph), 0, cython.sizeof(Quotient))
    # A new clique needs at most n free places; the rest of the slack makes compactions rare.
    graph.size, graph.pool_used, graph.pool_size = n, edges, min(edges * 5 // 4 + 3 * n, 2**31 - 1)
    order, counts, own_stages = new_ints(n), new_ints(n), new_flags(n)
    graph.order, graph.counts, graph.stages = ints(order, n), ints(counts, n), flags(own_stages, n)
    memory = new_ints((n + 1) * (cython.sizeof(Vertex) // 4 + 7) + graph.pool_size)
    graph.vertices = cython.cast(cython.pointer[Vertex], ints(memory, 0)) + 1
    graph.outside = cython.cast(cython.p_longlong, graph.vertices + n)
    graph.weight = cython.cast(cython.p_int, graph.outside + n)
    graph.hubs, graph.queue, graph.table = graph.weight + n, graph.weight + 2 * n, graph.weight + 3 * n + 1
    graph.pool = graph.table + 2 * n
    memcpy(graph.pool, ints(neighbours, edges), edges * cython.sizeof(cython.int))
    if stages is not None:
        memcpy(graph.stages, flags(stages, n), n)
    graph.longest_awake = max(LEAST_HUB, HUB_OVER_MEAN * edges // max(n, 1))
    _load(cython.address(graph), ints(starts, n + 1))
    while graph.remaining:
        with cython.nogil:
            is_hopeless = _eliminate(cython.address(graph), most_flops)
        if is_hopeless:
            raise TooMuchFillError
        if graph.remaining:
            poll(deadline)
    return order, counts


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _load(graph: cython.pointer[Quotient], starts: cython.p_int) -> cython.void:
    graph.remaining, graph.stamp = graph.size, 2
    memset(graph.queue, NONE, (graph.pool - graph.queue) * cython.sizeof(cython.int))  # and the table
    for i in range(graph.size):
        vertex = graph.vertices + i
        vertex.start, vertex.twin = starts[i], i
        vertex.length = vertex.degree = starts[i + 1] - starts[i]
        graph.outside[i] = graph.weight[i] = 1
        if vertex.length > graph.longest_awake:
            vertex.key, graph.hubs[graph.sleepers] = ASLEEP, i
            graph.sleepers += 1
        else:
            enqueue(graph, i, 0)
    graph.review_at = (graph.size + graph.sleepers) // 2 if graph.sleepers else -1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _eliminate(graph: cython.pointer[Quotient], most_flops: cython.double) -> cython.bint:
    """Take pivots until a poll is due. Returns whether the factor is sure to pass `most_flops`."""
    graph.reads = 0
    while graph.remaining and graph.reads < READS_PER_POLL:
        if graph.remaining <= graph.review_at:
            review_hubs(graph, False)
        while graph.least_key < graph.size and graph.queue[graph.least_key] == NONE:
            graph.least_key += 1
        if graph.least_key == graph.size:
            _end_stage(graph)
            continue
        if graph.sleepers and HUB_OVER_KEY * graph.least_key > graph.longest_awake:
            graph.longest_awake = min(2 * HUB_OVER_KEY * graph.least_key, graph.size)
            review_hubs(graph, False)
            continue
        pivot, placed = graph.queue[graph.least_key], graph.placed
        dequeue(graph, pivot)
        _place(graph, pivot)
        _form_clique(graph, pivot)
        _measure_overlaps(graph, pivot)
        _prune_lists(graph, pivot)
        graph.stamp += graph.size + 1
        _merge_twins(graph, pivot)
        _requeue(graph, pivot)
        for k in range(placed, graph.placed):
            graph.counts[graph.order[k]] = graph.vertices[pivot].degree + graph.placed - k
        clique: cython.double = graph.vertices[pivot].degree
        graph.flops += (graph.placed - placed) * clique * clique
        if graph.flops + clique * clique * clique / 3 > most_flops:
            return True
    return False


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _end_stage(graph: cython.pointer[Quotient]) -> cython.void:
    """Wake the hubs of this stage, or if there are none begin the next."""
    for i in graph.hubs[: graph.sleepers]:
        if graph.stages[i] <= graph.stage:
            review_hubs(graph, True)
            return
    i = graph.queue[graph.size]
    graph.queue[graph.size] = NONE
    graph.stage += 1
    while i != NONE:
        following = graph.vertices[i].next
        enqueue_again(graph, i)
        i = following


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _place(graph: cython.pointer[Quotient], i: cython.int) -> cython.void:
    """Append a variable and its twins to the order."""
    for _ in range(abs(graph.weight[i])):
        graph.weight[i] = 0
        graph.order[graph.placed] = i
        graph.placed += 1
        graph.remaining -= 1
        i = graph.vertices[i].twin


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _form_clique(graph: cython.pointer[Quotient], pivot: cython.int) -> cython.void:
    """Turn the pivot into an element that absorbs its elements and lists all the variables that it reaches."""
    vertex, pool = graph.vertices + pivot, graph.pool
    if vertex.head and graph.pool_size - graph.pool_used < graph.remaining:
        _compact(graph)
    own = pool + vertex.start
    start = graph.pool_used if vertex.head else vertex.start
    vertex.degree = 0
    end = start
    for k in range(vertex.head):
        element = graph.vertices + own[k]
        end = _collect(graph, vertex, pool + element.start, element.length, end)
        graph.outside[own[k]] = element.length = 0
    end = _collect(graph, vertex, own + vertex.head, vertex.length - vertex.head, end)
    vertex.start, vertex.length = start, end - start
    vertex.head = sleepers_first(graph.vertices, pool + start, end - start) if graph.sleepers else 0
    graph.reads += end - start


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _collect(
    graph: cython.pointer[Quotient],
    clique: cython.pointer[Vertex],
    variables: cython.p_int,
    count: cython.int,
    end: cython.int,
) -> cython.int:
    """Append the variables that the clique lacks at place `end` of the pool, and return its new end."""
    weight, pool = graph.weight, graph.pool
    for k in range(count):
        i = variables[k]
        if weight[i] > 0:
            clique.degree += weight[i]
            weight[i] = -weight[i]
            pool[end] = i
            end += 1
            if graph.vertices[i].key != ASLEEP:
                dequeue(graph, i)
    return end


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _measure_overlaps(graph: cython.pointer[Quotient], pivot: cython.int) -> cython.void:
    """For each element that meets the pivot's clique, find its weight outside that clique."""
    vertices, outside, stamp = graph.vertices, graph.outside, graph.stamp
    clique = graph.pool + vertices[pivot].start
    for k in range(vertices[pivot].head, vertices[pivot].length):
        i = clique[k]
        own, weight = graph.pool + vertices[i].start, -graph.weight[i]
        for p in range(vertices[i].head):
            e = own[p]
            if outside[e] >= stamp:
                outside[e] -= weight
            elif outside[e]:
                beyond: cython.int = vertices[e].degree - weight
                hubs = graph.pool + vertices[e].start
                for q in range(vertices[e].head if vertices[pivot].head else 0):
                    beyond -= graph.weight[hubs[q]] < 0
                outside[e] = stamp + beyond


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _prune_lists(graph: cython.pointer[Quotient], pivot: cython.int) -> cython.void:
    """Drop from each member's list what the clique now covers, bound its degree outside, and hash the list."""
    vertices, outside, weight, stamp = graph.vertices, graph.outside, graph.weight, graph.stamp
    clique = graph.pool + vertices[pivot].start
    mask: cython.uint = 1
    while mask < cython.cast(cython.uint, vertices[pivot].length):
        mask = 2 * mask + 1
    for k in range(vertices[pivot].head, vertices[pivot].length):
        i = clique[k]
        vertex = vertices + i
        own = graph.pool + vertex.start
        degree: cython.longlong = 0
        checksum: cython.uint = 0
        kept: cython.int = 0
        graph.reads += vertex.length + READS_PER_VISIT
        for p in range(vertex.head):
            e = own[p]
            beyond = outside[e] - stamp
            live: cython.int = beyond > 0  # no branch: it could not be predicted
            degree += beyond & -live
            checksum += e & -live
            own[kept] = e
            kept += live
            if beyond == 0:  # it lies wholly within the new clique
                outside[e] = vertices[e].length = 0
        elements = kept
        for p in range(vertex.head, vertex.length):
            j = own[p]
            live = weight[j] > 0
            degree += weight[j] & -live
            checksum += j & -live
            own[kept] = j
            kept += live
        if kept == 0:  # nothing but the clique: eliminating it now makes no fill
            vertices[pivot].degree += weight[i]
            vertex.length = 0
            _place(graph, i)
            continue
        # The pivot or one of its elements was dropped, which leaves room to put the new element first.
        own[kept] = own[elements]
        own[elements] = own[0]
        own[0] = pivot
        vertex.head, vertex.length = elements + 1, kept + 1
        vertex.degree = min(vertex.degree, degree)
        vertex.key, vertex.previous = checksum & mask, checksum
        vertex.next = graph.table[vertex.key]
        graph.table[vertex.key] = i


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _merge_twins(graph: cython.pointer[Quotient], pivot: cython.int) -> cython.void:
    """Merge the members of the clique whose lists are equal, and empty the hash table."""
    vertices, weight = graph.vertices, graph.weight
    clique = graph.pool + vertices[pivot].start
    for k in range(vertices[pivot].head, vertices[pivot].length):
        if weight[clique[k]] == 0:
            continue
        i = graph.table[vertices[clique[k]].key]
        graph.table[vertices[clique[k]].key] = NONE
        while i != NONE:
            _absorb_equals(graph, i)
            i = vertices[i].next


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _absorb_equals(graph: cython.pointer[Quotient], i: cython.int) -> cython.void:
    """Merge into a variable those after it in its hash bucket that have the same list."""
    vertex, pool, marks = graph.vertices + i, graph.pool, graph.outside
    before, marked = vertex, False
    while before.next != NONE:
        j = before.next
        other = graph.vertices + j
        equal: cython.bint = other.previous == vertex.previous and other.length == vertex.length
        if equal and not marked:
            marked = True
            for p in range(vertex.start + 1, vertex.start + vertex.length):
                marks[pool[p]] = graph.stamp
        p = other.start + 1
        while equal and p < other.start + other.length:
            equal = marks[pool[p]] == graph.stamp
            p += 1
        if equal:
            graph.weight[i] += graph.weight[j]
            graph.stages[i] = min(graph.stages[i], graph.stages[j])
            graph.weight[j] = other.length = 0
            vertex.twin, other.twin = other.twin, vertex.twin
            before.next = other.next
        else:
            before = other
    graph.stamp += marked


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _requeue(graph: cython.pointer[Quotient], pivot: cython.int) -> cython.void:
    """Give the clique's members their new degrees, and drop the merged ones from its list."""
    element = graph.vertices + pivot
    clique = graph.pool + element.start
    kept = element.head
    for i in clique[:kept]:
        graph.weight[i] = 1
    for k in range(element.head, element.length):
        i = clique[k]
        weight = -graph.weight[i]
        if weight:
            graph.weight[i] = weight
            graph.vertices[i].degree = min(graph.vertices[i].degree + element.degree, graph.remaining) - weight
            enqueue(graph, i, element.degree - weight)
            clique[kept] = i
            kept += 1
    element.length = kept
    if element.start == graph.pool_used:
        graph.pool_used += kept


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _compact(graph: cython.pointer[Quotient]) -> cython.void:
    """Move the live lists to the front of the pool. A negative first entry tells whose list begins there."""
    pool = graph.pool
    for i in range(graph.size):
        vertex = graph.vertices + i
        if vertex.length:
            first = pool[vertex.start]
            pool[vertex.start] = -1 - i
            vertex.start = first
    read: cython.int = 0
    write: cython.int = 0
    while read < graph.pool_used:
        if pool[read] >= 0:
            read += 1
            continue
        vertex = graph.vertices + (-1 - pool[read])
        pool[read] = vertex.start
        vertex.start = write
        for k in range(vertex.length):
            pool[write + k] = pool[read + k]
        read += vertex.length
        write += vertex.length
    graph.pool_used = write
