"""What curved terms and matrix inequalities add to the judge's errors."""

import numpy as np

from ipm.conic.errors import scales
from ipm.conic.lagrangian import Lagrangian, diagonal_places, is_definite, negativity
from ipm.conic.lowering import Multipliers
from ipm.conic.sparse import product
from ipm.core.arrays import Floats
from ipm.core.convex_parts import OBJECTIVE, MatrixInequality, SmoothFunction, symmetric
from ipm.native.scans import peak


def add_terms(
    lagrangian: Lagrangian, x: Floats, length: float, lowered: Floats, duals: Multipliers, activity: Floats
) -> tuple[Floats, float, float]:
    """Add the terms to the rows. Returns those of the objective, how far any leaves its domain, and their gap."""
    form, m = lagrangian.form, len(duals.y)
    outside, excess, costs = 0.0, 0.0, []
    offsets = lagrangian.planes(duals, 1.0, lowered)
    for terms, v, offset in zip(lagrangian.lowering.terms, duals.arguments, offsets, strict=True):
        u, values, in_row = product(terms.F, x), terms.values(x), terms.rows != OBJECTIVE
        u[0] += terms.g
        costs.append(values[~in_row])
        excess += costs[-1].sum() - v @ u[0] + offset.sum()
        if isinstance(terms.function, SmoothFunction):
            outside = max(outside, peak(np.maximum(terms.function.lower - u[0], 0.0) / (length + u[1])))
        activity[1] += np.bincount(terms.rows[in_row], np.abs(values[in_row]), m)
        rows = terms.rows[in_row]  # a small limit on a norm or on squares is its own measure
        side = np.minimum(np.abs(form.row_lower[rows]), np.abs(form.row_upper[rows]))
        activity[2, rows] = 1.0 if isinstance(terms.function, SmoothFunction) else side
    activity[0] += lagrangian.parts.values(x, m)[:-1]
    return np.concatenate(costs), outside, float(excess)


def matrix_errors(
    block: MatrixInequality, x: Floats, Y: Floats, length: float, price: float
) -> tuple[float, float, float]:
    """How far the matrix and its dual in a minimization are from semidefinite, and their share of the gap."""
    sums, primal = product(block.F, x), 0.0
    matrix = symmetric(sums[0] + block.g, block.order)
    if not is_definite(matrix):
        on = diagonal_places(block.order)
        primal = negativity(matrix, scales(block.g[on], sums[:, on], length, peak(matrix)))
    return primal, negativity(Y, np.abs(Y.diagonal()) + price), abs(float(np.vdot(matrix, Y)))
