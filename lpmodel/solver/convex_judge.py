"""The optimality conditions and the certificates of a convex program, on the user's own rows and terms.

Each term m f(u), where m is its weight times its row's multiplier, lies above the plane v'u - offset that its
multipliers v define. With these planes the Lagrangian is linear, and its least value within the bounds is a lower bound
on the objective. A point is optimal if it is feasible and meets that bound. Without the objective, a positive bound
proves that no point is feasible.
"""

import math

import numpy as np

from ipm.arrays import Floats
from ipm.convex.driver import Verdict
from ipm.convex.sparse import add_product, peak
from ipm.general import Point
from ipm.result import Residuals, Status
from lpmodel.answer import Answer
from lpmodel.compiler.conic import Lowering, Multipliers
from lpmodel.convex_program import OBJECTIVE, ConvexDuals, ConvexParts, SmoothFunction, Terms, symmetric
from lpmodel.program import Program

# As for linear programs (see ipm.conditions): beyond the largest number of the data, the terms of a sum excuse only
# their rounding, and a far bound is as good as absent.
ROUNDING_SHARE, ALLOWANCE, FAR = 1e-5, 100.0, 1e3
# A certificate may miss its equations by this share of what it proves.
SLACK = 1e-7
# A proof by less than this share of its own terms may be rounding.
LEAST_MARGIN = 1e-9


class ConvexJudge:
    """A `Judge` whose findings are an `Answer`. Sums come in three rows: value, size of the terms, largest entry."""

    def __init__(self, program: Program, parts: ConvexParts, tolerance: float) -> None:
        self.program, self.parts, self.tolerance = program, parts, tolerance
        self.lowering = Lowering(program, parts)
        self.form = self.lowering.form
        self.m, self.n = self.form.A.shape

    def point(self, point: Point) -> Verdict:
        form, lowering, sign = self.form, self.lowering, self.program.sign
        x = np.minimum(np.maximum(point.x[: self.n], form.lower), form.upper)
        duals, sides = self._signed(point.y)
        gradient, activity = _product(lowering.Q, x), _product(form.A, x)
        cost = float(form.c @ x + gradient[0] @ x / 2)
        cost_terms = float(np.abs(form.c) @ np.abs(x))
        largest_cost = max(peak(form.c), peak(gradient[0]))
        gradient[0] += form.c
        gap = float(duals.y @ (activity[0] - sides))
        primal = 0.0
        if lowering.terms:
            added, primal, excess = self._add_terms(x, point.x, duals, activity)
            cost, gap = cost + added, gap + excess
            largest_cost = max(largest_cost, *map(peak, duals.arguments))
        self._add_multipliers(gradient, duals)
        dual, slackness = self._column_errors(x, gradient, largest_cost)
        primal, gap = max(primal, self._row_error(x, activity)), abs(gap) + slackness
        for block, Y in zip(lowering.inequalities, duals.matrices, strict=True):
            matrix, Y = block.value(x), symmetric(Y, block.order)
            primal = max(primal, _negativity(matrix) / (1 + max(peak(matrix), peak(block.g))))
            dual, gap = max(dual, _negativity(Y) / (1 + peak(Y))), gap + abs(float(np.vdot(matrix, Y)))
        objective = cost + form.offset
        rounding = min(ROUNDING_SHARE * cost_terms, ALLOWANCE * (1 + abs(cost)))
        residuals = Residuals(primal, dual, gap / (1 + min(abs(cost), abs(objective)) + rounding))
        if not math.isfinite(primal + dual + gap + objective):
            residuals = Residuals(math.inf, math.inf, math.inf)
        status = Status.OPTIMAL if max(residuals) <= self.tolerance else Status.NUMERICAL_TROUBLE
        y, z, convex = sign * duals.y + 0.0, sign * gradient[0] + 0.0, self._convex_duals(duals, sign)
        answer = Answer(status, "", sign * objective + 0.0, x, y, z, residuals=residuals, convex=convex)
        return Verdict(status, answer, max(residuals))

    def _signed(self, z: Floats) -> tuple[Multipliers, Floats]:
        """The multipliers, with none on a missing side, and the side that each row presses on."""
        duals = self.lowering.multipliers(z)
        sides = np.where(duals.y > 0, self.form.row_lower, self.form.row_upper)
        missing = np.isinf(sides)
        duals.y[missing] = sides[missing] = 0.0
        return duals, sides

    def _add_terms(
        self, x: Floats, lowered: Floats, duals: Multipliers, activity: Floats
    ) -> tuple[float, float, float]:
        """Add the terms to the rows. Returns their cost, how far they leave their domains, and their gap."""
        outside, excess, of_rows = 0.0, 0.0, np.append(-duals.y, 1.0)
        for terms, v, offset in zip(
            self.lowering.terms, duals.arguments, self._planes(duals, of_rows, lowered), strict=True
        ):
            u, values = _product(terms.F, x), terms.values(x)
            u[0] += terms.g
            excess += of_rows[terms.rows] @ values - v @ u[0] + offset - values @ np.append(-duals.y, 0.0)[terms.rows]
            if isinstance(terms.function, SmoothFunction):
                outside = max(outside, peak(np.maximum(terms.function.lower - u[0], 0.0) / (1 + u[1])))
            in_row = terms.rows != OBJECTIVE
            activity[1] += np.bincount(terms.rows[in_row], np.abs(values[in_row]), self.m)
            activity[2, terms.rows[in_row]] = 1.0
        added = self.parts.values(x, self.m)
        activity[0] += added[:-1]
        cost = sum(float(terms.values(x)[terms.rows == OBJECTIVE].sum()) for terms in self.lowering.terms)
        return cost, outside, float(excess)

    def _planes(self, duals: Multipliers, of_rows: Floats, lowered: Floats) -> list[float]:
        """Mend the arguments' multipliers so that each defines a plane below its term, and return the offsets."""
        columns, offsets = iter(self.lowering.smooth_terms()), []
        for terms, v in zip(self.lowering.terms, duals.arguments, strict=True):
            weights = of_rows[terms.rows] * terms.weights
            if isinstance(terms.function, SmoothFunction):
                offsets.append(_tangent_offset(terms.function, weights, v, lowered[next(columns)[2]]))
            else:
                offsets.append(_conjugate(terms, weights, v))
        return offsets

    def _add_multipliers(self, gradient: Floats, duals: Multipliers) -> None:
        add_product(self.form.A, -duals.y, True, gradient)
        for terms, v in zip(self.lowering.terms, duals.arguments, strict=True):
            add_product(terms.F, v, True, gradient)
        for block, Y in zip(self.lowering.inequalities, duals.matrices, strict=True):
            add_product(block.F, -self._traced(Y, block.order), True, gradient)

    def _traced(self, Y: Floats, order: int) -> Floats:
        """What a lower triangle is multiplied by to give its trace with Y."""
        return Y * np.rint(self.lowering.weights[order] ** 2)

    def _column_errors(self, x: Floats, gradient: Floats, largest_cost: float) -> tuple[float, float]:
        """The largest reduced cost that no bound accounts for, and the columns' share of the gap."""
        z = gradient[0]
        errors = np.abs(z) / _scale(self.form.c, gradient, largest_cost)
        distance = x - np.where(z > 0, self.form.lower, self.form.upper)
        loose = np.isinf(distance) | ((errors <= self.tolerance) & (np.abs(distance) > FAR * (1 + np.abs(x))))
        distance[loose] = 0.0
        return peak(errors[loose]), float(z @ distance + abs(z[loose] @ x[loose]))

    def _row_error(self, x: Floats, activity: Floats) -> float:
        nearest = np.minimum(np.maximum(activity[0], self.form.row_lower), self.form.row_upper)
        largest = min(peak(self.lowering.problem.b), max(peak(x), peak(nearest)))
        return peak((activity[0] - nearest) / _scale(nearest, activity, largest))

    def _convex_duals(self, duals: Multipliers, factor: float) -> ConvexDuals:
        pairs = zip(self.lowering.inequalities, duals.matrices, strict=True)
        arguments = iter(duals.arguments)
        return ConvexDuals(
            tuple(factor * symmetric(Y, block.order) for block, Y in pairs),
            tuple(factor * next(arguments) if len(terms.rows) else np.empty(0) for terms in self.parts.terms),
        )

    def farkas(self, z: Floats, x: Floats) -> Verdict | None:
        form, lowering = self.form, self.lowering
        duals, sides = self._signed(z)
        offsets = self._planes(duals, np.append(-duals.y, 0.0), x)
        gradient = np.zeros((3, self.n))
        self._add_multipliers(gradient, duals)
        bounds = np.where(gradient[0] > 0, form.lower, form.upper)
        largest = max(map(peak, (duals.y, *duals.arguments, *duals.matrices)))
        misses = np.abs(gradient[0]) / (gradient[1] + _unit(gradient) * largest)
        loose = np.isinf(bounds) | ((misses < LEAST_MARGIN) & (gradient[0] * bounds < 0))
        pieces = [duals.y * sides, gradient[0][~loose] * bounds[~loose], -np.array(offsets)]
        pieces += [v * terms.g for terms, v in zip(lowering.terms, duals.arguments, strict=True)]
        missed = peak(misses[loose])
        for block, Y in zip(lowering.inequalities, duals.matrices, strict=True):
            pieces.append(-self._traced(Y, block.order) * block.g)
            missed = max(missed, _negativity(symmetric(Y, block.order)) / largest)
        if not _convinces(np.concatenate(pieces), missed):
            return None
        answer = Answer(Status.INFEASIBLE, farkas=duals.y / largest, convex=self._convex_duals(duals, 1 / largest))
        return Verdict(Status.INFEASIBLE, answer)

    def ray(self, ray: Floats) -> Verdict | None:
        """Along a ray a norm grows in proportion. Squares and smooth terms must not change at all."""
        form, lowering, ray = self.form, self.lowering, ray[: self.n]
        ray = np.where(np.isinf(np.where(ray > 0, form.upper, form.lower)), ray, 0.0)
        ray /= peak(ray) or 1.0
        change, costs, constant = _product(form.A, ray), [form.c * ray], [_product(lowering.Q, ray)]
        for terms in lowering.terms:
            u = _product(terms.F, ray)
            if terms.function != "norm":
                constant.append(u)
                continue
            growth = terms.weights * np.sqrt(np.add.reduceat(u[0] ** 2, terms.starts[:-1]))
            in_row = terms.rows != OBJECTIVE
            change[0] += np.bincount(terms.rows[in_row], growth[in_row], self.m)
            costs.append(growth[~in_row])
        change[0, np.isinf(np.where(change[0] > 0, form.row_upper, form.row_lower))] = 0.0
        missed = max(peak(sums[0] / (sums[1] + _unit(sums))) for sums in (change, *constant))
        for block in lowering.inequalities:
            sums = _product(block.F, ray)
            missed = max(missed, _negativity(symmetric(sums[0], block.order)) / peak(sums[1] + _unit(sums)))
        if not _convinces(-np.concatenate(costs), missed):
            return None
        return Verdict(Status.UNBOUNDED, Answer(Status.UNBOUNDED, ray=ray))


def _conjugate(terms: Terms, weights: Floats, v: Floats) -> float:
    """The least offset that keeps v'u - offset below the weighted norms or squares. Shortens v where none would."""
    squares, weights = np.add.reduceat(v * v, terms.starts[:-1]), np.maximum(weights, 0.0)
    if terms.function == "norm":
        v *= np.repeat(np.where(squares > weights**2, weights / np.sqrt(squares), 1.0), np.diff(terms.starts))
        return 0.0
    v *= np.repeat(weights > 0, np.diff(terms.starts))
    return float((squares[weights > 0] / (4 * weights[weights > 0])).sum())


def _tangent_offset(function: SmoothFunction, weights: Floats, v: Floats, touching: Floats) -> float:
    """The offset of the tangents at these arguments. v becomes their slope, less what the domain's edge explains."""
    points = touching.reshape(len(weights), -1)
    slopes = (weights[:, None] * function.gradient(points)).ravel()
    offset = float(slopes @ touching - weights @ function.value(points))
    if function.lower == -np.inf:
        v[:] = slopes
        return offset
    np.minimum(v, slopes, out=v)
    return offset + function.lower * float((v - slopes).sum())


def _convinces(pieces: Floats, missed: float) -> bool:
    """Whether the pieces add up to something positive, by far more than the certificate misses."""
    return bool(pieces.sum() > max(LEAST_MARGIN, missed / SLACK) * np.abs(pieces).sum()) and math.isfinite(missed)


def _product(matrix: object, v: Floats) -> Floats:
    sums = np.zeros((3, matrix.shape[0]))  # type: ignore[attr-defined]
    add_product(matrix, v, False, sums)
    return sums


def _unit(sums: Floats) -> Floats:
    return np.minimum(sums[2] + (sums[2] == 0), 1.0)


def _scale(constants: Floats, sums: Floats, data_size: float) -> Floats:
    rounding = np.minimum(ROUNDING_SHARE * sums[1], ALLOWANCE * (1 + data_size))
    return _unit(sums) + np.abs(constants) + np.minimum(sums[1], data_size) + rounding


def _negativity(matrix: Floats) -> float:
    return max(0.0, -float(np.linalg.eigvalsh(matrix)[0])) if np.isfinite(matrix).all() else math.inf
