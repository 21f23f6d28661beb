"""Primal-dual path following from an infeasible start (Kojima, Megiddo and Mizuno, 1993)."""

from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.newton import Newton, relative
from ipm.methods.textbook.common.problem import Position
from ipm.methods.textbook.common.searches import capped

FRACTION = 0.9
SIGMA = 0.1


def primal_dual_path(newton: Newton, point: Position, options: Options) -> Iterator[Position]:
    """Take Newton steps on Ax = b, A'y + z = c and x z = mu, with mu = 0.1 x'z / n. Any positive x and z can start.

    Step: the full one, or `step_fraction` of the way to the boundary; one length for x, y and z.
    Stop: when both residuals and the gap are within the tolerance.
    Bound: none is known; steps that also keep to a neighbourhood of the path give O(n^2 L).
    """
    fraction, sigma = newton.number(options.step_fraction or FRACTION), newton.number(SIGMA)
    while True:
        yield point
        direction = newton.direction(point, sigma * point.mean_product)
        point = point.moved(direction, capped(relative(point, direction), fraction))
