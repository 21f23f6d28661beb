"""The two vectors from which every primal method builds its direction (Gonzaga, 1987).

Scale the variables so that the point x becomes e, the vector of ones, and let P project onto the null space of the
scaled matrix AX. Then c_p = P X c is the way uphill, and e_p = P e the way to the centre. Each mu gives a dual estimate

    z(mu) = (c_p + mu (e - e_p)) / x = c - A'y(mu),

and e_p - c_p / mu is Newton's direction to the point of the central path with that mu.
"""

from functools import cached_property

import numpy as np

from ipm.core.arrays import Floats, Number
from ipm.methods.textbook.common.problem import Position, StandardProblem, largest, norm

# Making up for the rounding in Ax = b may change no variable by more than this share.
MOST_REPAIR = 0.1
# After a move by this many times a variable's size, the old scale no longer tells which variables can take the repair.
FAR_MOVE = 100.0


class Projections:
    """Any y gives the same projections. With a good one, c - A'y is as small as c_p, and no digits cancel."""

    def __init__(self, lp: StandardProblem, x: Floats, y: Floats) -> None:
        self.lp, self.x = lp, x
        lp.factor(1 / (x * x))
        z = lp.reduced_costs(y)
        size = lp.number(largest(x * z) or 1.0)
        dx, dy = lp.solve(z / size)
        self.c_p, self.y = -size * dx / x, y + size * dy

    @cached_property
    def _centring(self) -> tuple[Floats, Floats]:
        dx, dy = self.lp.solve(1 / self.x)
        return -dx / self.x, dy

    @property
    def e_p(self) -> Floats:
        return self._centring[0]

    @cached_property
    def normal(self) -> Floats:
        """e - e_p, which is orthogonal to the scaled feasible set."""
        return 1 - self.e_p

    def newton(self, mu: Number) -> Floats:
        """Its length, the Newton decrement, measures the distance from the central path."""
        return self.e_p - self.c_p / mu

    def estimate(self, mu: Number) -> Position:
        """The point with its dual estimate for this mu."""
        if not mu:
            return Position(self.x, self.y, self.c_p / self.x)
        return Position(self.x, self.y - mu * self._centring[1], (self.c_p + mu * self.normal) / self.x)

    def best_dual(self) -> Position | None:
        """Todd and Burrell's estimate: of those that are dual feasible, the one with the highest bound."""
        normal, c_p = self.normal, self.c_p
        rising = normal > 1e-12
        if not rising.any():
            return None
        mu = (-c_p[rising] / normal[rising]).max()
        return self.estimate(mu) if (c_p + mu * normal).min() >= -1e-9 * abs(mu) else None

    def balanced_mu(self) -> Number:
        """The mu at which cost and centring pull equally hard."""
        return self.lp.number(norm(self.c_p) / max(norm(self.e_p), 1.0) or 1.0)

    def nearest_mu(self) -> float | None:
        """The mu whose Newton direction is shortest, if there is one."""
        alignment = float(self.c_p @ self.e_p)
        return float(self.c_p @ self.c_p) / alignment if alignment > 0 else None

    def distance(self) -> float:
        """The least Newton decrement for any mu."""
        mu = self.nearest_mu()
        return norm(self.e_p if not mu else self.newton(mu))

    def moved(self, move: Floats) -> Floats:
        """x (1 + move), and back towards Ax = b if rounding has led away from it."""
        x = self.x * (1 + move)
        residual = self.lp.residual(x)
        if largest(residual) <= self.lp.accuracy:
            return x
        if largest(move) > FAR_MOVE:
            self.lp.factor(1 / (x * x))
        repair = self.lp.solve(g=residual)[0]
        return x + repair * (MOST_REPAIR / max(largest(repair / x), MOST_REPAIR))


def starting_mu(here: Projections, start: Position) -> Number:
    """The mean product if the start is dual feasible, and else what the projections suggest."""
    is_feasible = start.z is not None and bool(np.all(start.z > 0))
    return start.mean_product if is_feasible else here.balanced_mu()
