# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""A small core with its border as dense matrices: for a model with few rows, or with few variables.

It needs no ordering and no analysis, which would be most of a small solve, and its loops have no indices to look up.
"""

import cython
from cython import double, p_double
from cython.cimports.ipm.conic.condensing import CondensedMatrix
from cython.cimports.ipm.conic.cores.core import Core
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.native.vectors import add_multiple, dot
from cython.cimports.libc.string import memset

# Beyond this size, the blocked products of the sparse factor are quicker.
LARGEST = cython.declare(cython.int, 64)
# A product in a sparse matrix costs as much as this many in a dense one; and its analysis, spread over the iterations.
SPARSE_PRICE = cython.declare(double, 4.0)
ANALYSIS_PRICE = cython.declare(double, 2e4)
# So many leaves are multiplied at a time, and stay in the cache meanwhile.
BLOCK = cython.declare(cython.Py_ssize_t, 256)


def suits_dense(matrix: CondensedMatrix) -> cython.bint:
    start, n = matrix.border.start, cython.cast(double, matrix.inner.n)
    if n > LARGEST:
        return False
    products = 2 * n * (start[matrix.size] - start[matrix.leaves]) / 3
    for j in range(matrix.leaves):
        products += (start[j + 1] - start[j] + 1.0) * (start[j + 1] - start[j])
    return n * n * (matrix.leaves + n / 3) <= SPARSE_PRICE * products + ANALYSIS_PRICE


@cython.final
@cython.cclass
class DenseCore(Core):
    def __init__(self, matrix: CondensedMatrix, signs: list) -> None:
        self.take(matrix, signs)
        self.leaves, n, border = matrix.leaves, self.size, matrix.border
        self.array = new_doubles(n * (self.leaves + n) + min(self.leaves, BLOCK))
        self.lower = doubles(self.array, 0)
        self.border, self.weighted = self.lower + n * n, self.lower + n * (self.leaves + n)
        for j in range(border.n):
            for k in range(border.start[j], border.start[j + 1]):
                self.border[border.row[k] * self.leaves + j] += border.value[k]
        self.count(n * (n + 1) // 2, n * n * n / 3.0)

    def factor(self, deadline: double) -> cython.int:
        with cython.nogil:
            self._form()
            repaired = self._eliminate()
        return repaired

    def _form(self) -> cython.void:
        n, leaves, lower, weighted, inner = self.size, self.leaves, self.lower, self.weighted, self.matrix.inner
        memset(lower, 0, cython.sizeof(double) * n * n)
        for block in range((leaves + BLOCK - 1) // BLOCK):
            rows, weight = self.border + block * BLOCK, self.weight + block * BLOCK
            count = min(BLOCK, leaves - block * BLOCK)
            for j in range(n):
                for k in range(count):
                    weighted[k] = weight[k] * rows[j * leaves + k]
                for i in range(j, n):
                    lower[j * n + i] += dot(weighted, rows + i * leaves, count)
        for j in range(n):
            lower[j * n + j] += self.diagonal[j]
            for p in range(inner.start[j], inner.start[j + 1]):
                lower[j * n + inner.row[p]] += inner.value[p]

    def _eliminate(self) -> cython.int:
        n, sign = self.size, self.sign + self.leaves
        repaired: cython.int = 0
        for j in range(n):
            column = self.lower + j * n
            if not sign[j] * column[j] > self.floor[j]:
                column[j] = sign[j] * self.replacement[j]
                repaired += 1
            column[j] = inverse = 1 / column[j]
            for i in range(j + 1, n):
                if column[i] != 0:
                    add_multiple(self.lower + i * n + i, -inverse * column[i], column + i, n - i)
                    column[i] *= inverse
        return repaired

    def solve(self, v: p_double) -> cython.void:
        n, lower = self.size, self.lower
        for j in range(n):
            add_multiple(v + j + 1, -v[j], lower + j * n + j + 1, n - j - 1)
        for j in range(n - 1, -1, -1):
            v[j] = v[j] * lower[j * n + j] - dot(lower + j * n + j + 1, v + j + 1, n - j - 1)

    def add_border(self, of_leaves: p_double, sums: p_double) -> cython.void:
        for i in range(self.size):
            sums[i] += dot(self.border + i * self.leaves, of_leaves, self.leaves)

    def multiply_border(self, of_core: p_double, products: p_double) -> cython.void:
        memset(products, 0, cython.sizeof(double) * self.leaves)
        for i in range(self.size):
            add_multiple(products, of_core[i], self.border + i * self.leaves, self.leaves)
