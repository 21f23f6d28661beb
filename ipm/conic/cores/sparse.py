# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""A core of any size, ordered and factored as a sparse matrix."""

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.conic.condensing import CondensedMatrix
from cython.cimports.ipm.conic.cores.core import Core
from cython.cimports.ipm.linalg.ldl import Factor
from cython.cimports.ipm.linalg.normal import NormalProduct
from cython.cimports.ipm.native.arrays import new_doubles, new_ints, repeated_ints
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.libc.string import memset

from ipm.linalg.symbolic import Symbolic, analyse


@cython.final
@cython.cclass
class SparseCore(Core):
    """It is analysed once, or not at all if it has the pattern of a `known` analysis."""

    def __init__(
        self, matrix: CondensedMatrix, signs: list, threads: int, deadline: double, known: Symbolic | None
    ) -> None:
        self.take(matrix, signs)
        if matrix.leaves:
            self.product = NormalProduct(matrix.border_matrix(), deadline)
        starts, rows = self._merge()
        is_known = known and np.array_equal(known.starts, starts) and np.array_equal(known.rows, rows)
        self.symbolic = known if known and is_known else analyse(starts, rows, deadline=deadline)
        self.ldl = Factor(self.symbolic, self.signs[matrix.leaves :], threads)
        self.is_large = self.ldl.large
        self.count(self.symbolic.nonzeros, self.symbolic.flops)

    def _merge(self) -> tuple:
        """The pattern of the core: the union of the diagonal, the product and C."""
        n, inner, product = self.size, self.matrix.inner, self.product
        in_product, in_inner = 0 if product is None else product.nonzeros, inner.start[n] - inner.start[0]
        most: cython.Py_ssize_t = max(in_product, n)
        starts, rows, seen = new_ints(n + 1), new_ints(most + in_inner), repeated_ints(n, -1)
        places = new_ints(in_product), new_ints(in_inner)
        self.start, self.from_product, self.from_inner = ints(starts, 0), ints(places[0], 0), ints(places[1], 0)
        row, where = ints(rows, 0), ints(seen, 0)
        product_start = ints(starts if product is None else product.starts, n + 1)
        product_row = ints(rows if product is None else product.rows, in_product)
        end: cython.int = 0
        for j in range(n):
            if product is None:
                row[end] = j
                end += 1
            else:
                for k in range(product_start[j], product_start[j + 1]):
                    row[end], where[product_row[k]], self.from_product[k] = product_row[k], end, end
                    end += 1
            for k in range(inner.start[j], inner.start[j + 1]):
                i = inner.row[k]
                if where[i] < self.start[j]:
                    row[end], where[i] = i, end
                    end += 1
                self.from_inner[k - inner.start[0]] = where[i]
            self.start[j + 1] = end
        self.values = new_doubles(end)
        products = self.values if in_product == end else new_doubles(in_product)
        self.arrays, self.products = (starts, places, products), doubles(products, 0)
        return starts, rows[:end]

    def factor(self, deadline: double) -> cython.int:
        n, inner, value = self.size, self.matrix.inner, doubles(self.values, 0)
        start, from_product, from_inner, products = self.start, self.from_product, self.from_inner, self.products
        of_inner, leaves = inner.value + inner.start[0], self.matrix.leaves
        with cython.nogil:
            if leaves:
                self.product.fill_values(self.weight, products)
            if products != value:
                memset(value, 0, cython.sizeof(double) * start[n])
                for k in range(self.product.nonzeros if leaves else 0):
                    value[from_product[k]] = products[k]
            for k in range(inner.start[n] - inner.start[0]):
                value[from_inner[k]] += of_inner[k]
            for j in range(n):
                value[start[j]] += self.diagonal[j]
        return self.ldl.factor_in_scope(self.values, self.floors, self.replacements, deadline)

    def solve(self, v: p_double) -> cython.void:
        self.ldl.solve_in_place(v)

    def add_border(self, of_leaves: p_double, sums: p_double) -> cython.void:
        border = self.matrix.border
        for j in range(border.n):
            own = of_leaves[j]
            for k in range(border.start[j], border.start[j + 1]):
                sums[border.row[k]] += own * border.value[k]

    def multiply_border(self, of_core: p_double, products: p_double) -> cython.void:
        border = self.matrix.border
        for j in range(border.n):
            total = 0.0
            for k in range(border.start[j], border.start[j + 1]):
                total += border.value[k] * of_core[border.row[k]]
            products[j] = total

    def close(self) -> cython.int:
        self.ldl.close()
        return 0
