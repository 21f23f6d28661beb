"""What a convex model has beyond a linear one, as frozen arrays.

Every scalar constraint stays a row of the `Instance`, with its sides and its dual; the parts here are added to
the row's activity, or to the objective. Only a matrix inequality is a constraint of its own. All numbers are in the
user's sense. Each part is convex in a minimized objective and in a row with only an upper side, and concave in a
maximized objective and in a row with only a lower side: whoever builds a program refuses anything else.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.sparse import coo_array, csr_array

from ipm.core.arrays import Flags, Floats, Indices

OBJECTIVE = -1  # Stands for the objective where a row is expected.


@dataclass(frozen=True, eq=False)
class SmoothFunction:
    """A twice differentiable function of k arguments, each above `lower`, evaluated at many points at once.

    For points of shape (count, k), the three callables give the shapes (count,), (count, k) and (count, k, k).
    `value` also takes points on the edge of the domain. The callables pickle.

    With a `degree` d, the Hessian at tu is t^(d - 2) times that at u, so the arguments may be given any unit.
    `trend` is 1 for a function that never falls as an argument grows, and -1 for one that never rises. No value is
    below `least`.
    """

    name: str
    value: Callable[[Floats], Floats]
    gradient: Callable[[Floats], Floats]
    hessian: Callable[[Floats], Floats]
    lower: float = -np.inf
    degree: float | None = None
    trend: int = 0
    least: float = -np.inf


@dataclass(frozen=True, eq=False)
class CurvedTerms:
    """Many terms of one function f: term t adds  weights[t] * f(u[starts[t] : starts[t + 1]])  to rows[t].

    The arguments are u = F x + g. "norm" is the Euclidean norm and "squares" is its square. No weight is zero, and
    every term has an argument; those of a smooth function all have equally many.
    """

    function: Literal["norm", "squares"] | SmoothFunction
    F: csr_array
    g: Floats
    starts: Indices
    rows: Indices
    weights: Floats

    def harmless_moves(self, upper: Floats) -> tuple[Flags, Flags]:
        """Which arguments can fall for ever, and which rise, without harm to their term. Not for norms.

        `upper` is 1 for each row with an upper side and for a minimized objective, and -1 for the others.
        """
        if not isinstance(self.function, SmoothFunction):
            return np.zeros(len(self.g), bool), np.zeros(len(self.g), bool)
        harm = np.repeat(upper[self.rows] * self.weights * self.function.trend, np.diff(self.starts))
        return (harm > 0) & (self.function.lower == -np.inf), harm < 0

    def values(self, x: Floats) -> Floats:
        """What each term adds at x."""
        u = self.F @ x + self.g
        if isinstance(self.function, SmoothFunction):
            # Rounding may leave an argument just outside of the domain.
            return self.weights * self.function.value(np.maximum(u, self.function.lower).reshape(len(self.rows), -1))
        squares = np.add.reduceat(u * u, self.starts[:-1])
        return self.weights * (np.sqrt(squares) if self.function == "norm" else squares)


@dataclass(frozen=True, eq=False)
class MatrixInequality:
    """The symmetric matrix whose lower triangle is F x + g, in the order of `np.tril_indices`, is semidefinite.

    Its dual Y is the symmetric matrix for which the objective grows by trace(Y D) when the constraint becomes
    `matrix >> D`: positive semidefinite in a minimization, negative semidefinite in a maximization.
    """

    name: str
    order: int
    F: csr_array
    g: Floats

    def value(self, x: Floats) -> Floats:
        return symmetric(self.F @ x + self.g, self.order)


@lru_cache(maxsize=4)
def _lower_triangle(order: int) -> Flags:
    return np.tri(order, dtype=bool)


def symmetric(triangle: Floats, order: int) -> Floats:
    """The symmetric matrix with this lower triangle."""
    matrix, lower = np.empty((order, order)), _lower_triangle(order)
    matrix[lower] = matrix.T[lower] = triangle
    return matrix


@dataclass(frozen=True, eq=False)
class ConvexParts:
    """`quadratics[row]` is a symmetric Q, with both triangles and no duplicates, that adds x'Qx / 2 to that row."""

    quadratics: Mapping[int, coo_array] = field(default_factory=dict)
    terms: tuple[CurvedTerms, ...] = ()
    matrix_inequalities: tuple[MatrixInequality, ...] = ()

    @property
    def is_quadratic_objective(self) -> bool:
        """Whether nothing is curved but x'Qx in the objective."""
        return not (self.terms or self.matrix_inequalities) and len(self.quadratics) == (OBJECTIVE in self.quadratics)

    def arguments(self) -> list[csr_array]:
        """The matrices that take x to the arguments of the terms, and to the entries of the matrix inequalities."""
        return [terms.F for terms in self.terms] + [inequality.F for inequality in self.matrix_inequalities]

    def curved_rows(self, rows: int) -> Flags:
        """Which of so many rows have a quadratic or other curved term."""
        curved = np.zeros(rows + 1, bool)  # the last stands for the objective
        for positions in (list(self.quadratics), *(terms.rows for terms in self.terms)):
            curved[np.asarray(positions, int)] = True
        return curved[:-1]

    def values(self, x: Floats, rows: int) -> Floats:
        """What the parts add at x to each of so many rows and, in a last entry at `OBJECTIVE`, to the objective."""
        added = np.zeros(rows + 1)
        for row, Q in self.quadratics.items():
            added[row] += Q.data @ (x[Q.row] * x[Q.col]) / 2
        for terms in self.terms:
            np.add.at(added, terms.rows, terms.values(x))
        return added


@dataclass(frozen=True, eq=False)
class ConvexDuals:
    """The duals that `Result.y` has no place for. With a verdict of infeasibility they complete `Result.farkas`.

    `matrices` has the dual of each matrix inequality. `arguments` has d(objective)/dg for each `CurvedTerms`, which
    settles the slope of a norm at zero. The reduced costs `Result.z` are the gradient of the Lagrangian,

        c + Qx - A'y - sum of y[row] Q[row] x + sum of F' arguments - gradient of the sum of trace(Y matrix).
    """

    matrices: tuple[Floats, ...] = ()
    arguments: tuple[Floats, ...] = ()
