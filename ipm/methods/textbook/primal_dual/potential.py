"""Primal-dual potential reduction (Tanabe, 1987; Todd and Ye, 1990; Kojima, Mizuno and Yoshise, 1991)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ipm.core.options import Options
from ipm.methods.textbook.common.newton import Newton, relative
from ipm.methods.textbook.common.problem import Position
from ipm.methods.textbook.common.searches import line_search, log_barrier

# rho over n. The best bound belongs to rho = n + sqrt(n), whose steps are short.
WEIGHT = 10.0


def potential(newton: Newton, point: Position, options: Options) -> Iterator[Position]:
    """Reduce rho log(x'z) - sum(log(x z)), with rho = 10 n. It can fall without end only as the gap goes to zero.

    Step: along Newton's direction towards (n / rho) mu, to the least potential. No neighbourhood is imposed.
    Stop: when the gap is within the tolerance.
    Bound: O(rho L) iterations, since each lowers the potential by 0.15 or more.
    """
    rho, fall = WEIGHT * len(point.x), 1 - 1 / WEIGHT  # a step lowers the gap by the factor 1 - step * fall
    while (gap := point.x @ point.z) > 0:
        yield replace(point, potential=rho * math.log(gap) + log_barrier(point.x * point.z))
        direction = newton.direction(point, point.mean_product / WEIGHT)
        step = line_search(relative(point, direction), -rho * fall, -fall)
        point = point.moved(direction, step)
