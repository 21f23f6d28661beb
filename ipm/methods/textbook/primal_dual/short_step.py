"""Short-step path following (Kojima, Mizuno and Yoshise, 1989; Monteiro and Adler, 1989)."""

import math
from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.newton import Newton, centring_steps
from ipm.methods.textbook.common.problem import Position

RADIUS = 0.4


def short_step(newton: Newton, start: Position, options: Options) -> Iterator[Position]:
    """Stay within |xz / mu - e| <= 0.4 of the central path, by aiming only a little further down it.

    Step: the full Newton step towards (1 - 0.4 / sqrt(n)) mu. It provably ends in the neighbourhood, at that mu.
    Stop: when the gap is within the tolerance.
    Bound: O(sqrt(n) L) iterations, the best that is known. It also takes that many, whatever the problem.
    """
    sigma = 1 - newton.number(RADIUS / math.sqrt(len(start.x)))
    point = yield from centring_steps(newton, start, RADIUS)
    while point.x.min() > 0 and point.z.min() > 0:  # only rounding can end this
        point = point.moved(newton.direction(point, sigma * point.mean_product), newton.number(1))
        yield point
