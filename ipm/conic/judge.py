"""The judge of a convex program. A point is optimal if it is feasible and meets the bound that the Lagrangian gives.

Each error is relative to the terms of its own row, column or objective. Where all those vanish it is relative to a
floor, which is the least of: 1 in the user's units, 1 in the program's own, and what the size of the solution suggests.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ipm.conic import errors
from ipm.conic.certificates import checked_farkas, checked_ray
from ipm.conic.lagrangian import Lagrangian, diagonal_places, is_definite, negativity
from ipm.conic.lowering import ConicLowering, Multipliers
from ipm.conic.sparse import product
from ipm.conic.units import Units
from ipm.core.arrays import Floats
from ipm.core.convex_parts import OBJECTIVE, ConvexParts, SmoothFunction, symmetric
from ipm.core.form import Point
from ipm.core.instance import Instance
from ipm.core.result import UNDECIDED, Residuals, Result, Status, amended
from ipm.native.scans import least_size, peak

# In large units, the user's 1 is lost to rounding. The floor of a sum is at least this share of the program's own.
LEAST_FLOOR = 1e-4
# Numbers that span no more than this leave the floors at 1.
HARMLESS_SPREAD = 1e4
# The error of a good fit is far smaller than its data, and is still wanted to several digits. Only an objective below
# this share of what the data suggest counts as vanishing.
VANISHING = 1e-6


@dataclass(frozen=True)
class Floors:
    """The most that the floor of each row, of each column and of the objective may be."""

    rows: Floats | float = 1.0
    columns: Floats | float = 1.0
    gap: float = 1.0

    @classmethod
    def as_written(cls, spread: float) -> Self:
        """The further apart a program's numbers are, the smaller the ones that may matter."""
        floor = min(1.0, HARMLESS_SPREAD / spread)
        return cls(floor, floor)

    @classmethod
    def within(cls, units: Units) -> Self:
        rows, worth = units.rows[:-1], units.rows[OBJECTIVE]
        return cls((1 / rows).clip(LEAST_FLOOR, 1), (units.columns / worth).clip(LEAST_FLOOR, 1), min(1 / worth, 1.0))


class ConvexJudge:
    """The `ConicJudge` of an instance. Its cones are shaped for points `near` this one, if one is given."""

    def __init__(
        self, instance: Instance, parts: ConvexParts, tolerance: float, floors: Floors, near: Floats | None = None
    ) -> None:
        self.instance, self.parts, self.tolerance, self.floors = instance, parts, tolerance, floors
        self.lowering = ConicLowering(instance, parts, near)
        self.lagrangian, self.form = Lagrangian(self.lowering, parts), self.lowering.form
        self.m = len(self.form.row_lower)

    def farkas(self, z: Floats, x: Floats) -> Result | None:
        return checked_farkas(self.lagrangian, z, x)

    def ray(self, ray: Floats) -> Result | None:
        return checked_ray(self.lagrangian, ray)

    def point(self, point: Point) -> Result:
        form, lowering, sign = self.form, self.lowering, self.instance.sign
        x, cost, cost_terms = errors.within_bounds(form, point.x)
        x_size, reach = peak(x), errors.reach(lowering.problem.b, point.z, lowering.problem.linear)
        length = 1.0 if x_size >= 1 else max(x_size, self._least_length)
        duals, sides = self.lagrangian.signed(point.y)
        gradient, activity = product(lowering.Q, x), product(form.A, x)
        slopes = gradient[0]
        curved = float(slopes.dot(x)) / 2
        cost, largest_cost = cost + curved, max(peak(form.c), peak(slopes))
        slopes += form.c
        gap, primal = float(duals.y.dot(activity[0] - sides)), 0.0
        if lowering.terms:
            added, primal, excess = self._add_terms(x, length, point.x, duals, activity)
            cost, gap, curved = cost + float(added.sum()), gap + excess, curved + float(np.abs(added).sum())
            largest_cost = max(largest_cost, *map(peak, duals.arguments))
        worth = min(1.0, cost_terms + curved)
        least = worth if worth == 1 else self._least_worth(length)
        price, worth = min(1.0, max(worth, least) / length), max(worth, VANISHING * least)
        self.lagrangian.add_slopes(gradient, duals)
        dual, slackness = errors.column_errors(
            form, x, gradient, self.floors.columns, price, largest_cost, length, self.tolerance
        )
        primal = max(primal, errors.row_error(form, x_size, activity, self.floors.rows, length, reach))
        gap = abs(gap) + slackness
        convex = self.lagrangian.convex_duals(duals, sign)
        for block, Y in zip(lowering.inequalities, convex.matrices, strict=True):
            sums = product(block.F, x)
            matrix = symmetric(sums[0] + block.g, block.order)
            if not is_definite(matrix):
                on = diagonal_places(block.order)
                primal = max(primal, negativity(matrix, errors.scales(block.g[on], sums[:, on], length, peak(matrix))))
            dual = max(dual, negativity(sign * Y, np.abs(Y.diagonal()) + price))
            gap += abs(float(np.vdot(matrix, Y)))
        objective, unit = cost + form.offset, min(1.0, largest_cost * reach) or 1.0
        size = min(abs(cost), abs(objective)) + errors.rounding(cost_terms, unit + abs(cost))
        residuals = Residuals(primal, dual, errors.share(gap, size + min(worth, self.floors.gap)))
        if not math.isfinite(primal + dual + gap + objective):
            residuals = Residuals(math.inf, math.inf, math.inf)
        status = Status.OPTIMAL if max(residuals) <= self.tolerance else Status.NUMERICAL_TROUBLE
        y, z = (duals.y + 0.0, slopes + 0.0) if sign > 0 else (0.0 - duals.y, 0.0 - slopes)
        objective = sign * objective + 0.0
        return amended(UNDECIDED, status=status, x=x, y=y, z=z, objective=objective, residuals=residuals, convex=convex)

    @cached_property
    def _least_length(self) -> float:
        """A solution that is not zero is unlikely to be smaller than any constant, or than a cost can pull it."""
        lowering = self.lowering
        constants = [lowering.problem.b, *(terms.g for terms in lowering.terms)]
        if curvature := peak(lowering.problem.P.data):
            constants.append(self.form.c / curvature)
        return min(1.0, *map(least_size, constants))

    def _least_worth(self, length: float) -> float:
        """The least that a variable of this size adds to the objective."""
        weights = [terms.weights[terms.rows == OBJECTIVE] for terms in self.lowering.terms]
        costs = min(map(least_size, (self.form.c, length * self.lowering.problem.P.data, *weights)))
        return min(1.0, length * costs)

    def _add_terms(
        self, x: Floats, length: float, lowered: Floats, duals: Multipliers, activity: Floats
    ) -> tuple[Floats, float, float]:
        """Add the terms to the rows. Returns those of the objective, how far any leaves its domain, and their gap."""
        outside, excess, costs = 0.0, 0.0, []
        offsets = self.lagrangian.planes(duals, 1.0, lowered)
        for terms, v, offset in zip(self.lowering.terms, duals.arguments, offsets, strict=True):
            u, values, in_row = product(terms.F, x), terms.values(x), terms.rows != OBJECTIVE
            u[0] += terms.g
            costs.append(values[~in_row])
            excess += costs[-1].sum() - v @ u[0] + offset.sum()
            if isinstance(terms.function, SmoothFunction):
                outside = max(outside, peak(np.maximum(terms.function.lower - u[0], 0.0) / (length + u[1])))
            activity[1] += np.bincount(terms.rows[in_row], np.abs(values[in_row]), self.m)
            rows = terms.rows[in_row]  # a small limit on a norm or on squares is its own measure
            side = np.minimum(np.abs(self.form.row_lower[rows]), np.abs(self.form.row_upper[rows]))
            activity[2, rows] = 1.0 if isinstance(terms.function, SmoothFunction) else side
        activity[0] += self.parts.values(x, self.m)[:-1]
        return np.concatenate(costs), outside, float(excess)
