# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The matrix of the normal equations, A diag(weights) A': its pattern once, and its values at each iteration.

Each product within a short column has its destination in a table. For long columns that table would be too large, and
looking the rows up costs little beside the arithmetic: `Bands` takes those.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.ipm.linalg.bands import Bands, index_by_rows
from cython.cimports.ipm.linalg.normal import MOST_PARTS
from cython.cimports.ipm.linalg.records import ByRows, Columns
from cython.cimports.ipm.linalg.thread_pool import ThreadPool
from cython.cimports.ipm.native.arrays import new_ints, repeated_ints
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints, writable
from cython.cimports.libc.string import memset

from ipm.core.errors import InvalidValueError, TooLargeError
from ipm.linalg.memory import require_memory
from ipm.linalg.polling import poll
from ipm.linalg.tree import MOST_ENTRIES

LONGEST_SHORT = cython.declare(cython.int, 32)
# The table takes at most this many places for each entry of A, which is twice the memory of A, and some for free.
PLACES_PER_ENTRY = 6
FREE_PLACES = 1_000_000
# Within runs of this many, columns are taken by length: the processor then predicts the loops, and A stays in cache.
RUN = cython.declare(cython.int, 2048)
# What each entry of the product costs in memory: its row, its value, and its records in the analysis and the factor.
BYTES_PER_ENTRY = 36
# A thread's part of the long columns has at least this many products.
LEAST_PART = cython.declare(cython.double, 2e5)
# Ctrl-C and the deadline are looked for after this many entries of A were read: some tens of milliseconds.
READS_PER_POLL = cython.declare(cython.longlong, 20_000_000)


@cython.final
@cython.cclass
class NormalProduct:
    """For a CSC matrix with sorted int32 indices. `starts` and `rows` are a pattern for `symbolic.analyse`."""

    def __init__(self, A: Any, deadline: float | None = None) -> None:
        m, n = A.shape
        entries: cython.int = check_compressed(A.indptr, A.indices, n, m)
        self.A = Columns(m, n, ints(A.indptr, n + 1), ints(A.indices, entries), doubles(A.data, entries))
        destinations = np.empty(self._split_columns(), np.int32)
        short_columns, offsets = new_ints(n), new_ints(n)
        self.arrays = [A.indptr, A.indices, A.data, destinations, short_columns]
        self.destinations, self.short_columns = ints(destinations, 0), ints(short_columns, n)
        self._order_short_columns(ints(offsets, n))
        self.deadline = deadline
        self._find_pattern(ints(offsets, n))
        if self.short_count < n:
            self.matrix, self.bands = A, [Bands(A, self.longest_short + 1, self.starts, self.rows, None)]
            self.parts, self.band_of[0] = 1, cython.cast(cython.p_void, self.bands[0])

    def use_threads(self, thread_pool: ThreadPool) -> None:
        """Share the long columns among these threads, which changes no bit."""
        if self.short_count < self.A.n and thread_pool is not None:
            first: Bands = self.bands[0]
            self.thread_pool, self.parts = thread_pool, min(thread_pool.parts_for(first.work, LEAST_PART), MOST_PARTS)
            while len(self.bands) < self.parts:
                self.bands.append(Bands(self.matrix, 0, self.starts, self.rows, first))
                self.band_of[len(self.bands) - 1] = cython.cast(cython.p_void, self.bands[len(self.bands) - 1])

    def _split_columns(self) -> cython.int:
        """Check the columns, decide which are short, and return the size of their table."""
        lengths = new_ints(LONGEST_SHORT + 2)
        count, start, row = ints(lengths, 0), self.A.start, self.A.row
        j: cython.int
        p: cython.int
        for j in range(self.A.n):
            count[min(start[j + 1] - start[j], LONGEST_SHORT + 1)] += 1
            for p in range(start[j] + 1, start[j + 1]):
                if row[p - 1] >= row[p]:
                    raise InvalidValueError(f"The rows of column {j} are unsorted or repeat. Call sum_duplicates().")
        budget: cython.longlong = min(PLACES_PER_ENTRY * start[self.A.n] + FREE_PLACES, 2**31 - 1)
        places: cython.longlong = 0
        length: cython.longlong
        for length in range(1, LONGEST_SHORT + 1):
            more: cython.longlong = length * (length + 1) // 2 * count[length]
            if places + more > budget:
                break
            self.longest_short, places = length, places + more
        return places

    def _order_short_columns(self, offsets: cython.p_int) -> cython.void:
        """Sort each run by length, and give each short column its offset in the table."""
        start = self.A.start
        ends = cython.declare(cython.int[35])  # LONGEST_SHORT + 3
        first: cython.int = 0
        while first < self.A.n:
            last = first + min(RUN, self.A.n - first)
            memset(ends, 0, cython.sizeof(ends))
            ends[0] = self.short_count
            for j in range(first, last):
                ends[min(start[j + 1] - start[j], self.longest_short + 1) + 1] += 1
            for length in range(self.longest_short + 1):
                ends[length + 1] += ends[length]
            for j in range(first, last):
                length = start[j + 1] - start[j]
                if length <= self.longest_short:
                    self.short_columns[ends[length]] = j
                    ends[length] += 1
            first, self.short_count = last, ends[self.longest_short]
        offset: cython.int = 0
        for k in range(self.short_count):
            j = self.short_columns[k]
            offsets[j] = offset
            offset += (start[j + 1] - start[j]) * (start[j + 1] - start[j] + 1) // 2

    def _find_pattern(self, offsets: cython.p_int) -> cython.int:
        m: cython.int = self.A.m
        by_rows = cython.declare(ByRows)
        index = index_by_rows(cython.address(self.A), 1, cython.address(by_rows))
        self.starts, places = new_ints(m + 1), repeated_ints(m, -1)
        start, where = ints(self.starts, m + 1), ints(places, m)
        rows = new_ints(0)
        capacity: cython.longlong = 0
        i: cython.int = 0
        self.reads: cython.longlong = 0
        while i < m:
            capacity = min(2 * (max(capacity, self.A.start[self.A.n]) + m), MOST_ENTRIES)
            if start[i] + m >= capacity:
                raise TooLargeError(f"The normal equations have more than {start[i]:,} entries, which is the limit.")
            if i:
                subject = f"The first {i:,} columns of the normal equations' matrix"
                require_memory(BYTES_PER_ENTRY * int(start[i]), subject)
                rows.resize(capacity, refcheck=False)
            else:
                rows = np.empty(capacity, np.int32)
            row = ints(rows, capacity)
            with cython.nogil:
                while i < m and start[i] + m < capacity:
                    start[i + 1] = self._list_rows(i, cython.address(by_rows), offsets, where, row, start[i])
                    i += 1
                    if self.reads > READS_PER_POLL:
                        self.reads = 0
                        with cython.gil:
                            poll(self.deadline)
        del index
        rows.resize(start[m], refcheck=False)
        self.rows, self.nonzeros = rows, start[m]
        return 0

    def _list_rows(
        self,
        i: cython.int,
        by_rows: cython.pointer[ByRows],
        offsets: cython.p_int,
        where: cython.p_int,
        row: cython.p_int,
        first: cython.int,
    ) -> cython.int:
        """List column i of the product from `first` on, fill in its destinations, and return where it ends."""
        start, index, destinations, longest_short = self.A.start, self.A.row, self.destinations, self.longest_short
        row[first], where[i] = i, first
        end: cython.int = first + 1
        full = first + self.A.m - i
        for q in range(by_rows.start[i], by_rows.start[i + 1]):
            j, place = by_rows.column[q], by_rows.place[q]
            below, count = index + place, start[j + 1] - place
            if start[j + 1] - start[j] <= longest_short:
                destination = destinations + offsets[j]
                offsets[j] += count
                destination[0] = first
                if end == full:
                    for p in range(1, count):
                        destination[p] = where[below[p]]
                    continue
                for p in range(1, count):
                    destination[p] = at = _place(below[p], where, row, first, end)
                    end += at == end
            elif end < full:
                self.reads += count
                for p in range(1, count):
                    end += _place(below[p], where, row, first, end) == end
        self.reads += by_rows.start[i + 1] - by_rows.start[i]
        return end

    def fill(self, weights: np.ndarray, values: np.ndarray) -> None:
        """Write A diag(weights) A' to the first `nonzeros` values."""
        weight, value = doubles(weights, self.A.n), doubles(writable(values), self.nonzeros)
        with cython.nogil:
            self.fill_values(weight, value)

    def fill_values(self, weights: cython.p_const_double, values: cython.p_double) -> cython.void:
        self.weights, self.values = weights, values
        if self.parts > 1:
            self.thread_pool.run(_fill_bands, cython.cast(cython.p_void, self), self.parts)
        elif self.parts:
            self.fill_bands(0)
        else:
            memset(values, 0, self.nonzeros * cython.sizeof(cython.double))
        self.add_short_columns(weights, values)

    def fill_bands(self, part: cython.int) -> cython.void:
        cython.cast(Bands, self.band_of[part]).fill(self.weights, self.values, part, self.parts)

    def add_short_columns(self, weights: cython.p_const_double, values: cython.p_double) -> cython.void:
        start, to = self.A.start, self.destinations
        for k in range(self.short_count):
            j = self.short_columns[k]
            a, weight = self.A.value + start[j], weights[j]
            left: cython.Py_ssize_t = start[j + 1] - start[j]
            while left > 4:  # two columns of the small triangle at a time
                s0, s1, second = weight * a[0], weight * a[1], to + left - 1
                values[to[0]] += s0 * a[0]
                for p in range(1, left):
                    entry = a[p]
                    values[to[p]] += s0 * entry
                    values[second[p]] += s1 * entry
                a, to, left = a + 2, second + left, left - 2
            # With a constant size, the compiler unrolls the loops.
            if left == 1:
                to = _add_triangle(values, to, a, weight, 1)
            elif left == 2:
                to = _add_triangle(values, to, a, weight, 2)
            elif left == 3:
                to = _add_triangle(values, to, a, weight, 3)
            elif left == 4:
                to = _add_triangle(values, to, a, weight, 4)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add_triangle(
    values: cython.p_double, to: cython.p_int, a: cython.p_double, weight: cython.double, size: cython.int
) -> cython.p_int:
    """Add the lower triangle of weight a a' at its destinations, and return where the next ones begin."""
    for j in range(size):
        scale = weight * a[j]
        for i in range(j, size):
            values[to[0]] += scale * a[i]
            to += 1
    return to


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _place(k: cython.int, where: cython.p_int, row: cython.p_int, first: cython.int, end: cython.int) -> cython.int:
    """Where row k is in the list from `first` to `end`, or else `end`. No branch: it could not be predicted."""
    at = where[k]
    at += (end - at) & -cython.cast(cython.int, at < first)
    where[k], row[end] = at, k
    return at


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fill_bands(product: cython.p_void, part: cython.int) -> cython.void:
    cython.cast(NormalProduct, product).fill_bands(part)
