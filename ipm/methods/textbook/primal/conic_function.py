"""The conic function method (Gonzaga, 1987, section 3.2)."""

import math
from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.projections import Projections
from ipm.methods.textbook.primal.affine import reach

# The direction has less centring in it than that of affine scaling, so it bears only a shorter step.
FRACTION = 0.5


def conic_function(lp: StandardProblem, start: Position, options: Options) -> Iterator[Position]:
    """Minimize the cost exactly over the shadow that the unit ball around e casts from the origin on the feasible set.

    That shadow is an ellipsoid which contains Dikin's. With w = |e - e_p|^2 and k = e'c_p / |c_p|, its best point is

        e + (beta / |c_p|) h / (1 - (1 - k beta) / w),     h = -c_p + (|c_p| / beta - e'c_p) e_p / w,

    where beta is the larger root of (k^2 + w) beta^2 - 2 k beta + 1 - w.

    Step: along h, `step_fraction` of the way to the boundary (`step_rule="long"`), to that best point ("euclidean"),
    or to the edge of the unit box ("max-norm").
    Stop: when the dual estimate is feasible and closes the gap. On a degenerate problem it may never be.
    Bound: none is known.
    """
    fraction = options.step_fraction or FRACTION
    x, y, step = start.x, start.y, 0.0
    while True:
        here = Projections(lp, x, y)
        c_p, y = here.c_p, here.y
        yield Position(x, y, c_p / x, step, distance=here.distance(), ray=-x * c_p if c_p.max() <= 0 else None)
        length, w = norm(c_p), float(here.normal @ here.normal)
        k = float(c_p.sum()) / length
        if w > 1:
            beta = (k + math.sqrt(w * (w + k * k - 1))) / (k * k + w)
            h = -c_p + length * (1 / beta - k) / w * here.e_p
            to_best = beta / length / (1 - (1 - k * beta) / w)
        else:  # the shadow is unbounded, as only an unbounded feasible set allows; Dikin's ellipsoid stands in
            h, to_best = -c_p, 1 / length
        step = fraction * (to_best if options.step_rule == "euclidean" else reach(h, options.step_rule))
        x = here.moved(step * h)
