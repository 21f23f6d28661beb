"""Dual path following (Renegar, 1988; Gonzaga, 1989)."""

from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.searches import capped
from ipm.methods.textbook.dual.slacks import refreshed
from ipm.methods.textbook.primal.primal_path import FRACTION, REDUCTION


def dual_path(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Take one Newton step on Ax = b, A'y + z = c and x = mu / z, and lower mu.

    Step: as in `primal_path`, with x and z exchanged: x takes full steps until it is positive, and mu waits for z.
    Stop: when the gap is within the tolerance.
    Bound: none is known for this reduction; one by 1 - O(1/sqrt(n)) gives O(sqrt(n) L).
    """
    fraction, reduction = lp.number(options.step_fraction or FRACTION), lp.number(REDUCTION)
    x, y, z = start.x, start.y, start.z
    if x is None:  # the estimate of affine scaling
        lp.factor(z * z, may_lift=False)
        x = lp.solve(g=lp.b)[0]
    mu, primal_step, dual_step = abs(x) @ z / lp.n or lp.number(1), lp.number(0), lp.number(0)
    while True:
        lp.factor(z * z / mu, may_lift=False)
        dx, dy = lp.solve(z * (x * z / mu - 1), lp.residual(x))
        h = 1 - (x + dx) * z / mu  # dz / z
        yield Position(x, y, z, primal_step, dual_step, mu, distance=norm(h), bound=lp.b @ y)
        primal_step, dual_step = capped(dx / x, fraction) if x.min() > 0 else lp.number(1), capped(h, fraction)
        x, y = x + primal_step * dx, y + dual_step * dy
        z = refreshed(lp, y, z * (1 + dual_step * h))
        mu *= 1 - reduction * dual_step**2
