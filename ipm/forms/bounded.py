"""The bounded form: min c'x subject to Ax = b and lower <= x <= upper, with lower < upper."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point, compressed
from ipm.core.step import Chain
from ipm.forms.scaling import Scaling, is_well_scaled
from ipm.forms.slacks import Slacks
from ipm.native.scans import count_intervals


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
            count_intervals(form.lower, form.upper).points or count_intervals(form.row_lower, form.row_upper).free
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


def to_bounded(chain: Chain, scale: bool = True) -> Chain:
    """The chain, continued to the bounded form."""
    if Pruning.applies(chain.form):
        chain = chain.then(Pruning(chain.form))
    if scale and not is_well_scaled(chain.form):
        chain = chain.then(Scaling(chain.form))
    if count_intervals(chain.form.row_lower, chain.form.row_upper).points < len(chain.form.row_lower):
        chain = chain.then(Slacks(chain.form))
    return chain
