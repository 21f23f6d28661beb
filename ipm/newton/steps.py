"""How far to go along a direction."""

import cython
from cython.cimports.ipm.newton.iterate import Iterate
from cython.cimports.ipm.newton.linearization import Linearization

# A step goes at least this share of the way to the boundary, and at most that.
LEAST_FRACTION = cython.declare(cython.double, 0.9)
MOST_FRACTION = cython.declare(cython.double, 1 - 1e-6)
# The product s w that blocks the step keeps this share of the mean.
BLOCKER_SHARE = cython.declare(cython.double, 0.05)


def step_lengths(newton: Linearization, direction: Iterate) -> tuple[float, float]:
    """Mehrotra's rule: stop where the blocking product s w is still a fair share of the mean that full steps leave."""
    point: Iterate = newton.point
    primal: cython.double = direction.primal_step()
    dual: cython.double = direction.dual_step()
    least: cython.double = BLOCKER_SHARE * newton.mu_after(direction, primal, dual)
    k: cython.int = _blocker(point.ps, direction.ps, point.bounds, direction.max_primal_step)
    at_primal: cython.double = point.ps[k] * (point.pw[k] + dual * direction.pw[k]) if k >= 0 else 0.0
    k = _blocker(point.pw, direction.pw, point.bounds, direction.max_dual_step)
    at_dual: cython.double = point.pw[k] * (point.ps[k] + primal * direction.ps[k]) if k >= 0 else 0.0
    return _shortened(direction.max_primal_step, at_primal, least), _shortened(direction.max_dual_step, at_dual, least)


@cython.cfunc
@cython.exceptval(check=False)
def _blocker(values: cython.p_double, changes: cython.p_double, count: cython.int, step: cython.double) -> cython.int:
    """The first value that the step takes to zero, or -1 if there is none or any share of that step is a full one."""
    k: cython.int
    for k in range(count if step * LEAST_FRACTION < 1 else 0):
        if step * changes[k] <= (1e-14 - 1) * values[k]:
            return k
    return -1


@cython.cfunc
@cython.exceptval(check=False)
def _shortened(max_step: cython.double, product: cython.double, least: cython.double) -> cython.double:
    fraction: cython.double = 1 - least / product if product > 0 else 0.0
    return min(max_step * min(max(fraction, LEAST_FRACTION), MOST_FRACTION), 1.0)
