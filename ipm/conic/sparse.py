# cython: infer_types=True
"""The sparse matrix work that precedes and follows a conic solve. Matrices are CSR or CSC with int32 indices."""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, doubles, ints
from cython.cimports.libc.math import exp, fabs, log, sqrt
from scipy.sparse import csc_array, csr_array

from ipm.core.form import by_rows

# Each of Ruiz's passes takes the square root of the imbalance.
PASSES = cython.declare(cython.int, 4)


def assemble(major: np.ndarray, minor: np.ndarray, size: cython.int, lower: cython.bint = False) -> tuple:
    """The sorted, compressed pattern of these positions in a square matrix, and where in it each position falls.

    With `lower`, a position above the diagonal stands for its mirror image, and the pattern is by columns.
    """
    count: cython.int = len(major)
    a, b = ints(major, count), ints(minor, count)
    check_indices(a, count, size)
    check_indices(b, count, size)
    starts, indices, places = np.zeros(size + 1, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    counters, sequence = np.zeros(3 * (size + 1), np.int32), np.empty(count, np.int32)
    start, index, place, order = ints(starts, size), ints(indices, count), ints(places, count), ints(sequence, count)
    ends = ints(counters, size)
    seen, filled = ends + size + 1, ends + 2 * (size + 1)
    for k in range(count):
        ends[(max(a[k], b[k]) if lower else b[k]) + 1] += 1
    for i in range(size):
        ends[i + 1] += ends[i]
    for k in range(count):
        i = max(a[k], b[k]) if lower else b[k]
        order[ends[i]] = k
        ends[i] += 1
    for sweep in range(2):  # to count, and then to fill
        for j in range(size):
            start[j + 1] = start[j] + filled[j]
            seen[j], filled[j] = -1, start[j]
        for p in range(count):
            k = order[p]
            j, i = (min(a[k], b[k]), max(a[k], b[k])) if lower else (a[k], b[k])
            if seen[j] != i:
                seen[j] = index[filled[j]] = i
                filled[j] += 1
            if sweep:
                place[k] = filled[j] - 1
    return starts, indices[: start[size]], places


def stack_sides(form: object) -> tuple:
    """The rows and bounds of a `GeneralForm` as Ax + s = b: equations, then inequalities, of rows and then of bounds.

    Returns A, b, the number of equations, and for each new row the row that it came from (bounds follow the rows) and
    the sign that it was multiplied by.
    """
    M = form.A  # type: ignore[attr-defined]
    m: cython.int = M.shape[0]
    n: cython.int = M.shape[1]
    count = check_compressed(M.indptr, M.indices, n, m)
    start, row, value = ints(M.indptr, n + 1), ints(M.indices, count), doubles(M.data, count)
    sides = np.concatenate((form.row_lower, form.lower, form.row_upper, form.upper))  # type: ignore[attr-defined]
    lower = doubles(sides, 2 * (m + n))
    upper = lower + m + n
    whole, real = np.zeros((5, 2 * (m + n) + 1), np.int32), np.empty((2, 2 * (m + n)))
    starts, origins = whole[0], whole[1]
    begin, origin, length = ints(starts, 0), ints(origins, 0), ints(whole[2], 0)
    copy, filled, b, sign = ints(whole[3], 0), ints(whole[4], 0), doubles(real[0], 0), doubles(real[1], 0)
    for k in range(count):
        length[row[k]] += 1
    rows: cython.int = 0
    equations: cython.int = 0
    for sweep in range(2):
        equations = rows
        for i in range(m + n):
            for side in range(2):
                limit = upper[i] if side else lower[i]
                wanted = lower[i] != upper[i] if sweep else side == 1 and lower[i] == upper[i]
                if wanted and limit - limit == 0:
                    origin[rows], sign[rows], b[rows] = i, 2 * side - 1, (2 * side - 1) * limit
                    filled[rows], begin[rows + 1] = begin[rows], begin[rows] + (length[i] if i < m else 1)
                    copy[2 * i + side] = rows + 1
                    rows += 1
    columns, values = np.empty(begin[rows], np.int32), np.empty(begin[rows])
    column, entry = ints(columns, 0), doubles(values, 0)
    for j in range(n):
        for k in range(start[j], start[j + 1] + 1):  # the last turn is for the bounds
            i = row[k] if k < start[j + 1] else m + j
            for side in range(2):
                r = copy[2 * i + side] - 1
                if r >= 0:
                    column[filled[r]], entry[filled[r]] = j, sign[r] * (value[k] if i < m else 1.0)
                    filled[r] += 1
    A = by_rows(values, columns, starts[: rows + 1], (rows, n))
    return A, real[0, :rows], equations, origins[:rows], real[1, :rows]


def add_product(M: csr_array | csc_array, v: np.ndarray, transposed: cython.bint, sums: np.ndarray) -> None:
    """Add Mv, or M'v, to sums[0] and the sizes of its terms to sums[1], and raise sums[2] to the largest entries."""
    is_csr: cython.bint = M.format == "csr"
    major: cython.int = M.shape[0 if is_csr else 1]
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


def typical_size(vector: np.ndarray) -> float:
    """The geometric mean of the sizes of the nonzero entries, or zero if there is none."""
    v = doubles(vector, len(vector))
    total: cython.double = 0.0
    count: cython.double = 0.0
    for i in range(len(vector)):
        if v[i] != 0:
            total, count = total + log(fabs(v[i])), count + 1
    return exp(total / count) if count else 0.0


def balance(P: csr_array, weight: cython.double, A: csr_array, linear: cython.int, heads: np.ndarray) -> tuple:
    """Ruiz's factors d and e, and the values of DPD and EAD: each row and column of [wP A'; A 0] peaks near 1.

    The rows from heads[k] to heads[k + 1] are one cone, and share a factor. Among the first `linear` rows, one with a
    single entry is a bound, which says nothing about the size of its column.
    """
    m: cython.int = A.shape[0]
    n: cython.int = A.shape[1]
    cones: cython.int = len(heads) - 1
    of_P, of_A, factors, sizes = P.data.copy(), A.data.copy(), np.ones(n + m), np.empty(n + m)
    in_P, in_A = check_compressed(P.indptr, P.indices, n, n), check_compressed(A.indptr, A.indices, m, n)
    p_start, p_column, p = ints(P.indptr, n), ints(P.indices, in_P), doubles(of_P, in_P)
    start, column, a = ints(A.indptr, m), ints(A.indices, in_A), doubles(of_A, in_A)
    factor, size, head = doubles(factors, n + m), doubles(sizes, n + m), ints(heads, cones + 1)
    check_indices(head, cones + 1, m + 1)
    for _ in range(PASSES):
        for j in range(n):
            most: cython.double = 0.0
            for k in range(p_start[j], p_start[j + 1]):
                most = max(most, fabs(p[k]) * factor[p_column[k]])
            size[j] = weight * most
        for i in range(m):
            most = 0.0
            if i >= linear or start[i + 1] - start[i] > 1:
                for k in range(start[i], start[i + 1]):
                    most = max(most, fabs(a[k]) * factor[column[k]])
                    size[column[k]] = max(size[column[k]], fabs(a[k]) * factor[n + i])
            size[n + i] = most
        for c in range(cones):
            most = 0.0
            for i in range(head[c], head[c + 1]):
                most = max(most, size[n + i])
            for i in range(head[c], head[c + 1]):
                size[n + i] = most
        for j in range(n + m):
            if size[j] > 0:
                factor[j] = sqrt(factor[j] / size[j])
    for j in range(n):
        for k in range(p_start[j], p_start[j + 1]):
            p[k] *= factor[j] * factor[p_column[k]]
    for i in range(m):
        if i < linear and start[i + 1] - start[i] == 1 and a[start[i]] != 0:
            factor[n + i] = 1 / fabs(a[start[i]] * factor[column[start[i]]])
        for k in range(start[i], start[i + 1]):
            a[k] *= factor[n + i] * factor[column[k]]
    return factors[:n], factors[n:], of_P, of_A


def couplings(P: csr_array, A: csr_array, unknown_of_row: np.ndarray, size: cython.int) -> tuple:
    """The positions and values of the Newton matrix that no iteration changes: a zero diagonal, P and the kept rows."""
    m: cython.int = A.shape[0]
    n: cython.int = A.shape[1]
    in_P, in_A = check_compressed(P.indptr, P.indices, n, n), check_compressed(A.indptr, A.indices, m, n)
    p_start, p_column, p = ints(P.indptr, n), ints(P.indices, in_P), doubles(P.data, in_P)
    start, column, a = ints(A.indptr, m), ints(A.indices, in_A), doubles(A.data, in_A)
    pairs, values = np.empty((2, size + in_P + in_A), np.int32), np.zeros(size + in_P + in_A)
    left, right, value, unknown = ints(pairs[0], 0), ints(pairs[1], 0), doubles(values, 0), ints(unknown_of_row, m)
    for j in range(size):
        left[j] = right[j] = j
    at: cython.int = size
    for j in range(n):
        for k in range(p_start[j], p_start[j + 1]):
            if p_column[k] <= j:
                left[at], right[at], value[at] = j, p_column[k], p[k]
                at += 1
    for i in range(m):
        if unknown[i] >= 0:
            for k in range(start[i], start[i + 1]):
                left[at], right[at], value[at] = unknown[i], column[k], a[k]
                at += 1
    return pairs[0, :at], pairs[1, :at], values[:at]
