"""The checks that a convex program has no feasible point, or has an improving ray.

A sum that must vanish is compared with the sizes of its own terms and with nothing else. What is left of it, however
small, would be multiplied by a variable that has no bound. So a certificate that passes is exact for a model whose
coefficients differ from the user's by rounding, and no choice of units can change that.
"""

import numpy as np

from ipm.conic.lagrangian import Lagrangian, diagonal_places, negativity
from ipm.conic.lowering import Multipliers
from ipm.conic.sparse import product
from ipm.core.arrays import Floats
from ipm.core.convex_parts import OBJECTIVE, SmoothFunction, symmetric
from ipm.core.result import Result, Status
from ipm.native.scans import peak

# A sum vanishes if it is this share of its terms, and that share of what the certificate proves.
ROUNDING, SLACK = 1e-12, 1e-5
# A proof by less than this share of its own terms may be rounding.
LEAST_MARGIN = 1e-9
# An iterate only nears the zeros of a certificate. Entries below each of these shares of the largest are tried as zero.
CUTS = (0.0, 1e-14, 1e-11, 1e-8, 1e-5)


def checked_farkas(lagrangian: Lagrangian, z: Floats, x: Floats) -> Result | None:
    """Without the objective, a Lagrangian that is positive within the bounds proves that no point is feasible."""
    return next(filter(None, (_farkas(lagrangian, z, x, cut) for cut in CUTS)), None)


def checked_ray(lagrangian: Lagrangian, ray: Floats) -> Result | None:
    form, ray = lagrangian.form, ray[: len(lagrangian.form.c)]
    ray = np.where(np.isinf(np.where(ray > 0, form.upper, form.lower)), ray, 0.0)
    ray /= peak(ray) or 1.0
    distinct = {np.count_nonzero(np.abs(ray) > cut): cut for cut in CUTS}
    rays = (np.where(np.abs(ray) > cut, ray, 0.0) for cut in distinct.values())
    return next((Result(Status.UNBOUNDED, ray=each) for each in rays if _is_ray(lagrangian, each)), None)


def _farkas(lagrangian: Lagrangian, z: Floats, x: Floats, cut: float) -> Result | None:
    form, lowering = lagrangian.form, lagrangian.lowering
    duals, sides = lagrangian.signed(z)
    offsets = _cut(lagrangian, duals, x, cut * _largest(duals))
    gradient = np.zeros((3, len(form.c)))
    lagrangian.add_slopes(gradient, duals)
    bounds, misses = np.where(gradient[0] > 0, form.lower, form.upper), _shares(gradient)
    loose = np.isinf(bounds) | ((misses <= ROUNDING) & (gradient[0] * bounds < 0))
    pieces = [duals.y * sides, gradient[0][~loose] * bounds[~loose], *(-each for each in offsets)]
    pieces += [v * terms.g for terms, v in zip(lowering.terms, duals.arguments, strict=True)]
    blocks = list(zip(lowering.inequalities, duals.matrices, strict=True))
    allowed = _allowance(pieces + [-lagrangian.traced(Y, block.order) * block.g for block, Y in blocks])
    if peak(misses[loose]) > allowed:
        return None
    if any(negativity(symmetric(Y, block.order), Y[diagonal_places(block.order)]) > allowed for block, Y in blocks):
        return None
    largest = _largest(duals)
    return Result(Status.INFEASIBLE, farkas=duals.y / largest, convex=lagrangian.convex_duals(duals, 1 / largest))


def _largest(duals: Multipliers) -> float:
    return max(map(peak, (duals.y, *duals.arguments, *duals.matrices)))


def _cut(lagrangian: Lagrangian, duals: Multipliers, x: Floats, least: float) -> list[Floats]:
    """Drop the multipliers below this size, and return the offsets of the planes that the rest define."""
    lowering = lagrangian.lowering
    for each in (duals.y, *duals.arguments, *duals.matrices):
        each[np.abs(each) < least] = 0.0
    for block, Y in zip(lowering.inequalities, duals.matrices, strict=True):
        kept = Y[diagonal_places(block.order)] > 0
        Y *= np.outer(kept, kept)[np.tri(block.order, dtype=bool)]
    offsets = lagrangian.planes(duals, 0.0, x)
    for terms, v, offset in zip(lowering.terms, duals.arguments, offsets, strict=True):
        if isinstance(terms.function, SmoothFunction) and terms.function.least > -np.inf:
            # No tangent of exp is level, but the plane at its least value is.
            weights, slopes = np.append(-duals.y, 0.0)[terms.rows] * terms.weights, v.reshape(len(offset), -1)
            level = (weights > 0) & (np.abs(slopes).max(axis=1) < least)
            slopes[level], offset[level] = 0.0, -weights[level] * terms.function.least
    return offsets


def _is_ray(lagrangian: Lagrangian, ray: Floats) -> bool:
    """Along a ray a norm grows in proportion. Squares must not change, and smooth terms only in their harmless way."""
    form, lowering, m = lagrangian.form, lagrangian.lowering, len(lagrangian.form.row_lower)
    change, costs, constant = product(form.A, ray), [form.c * ray], [product(lowering.Q, ray)]
    upper = np.append(np.where(np.isinf(form.row_upper), -1.0, 1.0), 1.0)
    for terms in lowering.terms:
        u = product(terms.F, ray)
        if terms.function != "norm":
            u[0, np.where(u[0] < 0, *terms.harmless_moves(upper))] = 0.0
            constant.append(u)
            continue
        growth, size = terms.weights * np.sqrt(np.add.reduceat(u[:2] ** 2, terms.starts[:-1], axis=1))
        in_row = terms.rows != OBJECTIVE
        change[0] += np.bincount(terms.rows[in_row], growth[in_row], m)
        change[1] += np.bincount(terms.rows[in_row], np.abs(size[in_row]), m)
        costs.append(growth[~in_row])
    change[0, np.isinf(np.where(change[0] > 0, form.row_upper, form.row_lower))] = 0.0
    allowed = _allowance([-each for each in costs])
    if any(peak(_shares(sums)) > allowed for sums in (change, *constant)):
        return False
    for block in lowering.inequalities:
        sums = product(block.F, ray)
        entries = np.where(_shares(sums) > allowed, sums[0], 0.0)
        if negativity(symmetric(entries, block.order), sums[1, diagonal_places(block.order)]) > allowed:
            return False
    return True


def _shares(sums: Floats) -> Floats:
    return np.abs(sums[0]) / np.where(sums[1] == 0, 1.0, sums[1])


def _allowance(pieces: list[Floats]) -> float:
    """The share by which a sum may fail to vanish. It is negative unless the pieces add up to something positive."""
    flat = np.concatenate(pieces)
    margin = float(flat.sum() / np.abs(flat).sum())
    return min(ROUNDING, SLACK * margin) if margin > LEAST_MARGIN else -1.0
