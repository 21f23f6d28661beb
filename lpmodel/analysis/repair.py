"""The smallest change of right sides, as a sum of absolute changes, that gives an infeasible program a plan."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import eye_array, hstack

from ipm.core.result import Status
from lpmodel.analysis.auxiliary import form_with, solve_by
from lpmodel.program import Program


class Change(NamedTuple):
    """One constraint's side, before and after. The two sides of an equation move together."""

    constraint: str
    old: float
    new: float


class Repair(NamedTuple):
    """`status` is infeasible if no right sides help; short of optimal, the changes work but may not be the smallest."""

    status: Status
    changes: list[Change]


def smallest_repair(program: Program, deadline: float, keep_equations: bool = False) -> Repair:
    """Give each side a column that stretches it, at a cost of 1, and keep the bounds and integrality."""
    m, n = program.A.shape
    # Crossed sides must meet, and that costs the same anywhere between them.
    lower, upper = np.minimum(program.row_lower, program.row_upper), np.maximum(program.row_lower, program.row_upper)
    may_move = (np.arange(m) < m - program.helper_rows) & ~(keep_equations & (lower == upper))
    below, above = (np.flatnonzero(may_move & np.isfinite(side)) for side in (lower, upper))
    count, identity = len(below) + len(above), eye_array(m, format="csc")
    elastic = form_with(
        np.r_[np.zeros(n), np.ones(count)],
        hstack([program.A, identity[:, below], -identity[:, above]]),
        (lower, upper),
        (np.r_[program.lower, np.zeros(count)], np.r_[program.upper, np.full(count, np.inf)]),
    )
    result = solve_by(deadline, elastic, np.r_[program.integer != 0, np.zeros(count, bool)], program.indicators)
    if result.x is None or (result.status != Status.OPTIMAL and not program.integer.any()):
        return Repair(result.status, [])
    stretched = program.row_lower > program.row_upper
    stretched[np.r_[below, above][result.x[n:] > 0]] = True
    activity, changes = program.A @ result.x[:n], []
    for i in np.flatnonzero(stretched).tolist():
        missed = [
            side
            for side, sign in ((program.row_lower[i], 1), (program.row_upper[i], -1))
            if sign * (side - activity[i]) > 0
        ]
        changes += [Change(program.row_names[i], float(side), float(activity[i]) + 0.0) for side in missed]
    return Repair(result.status, changes)
