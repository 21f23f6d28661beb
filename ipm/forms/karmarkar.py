"""Karmarkar's canonical form: min c'x subject to Ax = 0, e'x = 1 and x >= 0, with optimum 0 and a feasible centre."""

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.core.form import GeneralForm, Point, compressed
from ipm.core.records import record
from ipm.core.step import Chain
from ipm.forms.standard import is_standard, to_standard


@record
class Homogeneous(GeneralForm):
    """A canonical form without its last row, which the method keeps by normalizing, and which would be dense."""

    combination: "Combination | None" = None  # None where the user wrote the canonical form


def _cone(c: Floats, A: sparse.sparray, offset: float = 0.0, combination: "Combination | None" = None) -> Homogeneous:
    A = sparse.csc_array(A)
    A.eliminate_zeros()
    A.sort_indices()
    matrix, zeros, n = compressed(A.data, A.indices, A.indptr, A.shape), np.zeros(A.shape[0]), len(c)
    return Homogeneous(c, matrix, zeros, zeros, np.zeros(n), np.full(n, np.inf), offset, combination)


class Combination:
    """A standard form and its dual as one cone, over which the least cost is zero whatever their optimum is:

        Ax = b tau,     A'y + z = c tau,     b'y - c'x = kappa,     x, z, kappa, tau >= 0.

    An artificial column makes the centre feasible, and its variable is the cost. The columns are x, the nonnegative
    parts of y, z, kappa, tau and the artificial one. The dual of a row with a slack has one sign, and stands in for the
    slack's z; any other is a difference of two.

    Dividing by tau undoes the projection onto the simplex. A point with tau = 0 lies at infinity; with kappa > 0 it is
    a certificate, so `undo_ray` and `undo_farkas` both take points.
    """

    def __init__(self, form: GeneralForm) -> None:
        self.source, A, (m, self.count) = form, form.A, form.A.shape
        self.x_unit, self.y_unit = _unit(form.b), _unit(form.c)
        b, c = form.b / self.x_unit, form.c / self.y_unit
        candidates = np.flatnonzero((np.diff(A.indptr) == 1) & (c == 0))
        signed, first = np.unique(A.indices[A.indptr[candidates]], return_index=True)
        slacks, free = candidates[first], np.setdiff1d(np.arange(m), signed)
        others, rows = np.setdiff1d(np.arange(self.count), slacks), np.concatenate((signed, free, free))
        signs = np.concatenate((-np.sign(A.data[A.indptr[slacks]]), np.ones(len(free)), -np.ones(len(free))))
        self.to_y = T = sparse.csc_array((signs, (rows, np.arange(len(rows)))), shape=(m, len(rows)))
        blocks = [
            [A, None, None, None, _column(-b)],
            [None, A[:, others].T @ T, sparse.identity(len(others)), None, _column(-c[others])],
            [_column(-c).T, _column(T.T @ b).T, None, _column(-np.ones(1)), None],
        ]
        rest = sparse.block_array(blocks, format="csc")
        cost = np.zeros(rest.shape[1] + 1)
        cost[-1] = len(cost)  # 1 at the centre, so that a tolerance means the same for every size
        self.form = _cone(cost, sparse.hstack([rest, _column(-rest.sum(axis=1))]), combination=self)

    def undo(self, point: Point) -> Point:
        tau = point.x[-2]
        y = self.undo_farkas(point.x) / tau
        return Point(self.undo_ray(point.x) / tau, y, self.source.c - self.source.A.T @ y)

    def undo_ray(self, point: Floats) -> Floats:
        return self.x_unit * point[: self.count]

    def undo_farkas(self, point: Floats) -> Floats:
        return self.y_unit * (self.to_y @ point[self.count : self.count + self.to_y.shape[1]])


def _unit(vector: Floats) -> float:
    return float(2.0 ** np.round(np.log2(np.abs(vector).max(initial=0.0) or 1.0)))


def _column(vector: Floats) -> sparse.csc_array:
    return sparse.csc_array(vector[:, None])


class WithSimplex:
    """A combined cone, cut by the row e'x = 1."""

    def __init__(self, cone: GeneralForm) -> None:
        A = sparse.vstack([cone.A, _column(np.ones(len(cone.c))).T], format="csc").sorted_indices()
        b = np.append(cone.b, 1.0)
        self.form = GeneralForm(cone.c, compressed(A.data, A.indices, A.indptr, A.shape), b, b, cone.lower, cone.upper)

    def undo(self, point: Point) -> Point:
        kappa, tau = point.x[-3:-1]
        if not tau > max(kappa, 0.0) and not tau > 1e-6 * point.x.mean():
            raise InvalidValueError(
                "This point of the karmarkar form lies at infinity: its last entry but one is zero. If an interior "
                "point method found it, the model is infeasible or unbounded; a vertex may be there in any case."
            )
        return Point(point.x, point.y[:-1], point.z)

    def undo_ray(self, ray: Floats) -> Floats:
        return ray

    def undo_farkas(self, y: Floats) -> Floats:
        return y[:-1]


class WithoutSimplex:
    """The cone of a canonical form. The dual of the last row is the largest that the others allow."""

    def __init__(self, form: GeneralForm) -> None:
        self.form = _cone(form.c, form.A[:-1], form.offset)

    def undo(self, point: Point) -> Point:
        z = self.form.c - self.form.A.T @ point.y
        return Point(point.x, np.append(point.y, z.min()), z - z.min())

    def undo_ray(self, ray: Floats) -> Floats:
        return ray

    def undo_farkas(self, y: Floats) -> Floats:
        return np.append(y, 0.0)


def looks_canonical(form: GeneralForm) -> bool:
    """Whether all but the optimum, which only a solve can tell, is as Karmarkar asks."""
    m, n = form.A.shape
    if not (m and n > 1 and is_standard(form) and form.b[-1] == 1 and not form.b[:-1].any()):
        return False
    is_centred = np.abs(form.A.sum(axis=1)) <= 1e-12 * abs(form.A).sum(axis=1)
    return bool(is_centred[:-1].all() and (form.A[[m - 1]].toarray() == 1).all())


def to_cone(chain: Chain, scale: bool = True) -> Chain:
    """The chain, continued to the cone on which Karmarkar's method works."""
    if looks_canonical(chain.form):
        return chain.then(WithoutSimplex(chain.form))
    chain = to_standard(chain, scale)
    return chain.then(Combination(chain.form)) if len(chain.form.c) else chain


def to_karmarkar(chain: Chain) -> Chain:
    """The chain, continued to the canonical form."""
    chain = to_standard(chain)
    chain = chain.then(Combination(chain.form))
    return chain.then(WithSimplex(chain.form))
