"""Primal path following (Gill, Murray, Saunders, Tomlin and Wright, 1986; Gonzaga, 1989)."""

from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.projections import Projections, starting_mu
from ipm.methods.textbook.common.searches import capped

FRACTION = 0.9
# After a full step mu falls by this share. At a half, Newton's step would take a vanishing variable right to zero.
REDUCTION = 0.3


def primal_path(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Take one Newton step on Ax = b, A'y + z = c and z = mu / x, and lower mu.

    Step: the full one, or `step_fraction` of the way to the boundary, for x and for z apart. Until z is positive, it
    takes full steps. mu starts at x'z / n and becomes (1 - 0.3 step^2) mu, so it waits for an x that was held back.
    Stop: when the gap is within the tolerance.
    Bound: none is known for this reduction; one by 1 - O(1/sqrt(n)) gives O(sqrt(n) L).
    """
    fraction, reduction = lp.number(options.step_fraction or FRACTION), lp.number(REDUCTION)
    x, y, z = start.x, start.y, lp.reduced_costs(start.y) if start.z is None else start.z
    here = Projections(lp, x, y)
    mu, primal_step, dual_step = starting_mu(here, start), lp.number(0), lp.number(0)
    while True:
        h, goal = here.newton(mu), here.estimate(mu)
        yield Position(x, y, z, primal_step, dual_step, mu, distance=norm(h))
        primal_step = capped(h, fraction)
        dual_step = capped(goal.z / z - 1, fraction) if z.min() > 0 else lp.number(1)
        x, y, z = here.moved(primal_step * h), y + dual_step * (goal.y - y), z + dual_step * (goal.z - z)
        mu *= 1 - reduction * primal_step**2
        here = Projections(lp, x, goal.y)
