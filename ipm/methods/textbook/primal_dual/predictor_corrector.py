"""The predictor-corrector method of Mizuno, Todd and Ye (1993)."""

from collections.abc import Iterator

from ipm.core.options import Options
from ipm.methods.textbook.common.newton import Newton, centring_steps, distance, longest_within
from ipm.methods.textbook.common.problem import Position

INNER, OUTER = 0.25, 0.5


def predictor_corrector(newton: Newton, start: Position, options: Options) -> Iterator[Position]:
    """Alternate between two neighbourhoods of the central path, |xz / mu - e| <= 0.25 and <= 0.5.

    Step: the predictor aims at mu = 0, and goes as far as the outer neighbourhood reaches. The corrector, a full step
    at constant mu, provably returns to the inner one. Each counts as an iteration.
    Stop: when the gap is within the tolerance.
    Bound: O(sqrt(n) L) iterations, and in the end mu falls quadratically.
    """
    point = yield from centring_steps(newton, start, INNER)
    while point.x.min() > 0 and point.z.min() > 0:  # only rounding can end this
        predictor = newton.direction(point, 0)
        step = longest_within(lambda products: distance(products) <= OUTER, point, predictor)
        yield (point := point.moved(predictor, newton.number(step)))
        yield (point := point.moved(newton.direction(point, point.mean_product), newton.number(1)))
