# cython: infer_types=True
"""Which vertices to merge. Each function returns labels for `WeightedGraph.contracted`."""

import cython
import numpy as np
from cython.cimports.ipm.linalg.dissection.graph import WeightedGraph, scrambled
from cython.cimports.ipm.native.pointers import ints

NONE = cython.declare(cython.int, -1)
# Vertices that only share a neighbour are paired too, once more than this share is left single.
MOST_SINGLE = cython.declare(cython.double, 0.25)


def twins(graph: WeightedGraph) -> np.ndarray:
    """One label for neighbours that have all their other neighbours in common: no least separator parts them."""
    n = graph.size
    labels, scratch = np.full(n, NONE, np.int32), np.full(2 * int(n), NONE, np.int32)
    label, seen = ints(labels, n), ints(scratch, n)
    checksum = cython.cast(cython.p_uint, seen + n)
    start, neighbour = graph.start, graph.neighbour
    count: cython.int = 0
    with cython.nogil:
        for v in range(n):
            checksum[v] = scrambled(v)
            for p in range(start[v], start[v + 1]):
                checksum[v] += scrambled(neighbour[p])
        for v in range(n):
            if label[v] != NONE:
                continue
            label[v] = count
            for p in range(start[v], start[v + 1]):
                u = neighbour[p]
                if checksum[u] == checksum[v] and label[u] == NONE:  # a rare false match only costs some fill
                    label[u] = count
            count += 1
    return labels


def matching(graph: WeightedGraph, heaviest: cython.int, seed: cython.uint) -> np.ndarray:
    """Pair vertices along strong edges, which a small separator is unlikely to cut. No pair outweighs `heaviest`."""
    n = graph.size
    labels, scratch = np.empty(n, np.int32), np.full(3 * int(n) + 1, NONE, np.int32)
    label, mate = ints(labels, n), ints(scratch, n)
    visits = mate + n
    count: cython.int = 0
    with cython.nogil:
        _sort_by_degree(graph, seed, visits, label, visits + n)
        if _pair_neighbours(graph, heaviest, visits, mate) > MOST_SINGLE * n:
            _pair_siblings(graph, heaviest, visits, mate, label)
        for v in range(n):
            if mate[v] == NONE or mate[v] > v:
                label[v] = count
                count += 1
            else:
                label[v] = label[mate[v]]
    return labels


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sort_by_degree(
    graph: WeightedGraph, seed: cython.uint, visits: cython.p_int, shuffled: cython.p_int, ends: cython.p_int
) -> cython.void:
    """Those with the least choice choose first. Ties, and all that have more than the mean, come in shuffled order."""
    n, start = graph.size, graph.start
    mean = min(start[n] // max(n, 1), n - 1)
    for degree in range(mean + 2):
        ends[degree] = 0
    for v in range(n):
        other: cython.int = scrambled(scrambled(seed) + v) % cython.cast(cython.uint, v + 1)
        shuffled[v] = shuffled[other]
        shuffled[other] = v
        ends[min(start[v + 1] - start[v], mean) + 1] += 1
    for degree in range(mean):
        ends[degree + 1] += ends[degree]
    for k in range(n):
        v = shuffled[k]
        degree = min(start[v + 1] - start[v], mean)
        visits[ends[degree]] = v
        ends[degree] += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _pair_neighbours(
    graph: WeightedGraph, heaviest: cython.int, visits: cython.p_int, mate: cython.p_int
) -> cython.int:
    """Give each vertex the single neighbour that is tied to it most strongly for its degree. Count those left."""
    neighbour, strength, weight = graph.neighbour, graph.strength, graph.weight
    single = graph.size
    for k in range(graph.size):
        v = visits[k]
        if mate[v] != NONE:
            continue
        best, room = NONE, heaviest - weight[v]
        best_strength: cython.longlong = 0
        best_degree: cython.longlong = 1
        for p in range(graph.start[v], graph.start[v + 1]):
            u = neighbour[p]
            degree = graph.start[u + 1] - graph.start[u]
            if mate[u] == NONE and strength[p] * best_degree > best_strength * degree and weight[u] <= room:
                best, best_strength, best_degree = u, strength[p], degree
        if best != NONE:
            mate[v], mate[best] = best, v
            single -= 2
    return single


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _pair_siblings(
    graph: WeightedGraph, heaviest: cython.int, visits: cython.p_int, mate: cython.p_int, waiting: cython.p_int
) -> cython.void:
    """Pair single vertices that hang most strongly from the same one, or from none. Else a star would never shrink."""
    for v in range(graph.size):
        waiting[v] = NONE
    isolated: cython.int = NONE
    for k in range(graph.size):
        v = visits[k]
        if mate[v] != NONE or 2 * graph.weight[v] > heaviest:
            continue
        slot, strongest = cython.address(isolated), 0
        for p in range(graph.start[v], graph.start[v + 1]):
            if graph.strength[p] > strongest:
                slot, strongest = waiting + graph.neighbour[p], graph.strength[p]
        if slot[0] == NONE:
            slot[0] = v
        else:
            mate[v], mate[slot[0]] = slot[0], v
            slot[0] = NONE
