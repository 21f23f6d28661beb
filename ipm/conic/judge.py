# cython: infer_types=True
"""The judge of a convex program. A point is optimal if it is feasible and meets the bound that the Lagrangian gives.

Each error is relative to the terms of its own row, column or objective. Where all those vanish it is relative to a
floor, which is the least of: 1 in the user's units, 1 in the program's own, and what the size of the solution suggests.
"""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.conic.errors import Sums, reach, rounding
from cython.cimports.libc.math import INFINITY, fabs, isfinite

from ipm.conic.certificates import checked_farkas, checked_ray
from ipm.conic.curved_errors import add_terms, matrix_errors
from ipm.conic.floors import Floors
from ipm.conic.lagrangian import NO_DUALS, Lagrangian
from ipm.conic.lowering import ConicLowering, Multipliers
from ipm.conic.sparse import unstack_duals
from ipm.core.arrays import Floats
from ipm.core.convex_parts import OBJECTIVE, ConvexParts
from ipm.core.form import Point
from ipm.core.instance import Instance
from ipm.core.result import UNDECIDED, Residuals, Result, Status, amended
from ipm.native.scans import least_size, peak, signed

# The error of a good fit is far smaller than its data, and is still wanted to several digits. Only an objective below
# this share of what the data suggest counts as vanishing.
VANISHING = cython.declare(double, 1e-6)


@cython.final
@cython.cclass
class ConvexJudge:
    """The `ConicJudge` of an instance. Its cones are shaped for points `near` this one, if one is given."""

    instance = cython.declare(object, visibility="readonly")
    parts = cython.declare(object, visibility="readonly")
    floors = cython.declare(object, visibility="readonly")
    lowering = cython.declare(object, visibility="readonly")
    tolerance = cython.declare(double, visibility="readonly")
    lagrangian: Lagrangian
    sums: Sums
    is_quadratic: cython.bint
    sign: double

    def __init__(
        self, instance: Instance, parts: ConvexParts, tolerance: double, floors: Floors, near: Floats | None = None
    ) -> None:
        self.instance, self.parts, self.tolerance, self.floors = instance, parts, tolerance, floors
        self.lowering = lowering = ConicLowering(instance, parts, near)
        self.lagrangian, self.sums = Lagrangian(lowering, parts), Sums(lowering.form, lowering.Q)
        self.is_quadratic, self.sign = parts.is_quadratic_objective, instance.sign

    def farkas(self, z: Floats, x: Floats) -> Result | None:
        return checked_farkas(self.lagrangian, z, x)

    def ray(self, ray: Floats) -> Result | None:
        return checked_ray(self.lagrangian, ray)

    def point(self, point: Point) -> Result:
        lowering, sums, sign = self.lowering, self.sums, self.sign
        duals = None if self.is_quadratic else lowering.multipliers(point.y)
        y = unstack_duals(point.y, lowering.origins, lowering.signs, lowering.sides) if duals is None else duals.y
        sums.take(point.x, y)
        length: double = 1.0 if sums.x_size >= 1 else max(sums.x_size, self._least_length())
        primal: double = self._add_terms(length, point.x, duals) if duals and lowering.terms else 0.0
        worth: double = min(1.0, sums.cost_terms + sums.curved)
        least: double = worth if worth == 1 else self._least_worth(length)
        price, worth = min(1.0, max(worth, least) / length), max(worth, VANISHING * least)
        convex = NO_DUALS
        if duals is not None:
            self.lagrangian.add_curved_slopes(sums.gradient, duals)
            convex = self.lagrangian.convex_duals(duals, sign)
        largest_side = reach(lowering.problem.b, point.z, lowering.problem.linear)
        dual = sums.column_error(self.floors.columns, price, length, self.tolerance)
        primal = max(primal, sums.row_error(self.floors.rows, length, largest_side))
        gap: double = fabs(sums.gap) + sums.slackness
        for k, block in enumerate(lowering.inequalities):
            errors = matrix_errors(block, sums.x, sign * convex.matrices[k], length, price)
            primal, dual, gap = max(primal, errors[0]), max(dual, errors[1]), gap + errors[2]
        objective: double = sums.cost + lowering.form.offset
        unit: double = min(1.0, sums.largest_cost * largest_side) or 1.0
        size: double = min(fabs(sums.cost), fabs(objective)) + rounding(sums.cost_terms, unit + fabs(sums.cost))
        most_floor: double = self.floors.gap
        if isfinite(primal + dual + gap + objective):
            gap /= size + min(worth, most_floor)
        else:
            primal = dual = gap = INFINITY
        return amended(
            UNDECIDED,
            status=Status.OPTIMAL if max(primal, dual, gap) <= self.tolerance else Status.NUMERICAL_TROUBLE,
            x=sums.x,
            y=signed(y[: sums.m], sign),
            z=signed(sums.gradient[: sums.n], sign),
            objective=sign * objective + 0.0,
            residuals=tuple.__new__(Residuals, (primal, dual, gap)),
            convex=convex,
        )

    @cython.cfunc
    def _add_terms(self, length: double, lowered: Floats, duals: Multipliers) -> double:
        """Returns how far any leaves its domain."""
        sums = self.sums
        costs, outside, excess = add_terms(
            self.lagrangian, sums.x, length, lowered, duals, sums.activity.reshape(3, sums.m)
        )
        sums.cost, sums.curved, sums.gap = sums.cost + costs.sum(), sums.curved + np.abs(costs).sum(), sums.gap + excess
        sums.largest_cost = max(sums.largest_cost, max(map(peak, duals.arguments)))
        return outside

    @cython.cfunc
    def _least_length(self) -> double:
        """A solution that is not zero is unlikely to be smaller than any constant, or than a cost can pull it."""
        lowering = self.lowering
        least: double = min(1.0, least_size(lowering.problem.b))
        for terms in lowering.terms:
            least = min(least, least_size(terms.g))
        curvature = peak(lowering.problem.P.data)
        return min(least, least_size(lowering.form.c) / curvature or 1.0) if 0 < curvature < INFINITY else least

    @cython.cfunc
    def _least_worth(self, length: double) -> double:
        """The least that a variable of this size adds to the objective."""
        lowering = self.lowering
        costs: double = min(least_size(lowering.form.c), length * least_size(lowering.problem.P.data))
        for terms in lowering.terms:
            costs = min(costs, least_size(terms.weights[terms.rows == OBJECTIVE]))
        return min(1.0, length * costs)
