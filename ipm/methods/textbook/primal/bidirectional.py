"""Path following with a search in two directions (Gonzaga, 1987, algorithms 6.1 and 6.2)."""

from collections.abc import Iterator

import numpy as np

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem
from ipm.methods.textbook.common.projections import Projections
from ipm.methods.textbook.common.searches import log_barrier, plane_search

REDUCTION = 0.1


def bidirectional(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Minimize the barrier function c'x - mu sum(log x) over the plane of c_p and e_p.

    mu is read off the point: a tenth of |c_p|^2 / c_p'e_p, which belongs to the nearest point of the central path. If
    c_p'e_p <= 0 the path is too far away for that, and mu = |c_p| / |e_p| weighs cost and centring alike.

    Step: to the minimum in the plane, by Newton's method in two variables.
    Stop: when the dual estimate is feasible and closes the gap.
    Bound: none is known for so bold a reduction; one by 1 - O(1/sqrt(n)) gives O(sqrt(n) L).
    """
    x, y, step = start.x, start.y, 0.0
    while True:
        here = Projections(lp, x, y)
        nearest = here.nearest_mu()
        mu = REDUCTION * nearest if nearest else here.balanced_mu()
        estimate = here.best_dual() or here.estimate(0.0)
        y, potential = estimate.y, float(lp.c @ x) + mu * log_barrier(x)
        yield Position(x, y, estimate.z, step, mu=mu, potential=potential, distance=here.distance())
        move = plane_search(here.c_p, here.e_p, np.zeros(lp.n), mu)
        x, step = here.moved(move), -float(move.min())
