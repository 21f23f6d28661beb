"""Holding variables at values, and letting them go. The bounds that a fixed variable had wait in `table.unfixed`."""

from typing import Any

import numpy as np

from ipm.core.rationals import WHOLE_LIMIT
from lpmodel.algebra.labels.axes import Axes
from lpmodel.algebra.labels.data import fitted
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.numbers.text import number_text, relation_text
from lpmodel.algebra.storage.table import KIND, LOWER, UPPER, BoundTable, title_of
from lpmodel.errors import InvalidValueError

# A value from a solution may be this far from its bound, relatively, or from a whole number.
NEAR = 1e-6


def fix(table: BoundTable, columns: np.ndarray, axes: Axes, given: Any) -> None:
    values = fitted(given, axes, f"The value at which to fix {title_of(table, columns, axes)!r}")
    lower, upper = (_own_bounds(table, side, columns) for side in (LOWER, UPPER))
    is_off = table.is_semicontinuous(True)[columns] & (np.abs(values.floats) <= NEAR) if table.semicontinuous else False
    is_off = is_off & ((values.floats < lower.floats) | (values.floats > upper.floats))
    limits = np.where(is_off, 0.0, lower.floats), np.where(is_off, 0.0, upper.floats)
    allowed, fault = admitted(values.floats, *limits, table.read(KIND, columns) != 0)
    if fault is not None:
        name = table.register.name(int(columns[fault[0]]))
        raise InvalidValueError(
            f"{name!r} cannot be fixed at {number_text(values.floats[fault[0]], 15)}: {fault[1].format(name)}. "
            "Change the value, or first change the variable's .lower, .upper or .integer."
        )
    _require_one_value(table, columns, allowed)
    if (is_moved := allowed != values.floats).any():
        values = Numbers.join([values, Numbers(allowed)]).take(np.arange(len(columns)) + len(columns) * is_moved)
    table.unfixed = table.unfixed or ({}, {})
    for side, bounds in enumerate((lower, upper)):
        own = (bounds.floats if bounds.plain else bounds.exact()).tolist()
        table.unfixed[side].update(zip(columns.tolist(), own, strict=True))
        table.assign(side, columns, values)


def unfix(table: BoundTable, columns: np.ndarray) -> None:
    for side, waiting in enumerate(table.unfixed):
        if fixed := waiting.keys() & columns.tolist():
            table.assign(side, np.array(list(fixed)), _numbers([waiting.pop(column) for column in fixed]))


def admitted(
    values: np.ndarray, lower: np.ndarray, upper: np.ndarray, integer: np.ndarray
) -> tuple[np.ndarray, tuple[int, str] | None]:
    """The values without their rounding errors; and the first that its variable cannot take, with the reason.

    The reason has a place for the variable's name.
    """
    whole = np.where(integer, np.rint(values), values)
    allowed = np.clip(whole, lower, upper) + 0.0
    for k in np.flatnonzero(np.abs(whole - values) > NEAR)[:1].tolist():
        return allowed, (k, "{} is a whole number")
    for k in np.flatnonzero(np.abs(allowed - whole) > np.where(integer, 0, NEAR * (1 + np.abs(whole))))[:1].tolist():
        return allowed, (k, f"its bounds say {relation_text('{}', lower[k], upper[k])}")
    return allowed, None


def _own_bounds(table: BoundTable, side: int, columns: np.ndarray) -> Numbers:
    """Those that the variables have when they are not fixed."""
    floats = table.read(side, columns)
    is_plain = np.isinf(floats) | ((floats == np.rint(floats)) & (np.abs(floats) < WHOLE_LIMIT))
    exact = {} if is_plain.all() else table.exact(side)
    waiting = table.unfixed[side] if table.unfixed else {}
    if not exact and not waiting:
        return Numbers(floats)
    pairs = zip(columns.tolist(), floats.tolist(), strict=True)
    return _numbers([waiting.get(column, exact.get(column, near)) for column, near in pairs])


def _numbers(values: list[Any]) -> Numbers:
    exact = {position: value for position, value in enumerate(values) if type(value) is not float}
    return Numbers.corrected(np.array(values, float), exact)


def _require_one_value(table: BoundTable, columns: np.ndarray, values: np.ndarray) -> None:
    """A symmetric matrix holds a variable twice."""
    order = np.argsort(columns, kind="stable")
    for k in order[np.flatnonzero((np.diff(columns[order]) == 0) & (np.diff(values[order]) != 0))[:1]].tolist():
        name = table.register.name(int(columns[k]))
        raise InvalidValueError(f"{name!r} is in this block twice, and cannot be fixed at two values. Make them equal.")
