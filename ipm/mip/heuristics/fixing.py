# cython: infer_types=True
"""Fix integers one after another, each with all that the rows infer from it."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.domain import Domain
from cython.cimports.ipm.native.pointers import check_indices, doubles, ints
from cython.cimports.libc.math import INFINITY, floor

from ipm.core.arrays import Floats, Indices
from ipm.core.stop import keep_to

WORK_BETWEEN_POLLS = cython.declare(cython.longlong, 2_000_000)


def fix_in_order(
    domain: Domain, order: Indices, wishes: Floats, budget: cython.longlong, deadline: double
) -> Indices | None:
    """Fix each of these integers as near to its wish as the earlier ones allow, or else a step to either side.

    Returns those for which no value was left, which stay free; None if more than `budget` entries had to be read.
    """
    count: cython.int = len(order)
    failures = np.empty(count, np.int32)
    columns, wish, stuck = ints(order, count), doubles(wishes, domain.n), ints(failures, count)
    check_indices(columns, count, domain.n)
    at: cython.int = 0
    stuck_count: cython.int = 0
    last = domain.work + budget
    while at < count and domain.work <= last:
        keep_to(deadline)
        pause = min(domain.work + WORK_BETWEEN_POLLS, last)
        with cython.nogil:
            while at < count and domain.work <= pause:
                stuck[stuck_count] = j = columns[at]
                stuck_count += not (_fix(domain, j, wish[j]) or _step_aside(domain, j, wish[j]))
                at += 1
    return failures[:stuck_count] if at == count else None


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _nearest(domain: Domain, j: cython.int, wish: double) -> double:
    return min(max(floor(wish + 0.5), domain.lower[j]), domain.upper[j])


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def _fix(domain: Domain, j: cython.int, wish: double) -> cython.int:
    mark, value = domain.mark, _nearest(domain, j, wish)
    if domain.tighten(j, value, value) and domain.propagate():
        return True
    domain.undo(mark)
    return False


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def _step_aside(domain: Domain, j: cython.int, wish: double) -> cython.int:
    """Fix a variable at the nearest value that is left above the one that failed, or below it."""
    failed, mark = _nearest(domain, j, wish), domain.mark
    up: cython.bint = wish >= failed
    for _ in range(2):
        is_open: cython.bint = domain.tighten(j, failed + 1 if up else -INFINITY, INFINITY if up else failed - 1)
        if is_open and domain.propagate() and _fix(domain, j, wish):
            return True
        domain.undo(mark)
        up = not up
    return False


def locks(domain: Domain) -> Floats:
    """For each variable, the rows that its fall could violate, and those that its rise could."""
    counts = np.empty((2, domain.n))
    count = doubles(counts, 2 * domain.n)
    for j in range(domain.n):
        count[j], count[domain.n + j] = domain.down_locks[j], domain.up_locks[j]
    return counts
