"""A direction of few variables along which an unbounded program improves for ever."""

import numpy as np
from scipy.sparse import csc_array, hstack, vstack

from ipm.core.arrays import Floats
from ipm.core.convex_parts import ConvexParts
from ipm.core.form import GeneralForm, largest_entries
from ipm.core.result import Status
from ipm.engine import checked_ray
from lpmodel.analysis.auxiliary import form_with, solve_by
from lpmodel.program import Program

# Entries below this share of the largest are dropped, if the ray holds without them.
NOISE = 1e-9
# The same for the ray of a convex solve, which is less accurate.
CONVEX_NOISE = 1e-6


def sparse_ray(form: GeneralForm, known: Floats | None, deadline: float, helpers: int) -> Floats | None:
    """The ray that gains most for its 1-norm, which is an extreme one; else the known ray. Its largest entry is 1.

    The ray of an interior point method mixes every way to gain, and many moves that gain nothing. The last columns
    are `helpers`, which the norm leaves out, so that each follows the term that it stands for.
    """
    n = len(form.c)
    own = (np.arange(n) < n - helpers).astype(float)
    used = np.flatnonzero(np.r_[form.upper == np.inf, form.lower == -np.inf])
    signed = vstack([hstack([form.A, -form.A]), csc_array(np.tile(own, (1, 2)))], format="csc")[:, used]
    lower, upper = (np.where(np.isfinite(side), 0.0, side) for side in (form.row_lower, form.row_upper))
    sides, bounds = (np.r_[lower, -np.inf], np.r_[upper, len(used)]), (np.zeros(len(used)), np.full(len(used), np.inf))
    steepest = solve_by(deadline, form_with(np.r_[form.c, -form.c][used], signed, sides, bounds))
    candidates = [] if known is None else [known]
    if steepest.status == Status.OPTIMAL:
        moves = np.zeros((2, n))
        moves.flat[used] = steepest.x
        candidates.insert(0, moves[0] - moves[1])
    for ray in candidates:
        for noise in (NOISE * np.abs(ray).max(initial=0), 0.0):
            if (checked := checked_ray(form, np.where(np.abs(ray) > noise, ray, 0.0))) is not None:
                return checked / np.abs(checked).max()
    return None


def convex_ray(program: Program, parts: ConvexParts, known: Floats | None, deadline: float) -> Floats | None:
    """An extreme ray that leaves every curved term as it is; else the known ray, without moves that touch nothing."""
    form, matrix = program.minimization(), vstack([program.A, *parts.quadratics.values(), *parts.arguments()])
    still = np.zeros(matrix.shape[0] - len(form.row_lower))
    sides = np.r_[form.row_lower, still], np.r_[form.row_upper, still]
    linear = form_with(form.c, matrix, sides, (form.lower, form.upper))
    ray = sparse_ray(linear, None, deadline, program.helper_columns)
    if ray is not None or known is None:
        return ray
    weights = largest_entries(vstack([linear.A, csc_array(form.c[None, :])]), empty=0.0)
    effects = np.abs(known) * weights
    return np.where(effects > CONVEX_NOISE * effects.max(), known, 0.0)
