"""Karmarkar's projective method (1984), on his canonical form: min c'x, Ax = 0, e'x = 1, x >= 0, with optimum 0."""

import math
from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.projections import Projections
from ipm.methods.textbook.common.searches import line_search, log_barrier


def karmarkar(cone: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Map the simplex onto itself so that the point becomes its centre, step downhill there, and map back.

    The map is x -> X^-1 x / e'X^-1 x. Downhill is -c_p + mean(c_p), with c_p the projection of X c onto the null
    space of AX; `cone` holds just the rows Ax = 0.

    Step: `step_fraction` of the radius 1 / sqrt(n (n - 1)) of the largest ball in the simplex. By default it is found
    by a line search on the potential n log(c'x) - sum(log x), which does at least as well.
    Stop: when c'x is within the tolerance of zero.
    Bound: O(n L) iterations, since a third of the radius lowers the potential by a quarter or more.
    """
    n, x, y, step = cone.n, start.x, start.y, 0.0
    while True:
        here = Projections(cone, x, y)
        cost, y = float(cone.c @ x), here.y
        h = here.c_p.mean() - here.c_p
        if cost <= 0:
            yield Position(x, y, here.c_p / x, step)
            return
        potential = n * math.log(cost) + log_barrier(x)
        yield Position(x, y, here.c_p / x, step, mu=cost / n, potential=potential, distance=n * norm(h) / cost)
        h *= math.sqrt(n / (n - 1)) / norm(h)  # the radius, relative to the centre e / n
        rate = float(here.c_p @ h) / cost
        step = options.step_fraction or line_search(h, n * rate, rate)
        x = here.moved(step * h)
        x /= x.sum()
