"""Primal affine scaling (Dikin, 1967; Barnes, 1986; Vanderbei, Meketon and Freedman, 1986)."""

from collections.abc import Iterator

from ipm.core.arrays import Floats, Number
from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.projections import Projections
from ipm.methods.textbook.common.searches import max_step

# Up to this fraction the dual estimates converge on degenerate problems too (Tsuchiya and Muramatsu, 1995).
FRACTION = 2 / 3


def affine(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Scale the point to e, and go straight downhill within the equations: along -c_p.

    Step: `step_fraction` of the way to the boundary (`step_rule="long"`), to the edge of Dikin's ellipsoid
    ("euclidean"), or to the edge of the box around that ("max-norm").
    Stop: when the dual estimate y is feasible and closes the gap; or when no bound blocks the direction, a ray.
    Bound: none is known. The method converges, but can be led past every vertex of a Klee-Minty cube.
    """
    fraction = lp.number(options.step_fraction or FRACTION)
    x, y, step = start.x, start.y, lp.number(0)
    while True:
        here = Projections(lp, x, y)
        h, y = -here.c_p, here.y
        is_ray = h.min() >= 0
        yield Position(x, y, here.c_p / x, step, distance=here.distance(), ray=x * h if is_ray else None)
        if is_ray:
            return
        step = fraction * reach(h, options.step_rule)
        x = here.moved(step * h)


def reach(h: Floats, rule: str | None) -> Number:
    """The step to the edge of the region that the rule trusts."""
    if rule == "euclidean":
        return 1 / norm(h)
    return 1 / abs(h).max() if rule == "max-norm" else max_step(h)
