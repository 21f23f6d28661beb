# cython: infer_types=True
"""Rows taken from and added to a form that is stored by columns, in one pass over its entries."""

from functools import lru_cache

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from scipy.sparse import csr_array

from ipm.core.arrays import Flags, Floats
from ipm.core.errors import InvalidValueError
from ipm.core.form import GeneralForm, compressed


def changed_rows(form: GeneralForm, kept: Flags, rows: csr_array, sides: Floats) -> GeneralForm:
    """The form with its `kept` rows, and after them rows <= sides. Stored zeros among the new rows are left out."""
    m: cython.int = form.A.shape[0]
    n: cython.int = form.A.shape[1]
    added: cython.int = len(sides)
    if kept.shape != (m,) or kept.dtype != bool or rows.shape != (added, n):
        raise InvalidValueError(f"Changing the rows takes {m} booleans, and a side for each new row of {n} columns.")
    row_starts, row_columns = rows.indptr.astype(np.int32, copy=False), rows.indices.astype(np.int32, copy=False)
    old: cython.int = check_compressed(form.A.indptr, form.A.indices, n, m)
    new: cython.int = check_compressed(row_starts, row_columns, added, n)
    start, index, value = ints(form.A.indptr, n + 1), ints(form.A.indices, old), doubles(form.A.data, old)
    row_start, row_index, row_value = ints(row_starts, added + 1), ints(row_columns, new), doubles(rows.data, new)
    numbers = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
    first: cython.int = np.count_nonzero(kept)
    room = len(form.A.data) + len(rows.data) + 1
    starts, indices, values = np.zeros(n + 1, np.int32), np.empty(room, np.int32), np.empty(room)
    number, end, to_index, to_value = ints(numbers, m), ints(starts, n + 1) + 1, ints(indices, 0), doubles(values, 0)
    for k in range(new):
        end[row_index[k]] += row_value[k] != 0.0
    size: cython.int = 0
    for j in range(n):
        for k in range(start[j], start[j + 1]):
            to_index[size], to_value[size] = number[index[k]], value[k]
            size += to_index[size] >= 0
        end[j], size = size, size + end[j]
    for i in range(added):
        for k in range(row_start[i], row_start[i + 1]):
            if row_value[k] != 0.0:
                to_index[end[row_index[k]]], to_value[end[row_index[k]]] = first + i, row_value[k]
                end[row_index[k]] += 1
    A = compressed(values[:size], indices[:size], starts, (first + added, n))
    lower, upper = np.append(form.row_lower[kept], np.full(added, -np.inf)), np.append(form.row_upper[kept], sides)
    return GeneralForm(form.c, A, lower, upper, form.lower, form.upper, form.offset)


@lru_cache(maxsize=4)
def no_rows(n: int) -> csr_array:
    """An empty matrix, which SciPy takes longer to make than a small problem takes to solve."""
    return csr_array((0, n))
