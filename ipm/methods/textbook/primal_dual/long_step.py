"""Long-step path following (Kojima, Mizuno and Yoshise, 1989)."""

from collections.abc import Iterator

from ipm.core.arrays import Floats
from ipm.core.options import Options
from ipm.methods.textbook.common.newton import Newton, longest_within
from ipm.methods.textbook.common.problem import Position

GAMMA = 1e-3
SIGMA = 0.2


def long_step(newton: Newton, point: Position, options: Options) -> Iterator[Position]:
    """Keep every product x z above gamma mu, with gamma = 0.001 or as much as the start has.

    Step: along Newton's direction towards 0.2 mu, as far as that neighbourhood reaches, and at most the full step.
    Stop: when the gap is within the tolerance.
    Bound: O(n L) iterations: worse than for short steps, though it needs far fewer.
    """
    gamma = min(GAMMA, float((point.x * point.z).min() / point.mean_product))

    def is_inside(products: Floats) -> bool:
        return bool(products.min() >= gamma * products.sum() / len(products))

    while True:
        yield point
        direction = newton.direction(point, newton.number(SIGMA) * point.mean_product)
        point = point.moved(direction, newton.number(longest_within(is_inside, point, direction)))
