# cython: infer_types=True
"""The matrix of the normal equations, A diag(weights) A': its pattern once, and its values at each iteration."""

from typing import Any

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints, writable

from ipm.errors import InvalidValueError, TooLargeError
from ipm.linalg.memory import require_memory
from ipm.linalg.tree import MOST_ENTRIES


@cython.final
@cython.cclass
class NormalProduct:
    """For a CSC matrix with sorted int32 indices. `starts` and `rows` are a pattern for `symbolic.analyse`."""

    def __init__(self, A: Any) -> None:
        self.m, self.n = A.shape
        entries: cython.int = check_compressed(A.indptr, A.indices, self.n, self.m)
        self.arrays = [A.indptr, A.indices, A.data, np.zeros(self.m)]
        self.column_start, self.index = ints(A.indptr, self.n + 1), ints(A.indices, entries)
        self.data, self.sums = doubles(A.data, entries), doubles(self.arrays[3], self.m)
        i: cython.int
        p: cython.int
        for i in range(self.n):
            for p in range(self.column_start[i] + 1, self.column_start[i + 1]):
                if self.index[p - 1] >= self.index[p]:
                    raise InvalidValueError(f"The rows of column {i} are unsorted or repeat. Call sum_duplicates().")
        self.row_start = self._new_ints(self.m + 2)
        self.row_column, self.row_place = self._new_ints(entries), self._new_ints(entries)
        self._transpose()
        seen, listed = self._new_ints(self.m), self._new_ints(self.m + 1)
        total: cython.longlong = 0
        for i in range(self.m):
            total += self._list_rows(i, seen, listed)
        if total > MOST_ENTRIES:
            raise TooLargeError(f"The normal equations have {total:,} entries; the limit is {MOST_ENTRIES:,}.")
        require_memory(12 * total, f"The normal equations' matrix of {total:,} entries")
        self.starts, rows = np.zeros(self.m + 1, np.int32), np.empty(total + 1, np.int32)
        self.rows, self.nonzeros = rows[:total], total
        self.start, self.row = ints(self.starts, self.m + 1), ints(rows, total)
        for i in range(self.m):
            seen[i] = 0
        for i in range(self.m):
            self.start[i + 1] = self.start[i] + self._list_rows(i, seen, self.row + self.start[i])

    def _new_ints(self, count: cython.Py_ssize_t) -> cython.p_int:
        array = np.zeros(count, np.int32)
        self.arrays.append(array)
        return ints(array, count)

    def _transpose(self) -> cython.void:
        for p in range(self.column_start[self.n]):
            self.row_start[self.index[p] + 2] += 1
        for i in range(self.m):
            self.row_start[i + 2] += self.row_start[i + 1]
        for j in range(self.n):
            for p in range(self.column_start[j], self.column_start[j + 1]):
                q = self.row_start[self.index[p] + 1]
                self.row_column[q], self.row_place[q] = j, p
                self.row_start[self.index[p] + 1] += 1

    def _list_rows(self, i: cython.int, seen: cython.p_int, out: cython.p_int) -> cython.int:
        index = self.index
        out[0] = i
        count: cython.int = 1
        for q in range(self.row_start[i], self.row_start[i + 1]):
            for p in range(self.row_place[q] + 1, self.column_start[self.row_column[q] + 1]):
                k = index[p]
                out[count] = k
                count += seen[k] != i + 1
                seen[k] = i + 1
        return count

    def fill(self, weights: np.ndarray, values: np.ndarray) -> None:
        """Write A diag(weights) A' to the first `nonzeros` values."""
        weight, value = doubles(weights, self.n), doubles(writable(values), self.nonzeros)
        with cython.nogil:
            self.fill_values(weight, value)

    def fill_values(self, weights: cython.p_const_double, values: cython.p_double) -> cython.void:
        index, data, sums, row = self.index, self.data, self.sums, self.row
        for i in range(self.m):
            for q in range(self.row_start[i], self.row_start[i + 1]):
                j, place = self.row_column[q], self.row_place[q]
                scale = weights[j] * data[place]
                for p in range(place, self.column_start[j + 1]):
                    sums[index[p]] += scale * data[p]
            for p in range(self.start[i], self.start[i + 1]):
                values[p] = sums[row[p]]
                sums[row[p]] = 0.0
