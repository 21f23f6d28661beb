"""The standard form: min c'x subject to Ax = b and x >= 0."""

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point, compressed
from ipm.core.step import Chain
from ipm.forms.bounded import to_bounded


class Standard:
    """The standard form of a form whose rows are equations.

    Each variable is measured from its lower bound, or back from its upper bound if that is its only one. A free
    variable is a difference of two, and a variable with both bounds gains the row x + t = upper - lower. The columns
    are the variables, then the negative parts, then the t.
    """

    def __init__(self, form: GeneralForm) -> None:
        self.rows, self.count = form.A.shape
        has_lower, has_upper = np.isfinite(form.lower), np.isfinite(form.upper)
        self.sign = np.where(has_upper & ~has_lower, -1.0, 1.0)
        self.origin = np.where(has_lower, form.lower, np.where(has_upper, form.upper, 0.0))
        self.free, self.boxed = np.flatnonzero(~has_lower & ~has_upper), np.flatnonzero(has_lower & has_upper)
        boxes = len(self.boxed)
        picks = sparse.csc_array((np.ones(boxes), (np.arange(boxes), self.boxed)), shape=(boxes, self.count))
        turned = form.A.data * np.repeat(self.sign, np.diff(form.A.indptr))
        blocks = [
            [compressed(turned, form.A.indices, form.A.indptr, form.A.shape), -form.A[:, self.free], None],
            [picks, None, sparse.identity(boxes)],
        ]
        A = sparse.block_array(blocks, format="csc").sorted_indices()
        b = np.concatenate((form.b - form.A @ self.origin, (form.upper - form.lower)[self.boxed]))
        c = np.concatenate((form.c * self.sign, -form.c[self.free], np.zeros(boxes)))
        offset = form.offset + float((form.c * self.origin).sum())
        matrix = compressed(A.data, A.indices, A.indptr, A.shape)
        self.form = GeneralForm(c, matrix, b, b, np.zeros(len(c)), np.full(len(c), np.inf), offset)

    def undo(self, point: Point) -> Point:
        z = point.z[: self.count] * self.sign
        z[self.boxed] += point.y[self.rows :]
        return Point(self.origin + self.undo_ray(point.x), point.y[: self.rows], z)

    def undo_ray(self, ray: Floats) -> Floats:
        direction = ray[: self.count] * self.sign
        direction[self.free] -= ray[self.count : self.count + len(self.free)]
        return direction

    def undo_farkas(self, y: Floats) -> Floats:
        return y[: self.rows]


def is_standard(form: GeneralForm) -> bool:
    return not (form.lower.any() or np.isfinite(form.upper).any() or (form.row_lower != form.row_upper).any())


def to_standard(chain: Chain, scale: bool = True) -> Chain:
    """The chain, continued to the standard form."""
    chain = to_bounded(chain, scale)
    return chain if is_standard(chain.form) else chain.then(Standard(chain.form))
