"""Giving rows of a model a new left side. They keep their numbers, so an earlier basis still fits them."""

from bisect import bisect_right
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lpmodel.algebra import late
from lpmodel.algebra.expressions.operations import Composite, Linear
from lpmodel.algebra.expressions.scalars import Scalar, expression
from lpmodel.algebra.labels.axes import Axes
from lpmodel.algebra.labels.pairing import spread
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.table import LOWER, UPPER

if TYPE_CHECKING:
    from lpmodel.algebra.expressions.rows import Rows


def rewrite(rows: "Rows", axes: Axes, indices: np.ndarray, given: Any, what: str) -> None:
    """The rows are all of one entry of the register. A constant in the new left side moves to the right."""
    if not len(indices):
        return
    found = late.as_expression(given, what)
    plain = found._plain if isinstance(found, Composite) else found
    table, theirs, terms = Linear(plain._table, (), plain._terms()) if isinstance(plain, Scalar) else plain._linear()
    if table is not None:
        rows.columns.register.require(table.register, terms.columns)
    positions = spread(theirs, axes, what, data=False)
    terms = terms.take(positions)
    sides = _moved_sides(rows, indices, terms.constants)
    place = bisect_right(rows.firsts, indices[0]) - 1
    linear = replace(terms, constants=Numbers.full(0.0, terms.size))
    body = rows.terms(place).replaced(indices - rows.firsts[place], linear)
    entry = rows.register.place(int(indices[0]))
    first, end = rows.register.starts[entry : entry + 2]
    if plain is not found or first in rows.nonlinear:
        whole = Linear(rows.columns, (), body.take(np.arange(first, end) - rows.firsts[place]))
        curved = late.with_atoms_replaced(whole, rows.nonlinear.get(first), indices - first, found, positions)
        if curved is None:
            rows.nonlinear.pop(first, None)
        else:
            limits = (rows.read(side, np.arange(first, end)) for side in (LOWER, UPPER))
            curved._check_row(*limits, lambda position: rows.register.name(first + position))
            rows.nonlinear[first] = curved
    rows.bodies[place] = expression(rows.columns, body) if isinstance(rows.bodies[place], Scalar) else body
    for side, values in enumerate(sides):
        rows.assign(side, indices, values)
    rows.as_read = None
    rows.edits += 1


def _moved_sides(rows: "Rows", indices: np.ndarray, constants: Numbers) -> list[Numbers]:
    return [rows.numbers(side).take(indices) + -constants for side in (LOWER, UPPER)] if constants.floats.any() else []
