"""Dual affine scaling (Adler, Karmarkar, Resende and Veiga, 1989)."""

from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem
from ipm.methods.textbook.common.searches import max_step
from ipm.methods.textbook.dual.slacks import refreshed

# Up to this fraction the primal estimates converge on degenerate problems too (Tsuchiya and Muramatsu, 1995).
FRACTION = 2 / 3


def dual_affine(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Scale the dual slacks z = c - A'y to e, and go straight uphill: dy = (A Z^-2 A')^-1 b.

    x = Z^-2 A'dy solves Ax = b, and is the primal estimate.

    Step: `step_fraction` of the way to the boundary.
    Stop: when x is nonnegative and closes the gap; or when no slack blocks dy, which proves infeasibility.
    Bound: none is known.
    """
    fraction = lp.number(options.step_fraction or FRACTION)
    y, z, step = start.y, start.z, lp.number(0)
    while True:
        lp.factor(z * z, may_lift=False)
        x, dy = lp.solve(g=lp.b)
        h = -x * z
        is_unblocked = h.min() >= 0
        yield Position(x, y, z, dual_step=step, bound=lp.b @ y, farkas=dy if is_unblocked else None)
        if is_unblocked:
            return
        step = fraction * max_step(h)
        y = y + step * dy
        z = refreshed(lp, y, z * (1 + step * h))
