# cython: infer_types=True
"""Questions about vectors that one pass answers. On a small model, NumPy's reductions would cost more than the work."""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import as_doubles, new_doubles
from cython.cimports.ipm.native.pointers import doubles, flags
from cython.cimports.libc.float import DBL_MAX
from cython.cimports.libc.math import INFINITY, fabs


class Intervals(NamedTuple):
    """How many hold one number, and how many hold all."""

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


def signed(vector: np.ndarray, sign: cython.double) -> np.ndarray:
    """The vector or its negative, with no -0.0 in it."""
    count: cython.Py_ssize_t = len(vector)
    vector, result = as_doubles(vector), new_doubles(count)
    v, out = doubles(vector, count), doubles(result, count)
    for i in range(count):
        out[i] = sign * v[i] + 0.0
    return result


def has_any(marks: np.ndarray) -> bool:
    count: cython.Py_ssize_t = len(marks)
    mark = flags(marks, count)
    found: cython.schar = 0
    for i in range(count):
        found |= mark[i]
    return found != 0


def has_empty_interval(lower: np.ndarray, upper: np.ndarray) -> bool:
    """Whether one holds no finite number."""
    count: cython.Py_ssize_t = len(lower)
    lower, upper = as_doubles(lower), as_doubles(upper)
    low, high = doubles(lower, count), doubles(upper, count)
    found: cython.bint = False
    for i in range(count):
        found |= max(low[i], -DBL_MAX) > min(high[i], DBL_MAX)
    return found


def count_intervals(lower: np.ndarray, upper: np.ndarray) -> Intervals:
    count: cython.Py_ssize_t = len(lower)
    lower, upper = as_doubles(lower), as_doubles(upper)
    low, high = doubles(lower, count), doubles(upper, count)
    points: cython.Py_ssize_t = 0
    free: cython.Py_ssize_t = 0
    for i in range(count):
        points += low[i] == high[i]
        free += (low[i] == -INFINITY) & (high[i] == INFINITY)
    return tuple.__new__(Intervals, (points, free))
