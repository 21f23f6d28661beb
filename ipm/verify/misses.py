"""The rows that a plan misses by more than its user would call rounding, though within the tolerance."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, largest_entries
from ipm.core.instance import Instance
from ipm.core.result import Result
from ipm.verify.certificates import DUST, side_noise

# A miss is noticed if it shows in six decimals, or in seven digits of the row's own numbers.
NOTICED, NOTICED_SHARE = 1e-6, 1e-7
PLAN_SHARE = 0.01


def row_misses(form: GeneralForm, x: Floats) -> tuple[Floats, Floats]:
    """How far each row is beyond its sides, and the size of its terms."""
    activity = form.A @ x
    return np.maximum(np.maximum(form.row_lower - activity, activity - form.row_upper), 0.0), abs(form.A) @ np.abs(x)


def noticed_misses(instance: Instance, result: Result) -> dict[int, float]:
    """The amounts by row, the largest first. Rows with curved terms are left to the convex check."""
    if result.x is None or result.residuals is None or result.residuals.primal <= DUST:
        return {}
    form = instance.minimization()
    misses, terms = row_misses(form, result.x)
    # The terms of a row may vanish along with its miss. Without a side it takes its size from the plan as a whole,
    # and at an interior point, which meets no row exactly, it has none.
    is_interior = result.basis is None and not result.is_integer
    sides = np.abs(np.where(form.A @ result.x < form.row_lower, form.row_lower, form.row_upper))
    reach = np.inf if is_interior else PLAN_SHARE * np.abs(result.x).max(initial=0.0) * largest_entries(form.A.T)
    sizes = np.maximum(np.where(sides > 0, sides, reach), terms)
    noticed = (misses > NOTICED) | (misses > np.maximum(NOTICED_SHARE * sizes, side_noise(form)))
    noticed &= misses > 2 * DUST * terms
    if instance.convex is not None:
        noticed &= ~instance.convex.curved_rows(len(misses))
    rows = np.flatnonzero(noticed)
    rows = rows[np.argsort(-misses[rows], kind="stable")]
    return dict(zip(rows.tolist(), misses[rows].tolist(), strict=True))
