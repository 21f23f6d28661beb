"""A program in conic form, in which the members G x + h lie in a product of cones, as rows and curved terms.

The rows and the arguments of the terms are linear maps of the members. So a member's dual, which is the negative of
d(objective)/dh, comes back through the transposes of those maps.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse, special

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.convex_parts import OBJECTIVE, ConvexParts, CurvedTerms, MatrixInequality, SmoothFunction
from ipm.core.result import Result
from lpmodel.adapters.arrays import numbered_program
from lpmodel.program import Program


class Cones(NamedTuple):
    """The members come in this order. A semidefinite cone has a whole matrix, of which the symmetric part counts."""

    zero: int
    nonnegative: int
    second_order: list[int]
    semidefinite: list[int]
    exponential: int


@dataclass(frozen=True)
class Curved:
    """Rows  linear @ members + function(arguments @ members) <= 0, one for each cone."""

    function: Literal["norm"] | SmoothFunction
    linear: sparse.csr_array
    arguments: sparse.csr_array
    starts: Indices


class ConicForm:
    def __init__(self, G: sparse.csr_array, h: Floats, cones: Cones) -> None:
        self.G, self.h, self.cones = G, h, cones
        sizes, orders = np.array(cones.second_order, int), np.array(cones.semidefinite, int)
        flat = cones.zero + cones.nonnegative
        heads = flat + np.cumsum(sizes) - sizes
        self.corners = (flat + sizes.sum() + np.cumsum(orders**2) - orders**2).tolist()
        triples = len(h) - 3 * np.arange(cones.exponential, 0, -1)
        # A second-order cone of one member only keeps it nonnegative.
        self.plain = np.concatenate((np.arange(flat), heads[sizes == 1]))
        groups = self._norms(heads[sizes > 1], sizes[sizes > 1]), self._exponentials(triples)
        self.curved = [group for group in groups if group.linear.shape[0]]
        self.rows = sparse.vstack([self._pick(self.plain), *(group.linear for group in self.curved)], format="csr")

    def program(self, c: Floats, P: sparse.sparray | None, bounds: tuple[Floats, Floats], integer: Flags) -> Program:
        """Minimize x'Px / 2 + c'x."""
        sides, place = 0.0 - self.rows @ self.h, np.arange(self.rows.shape[0])
        is_plain = place < len(self.plain)
        lower = np.where(is_plain, sides, -np.inf)
        upper = np.where(is_plain & (place >= self.cones.zero), np.inf, sides)
        program = numbered_program(c, self.rows @ self.G, (lower, upper), bounds, integer)
        terms, first = [], len(self.plain)
        for group in self.curved:
            owners = first + np.arange(group.linear.shape[0])
            F, g = self._affine(group.arguments)
            terms.append(CurvedTerms(group.function, F, g, group.starts, owners, np.ones(len(owners))))
            first += len(owners)
        quadratics = {} if P is None else {OBJECTIVE: sparse.coo_array(P)}
        matrices = tuple(map(self._inequality, self.corners, self.cones.semidefinite))
        parts = ConvexParts(quadratics, tuple(terms), matrices)
        return replace(program, convex=parts) if quadratics or terms or matrices else program

    def duals(self, result: Result) -> Floats | None:
        """A point of the dual cones, for each member: the optimal one, or a certificate of infeasibility."""
        y = result.y if result.farkas is None else result.farkas
        if y is None:
            return None
        duals = self.rows.T @ y
        if result.convex is not None:
            for group, slopes in zip(self.curved, result.convex.arguments, strict=True):
                duals -= group.arguments.T @ slopes
            for corner, Y in zip(self.corners, result.convex.matrices, strict=True):
                duals[corner : corner + Y.size] = Y.ravel()
        return duals

    def _norms(self, heads: Indices, sizes: Indices) -> Curved:
        starts = np.concatenate(([0], np.cumsum(sizes - 1)))
        tails = np.arange(starts[-1]) + np.repeat(heads + 1 - starts[:-1], sizes - 1)
        return Curved("norm", self._pick(heads, -1.0), self._pick(tails), starts)

    def _exponentials(self, firsts: Indices) -> Curved:
        """The cone  y exp(x / y) <= z  is  x + y log(y / z) <= 0  with y, z >= 0, its face y = 0 included."""
        pairs = np.add.outer(firsts, [1, 2]).ravel()
        return Curved(RELATIVE_ENTROPY, self._pick(firsts), self._pick(pairs), 2 * np.arange(len(firsts) + 1))

    def _inequality(self, corner: int, order: int) -> MatrixInequality:
        i, j = np.tril_indices(order)
        triangle = self._pick(corner + i * order + j, 0.5) + self._pick(corner + j * order + i, 0.5)
        return MatrixInequality(f"cone{corner}", order, *self._affine(triangle))

    def _pick(self, members: Indices, factor: float = 1.0) -> sparse.csr_array:
        count = len(members)
        return sparse.csr_array((np.full(count, factor), members, np.arange(count + 1)), shape=(count, len(self.h)))

    def _affine(self, of_members: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
        F = (of_members @ self.G).sorted_indices()
        F.indices, F.indptr = F.indices.astype(np.int32), F.indptr.astype(np.int32)
        return F, of_members @ self.h


def _relative_entropy(points: Floats) -> Floats:
    return special.rel_entr(*points.T)


def _gradient(points: Floats) -> Floats:
    ratio = points[:, 0] / points[:, 1]
    return np.stack((np.log(ratio) + 1, -ratio), axis=1)


def _hessian(points: Floats) -> Floats:
    y, z = points.T
    return np.stack((1 / y, -1 / z, -1 / z, y / z**2), axis=1).reshape(-1, 2, 2)


RELATIVE_ENTROPY = SmoothFunction("relative entropy", _relative_entropy, _gradient, _hessian, lower=0.0, degree=1.0)
