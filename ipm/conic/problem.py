"""The conic problem that the methods work on, and its scaling."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from scipy.sparse import csc_array, csr_array, sparray

from ipm.conic.cones.cone import Cone
from ipm.conic.cones.nonnegative import Nonnegative
from ipm.conic.cones.second_order import SecondOrder
from ipm.conic.cones.semidefinite import Semidefinite
from ipm.conic.sparse import balance, typical_size
from ipm.core.arrays import Floats, Indices
from ipm.core.form import by_rows
from ipm.native.scans import peak

# A limit this many times beyond what the rest of the data asks of x is likely to stand for no limit.
FAR = 10.0
# The ratio of the costs to the curvature is a rough guide to the size of x, and is trusted only within this factor.
OUT_OF_REACH = 1e5


@dataclass(frozen=True, eq=False)
class ConicProblem:
    """min x'Px / 2 + c'x + offset  subject to  Ax + s = b,  s in K. At an optimum Px + c + A'z = 0, z in the dual of K.

    Of the first `linear` rows, `equations` have s = 0 and the rest s >= 0. Second-order cones of these `sizes` follow,
    and then packed semidefinite blocks of these `orders`. P has both triangles. The matrices have int32 indices.
    A point is given as a `Point` whose fields are x, z and s.
    """

    P: csr_array
    c: Floats
    A: csr_array
    b: Floats
    equations: int
    linear: int
    sizes: Indices = field(default_factory=lambda: np.empty(0, np.int32))
    orders: tuple[int, ...] = ()
    offset: float = 0.0

    @property
    def is_polyhedral(self) -> bool:
        return self.linear == len(self.b)

    def heads(self) -> Indices:
        """The first row of each second-order cone and semidefinite block, and the end of the last."""
        if self.is_polyhedral:
            return np.array([self.linear], np.int32)
        packed = [order * (order + 1) // 2 for order in self.orders]
        return np.cumsum(np.concatenate(([self.linear], self.sizes, packed))).astype(np.int32)

    def cones(self, deadline: float) -> list[Cone]:
        cones: list[Cone] = []
        if self.linear > self.equations:
            cones.append(Nonnegative(self.A, self.equations, self.linear - self.equations))
        if len(self.sizes):
            cones.append(SecondOrder(self.A, self.linear, self.sizes))
        block = len(self.sizes)
        for order, run in groupby(self.orders):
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


def _far_rows(sides: Floats, inequalities: slice, pull: float) -> Indices:
    """The sides that x = 0 misses tell how large x must be. Without any, the least limit does, or else `pull`."""
    limits = sides[inequalities]
    needed = max(peak(sides[: inequalities.start]), -limits.min(initial=0.0), peak(sides[inequalities.stop :]))
    least = limits.min(where=limits > 0, initial=np.inf)
    needed = needed or (pull if 0 < OUT_OF_REACH * pull < least else least)
    return inequalities.start + np.flatnonzero(limits > FAR * needed)


class ConicScaling:
    """`problem` is the original in other units: x = columns * x', s = s' / rows, z = rows * z' / cost.

    `far` lists the inequalities that are so loose that they must have no say in the units, nor in the start.
    """

    def __init__(self, original: ConicProblem) -> None:
        P, A = original.P, original.A
        weight = 1 / (typical_size(P.data) or 1.0)  # so that the unit of the objective has no say
        columns, rows, of_P, of_A = balance(P, weight, A, original.linear, original.heads())
        # With b and the objective near 1, so are x and z, which the start and the regularization count on.
        sides, pull = original.b * rows, peak(original.c * columns) / (peak(of_P) or np.inf)
        self.far = _far_rows(sides, slice(original.equations, original.linear), pull)
        sides[self.far] = 0.0
        length = typical_size(sides) or (pull if len(self.far) else 0.0) or 1.0
        self.columns, self.rows = columns * length, rows / length
        c, curvature = original.c * self.columns, length**2 * float(np.abs(of_P).sum()) / max(len(columns), 1)
        self.cost = 1 / (max(typical_size(c), curvature) or 1.0)
        self.problem = ConicProblem(
            by_rows(of_P * (length**2 * self.cost), P.indices, P.indptr, P.shape),
            c * self.cost,
            by_rows(of_A, A.indices, A.indptr, A.shape),
            original.b * self.rows,
            original.equations,
            original.linear,
            original.sizes,
            original.orders,
            original.offset * self.cost,
        )
        # An objective whose numbers are all small is measured on its own scale, and not against 1.
        self.objective_unit = self.cost * min(1.0, max(peak(original.c), peak(P.data)) or 1.0)
        self.units = np.concatenate((self.columns * self.objective_unit, self.rows))
        self.factors = np.concatenate((self.columns, 1 / self.rows, self.rows / self.cost))
        """What turns a scaled [x, s, z] into the original's."""
