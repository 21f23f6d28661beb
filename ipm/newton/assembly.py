# cython: infer_types=True
"""The values of the matrix of a `KktLayout`, regularized, and the floors under the pivots of its factor."""

import cython
from cython.cimports.ipm.linalg.normal import NormalProduct
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, doubles, ints

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.newton.layout import KktLayout

# Each diagonal entry grows by this share, a few roundings' worth, so that dependent rows keep a positive pivot.
REGULARIZATION = cython.declare(cython.double, 1e-15)
# A pivot below this share of its diagonal entry is noise.
NOISE = cython.declare(cython.double, 1e-16)


@cython.final
@cython.cclass
class Assembly:
    values = cython.declare(object, visibility="readonly")
    floors = cython.declare(object, visibility="readonly")
    theta = cython.declare(object, visibility="readonly")  # the inverse of H, but zero for the kept columns
    kept_h = cython.declare(object, visibility="readonly")
    weights: object  # theta of the other columns
    product: NormalProduct
    arrays: tuple
    n: cython.int
    kept: cython.int
    size: cython.int
    start: cython.p_int
    row: cython.p_int
    kept_column: cython.p_int

    def __init__(self, layout: KktLayout, n: cython.int) -> None:
        self.product, self.arrays = layout.product, (layout.starts, layout.rows, layout.kept)
        self.n, self.kept, self.size = n, len(layout.kept), len(layout.starts) - 1
        entries: cython.int = check_compressed(layout.starts, layout.rows, self.size, self.size)
        self.start, self.row, self.kept_column = ints(layout.starts, 0), ints(layout.rows, 0), ints(layout.kept, 0)
        check_indices(self.kept_column, self.kept, n)
        if self.product.A.n != n - self.kept or self.product.A.m != self.size - self.kept:
            raise InvalidValueError(f"This layout is not that of a matrix of {n} columns.")
        self.values, self.floors = new_doubles(entries), new_doubles(self.size)
        self.theta, self.kept_h = new_doubles(n), new_doubles(self.kept)
        self.weights = new_doubles(n) if self.kept else self.theta
        if self.kept:
            self.values[: len(layout.border)] = layout.border

    def fill(self, h: Floats, borrowed: cython.double) -> None:
        """The diagonal of each row borrows this share of the weight of the kept columns there."""
        given, theta, weight = doubles(h, self.n), doubles(self.theta, 0), doubles(self.weights, 0)
        value, floor, kept_h = doubles(self.values, 0), doubles(self.floors, 0), doubles(self.kept_h, 0)
        start, row = self.start, self.row
        k: cython.int = 0
        with cython.nogil:
            for j in range(self.n):
                theta[j] = 1.0 / given[j]
            for j in range(self.n if self.kept else 0):
                weight[j - k] = theta[j]
                k += k < self.kept and self.kept_column[k] == j
            self.product.fill_values(weight, value + start[self.kept])
            for k in range(self.kept):
                j = self.kept_column[k]
                for p in range(start[k] + 1, start[k + 1]):
                    value[start[row[p]]] += borrowed * theta[j] * value[p] * value[p]
                kept_h[k], value[start[k]], floor[k], theta[j] = given[j], -given[j], NOISE * given[j], 0.0
            for k in range(self.kept, self.size):
                floor[k] = NOISE * value[start[k]]
                value[start[k]] *= 1 + REGULARIZATION
