"""The conic problem that the methods work on."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from scipy.sparse import csc_array, csr_array, sparray

from ipm.conic.cones.cone import Cone
from ipm.conic.cones.nonnegative import Nonnegative
from ipm.conic.cones.second_order import SecondOrder
from ipm.conic.cones.semidefinite import Semidefinite
from ipm.core.arrays import Floats, Indices
from ipm.core.form import by_rows

_NO_SIZES = np.empty(0, np.int32)


@dataclass(eq=False, slots=True)
class ConicProblem:
    """min x'Px / 2 + c'x + offset  subject to  Ax + s = b,  s in K. At an optimum Px + c + A'z = 0, z in the dual of K.

    Of the first `linear` rows, `equations` have s = 0 and the rest s >= 0. Second-order cones of these `sizes` follow,
    and then packed semidefinite blocks of these `orders`. P has both triangles. The matrices have int32 indices,
    which rise along each row of A. A point is given as a `Point` whose fields are x, z and s.
    Nobody writes to a problem.
    """

    P: csr_array
    c: Floats
    A: csr_array
    b: Floats
    equations: int
    linear: int
    sizes: Indices = field(default_factory=lambda: _NO_SIZES)
    orders: tuple[int, ...] = ()
    offset: float = 0.0

    @property
    def is_polyhedral(self) -> bool:
        return self.linear == len(self.b)

    def heads(self) -> Indices:
        """The first row of each second-order cone and semidefinite block, and the end of the last."""
        packed = [order * (order + 1) // 2 for order in self.orders]
        return np.cumsum(np.concatenate(([self.linear], self.sizes, packed))).astype(np.int32)

    def cones(self, deadline: float) -> list[Cone]:
        cones: list[Cone] = []
        if self.linear > self.equations:
            cones.append(Nonnegative(self.A, self.equations, self.linear - self.equations, len(self.c)))
        if len(self.sizes):
            cones.append(SecondOrder(self.A, self.linear, self.sizes))
        block = len(self.sizes)
        for order, run in groupby(self.orders) if self.orders else ():
            count = len(list(run))
            cones.append(Semidefinite(self.A, int(self.heads()[block]), order, count, deadline))
            block += count
        return cones


def narrowed(matrix: sparray) -> csr_array:
    """The matrix with int32 indices, and without repeated or zero entries."""
    matrix = csr_array(matrix, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return by_rows(matrix.data, matrix.indices, matrix.indptr, matrix.shape)


def by_columns(matrix: sparray) -> csc_array:
    """The matrix as a `GeneralForm` holds it."""
    return narrowed(matrix.T).T


def zero_matrix(size: int) -> csr_array:
    return by_rows(np.empty(0), np.empty(0, np.int32), np.zeros(size + 1, np.int32), (size, size))
