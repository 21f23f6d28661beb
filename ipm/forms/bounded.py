"""The bounded form: min c'x subject to Ax = b and lower <= x <= upper, with lower < upper."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.capacity import extended
from ipm.core.form import GeneralForm, Point, compressed
from ipm.core.step import Chain
from ipm.forms.scaling import Scaling, is_well_scaled


class Pruning:
    """Fixed columns move into the sides of the rows, and rows without sides go."""

    def __init__(self, form: GeneralForm) -> None:
        self.source = form
        self.columns = np.flatnonzero(form.lower != form.upper)
        self.rows = np.flatnonzero(np.isfinite(form.row_lower) | np.isfinite(form.row_upper))
        self.fixed = np.where(form.lower == form.upper, form.lower, 0.0)
        columns, rows, activity = self.columns, self.rows, form.A @ self.fixed
        A = form.A[:, columns] if len(rows) == len(activity) else form.A[:, columns][rows].sorted_indices()
        self.form = GeneralForm(
            form.c[columns],
            compressed(A.data, A.indices, A.indptr, A.shape),
            (form.row_lower - activity)[rows],
            (form.row_upper - activity)[rows],
            form.lower[columns],
            form.upper[columns],
            form.offset + float((form.c * self.fixed).sum()),
        )

    @staticmethod
    def applies(form: GeneralForm) -> bool:
        return bool(
            np.count_nonzero(form.lower == form.upper)
            or np.count_nonzero(np.isinf(form.row_lower) & np.isinf(form.row_upper))
        )

    def undo(self, point: Point) -> Point:
        y = self.undo_farkas(point.y)
        z = self.source.c - self.source.A.T @ y
        z[self.columns] = point.z
        return Point(self.fixed + self.undo_ray(point.x), y, z)

    def undo_ray(self, ray: Floats) -> Floats:
        whole = np.zeros(len(self.fixed))
        whole[self.columns] = ray
        return whole

    def undo_farkas(self, y: Floats) -> Floats:
        whole = np.zeros(len(self.source.row_lower))
        whole[self.rows] = y
        return whole


class Slacks:
    """Each inequality gains a column: a'x + s = upper or a'x - s = lower, with s from 0 to the width of the row."""

    def __init__(self, form: GeneralForm) -> None:
        A, (m, self.count) = form.A, form.A.shape
        rows = np.flatnonzero(form.row_lower != form.row_upper).astype(np.int32)
        from_upper = np.abs(form.row_upper) < np.abs(form.row_lower)  # the smaller side loses fewer digits
        b = np.where(from_upper, form.row_upper, form.row_lower)
        zeros = np.zeros(len(rows))
        widened = compressed(
            extended(A.data, np.where(from_upper[rows], 1.0, -1.0)),
            extended(A.indices, rows),
            extended(A.indptr, np.arange(len(A.data) + 1, len(A.data) + len(rows) + 1)),
            (m, self.count + len(rows)),
        )
        lower = extended(form.lower, zeros)
        upper = extended(form.upper, (form.row_upper - form.row_lower)[rows])
        self.form = GeneralForm(extended(form.c, zeros), widened, b, b, lower, upper, form.offset)

    def undo(self, point: Point) -> Point:
        return Point(point.x[: self.count], point.y, point.z[: self.count])

    def undo_ray(self, ray: Floats) -> Floats:
        return ray[: self.count]

    def undo_farkas(self, y: Floats) -> Floats:
        return y


def to_bounded(chain: Chain, scale: bool = True) -> Chain:
    """The chain, continued to the bounded form."""
    if Pruning.applies(chain.form):
        chain = chain.then(Pruning(chain.form))
    if scale and not is_well_scaled(chain.form):
        chain = chain.then(Scaling(chain.form))
    if np.count_nonzero(chain.form.row_lower != chain.form.row_upper):
        chain = chain.then(Slacks(chain.form))
    return chain
