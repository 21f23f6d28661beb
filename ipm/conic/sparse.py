# cython: infer_types=True
"""The sparse matrix work that precedes and follows a conic solve. Matrices are CSR or CSC with int32 indices."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import as_doubles, new_doubles, new_flags, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, doubles, flags, ints
from cython.cimports.libc.math import INFINITY, fabs
from scipy.sparse import coo_array, csc_array, csr_array

from ipm.core.form import GeneralForm, by_rows
from ipm.core.instance import Instance


def stack_sides(form: GeneralForm) -> tuple:
    """The rows and bounds as Ax + s = b: equations, then inequalities, of rows and then of bounds.

    Returns A, b, the number of equations, and for each new row the row that it came from (bounds follow the rows) and
    the sign that it was multiplied by.
    """
    M = form.A
    m: cython.int = len(form.row_lower)
    n: cython.int = len(form.c)
    count = check_compressed(M.indptr, M.indices, n, m)
    start, row, value = ints(M.indptr, n + 1), ints(M.indices, count), doubles(M.data, count)
    sides = np.concatenate((form.row_lower, form.lower, form.row_upper, form.upper))
    lower = doubles(sides, 2 * (m + n))
    upper = lower + m + n
    rows: cython.int = 0
    for i in range(m + n):
        rows += (fabs(upper[i]) < INFINITY) + (fabs(lower[i]) < INFINITY and lower[i] != upper[i])
    starts, origins, signs, right_side = new_ints(rows + 1), new_ints(rows), new_doubles(rows), new_doubles(rows)
    begin, origin, sign, b = ints(starts, 0), ints(origins, 0), doubles(signs, 0), doubles(right_side, 0)
    scratch = new_ints(m), new_ints(2 * (m + n)), new_ints(rows)
    length, copy, filled = ints(scratch[0], 0), ints(scratch[1], 0), ints(scratch[2], 0)
    for k in range(count):
        length[row[k]] += 1
    rows = 0
    equations: cython.int = 0
    for sweep in range(2):
        equations = rows
        for i in range(m + n):
            for side in range(2):
                limit = upper[i] if side else lower[i]
                wanted = lower[i] != upper[i] if sweep else side == 1 and lower[i] == upper[i]
                if wanted and fabs(limit) < INFINITY:
                    origin[rows], sign[rows], b[rows] = i, 2 * side - 1, (2 * side - 1) * limit
                    filled[rows], begin[rows + 1] = begin[rows], begin[rows] + (length[i] if i < m else 1)
                    copy[2 * i + side] = rows + 1
                    rows += 1
    columns, values = new_ints(begin[rows]), new_doubles(begin[rows])
    column, entry = ints(columns, 0), doubles(values, 0)
    for j in range(n):
        for k in range(start[j], start[j + 1] + 1):  # the last turn is for the bounds
            i = row[k] if k < start[j + 1] else m + j
            for side in range(2):
                r = copy[2 * i + side] - 1
                if r >= 0:
                    column[filled[r]], entry[filled[r]] = j, sign[r] * (value[k] if i < m else 1.0)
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


def signed_rows(Q: coo_array, sign: cython.double) -> csr_array:
    """A multiple of a square matrix, by rows."""
    n: cython.int = Q.shape[0]
    count: cython.int = len(Q.data)
    given = [np.ascontiguousarray(part, np.int32) for part in Q.coords], as_doubles(Q.data)
    row, column, value = ints(given[0][0], count), ints(given[0][1], count), doubles(given[1], count)
    check_indices(row, count, n)
    starts, columns, values = new_ints(n + 2), new_ints(count), new_doubles(count)
    end, index, entry = ints(starts, n + 2) + 1, ints(columns, count), doubles(values, count)
    for k in range(count):
        end[row[k] + 1] += 1
    for i in range(n):
        end[i + 1] += end[i]
    for k in range(count):
        index[end[row[k]]], entry[end[row[k]]] = column[k], sign * value[k]
        end[row[k]] += 1
    return by_rows(values, columns, starts[: n + 1], (n, n))


def product(M: csr_array | csc_array, v: np.ndarray) -> np.ndarray:
    """Mv, in the three rows of `add_product`."""
    m: cython.Py_ssize_t = M.shape[0]
    sums = new_doubles(3 * m).reshape(3, m)
    add_product(M, v, False, sums)
    return sums


def idle_columns(instance: Instance, used: list) -> np.ndarray | None:
    """Which variables have no cost, are in no row, and are in none of these arrays of indices, if there are any."""
    n: cython.int = len(instance.c)
    marks = new_flags(n)
    idle, c, start = flags(marks, n), doubles(instance.c, n), ints(instance.A.indptr, n + 1)
    count: cython.int = 0
    for j in range(n):
        idle[j] = c[j] == 0 and start[j] == start[j + 1]
        count += idle[j]
    for columns in used if count else ():
        columns = np.ascontiguousarray(columns, np.int32)
        column = ints(columns, 0)
        check_indices(column, len(columns), n)
        for k in range(len(columns)):
            count -= idle[column[k]]
            idle[column[k]] = False
    return marks.view(bool) if count else None
