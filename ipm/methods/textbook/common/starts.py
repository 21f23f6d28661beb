"""Where a method on the standard form starts."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError
from ipm.core.options import Options
from ipm.methods.method import Feasible
from ipm.methods.textbook.common.newton import distance
from ipm.methods.textbook.common.problem import Position, StandardProblem, largest
from ipm.methods.textbook.common.projections import Projections


def least_squares_start(lp: StandardProblem) -> Position:
    """The smallest solutions of the primal and the dual equations, shifted until they are well inside the orthant."""
    lp.factor(np.ones(lp.n))
    x = lp.solve(g=lp.b)[0]
    y = lp.solve(lp.c)[1]
    z = lp.reduced_costs(y)
    return Position(_shifted(x, 0.0), y, _shifted(z, 1e-3 * largest(lp.c)))


def _shifted(vector: Floats, least: float) -> Floats:
    size = float(np.sqrt(np.mean(vector * vector)))
    return vector + (max(-2 * vector.min(), 0.0) + max(size, least) or 1.0)


def completed(lp: StandardProblem, options: Options, feasible: Feasible) -> Position:
    """The given start, with the parts that the method needs and the user left out."""
    x, y, z = options.x0, options.y0, options.z0
    if feasible is Feasible.NEITHER:
        x, z = (_positive(part, lp) for part in (x, z))
    if y is None:
        y = lp.b * 0
        if feasible is Feasible.BOTH:
            return _best_centred(Projections(lp, x, y), options.method)
    return Position(x, y, z)


def _positive(part: Floats | None, lp: StandardProblem) -> Floats:
    """Ones for a missing part, and its mean size for a slack that the start violates."""
    if part is None:
        return lp.c * 0 + 1
    return np.where(part > 0, part, np.abs(part).sum() / lp.n or lp.number(1))


def _best_centred(here: Projections, method: str) -> Position:
    """Of the dual estimates at x that are strictly feasible, the one closest to the central path."""
    mu = here.balanced_mu()
    estimates = (here.estimate(mu * here.lp.number(2) ** power) for power in range(-10, 30))
    inside = [estimate for estimate in estimates if estimate.z.min() > 0]
    if not inside:
        raise InvalidValueError(
            f"The {method} method needs a strictly feasible dual start too, and none follows from x0. "
            "Pass y0 as well, or leave the start out and the method finds its own."
        )
    return min(inside, key=lambda estimate: distance(estimate.x * estimate.z))
