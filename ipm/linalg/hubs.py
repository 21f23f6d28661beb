# cython: infer_types=True
"""A hub, such as a row that links many blocks, would have its long list read again at each pivot beside it.

So it sleeps: it joins cliques and counts in the degrees of others, but its own list goes stale, and it is no pivot.
Each time that half of the other variables are gone, the lists of the hubs are made anew, and the small ones wake.
"""

import cython
from cython.cimports.ipm.linalg.quotient import Quotient, enqueue_again, sleepers_first
from cython.cimports.libc.string import memmove


def review_hubs(graph: cython.pointer[Quotient], is_stage_done: cython.bint) -> cython.void:
    """Once no other variable of the present stage is left, its hubs wake whatever their length."""
    _renew_lists(graph)
    hubs = graph.sleepers
    graph.sleepers = 0
    awake = graph.remaining
    for i in graph.hubs[:hubs]:
        if _is_small(graph, i) or (is_stage_done and graph.stages[i] <= graph.stage):
            enqueue_again(graph, i)
        else:
            graph.hubs[graph.sleepers] = i
            graph.sleepers += 1
            awake -= 1
    graph.review_at = graph.remaining - (awake + 1) // 2 if graph.sleepers else -1
    for k in range(graph.placed if graph.sleepers < hubs else 0):
        element = graph.vertices + graph.order[k]
        if element.length:
            element.head = sleepers_first(graph.vertices, graph.pool + element.start, element.head)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_small(graph: cython.pointer[Quotient], i: cython.int) -> cython.bint:
    """Whether the list is short, or its many elements lie within a few variables. Counting stops once it is neither."""
    hub, marks = graph.vertices + i, graph.outside
    degree: cython.int = hub.length - hub.head
    graph.stamp += 1
    marks[i] = graph.stamp - 1
    for e in graph.pool[hub.start : hub.start + hub.head]:
        element = graph.vertices + e
        if max(degree, element.degree - 1) > graph.longest_awake:
            return hub.length <= graph.longest_awake
        graph.reads += element.length
        for j in graph.pool[element.start : element.start + element.length]:
            if graph.weight[j] and marks[j] != graph.stamp - 1:
                marks[j], degree = graph.stamp - 1, degree + graph.weight[j]
    if degree <= graph.longest_awake and hub.length == hub.head:
        hub.degree = degree
    return min(degree, hub.length) <= graph.longest_awake


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _renew_lists(graph: cython.pointer[Quotient]) -> cython.void:
    """Each new element has taken the place of a variable or an older element, so a list fits where it was."""
    vertices, pool, weight = graph.vertices, graph.pool, graph.weight
    for i in graph.hubs[: graph.sleepers]:
        hub = vertices + i
        own, first = pool + hub.start, hub.length
        hub.degree = 0
        for p in range(hub.length - 1, hub.head - 1, -1):
            if weight[own[p]]:
                first -= 1
                own[first] = own[p]
                hub.degree += weight[own[p]]
        hub.head, hub.next = 0, first  # its variables wait at the end of the list
        graph.reads += hub.length
    for k in range(graph.placed - 1, -1, -1):  # the newest element comes first in a list
        element = vertices + graph.order[k]
        for i in pool[element.start : element.start + (element.head if element.length else 0)]:
            hub = vertices + i
            pool[hub.start + hub.head] = graph.order[k]
            hub.head += 1
            hub.degree = min(hub.degree + element.degree, graph.remaining) - 1
    for i in graph.hubs[: graph.sleepers]:
        hub = vertices + i
        own = pool + hub.start
        memmove(own + hub.head, own + hub.next, (hub.length - hub.next) * cython.sizeof(cython.int))
        hub.length += hub.head - hub.next
