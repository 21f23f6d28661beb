"""Kernels on compressed rows."""

from typing import Any

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import check_indices, doubles, ints, longs
from cython.cimports.libc.math import isfinite
from cython.cimports.lpmodel.algebra.numbers.cancelling import Sum, add_term, settled

from ipm.core.capacity import WORTH_RESERVING, with_capacity
from lpmodel.algebra.numbers.numeric import overflow
from lpmodel.errors import InvalidValueError

# The entries of this many columns fit in the second-level cache.
LEAST_WINDOW = 16384
# A window is wide enough for each row to have about this many terms in it, or coming back to the row costs too much.
TERMS_PER_VISIT = 8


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


def interleave(parts: list) -> tuple:
    """(starts, entries) of the rows that join row i of each part, given by its starts; `entries` count through all."""
    size: cython.Py_ssize_t = len(parts[0]) - 1
    new_starts = np.zeros(size + 2, np.int64)
    new: cython.p_longlong = longs(new_starts, size + 2)
    old: cython.p_longlong
    i: cython.Py_ssize_t
    k: cython.longlong
    for starts in parts:
        old = longs(starts, size + 1)
        for i in range(size):
            if old[i] > old[i + 1]:
                raise InvalidValueError(f"Row {i} ends before it starts.")
            new[i + 2] += old[i + 1] - old[i]
    for i in range(size):  # new[i + 1] becomes the first place of row i, and then moves to its end
        new[i + 2] += new[i + 1]
    entries = np.empty(new[size + 1], np.int64)
    entry: cython.p_longlong = longs(entries, new[size + 1])
    first: cython.longlong = 0
    for starts in parts:
        old = longs(starts, size + 1)
        for i in range(size):
            for k in range(old[i], old[i + 1]):
                entry[new[i + 1]] = first + k
                new[i + 1] += 1
        first += old[size]
    return new_starts[: size + 1], entries


def transpose(parts: list, width: cython.Py_ssize_t, reserve: cython.Py_ssize_t) -> tuple:
    """(values, rows, starts) of the CSC matrix whose rows are those of each `Terms` in turn.

    Like terms are summed, and zeros dropped. The caller keeps the number of terms below 2^31. Each array has room
    for that many more columns of one entry.
    """
    starts = with_capacity(width + 1, reserve, np.int32)
    start: cython.p_int = ints(starts, width + 1)
    sweeps = [Sweep(part, width) for part in parts]
    sweep: Sweep
    for sweep in sweeps:
        sweep.visit(start + 1, 0, cython.NULL, cython.NULL)
    count: cython.int = 0
    k: cython.Py_ssize_t
    for k in range(1, width + 1):  # start[k] becomes the first place of column k - 1, and then moves to its end
        start[k], count = count, count + start[k]
    values, rows = with_capacity(count, reserve), with_capacity(count, reserve, np.int32)
    value: cython.p_double = doubles(values, count)
    row: cython.p_int = ints(rows, count)
    first: cython.int = 0
    tidy: cython.bint = True
    for sweep in sweeps:
        sweep.visit(start + 1, first, row, value)
        first, tidy = first + sweep.size, tidy and sweep.tidy
    if not tidy:
        count = _compact(width, start, row, value)
    return values[:count], rows[:count], starts


@cython.final
@cython.cclass
class Sweep:
    """Visits the terms of some rows, each column's in the order of the rows.

    Where the rows are long and sorted, it goes through one window of columns at a time, which stays in the cache.
    """

    arrays: tuple  # keeps the pointers valid
    start: cython.p_longlong
    column: cython.p_int
    coefficient: cython.p_double
    step: cython.Py_ssize_t  # between coefficients: 0 if one is stored for all
    size: cython.Py_ssize_t
    width: cython.Py_ssize_t
    window: cython.Py_ssize_t
    tidy: cython.bint  # no zeros, and no like terms

    def __init__(self, part: Any, width: cython.Py_ssize_t) -> None:
        count: cython.Py_ssize_t = len(part.columns)
        floats = part.coefficients.floats
        self.step, self.size, self.width = floats.strides[0] != 0, len(part.starts) - 1, width
        self.arrays = part.starts, part.columns, floats if self.step else floats[:1]
        self.start, self.column = longs(self.arrays[0], self.size + 1), ints(self.arrays[1], count)
        self.coefficient = doubles(self.arrays[2], count if self.step else min(count, 1))
        check_indices(self.column, count, width)
        if self.start[0] != 0 or self.start[self.size] != count:
            raise InvalidValueError(f"The rows do not hold exactly the {count} terms.")
        disorder: cython.Py_ssize_t = 0
        zeros: cython.Py_ssize_t = 0
        i: cython.Py_ssize_t
        k: cython.Py_ssize_t
        for i in range(self.size):
            if not self.start[i] <= self.start[i + 1] <= count:
                raise InvalidValueError(f"Row {i} ends before it starts, or after the last term.")
            for k in range(self.start[i] + 1, self.start[i + 1]):
                disorder += self.column[k] <= self.column[k - 1]
        for k in range(count if self.step else min(count, 1)):
            zeros += self.coefficient[k] == 0
        self.tidy = not disorder and not zeros
        self.window = width if disorder else max(LEAST_WINDOW, TERMS_PER_VISIT * self.size * width // (count + 1))

    @cython.cfunc
    def visit(self, free: cython.p_int, first: cython.int, row: cython.p_int, value: cython.p_double) -> cython.int:
        """Put each term in the next free place of its column; with no `row`, only count it there."""
        cursors = self.arrays[0].copy()
        cursor: cython.p_longlong = longs(cursors, self.size)
        column: cython.p_int = self.column
        limit: cython.Py_ssize_t = 0
        i: cython.Py_ssize_t
        k: cython.Py_ssize_t
        with cython.nogil:
            while limit < self.width:
                limit += self.window
                for i in range(self.size):
                    k = cursor[i]
                    while k < self.start[i + 1] and column[k] < limit:
                        if row:
                            row[free[column[k]]] = first + i
                            value[free[column[k]]] = self.coefficient[k * self.step]
                        free[column[k]] += 1
                        k += 1
                    cursor[i] = k
        return 0


def dense(columns: np.ndarray, coefficients: np.ndarray, width: cython.Py_ssize_t, reserve: int) -> np.ndarray:
    """The total coefficient of each column."""
    count: cython.Py_ssize_t = len(columns)
    totals = with_capacity(width, reserve) if width >= WORTH_RESERVING else new_doubles(width)
    total: cython.p_double = doubles(totals, width)
    column: cython.p_int = ints(columns, count)
    coefficient: cython.p_double = doubles(coefficients, count)
    k: cython.Py_ssize_t
    check_indices(column, count, width)
    for k in range(count):
        if total[column[k]] != 0:
            break
        total[column[k]] += coefficient[k]
    else:
        return totals
    room_for_sums = np.zeros(width * cython.sizeof(Sum) // 8)  # only like terms need these
    sums = cython.cast(cython.pointer[Sum], doubles(room_for_sums, len(room_for_sums)))
    for k in range(count):
        add_term(sums + column[k], coefficient[k])
    for k in range(width):
        total[k] = _taken(sums + k)
    return totals


def product(left: tuple, right: tuple) -> tuple:
    """The product of two matrices, each as (starts, columns, values), by Gustavson's method.

    Its rows are sorted. An entry that cancels stays as a zero, since its exact value may be another.
    """
    left, right = _checked(left, len(right[0]) - 1), _checked(right, 2**31 - 1)
    height: cython.Py_ssize_t = len(left[0]) - 1
    distinct, places = np.unique(right[1], return_inverse=True)
    width: cython.Py_ssize_t = len(distinct)
    places, room_for_sums = places.astype(np.int32), np.zeros(width * cython.sizeof(Sum) // 8)
    last_rows, touched = np.full(width, -1, np.int64), np.empty(width, np.int32)
    left_start: cython.p_longlong = longs(left[0], height + 1)
    inner: cython.p_int = ints(left[1], len(left[1]))
    weight: cython.p_double = doubles(left[2], len(left[1]))
    right_start: cython.p_longlong = longs(right[0], len(right[0]))
    place: cython.p_int = ints(places, len(places))
    value: cython.p_double = doubles(right[2], len(places))
    sums = cython.cast(cython.pointer[Sum], doubles(room_for_sums, len(room_for_sums)))
    last_row: cython.p_longlong = longs(last_rows, width)
    found: cython.p_int = ints(touched, width)
    starts, columns, values = np.zeros(height + 1, np.int64), [distinct[:0]], [np.empty(0)]
    i: cython.Py_ssize_t
    j: cython.Py_ssize_t
    k: cython.Py_ssize_t
    for i in range(height):
        count: cython.Py_ssize_t = 0
        for j in range(left_start[i], left_start[i + 1]):
            for k in range(right_start[inner[j]], right_start[inner[j] + 1]):
                if last_row[place[k]] != i:
                    last_row[place[k]], found[count] = i, place[k]
                    count += 1
                add_term(sums + place[k], weight[j] * value[k])
        touched[:count].sort()
        row = np.empty(count)
        entry: cython.p_double = doubles(row, count)
        for k in range(count):
            entry[k] = _taken(sums + found[k])
        starts[i + 1] = count
        columns.append(distinct[touched[:count]])
        values.append(row)
    return starts.cumsum(), np.concatenate(columns), np.concatenate(values)


def _checked(matrix: tuple, width: int) -> tuple:
    starts, columns, values = matrix
    starts, columns = np.ascontiguousarray(starts, np.int64), np.ascontiguousarray(columns, np.int32)
    if starts[0] != 0 or starts[len(starts) - 1] != len(columns) or (np.diff(starts) < 0).any():
        raise InvalidValueError(f"The rows do not hold exactly the {len(columns)} terms.")
    check_indices(ints(columns, len(columns)), len(columns), width)
    return starts, columns, np.ascontiguousarray(values, np.float64)


@cython.cfunc
def _taken(running: cython.pointer[Sum]) -> cython.double:
    """The value of a sum, which then starts anew."""
    total: cython.double = settled(running)
    if not isfinite(total):
        raise overflow()
    running.total = running.lost = running.doubtful = running.least = 0
    return total


@cython.cfunc
def _compact(width: cython.Py_ssize_t, start: cython.p_int, row: cython.p_int, value: cython.p_double) -> cython.int:
    """Sum neighbours in the same row and column, and close the gaps that zeros leave. Returns the new count."""
    kept: cython.int = 0
    k: cython.int = 0
    j: cython.Py_ssize_t
    total: cython.double
    running = cython.declare(Sum)
    running.total = running.lost = running.doubtful = running.least = 0
    for j in range(width):
        while k < start[j + 1]:
            total = value[k]
            k += 1
            if k < start[j + 1] and row[k] == row[k - 1]:
                add_term(cython.address(running), total)
                while k < start[j + 1] and row[k] == row[k - 1]:
                    add_term(cython.address(running), value[k])
                    k += 1
                total = _taken(cython.address(running))
            if total != 0:
                row[kept], value[kept] = row[k - 1], total
                kept += 1
        start[j + 1] = kept
    return kept
