"""The method of centres (Huard, 1967; Renegar, 1988)."""

import math
from collections.abc import Iterator

from ipm.core.arrays import Floats
from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.projections import Projections, starting_mu
from ipm.methods.textbook.common.searches import line_search, log_barrier

# The level keeps this share of its distance from the cost. Renegar's 1 - 1/(13 sqrt(n)) takes a hundred times as long.
KEPT = 0.1
# A point with this Newton decrement counts as the centre.
CENTRED = 0.9


def centers(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Find the centre of the feasible points with c'x < K, lower the level K towards it, and repeat.

    The centre minimizes -n log(K - c'x) - sum(log x), and is the point of the central path with mu = (K - c'x) / n.

    Step: Newton's direction for that function, with a line search. At a centre, K goes nine tenths of the way to c'x.
    Stop: when the dual estimate is feasible and closes the gap.
    Bound: O(n L) Newton steps (den Hertog, Roos and Terlaky, 1991); Renegar's short steps take O(sqrt(n) L).
    """
    n, x, step = lp.n, start.x, 0.0
    here = Projections(lp, x, start.y)
    headroom = n * float(starting_mu(here, start))  # K - c'x
    while True:
        estimate = here.best_dual() or here.estimate(headroom / n)
        h, decrement = _newton(here, headroom)
        potential = -n * math.log(headroom) + log_barrier(x)
        yield Position(x, estimate.y, estimate.z, step, mu=headroom / n, potential=potential, distance=decrement)
        if decrement <= CENTRED:
            headroom *= KEPT
            h, _ = _newton(here, headroom)
        rate = float(here.c_p @ h)
        step = line_search(h, n * rate / headroom, -rate / headroom)
        x, headroom = here.moved(step * h), headroom - step * rate
        here = Projections(lp, x, estimate.y)


def _newton(here: Projections, headroom: float) -> tuple[Floats, float]:
    """Newton's direction and decrement. The level adds a term of rank one to the barrier's Hessian."""
    n = len(here.x)
    descent, steepness = here.newton(headroom / n), here.c_p * (math.sqrt(n) / headroom)
    h = descent - steepness * ((steepness @ descent) / (1 + steepness @ steepness))
    return h, math.hypot(norm(h), steepness @ h)
