# cython: infer_types=True
"""Questions about vectors that one pass answers. On a small model, NumPy's reductions would cost more than the work."""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import as_doubles
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.libc.math import INFINITY, fabs


class Intervals(NamedTuple):
    """How many hold no finite number, how many hold one, and how many hold all."""

    empty: int
    points: int
    free: int


def peak(vector: np.ndarray) -> float:
    """The largest size of an entry, which is infinite if one is not a number."""
    count: cython.Py_ssize_t = vector.size
    vector = as_doubles(vector)
    v = doubles(vector, count)
    most: cython.double = 0.0
    for i in range(count):
        if not fabs(v[i]) <= most:
            most = fabs(v[i]) if v[i] == v[i] else INFINITY
    return most


def least_size(vector: np.ndarray) -> float:
    """The least size of a nonzero entry, which is infinite if there is none."""
    vector = as_doubles(vector)
    v = doubles(vector, len(vector))
    least: cython.double = INFINITY
    for i in range(len(vector)):
        if 0 < fabs(v[i]) < least:
            least = fabs(v[i])
    return least


def count_intervals(lower: np.ndarray, upper: np.ndarray) -> Intervals:
    count: cython.Py_ssize_t = len(lower)
    lower, upper = as_doubles(lower), as_doubles(upper)
    low, high = doubles(lower, count), doubles(upper, count)
    empty: cython.Py_ssize_t = 0
    points: cython.Py_ssize_t = 0
    free: cython.Py_ssize_t = 0
    for i in range(count):
        empty += (low[i] > high[i]) | (low[i] == INFINITY) | (high[i] == -INFINITY)
        points += low[i] == high[i]
        free += (low[i] == -INFINITY) & (high[i] == INFINITY)
    return tuple.__new__(Intervals, (empty, points, free))
