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
# The most variables that are fixed before the rows are asked.
LARGEST_BATCH = cython.declare(cython.int, 256)


def fix_in_order(
    domain: Domain, order: Indices, wishes: Floats, budget: cython.longlong, deadline: double
) -> Indices | None:
    """Fix each of these integers as near to its wish as the earlier ones allow, or else a step to either side.

    Returns those for which no value was left, which stay free; None if more than `budget` entries had to be read.
    Asking a long row after each of its variables would take quadratic time, so the batches double while all goes well.
    """
    count: cython.int = len(order)
    columns, wish = ints(order, count), doubles(wishes, domain.n)
    check_indices(columns, count, domain.n)
    stuck = []
    at: cython.int = 0
    batch: cython.int = 1
    last, pause = domain.work + budget, domain.work
    while at < count:
        if domain.work >= pause:
            keep_to(deadline)
            pause = domain.work + WORK_BETWEEN_POLLS
        if domain.work > last:
            return None
        mark, end = domain.mark, at
        fixed: cython.int = 0
        is_open: cython.bint = True
        while end < count and fixed < batch and is_open:
            j = columns[end]
            end += 1
            if domain.lower[j] < domain.upper[j]:
                value = _nearest(domain, j, wish[j])
                is_open = domain.tighten(j, value, value)
                fixed += 1
        if is_open and domain.propagate():
            at, batch = end, min(2 * batch, LARGEST_BATCH) if domain.mark - mark < 4 * fixed else max(batch // 2, 1)
            continue
        domain.undo(mark)
        if fixed == 1:
            at = end
            if not _step_aside(domain, columns[end - 1], wish[columns[end - 1]]):
                stuck.append(columns[end - 1])
        batch = max(fixed // 4, 1)
    return np.array(stuck, np.int32)


@cython.cfunc
@cython.exceptval(check=False)
def _nearest(domain: Domain, j: cython.int, wish: double) -> double:
    return min(max(floor(wish + 0.5), domain.lower[j]), domain.upper[j])


@cython.cfunc
def _step_aside(domain: Domain, j: cython.int, wish: double) -> cython.bint:
    """Fix a variable at the nearest value that is left above the one that failed, or below it."""
    failed, mark = _nearest(domain, j, wish), domain.mark
    up: cython.bint = wish >= failed
    for _ in range(2):
        if domain.tighten(j, failed + 1 if up else -INFINITY, INFINITY if up else failed - 1) and domain.propagate():
            value = _nearest(domain, j, wish)
            if domain.tighten(j, value, value) and domain.propagate():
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
