"""The rows that a plan misses by more than its user would call rounding, though within the tolerance."""

import numpy as np

from ipm.arrays import Floats
from ipm.certificates import DUST, side_noise
from ipm.general import GeneralForm, largest_entries
from lpmodel.algebra.text import number_text
from lpmodel.answer import Answer
from lpmodel.program import Program

# A miss is noticed if it shows in six decimals, or in seven digits of the row's own numbers.
NOTICED, NOTICED_SHARE = 1e-6, 1e-7
PLAN_SHARE = 0.01
# So many rows are named.
NAMED = 3


def row_misses(form: GeneralForm, x: Floats) -> tuple[Floats, Floats]:
    """How far each row is beyond its sides, and the size of its terms."""
    activity = form.A @ x
    return np.maximum(np.maximum(form.row_lower - activity, activity - form.row_upper), 0.0), abs(form.A) @ np.abs(x)


def noticed_misses(program: Program, answer: Answer) -> dict[int, float]:
    """The amounts by row, the largest first. Rows with curved terms are left to the convex check."""
    if answer.x is None or answer.residuals is None or answer.residuals.primal <= DUST:
        return {}
    form = program.minimization()
    misses, terms = row_misses(form, answer.x)
    # The terms of a row may vanish along with its miss. Without a side it takes its size from the plan as a whole,
    # and at an interior point, which meets no row exactly, it has none.
    is_interior = answer.basis is None and answer.nodes is None
    sides = np.abs(np.where(form.A @ answer.x < form.row_lower, form.row_lower, form.row_upper))
    reach = np.inf if is_interior else PLAN_SHARE * np.abs(answer.x).max(initial=0.0) * largest_entries(form.A.T)
    sizes = np.maximum(np.where(sides > 0, sides, reach), terms)
    noticed = (misses > NOTICED) | (misses > np.maximum(NOTICED_SHARE * sizes, side_noise(form)))
    noticed &= misses > 2 * DUST * terms
    if program.convex is not None:
        noticed &= ~program.convex.curved_rows(len(misses))
    rows = np.flatnonzero(noticed[: len(misses) - program.helper_rows])
    rows = rows[np.argsort(-misses[rows], kind="stable")]
    return dict(zip(rows.tolist(), misses[rows].tolist(), strict=True))


def misses_text(program: Program, misses: dict[int, float]) -> str:
    named = [f"{program.row_names[row]!r} by {number_text(miss, 3)}" for row, miss in list(misses.items())[:NAMED]]
    rest = f", and {len(misses) - NAMED:,} more rows by less" if len(misses) > NAMED else ""
    return f"The plan misses {', '.join(named)}{rest}, which is within the solver's tolerance."
