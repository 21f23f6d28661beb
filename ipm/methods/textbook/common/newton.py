"""Newton's direction for the primal-dual methods, on the problem itself or on its self-dual embedding."""

from collections.abc import Callable, Generator

import numpy as np

from ipm.core.arrays import Floats, Number
from ipm.methods.textbook.common.problem import Position, StandardProblem, norm
from ipm.methods.textbook.common.searches import capped, longest, max_step

# A centring step goes only this far to the boundary, or it would only trade one small product for another.
CENTRING_FRACTION = 0.7


class Newton:
    """A dx = b - Ax,   A'dy + dz = c - A'y - z,   z dx + x dz = target - x z."""

    def __init__(self, lp: StandardProblem) -> None:
        self.lp, self.number = lp, lp.number

    def direction(self, point: Position, target: Number) -> Position:
        lp = self.lp
        lp.factor(point.z / point.x)
        return self._solve(point, lp.residual(point.x), lp.reduced_costs(point.y) - point.z, target - point.x * point.z)

    def _solve(self, point: Position, primal: Floats, dual: Floats, aim: Floats) -> Position:
        dx, dy = self.lp.solve(dual - aim / point.x, primal)
        return Position(dx, dy, (aim - point.z * dx) / point.x)


class SelfDual(Newton):
    """Ax = b tau,   A'y + z = c tau,   b'y - c'x = kappa, with tau and kappa as the last entries of x and z.

    In the embedding of Ye, Todd and Mizuno (1994) one more variable, which always equals mu, carries the residuals of
    the start. So every positive point is a feasible start, and a direction removes the same share of the residuals as
    of mu. At the end either x / tau is optimal, or kappa > 0 and x or y is a certificate.
    """

    @staticmethod
    def centre(start: Position) -> Position:
        """A point of the central path, near the start."""
        mu = start.mean_product
        x = np.r_[start.x, 1.0]
        return Position(x, start.y, mu / x)

    def direction(self, point: Position, target: Number) -> Position:
        lp, tau, kappa = self.lp, point.x[-1], point.z[-1]
        x, y, z = point.x[:-1], point.y, point.z[:-1]
        inner, share = Position(x, y, z), 1 - target / point.mean_product
        primal, dual = lp.b * tau - lp.A @ x, lp.c * tau - lp.At @ y - z
        lp.factor(z / x)
        fixed_tau = self._solve(inner, share * primal, share * dual, target - x * z)
        # The response to a doubling of tau is the point itself plus a small direction, which keeps its digits.
        response = inner.moved(self._solve(inner, primal, dual, -2 * x * z), 1.0)
        shortfall = share * (kappa - self._gain(inner)) + target / tau - kappa - self._gain(fixed_tau)
        growth = shortfall / (max(self._gain(response), 0.0) + kappa)
        d = fixed_tau.moved(response, growth)
        dtau, dkappa = growth * tau, target / tau - kappa - growth * kappa
        return Position(np.append(d.x, dtau), d.y, np.append(d.z, dkappa))

    def _gain(self, position: Position) -> float:
        return float(self.lp.b @ position.y - self.lp.c @ position.x)


def relative(point: Position, direction: Position) -> Floats:
    """The direction as shares of x and z, for the ratio test."""
    return np.concatenate((direction.x / point.x, direction.z / point.z))


def distance(products: Floats) -> float:
    """|xz / mu - e|, which is zero on the central path."""
    products = np.asarray(products, float)
    return norm(products * (len(products) / products.sum()) - 1)


def longest_within(is_inside: Callable[[Floats], bool], point: Position, direction: Position) -> float:
    """The longest step, up to the full one, after which the products x z are inside a neighbourhood."""
    x, z, dx, dz = (np.asarray(part, float) for part in (point.x, point.z, direction.x, direction.z))
    limit = float(max_step(relative(point, direction)))

    def holds(step: float) -> bool:
        return is_inside((x + step * dx) * (z + step * dz))

    return 1.0 if limit > 1 and holds(1.0) else longest(holds, min(limit, 1.0))


def centring_steps(newton: Newton, point: Position, radius: float) -> Generator[Position, None, Position]:
    """The start, and Newton steps at constant mu until the central path is within `radius`."""
    yield point
    while not distance(point.x * point.z) <= radius:
        direction = newton.direction(point, point.mean_product)
        point = point.moved(direction, capped(relative(point, direction), newton.number(CENTRING_FRACTION)))
        point.note = (
            "The start is outside the method's neighbourhood of the central path, so centring steps came first."
        )
        yield point
    return point
