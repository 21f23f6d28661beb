# cython: infer_types=True
"""Bounds that the rows imply, for the variables that lack one.

The dual method can flip a variable between two bounds, where it would otherwise have to stop at it, or to mend its
reduced cost in a first phase. Each new bound is a little wider than implied, so that no feasible point lies on it.
"""

import cython
from cython import double, p_double
from cython.cimports.ipm.simplex.scaled import Scaled
from cython.cimports.libc.math import INFINITY, fabs

# A bound is widened by this share of 1 + its size.
MARGIN = cython.declare(double, 1e-4)
# A bound further out would swamp the other values.
FARTHEST = cython.declare(double, 1e5)


def imply_bounds(lp: Scaled, room: p_double) -> cython.void:
    """One round over the columns, with work space for 4 m numbers.

    For each row, `room` has the least and the greatest sum of the finite terms, then how many of each are infinite.
    """
    start, index, value, lower, upper = lp.start, lp.index, lp.value, lp.lower, lp.upper
    for k in range(4 * lp.m):
        room[k] = 0.0
    for j in range(lp.total):
        lacks_lower, lacks_upper = 1.0 if lower[j] == -INFINITY else 0.0, 1.0 if upper[j] == INFINITY else 0.0
        low, high = 0.0 if lacks_lower else lower[j], 0.0 if lacks_upper else upper[j]
        for k in range(start[j], start[j + 1]):
            row, turned = room + 4 * index[k], cython.cast(cython.int, value[k] < 0.0)
            row[turned] += value[k] * low
            row[1 - turned] += value[k] * high
            row[2 + turned] += lacks_lower
            row[3 - turned] += lacks_upper
    for j in range(lp.n):
        lacks_lower, lacks_upper = 1.0 if lower[j] == -INFINITY else 0.0, 1.0 if upper[j] == INFINITY else 0.0
        if not (lacks_lower or lacks_upper):
            continue
        low, high = 0.0 if lacks_lower else lower[j], 0.0 if lacks_upper else upper[j]
        least, most = -INFINITY, INFINITY
        for k in range(start[j], start[j + 1]):
            row, turned = room + 4 * index[k], cython.cast(cython.int, value[k] < 0.0)
            if lacks_upper and row[2 + turned] == lacks_lower:
                most = min(most, low - row[turned] / value[k])
            if lacks_lower and row[3 - turned] == lacks_upper:
                least = max(least, high - row[1 - turned] / value[k])
        if fabs(most) < FARTHEST and most >= lower[j]:
            upper[j] = most + MARGIN * (1.0 + fabs(most))
        if fabs(least) < FARTHEST and least <= upper[j]:
            lower[j] = least - MARGIN * (1.0 + fabs(least))
