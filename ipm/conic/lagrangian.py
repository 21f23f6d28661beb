"""The Lagrangian of a convex program, on the user's own rows and terms, which every verdict is checked by.

Each term m f(u), where m is its weight times its row's multiplier, lies above the plane v'u - offset that its
multipliers v define. With these planes the Lagrangian is linear, and its least value within the bounds is a lower bound
on the objective. Sums come in three rows: their value, the size of their terms, and their largest entry.
"""

import math

import numpy as np
from scipy.linalg.lapack import dpotrf

from ipm.conic.errors import pressed_sides
from ipm.conic.lowering import ConicLowering, Multipliers
from ipm.conic.sparse import add_product
from ipm.core.arrays import Floats
from ipm.core.convex_parts import ConvexDuals, ConvexParts, CurvedTerms, SmoothFunction, symmetric

NO_DUALS = ConvexDuals()


class Lagrangian:
    def __init__(self, lowering: ConicLowering, parts: ConvexParts) -> None:
        self.lowering, self.form, self.parts = lowering, lowering.form, parts

    def signed(self, z: Floats) -> tuple[Multipliers, Floats]:
        """The multipliers, with none on a missing side, and the side that each row presses on."""
        duals = self.lowering.multipliers(z)
        sides = pressed_sides(duals.y, self.form.row_lower, self.form.row_upper)
        return duals, sides

    def planes(self, duals: Multipliers, of_objective: float, lowered: Floats) -> list[Floats]:
        """Mend the arguments' multipliers so that each defines a plane below its term, and return the offsets."""
        columns, offsets = iter(self.lowering.smooth_terms()), []
        for terms, v in zip(self.lowering.terms, duals.arguments, strict=True):
            weights = np.append(-duals.y, of_objective)[terms.rows] * terms.weights
            if isinstance(terms.function, SmoothFunction):
                offsets.append(_tangent_offsets(terms.function, weights, v, lowered[next(columns)[2]]))
            else:
                offsets.append(_conjugates(terms, weights, v))
        return offsets

    def add_slopes(self, gradient: Floats, duals: Multipliers) -> None:
        add_product(self.form.A, -duals.y, True, gradient)
        self.add_curved_slopes(gradient, duals)

    def add_curved_slopes(self, gradient: Floats, duals: Multipliers) -> None:
        for k, terms in enumerate(self.lowering.terms):
            add_product(terms.F, duals.arguments[k], True, gradient)
        for k, block in enumerate(self.lowering.inequalities):
            add_product(block.F, -self.traced(duals.matrices[k], block.order), True, gradient)

    def traced(self, Y: Floats, order: int) -> Floats:
        """What a lower triangle is multiplied by to give its trace with Y."""
        return Y * np.rint(self.lowering.weights[order] ** 2)

    def convex_duals(self, duals: Multipliers, factor: float) -> ConvexDuals:
        if not (self.parts.terms or duals.matrices):
            return NO_DUALS
        pairs = zip(self.lowering.inequalities, duals.matrices, strict=True)
        arguments = iter(duals.arguments)
        return ConvexDuals(
            tuple(symmetric(factor * Y, block.order) for block, Y in pairs),
            tuple(factor * next(arguments) if len(terms.rows) else np.empty(0) for terms in self.parts.terms),
        )


def _conjugates(terms: CurvedTerms, weights: Floats, v: Floats) -> Floats:
    """The least offsets that keep v'u - offset below the weighted norms or squares. Shortens v where none would."""
    squares, weights = np.add.reduceat(v * v, terms.starts[:-1]), np.maximum(weights, 0.0)
    if terms.function == "norm":
        v *= np.repeat(np.where(squares > weights**2, weights / np.sqrt(squares), 1.0), np.diff(terms.starts))
        return np.zeros(len(weights))
    v *= np.repeat(weights > 0, np.diff(terms.starts))
    return np.where(weights > 0, squares / (4 * weights), 0.0)


def _tangent_offsets(function: SmoothFunction, weights: Floats, v: Floats, touching: Floats) -> Floats:
    """The offsets of the tangents at these arguments. v becomes their slope, less what the domain's edge explains."""
    points = touching.reshape(len(weights), -1)
    slopes = weights[:, None] * function.gradient(points)
    offsets = (slopes * points).sum(axis=1) - weights * function.value(points)
    if function.lower == -np.inf:
        v[:] = slopes.ravel()
        return offsets
    np.minimum(v, slopes.ravel(), out=v)
    return offsets + function.lower * (v.reshape(slopes.shape) - slopes).sum(axis=1)


def diagonal_places(order: int) -> np.ndarray:
    """Of a lower triangle."""
    return np.arange(1, order + 1).cumsum() - 1


def is_definite(matrix: Floats) -> bool:
    """Whether it has a Cholesky factor, which is many times quicker to find than its eigenvalues."""
    factor, failure = dpotrf(matrix.T, clean=False)
    return failure == 0 and math.isfinite(factor[-1, -1])


def negativity(matrix: Floats, sizes: Floats) -> float:
    """The least share of these sizes that, added to the diagonal, makes the matrix semidefinite."""
    if is_definite(matrix):
        return 0.0
    used = sizes > 0
    if matrix[~used].any():
        return math.inf
    roots = np.sqrt(np.where(used, sizes, 1.0))
    scaled = matrix / roots / roots[:, None]
    return max(0.0, -float(np.linalg.eigvalsh(scaled)[0])) if np.isfinite(scaled).all() else math.inf
