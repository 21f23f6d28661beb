"""The dual of a linear model, with a variable for each constraint and a constraint for each variable.

For min c'x, the dual is max b'y subject to A'y + z = c, where each multiplier has the sign that its side allows. The
multiplier of a bound of zero costs nothing, so it is left out and its equation becomes an inequality.
"""

from typing import Any

import numpy as np

from lpmodel.algebra.expressions.rows import Rows, senses
from lpmodel.algebra.expressions.scalars import expression
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.names import Listed, Register
from lpmodel.algebra.storage.table import LOWER, SIDE_NAMES, UPPER, BoundTable
from lpmodel.algebra.storage.terms import Terms


def dual_of(rows: Rows, objective: Any, maximize: bool) -> tuple[Rows, Any]:
    """The rows and the objective of the dual, whose sense is the opposite."""
    primal, name = rows.columns, f"dual of {rows.register.model}"
    width, column_names = primal.register.size, primal.register.reborn("", "")
    kept = rows.register.kept()
    low, high = (rows.numbers(side).take(kept) for side in (LOWER, UPPER))
    has_low, has_high = np.isfinite(low.floats), np.isfinite(high.floats)
    ranged = np.flatnonzero(has_low & has_high & (low.floats != high.floats))

    columns = BoundTable(rows.register.reborn("variable", name))
    rises, falls = (has_high, has_low) if maximize else (has_low, has_high)
    y = columns.fill(Numbers(np.where(falls, -np.inf, 0.0)), Numbers(np.where(rises, np.inf, 0.0)), 0)
    one_sided = np.setdiff1d(np.flatnonzero(has_low | has_high), ranged)
    prices = Numbers.join([low, high]).take(one_sided + np.where(has_low, 0, len(y))[one_sided])
    gains = [_sum(y[one_sided], prices)]

    def multipliers(names: Register, owners: np.ndarray, side: int, values: Numbers, size: int) -> Terms:
        """New variables for one side of some owners, as a list with an expression for each of `size` owners."""
        least, most = (0.0, np.inf) if (side == LOWER) != maximize else (-np.inf, 0.0)
        titles = _titles(columns.register, names, owners, SIDE_NAMES[side])
        made = columns.extend(titles, Numbers.full(least, len(owners)), Numbers.full(most, len(owners)), 0)
        gains.append(_sum(made, values.take(owners)))
        return Terms.of_columns(made).grouped(np.searchsorted(owners, np.arange(size + 1)))

    bounds = [primal.numbers(side) for side in (LOWER, UPPER)]
    bodies = [Terms.stack(rows.parts()).transposed(width)]
    for side, values in enumerate(bounds):
        owners = np.flatnonzero(np.isfinite(values.floats) & (values.floats != 0))
        bodies.append(multipliers(column_names, owners, side, values, width))
    row_names = rows.register.reborn("", "")
    split = [multipliers(row_names, ranged, side, values, len(y)) for side, values in enumerate((low, high))]

    dual = Rows(primal.register.reborn("constraint", name), columns)
    by_column = objective._terms().transposed(width)
    costs = by_column.coefficients.sums(by_column.starts)
    no_floor, no_cap = (bounds[side].floats == 0 for side in ((UPPER, LOWER) if maximize else (LOWER, UPPER)))
    lower, upper = costs.replaced(no_floor, -np.inf), costs.replaced(no_cap, np.inf)
    dual.fill(lower, upper, senses(lower.floats, upper.floats))
    dual.add_body(0, Terms.total(bodies))
    zero = Numbers.full(0.0, len(ranged))
    parts = Terms.total([Terms.of_columns(y), -split[LOWER], -split[UPPER]]).take(ranged)
    dual.append(_titles(dual.register, row_names, ranged, "sides"), parts, zero, zero, senses(zero.floats, zero.floats))
    return dual, expression(columns, Terms.total(gains).plus(objective._terms().constants))


def _sum(columns: np.ndarray, coefficients: Numbers) -> Terms:
    return Terms(np.array([0, len(columns)]), columns, coefficients, Numbers.full(0.0, 1))


def _titles(register: Register, names: Register, owners: np.ndarray, suffix: str) -> Listed:
    return Listed([register.unused(f"{names.name(owner)}.{suffix}") for owner in owners.tolist()])
