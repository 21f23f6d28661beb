# cython: infer_types=True
"""Supernodes: sets of columns of L that are stored as one dense block, at the price of some explicit zeros."""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_ints
from cython.cimports.ipm.native.pointers import ints

NONE = cython.declare(cython.int, -1)

# Nanoseconds that each thing costs over one factorization and the solves that go with it.
BLOCK_COST = cython.declare(cython.double, 50.0)
INDEX_COST = cython.declare(cython.double, 6.0)
ENTRY_COST = cython.declare(cython.double, 8.0)
SCATTER_COST = cython.declare(cython.double, 1.0)
FLOP_COST = cython.declare(cython.double, 0.035)


class Supernodes(NamedTuple):
    """In postorder. Supernode s has columns `starts[s]` to `starts[s + 1]`, and `heights[s]` rows with those."""

    permutation: np.ndarray
    starts: np.ndarray
    heights: np.ndarray
    parents: np.ndarray


def find_supernodes(order: np.ndarray, parents: np.ndarray, counts: np.ndarray) -> Supernodes:
    """Group the columns of an `EliminationTree`, and reorder them so that each group is a range."""
    n: cython.int = len(order)
    vertex, parent, count = ints(order, n), ints(parents, n), ints(counts, n)
    scratch = new_ints(n), new_ints(n), new_ints(n), new_ints(n)
    top, width, label, sibling = ints(scratch[0], n), ints(scratch[1], n), ints(scratch[2], n), ints(scratch[3], n)
    with cython.nogil:
        _join_chains(n, parent, count, top, width, label)
        total: cython.int = _relax(n, parent, count, top, width, label, sibling)
    found = Supernodes(new_ints(n), new_ints(total + 1), new_ints(total), new_ints(total))
    permutation, start = ints(found.permutation, n), ints(found.starts, total + 1)
    height, above = ints(found.heights, total), ints(found.parents, total)
    k: cython.int
    start[total] = n
    for k in range(n - 1, -1, -1):
        if top[k] == k:
            total -= 1
            label[k] = total
            start[total], height[total] = start[total + 1] - width[k], width[k] + count[k] - 1
            above[total] = NONE if parent[k] == NONE else label[top[parent[k]]]
        else:
            top[k] = top[top[k]]
        width[top[k]] -= 1
        permutation[start[label[top[k]]] + width[top[k]]] = vertex[k]
    return found


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _join_chains(
    n: cython.int,
    parent: cython.p_int,
    count: cython.p_int,
    top: cython.p_int,
    width: cython.p_int,
    taken: cython.p_int,
) -> cython.void:
    """Join each column to one child of the same pattern. A group is known by its last column, its `top`."""
    for k in range(n - 1, -1, -1):
        top[k], width[k], taken[k] = k, 0, False
        above = parent[k]
        if above != NONE and count[k] == count[above] + 1 and not taken[above]:
            top[k], taken[above] = top[above], True
        width[top[k]] += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _relax(
    n: cython.int,
    parent: cython.p_int,
    count: cython.p_int,
    top: cython.p_int,
    width: cython.p_int,
    child: cython.p_int,
    sibling: cython.p_int,
) -> cython.int:
    """From the leaves up, merge into each group the children that pay, the longest first. Return how many remain."""
    groups: cython.int = 0
    for k in range(n):
        child[k] = NONE
    for k in range(n):
        if top[k] != k:
            continue
        groups += 1
        c = child[k]
        while c != NONE:
            if _merging_pays(width[c], count[c] - 1, width[k] + count[k] - 1):
                top[c] = k
                width[k] += width[c]
                groups -= 1
            c = sibling[c]
        if parent[k] != NONE:
            slot = child + top[parent[k]]
            if slot[0] != NONE and count[slot[0]] > count[k]:
                slot = sibling + slot[0]
            sibling[k] = slot[0]
            slot[0] = k
    return groups


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _merging_pays(width: cython.double, below: cython.double, parent_height: cython.double) -> cython.bint:
    """Whether a child's own block and its scattered update cost more than padding its columns with zeros."""
    apart = BLOCK_COST + below * (INDEX_COST + SCATTER_COST * below / 2)
    zeros = width * (parent_height - below)
    return zeros * (ENTRY_COST + FLOP_COST * (parent_height + below + width)) <= apart
