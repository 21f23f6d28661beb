# cython: infer_types=True
"""The sparse matrix work that precedes and follows a conic solve. Matrices are CSR or CSC with int32 indices."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import as_doubles, as_ints, new_doubles, new_flags, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, doubles, flags, ints
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcpy
from scipy.sparse import coo_array, csc_array, csr_array

from ipm.core.convex_parts import ConvexParts
from ipm.core.form import GeneralForm, by_rows
from ipm.core.instance import Instance


def from_entries(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple) -> csr_array:
    """The matrix with these entries, in positions that differ. It has sorted int32 indices, and no stored zeros."""
    m: cython.int = shape[0]
    n: cython.int = shape[1]
    count: cython.int = len(values)
    given, scratch = (as_doubles(values), as_ints(rows), as_ints(columns)), (new_ints(n + 1), new_ints(count))
    value, row, column = doubles(given[0], count), ints(given[1], count), ints(given[2], count)
    check_indices(row, count, m)
    check_indices(column, count, n)
    starts = new_ints(m + 1)
    start, next_in_column, order = ints(starts, 0), ints(scratch[0], 0), ints(scratch[1], 0)
    for k in range(count):
        start[row[k]] += value[k] != 0
        next_in_column[column[k] + 1] += 1
    for i in range(m):
        start[i + 1] += start[i]
    for j in range(n):
        next_in_column[j + 1] += next_in_column[j]
    for k in range(count):
        order[next_in_column[column[k]]] = k
        next_in_column[column[k]] += 1
    indices, entries = new_ints(start[m]), new_doubles(start[m])
    index, entry = ints(indices, 0), doubles(entries, 0)
    for p in range(count - 1, -1, -1):
        k = order[p]
        if value[k] != 0:
            start[row[k]] = at = start[row[k]] - 1
            index[at], entry[at] = column[k], value[k]
    return by_rows(entries, indices, starts, (m, n))


def stack_sides(form: GeneralForm) -> tuple:
    """The rows and bounds as Ax + s = b: equations, then inequalities, of rows and then of bounds.

    Returns A, b, the number of equations, and for each new row the row that it came from (bounds follow the rows) and
    the sign that it was multiplied by.
    """
    M = form.A
    m: cython.Py_ssize_t = len(form.row_lower)
    n: cython.Py_ssize_t = len(form.c)
    count = check_compressed(M.indptr, M.indices, n, m)
    start, row, value = ints(M.indptr, n + 1), ints(M.indices, count), doubles(M.data, count)
    sides, scratch = new_doubles(2 * (m + n)), new_ints(m + 4 * (m + n))
    lower, length = doubles(sides, 0), ints(scratch, 0)
    upper, copy, filled = lower + m + n, length + m, length + m + 2 * (m + n)
    memcpy(lower, doubles(form.row_lower, m), cython.sizeof(cython.double) * m)
    memcpy(upper, doubles(form.row_upper, m), cython.sizeof(cython.double) * m)
    memcpy(lower + m, doubles(form.lower, n), cython.sizeof(cython.double) * n)
    memcpy(upper + m, doubles(form.upper, n), cython.sizeof(cython.double) * n)
    rows: cython.int = 0
    for i in range(m + n):
        rows += (fabs(upper[i]) < INFINITY) + (fabs(lower[i]) < INFINITY and lower[i] != upper[i])
    starts, origins, signs, right_side = new_ints(rows + 1), new_ints(rows), new_doubles(rows), new_doubles(rows)
    begin, origin, sign, b = ints(starts, 0), ints(origins, 0), doubles(signs, 0), doubles(right_side, 0)
    for k in range(count):
        length[row[k]] += 1
    rows = 0
    equations: cython.int = 0
    for sweep in range(2):
        equations = rows
        for i in range(m + n):
            if (lower[i] == upper[i]) == sweep:
                continue
            slot = 2 * i  # the first of the row's copies, each numbered from 1
            for side in range(1 - sweep, 2):
                limit = upper[i] if side else lower[i]
                if fabs(limit) < INFINITY:
                    origin[rows], sign[rows], b[rows] = i, 2 * side - 1, (2 * side - 1) * limit
                    filled[rows], begin[rows + 1] = begin[rows], begin[rows] + (length[i] if i < m else 1)
                    copy[slot], slot = rows + 1, slot + 1
                    rows += 1
    columns, values = new_ints(begin[rows]), new_doubles(begin[rows])
    column, entry = ints(columns, 0), doubles(values, 0)
    for j in range(n):
        for k in range(start[j], start[j + 1] + 1):  # the last turn is for the bounds
            i, a = row[k] if k < start[j + 1] else m + j, value[k] if k < start[j + 1] else 1.0
            for slot in range(2 * i, 2 * i + 2):
                r = copy[slot] - 1
                if r >= 0:
                    column[filled[r]], entry[filled[r]] = j, sign[r] * a
                    filled[r] += 1
    return by_rows(values, columns, starts, (rows, n)), right_side, equations, origins, signs


def unstack_duals(duals: np.ndarray, origins: np.ndarray, signs: np.ndarray, size: cython.int) -> np.ndarray:
    """The duals of a form's rows and bounds, from those of the rows that `stack_sides` made of them."""
    count: cython.int = len(origins)
    duals, unstacked = as_doubles(duals), new_doubles(size)
    z, origin, sign, y = doubles(duals, count), ints(origins, count), doubles(signs, count), doubles(unstacked, size)
    check_indices(origin, count, size)
    for i in range(count):
        y[origin[i]] -= sign[i] * z[i]
    return unstacked


def add_product(M: csr_array | csc_array, v: np.ndarray, transposed: cython.bint, sums: np.ndarray) -> None:
    """Add Mv, or M'v, to sums[0] and the sizes of its terms to sums[1], and raise sums[2] to the largest entries."""
    is_csr: cython.bint = M.format == "csr"
    major: cython.int = len(M.indptr) - 1
    minor: cython.int = M.shape[1 if is_csr else 0]
    count = check_compressed(M.indptr, M.indices, major, minor)
    start, index, value = ints(M.indptr, major + 1), ints(M.indices, count), doubles(M.data, count)
    gather = is_csr != transposed
    size = major if gather else minor
    x, total = doubles(v, minor if gather else major), doubles(sums, 3 * size)
    terms, largest = total + size, total + 2 * size
    for j in range(major):
        for k in range(start[j], start[j + 1]):
            i = j if gather else index[k]
            term = value[k] * x[index[k] if gather else j]
            total[i] += term
            terms[i] += fabs(term)
            largest[i] = max(largest[i], fabs(value[k]))


def signed_rows(Q: coo_array, sign: cython.double, n: cython.int) -> csr_array:
    """A multiple of a matrix of order n, by rows."""
    given = as_ints(Q.coords[0]), as_ints(Q.coords[1]), as_doubles(Q.data)
    count: cython.int = len(given[2])
    row, column, value = ints(given[0], count), ints(given[1], count), doubles(given[2], count)
    check_indices(row, count, n)
    starts, columns, values = new_ints(n + 1), new_ints(count), new_doubles(count)
    start, index, entry = ints(starts, n + 1), ints(columns, count), doubles(values, count)
    for k in range(count):
        start[row[k]] += 1
    for i in range(n):
        start[i + 1] += start[i]
    for k in range(count - 1, -1, -1):
        start[row[k]] = at = start[row[k]] - 1
        index[at], entry[at] = column[k], sign * value[k]
    return by_rows(values, columns, starts, (n, n))


def product(M: csr_array | csc_array, v: np.ndarray) -> np.ndarray:
    """Mv, in the three rows of `add_product`."""
    m: cython.Py_ssize_t = M.shape[0]
    sums = new_doubles(3 * m).reshape(3, m)
    add_product(M, v, False, sums)
    return sums


def idle_columns(instance: Instance, parts: ConvexParts) -> np.ndarray | None:
    """Which variables have no cost, and are in no row and no curved term, if there are any."""
    n: cython.int = len(instance.c)
    marks = new_flags(n)
    idle, c, start = flags(marks, n), doubles(instance.c, n), ints(instance.A.indptr, n + 1)
    count: cython.int = 0
    for j in range(n):
        idle[j] = c[j] == 0 and start[j] == start[j + 1]
        count += idle[j]
    if not count:
        return None
    for columns in [Q.coords[0] for Q in parts.quadratics.values()] + [F.indices for F in parts.arguments()]:
        columns = as_ints(columns)
        column = ints(columns, 0)
        check_indices(column, len(columns), n)
        for k in range(len(columns)):
            count -= idle[column[k]]
            idle[column[k]] = False
    return marks.view(bool) if count else None
