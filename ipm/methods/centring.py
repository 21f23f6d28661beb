"""Points of the central path, where each bound's slack s times its dual w is mu."""

import math
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point
from ipm.core.step import Chain
from ipm.forms.bounded import to_bounded
from ipm.methods.start import mehrotra_start
from ipm.newton.cholesky import SparseCholesky
from ipm.newton.linearization import Linearization
from ipm.verify.certificates import bounds_cross

# Newton's method has converged once a step changes nothing by more than this share, and failed after this many.
CONVERGED, MOST_STEPS = 1e-7, 200
# A step changes mu by at most this factor, and goes at most this share of the way to the boundary.
PACE, FRACTION = 5.0, 0.9
# A free variable is weighted as if it had a bound at this many times the size of the point.
REACH = 1e3
# A dual this many times the costs and the starting duals belongs to a slack that is zero but for rounding.
BOUNDLESS = 1e11


def central_points(form: GeneralForm, mus: Sequence[float]) -> Floats | None:
    """x(mu) for each mu, as rows. None if there is no path: the problem or its dual has no interior point."""
    if bounds_cross(form):
        return None
    chain = to_bounded(Chain(form))
    bounded, points = chain.form, np.empty((len(mus), len(form.c)))
    if not len(bounded.c):
        points[:] = chain.undo(Point(np.empty(0), bounded.b, np.empty(0))).x
        return None if np.abs(bounded.b).max(initial=0.0) > 1e-9 else points
    with closing(SparseCholesky(bounded.A)) as system, np.errstate(all="ignore"):
        newton = Linearization(bounded, system)
        mehrotra_start(bounded, newton)
        for k in np.argsort(mus)[::-1]:
            if not _centre(newton, mus[k], float(np.abs(bounded.c).max())):
                return None
            points[k] = chain.undo(Point(newton.point.x, newton.point.y, newton.z)).x
    return points


def _centre(newton: Linearization, mu: float, cost_size: float) -> bool:
    """Move the point to the central path by Newton's method, and say whether it got there."""
    point, direction = newton.point, newton.blank()
    for _ in range(MOST_STEPS):
        newton.measure()
        size = max(np.abs(point.x).max(), point.s.max(initial=0.0)) or 1.0
        target = min(max(mu, newton.mu / PACE), newton.mu * PACE) or mu
        newton.accuracy = 1e-14 * size
        newton.factor(target / REACH**2, size)
        newton.aim_at(target)
        newton.solve(direction)
        change = max(np.abs(direction.x).max() / size, np.abs(direction.s / point.s).max(initial=0.0))
        step = min(FRACTION * min(direction.max_primal_step, direction.max_dual_step), 1.0)
        point.advance(direction, step, step)
        if not math.isfinite(change):
            return False
        if target == mu and step == 1 and change <= CONVERGED:
            newton.measure()
            is_inside = point.w.max(initial=0.0) < BOUNDLESS * (cost_size + mu / size)
            return bool(is_inside and newton.primal_error <= CONVERGED * size)
    return False
