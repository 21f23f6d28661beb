"""Primal-dual affine scaling (Monteiro, Adler and Resende, 1990)."""

from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.newton import Newton, relative
from ipm.methods.textbook.common.problem import Position
from ipm.methods.textbook.common.searches import max_step

# With no centring, a longer step lets some products x z fall so far behind that they block every later step.
FRACTION = 0.5


def primal_dual_affine(newton: Newton, point: Position, options: Options) -> Iterator[Position]:
    """Take Newton steps on the optimality conditions themselves, with x z = 0.

    Step: `step_fraction` of the way to the boundary, which lowers the gap by the factor 1 - step.
    Stop: when the gap is within the tolerance.
    Bound: none is known for these steps; steps of 1 / (n L) from a centred start give O(n L^2).
    """
    fraction = newton.number(options.step_fraction or FRACTION)
    while True:
        yield point
        direction = newton.direction(point, 0)
        point = point.moved(direction, fraction * min(max_step(relative(point, direction)), 1))
