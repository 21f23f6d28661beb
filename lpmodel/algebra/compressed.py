"""Kernels on compressed rows."""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_indices, doubles, ints, longs
from cython.cimports.libc.math import isfinite

from lpmodel.algebra.numeric import overflow
from lpmodel.errors import InvalidValueError


def gather(starts: np.ndarray, rows: np.ndarray) -> tuple:
    """(starts, entries) of the matrix made of these rows; `entries` are positions in the old one."""
    rows = np.ascontiguousarray(rows, dtype=np.int64)
    count: cython.Py_ssize_t = len(rows)
    size: cython.Py_ssize_t = len(starts) - 1
    new_starts = np.empty(count + 1, np.int64)
    old: cython.p_longlong = longs(starts, size + 1)
    row: cython.p_longlong = longs(rows, count)
    new: cython.p_longlong = longs(new_starts, count + 1)
    i: cython.Py_ssize_t
    k: cython.longlong
    new[0] = 0
    for i in range(count):
        if not 0 <= row[i] < size or old[row[i]] > old[row[i] + 1]:
            raise InvalidValueError(f"There is no row {row[i]} among {size}.")
        new[i + 1] = new[i] + old[row[i] + 1] - old[row[i]]
    entries = np.empty(new[count], np.int64)
    entry: cython.p_longlong = longs(entries, new[count])
    with cython.nogil:
        for i in range(count):
            for k in range(new[i + 1] - new[i]):
                entry[new[i] + k] = old[row[i]] + k
    return new_starts, entries


def transpose(parts: list, width: cython.Py_ssize_t) -> tuple:
    """(values, rows, starts) of the CSC matrix whose rows are those of each `Terms` in turn.

    Like terms are summed, and zeros dropped. The caller keeps the number of terms below 2^31.
    """
    starts = np.zeros(width + 2, np.int32)
    start: cython.p_int = ints(starts, width + 2)
    column: cython.p_int
    count: cython.Py_ssize_t
    k: cython.Py_ssize_t
    for part in parts:
        count = len(part.columns)
        column = ints(part.columns, count)
        check_indices(column, count, width)
        for k in range(count):
            start[column[k] + 2] += 1
    for k in range(width):
        start[k + 2] += start[k + 1]
    count = start[width + 1]
    values, rows = np.empty(count), np.empty(count, np.int32)
    value: cython.p_double = doubles(values, count)
    row: cython.p_int = ints(rows, count)
    first: cython.int = 0
    for part in parts:
        first = _scatter(part, first, start + 1, row, value)
    count = _compact(width, start, row, value)
    return values[:count], rows[:count], starts[: width + 1]


@cython.cfunc
def _scatter(
    part: object, first: cython.int, free: cython.p_int, row: cython.p_int, value: cython.p_double
) -> cython.int:
    """Put each term in the next free place of its column. Returns the number of the row after the last."""
    size: cython.Py_ssize_t = len(part.starts) - 1  # type: ignore[attr-defined]
    columns, floats = part.columns, part.coefficients.floats  # type: ignore[attr-defined]
    count: cython.Py_ssize_t = len(columns)
    step: cython.Py_ssize_t = floats.strides[0] != 0
    start: cython.p_longlong = longs(part.starts, size + 1)  # type: ignore[attr-defined]
    column: cython.p_int = ints(columns, count)
    floats = floats if step else floats[:1]
    coefficient: cython.p_double = doubles(floats, count if step else min(count, 1))
    i: cython.Py_ssize_t = 0
    k: cython.Py_ssize_t
    with cython.nogil:
        for k in range(count):
            while i + 1 < size and start[i + 1] <= k:
                i += 1
            row[free[column[k]]] = first + i
            value[free[column[k]]] = coefficient[k * step]
            free[column[k]] += 1
    return first + size


@cython.cfunc
def _compact(width: cython.Py_ssize_t, start: cython.p_int, row: cython.p_int, value: cython.p_double) -> cython.int:
    """Sum neighbours in the same row and column, and close the gaps that zeros leave. Returns the new count."""
    kept: cython.int = 0
    k: cython.int = 0
    j: cython.Py_ssize_t
    total: cython.double
    for j in range(width):
        while k < start[j + 1]:
            total = value[k]
            k += 1
            while k < start[j + 1] and row[k] == row[k - 1]:
                total += value[k]
                k += 1
            if not isfinite(total):
                raise overflow()
            if total != 0:
                row[kept], value[kept] = row[k - 1], total
                kept += 1
        start[j + 1] = kept
    return kept
