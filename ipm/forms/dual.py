"""The dual of a form, for models with far more inequalities than variables."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point, compressed

# The normal equations have one unknown per row, so the dual is much cheaper once the rows outnumber the columns so.
ROWS_PER_COLUMN = 1.3
# Below this many rows, building the dual costs more than it can save.
FEWEST_ROWS = 200


def dual_is_cheaper(form: GeneralForm) -> bool:
    m, n = form.A.shape
    if m < FEWEST_ROWS or m < ROWS_PER_COLUMN * n:
        return False
    # Forming the normal equations costs the squares of the column lengths; for the dual, those of the row lengths.
    columns, rows = np.diff(form.A.indptr), np.bincount(form.A.indices)
    return bool(np.square(rows, dtype=float).sum() < np.square(columns, dtype=float).sum())


class Dual:
    """max sum of side * multiplier, subject to A'y + z = c, written as a minimization.

    There is a row for each variable, and a column for each finite side of a row or a variable: free for an equation,
    else nonnegative for a lower side and nonpositive for an upper side. The duals of these rows are -x.

    Only an optimum is carried back. A certificate of the dual becomes zero, which proves nothing.
    """

    def __init__(self, form: GeneralForm) -> None:
        self.rows, n = form.A.shape
        lower, upper = np.concatenate((form.row_lower, form.lower)), np.concatenate((form.row_upper, form.upper))
        below, above = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper) & (lower != upper))
        self.owners = np.concatenate((below, above))
        by_rows = form.A.tocsr()
        stacked = compressed(
            np.concatenate((by_rows.data, np.ones(n))),
            np.concatenate((by_rows.indices, np.arange(n))),
            np.concatenate((by_rows.indptr, by_rows.nnz + np.arange(1, n + 1))),
            (n, self.rows + n),
        )[:, self.owners]
        self.form = GeneralForm(
            -np.concatenate((lower[below], upper[above])),
            compressed(stacked.data, stacked.indices, stacked.indptr, stacked.shape),
            form.c,
            form.c,
            np.concatenate((np.where(lower == upper, -np.inf, 0.0)[below], np.full(len(above), -np.inf))),
            np.concatenate((np.full(len(below), np.inf), np.zeros(len(above)))),
            -form.offset,
        )

    def undo(self, point: Point) -> Point:
        multipliers = np.bincount(self.owners, point.x, self.rows + len(point.y)).astype(float, copy=False)
        return Point(-point.y, multipliers[: self.rows], multipliers[self.rows :])

    def undo_ray(self, ray: Floats) -> Floats:
        return np.zeros(len(self.form.b))

    def undo_farkas(self, y: Floats) -> Floats:
        return np.zeros(self.rows)
