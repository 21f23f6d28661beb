# cython: infer_types=True
# mypy: disable-error-code="attr-defined, valid-type"
"""Products of linear factors, multiplied out. SciPy's operators take ten times a small solve to do the same."""

import cython
from cython import double
from cython.cimports.ipm.native.arrays import new_doubles, new_ints, repeated_ints
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.libc.math import fabs
from scipy.sparse import csr_array

from ipm.core.errors import TooLargeError
from ipm.core.form import by_rows

# An entry that is this small beside the products that add up to it is what rounding left of zero.
CANCELLED = cython.declare(double, 1e-14)
MOST_PAIRS = 2**30 - 1

Rows = cython.struct(start=cython.p_int, column=cython.p_int, value=cython.p_double)


def multiplied_out(left: csr_array, right: csr_array) -> csr_array:
    """L'R + R'L, exactly symmetric, with sorted indices and without the entries that cancel."""
    m: cython.int = left.shape[0]
    n: cython.int = left.shape[1]
    turned = _transposed(_rows_of(left, m, n), m, n), _transposed(_rows_of(right, m, n), m, n)
    factors = cython.declare(Rows[2], [_rows_of(right, m, n), _rows_of(left, m, n)])
    uses = cython.declare(Rows[2], [_rows_of(turned[0], n, m), _rows_of(turned[1], n, m)])
    work = new_doubles(n), new_doubles(n), repeated_ints(n, -1), new_ints(n)
    total, size, seen, reached = doubles(work[0], n), doubles(work[1], n), ints(work[2], n), ints(work[3], n)
    starts, columns, values = new_ints(n + 1), new_ints(0), new_doubles(0)
    start = ints(starts, n + 1)
    for i in range(n):  # Gustavson's product, for the upper triangle
        count: cython.int = 0
        for side in range(2):
            use, factor = uses[side], factors[side]
            for p in range(use.start[i], use.start[i + 1]):
                for q in range(factor.start[use.column[p]], factor.start[use.column[p] + 1]):
                    j, product = factor.column[q], use.value[p] * factor.value[q]
                    if j >= i:
                        if seen[j] != i:
                            seen[j], reached[count], total[j], size[j] = i, j, 0.0, 0.0
                            count += 1
                        total[j], size[j] = total[j] + product, size[j] + fabs(product)
        end: cython.Py_ssize_t = start[i]
        if end + count > len(values):
            if end + count > MOST_PAIRS:
                raise TooLargeError(f"The products have more than {MOST_PAIRS:,} terms when multiplied out.")
            columns.resize(room := min(2 * (end + count) + n, MOST_PAIRS), refcheck=False)
            values.resize(room, refcheck=False)
        column, value = ints(columns, end + count), doubles(values, end + count)
        for j in reached[:count]:
            if fabs(total[j]) > CANCELLED * size[j] or total[j] - total[j] != 0:  # an overflow is no zero
                column[end], value[end] = j, total[j]
                end += 1
        start[i + 1] = end
    lower = _transposed(Rows(start, ints(columns, 0), doubles(values, 0)), n, n)
    return _mirrored(_rows_of(lower, n, n), n)


@cython.cfunc
def _rows_of(matrix: csr_array, m: cython.int, n: cython.int) -> Rows:
    count = check_compressed(matrix.indptr, matrix.indices, m, n)
    return Rows(ints(matrix.indptr, m), ints(matrix.indices, count), doubles(matrix.data, count))


@cython.cfunc
def _transposed(rows: Rows, m: cython.int, n: cython.int) -> csr_array:
    count = rows.start[m]
    starts, columns, values = new_ints(n + 2), new_ints(count), new_doubles(count)
    end, column, value = ints(starts, n + 2) + 1, ints(columns, count), doubles(values, count)
    for k in range(count):
        end[rows.column[k] + 1] += 1
    for j in range(n):
        end[j + 1] += end[j]
    for i in range(m):
        for k in range(rows.start[i], rows.start[i + 1]):
            j = rows.column[k]
            column[end[j]], value[end[j]] = i, rows.value[k]
            end[j] += 1
    return by_rows(values, columns, starts[: n + 1], (n, m))


@cython.cfunc
def _mirrored(lower: Rows, n: cython.int) -> csr_array:
    """The symmetric matrix with this lower triangle. Its rows are sorted if the triangle's are."""
    starts = new_ints(n + 2)
    end = ints(starts, n + 2) + 1
    for i in range(n):
        for k in range(lower.start[i], lower.start[i + 1]):
            end[i + 1] += 1
            end[lower.column[k] + 1] += lower.column[k] != i
    for i in range(n):
        end[i + 1] += end[i]
    columns, values = new_ints(end[n]), new_doubles(end[n])
    column, value = ints(columns, 0), doubles(values, 0)
    for i in range(n):
        for k in range(lower.start[i], lower.start[i + 1]):
            j = lower.column[k]
            column[end[i]], value[end[i]] = j, lower.value[k]
            end[i] += 1
            if j != i:
                column[end[j]], value[end[j]] = i, lower.value[k]
                end[j] += 1
    return by_rows(values, columns, starts[: n + 1], (n, n))
