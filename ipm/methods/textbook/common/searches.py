"""How far to go: the ratio test, and searches along a line or in a plane.

A direction h is relative to the point, so that a step leads from x to x (1 + step h).
"""

import math
from collections.abc import Callable

import numpy as np

from ipm.core.arrays import Floats, Number
from ipm.methods.textbook.common.problem import largest

# Where no bound stops a search, no variable grows by more than this factor at once.
MOST_GROWTH = 1e3
# A line search finds the step, and what it leaves of the room, to this relative accuracy.
PRECISION = 0.01
MOST_BISECTIONS = 60
# Newton's method in a plane ends at this decrement, or after this many steps.
SETTLED, MOST_PLANE_STEPS = 0.05, 10


def max_step(h: Floats) -> Number:
    """The ratio test: the step at which the first variable reaches zero."""
    least = h.min()
    return -1 / least if least < 0 else math.inf


def capped(h: Floats, fraction: Number) -> Number:
    """The full Newton step, or that fraction of the way to the boundary if this is less."""
    return min(fraction * max_step(h), type(fraction)(1))


def longest(holds: Callable[[float], object], limit: float) -> float:
    """By bisection, the step below `limit` up to which a condition holds."""
    low, high = 0.0, limit
    for _ in range(MOST_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
        if high - low <= PRECISION * min(low, limit - high) or limit - low <= 1e-9 * limit:
            break
    return low


def line_search(h: Floats, slope: float, curving: float = 0.0) -> float:
    """The step that minimizes f(step) - sum(log(1 + step h)), where f' = slope / (1 + step curving).

    A barrier function has a linear f. A potential's f = q log(1 + step r) has slope q r and curving r.
    """
    limit = min(float(max_step(np.append(h, curving))), MOST_GROWTH / max(largest(h), 1e-300))
    return longest(lambda step: slope / (1 + step * curving) < (h / (1 + step * h)).sum(), limit)


def plane_search(c_p: Floats, e_p: Floats, move: Floats, mu: float, feedback: float = 0.0) -> Floats:
    """Improve a move within the plane of c_p and e_p, by Newton's method on c_p'move / mu - sum(log(1 + move)).

    That is the barrier function. With `feedback` 1 / n, mu falls with the cost, which gives Karmarkar's potential.
    """
    plane = np.array([c_p / (largest(c_p) or 1.0), e_p])
    for _ in range(MOST_PLANE_STEPS):
        weight, scaled = mu + feedback * float(c_p @ move), plane / (1 + move)
        if not weight > 0:
            break
        descent = scaled.sum(axis=1) - plane @ c_p / weight
        hessian = scaled @ scaled.T
        shares = np.linalg.solve(hessian + np.diag(1e-12 * hessian.diagonal() + 1e-100), descent)
        if not shares @ descent > SETTLED**2:
            break
        direction = shares @ plane
        move = move + direction * line_search(direction / (1 + move), float(c_p @ direction) / weight)
    return move


def log_barrier(x: Floats) -> float:
    return -float(np.log(np.asarray(x, float)).sum())
