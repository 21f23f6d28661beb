"""The functions of the language."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from scipy.sparse import issparse

from lpmodel.algebra.expressions import operations
from lpmodel.algebra.expressions.arrays import Array, Reducible, constraint, wrapped
from lpmodel.algebra.expressions.bulk import total
from lpmodel.algebra.expressions.constraints import Constraint, Sense
from lpmodel.algebra.expressions.operations import Composite, Deferred, Linear, linear, operand
from lpmodel.algebra.expressions.scalars import Scalar
from lpmodel.algebra.labels.axes import Axes, Axis
from lpmodel.algebra.labels.data import Cells, cells, fitted, numbers
from lpmodel.algebra.labels.indexing import Shaped
from lpmodel.algebra.labels.pairing import pair
from lpmodel.algebra.labels.values import shaped_result
from lpmodel.algebra.numbers.numeric import Numbers
from lpmodel.algebra.storage.table import LOWER, NO_LIMIT, SIDE_NAMES, UPPER, BoundTable, check_reachable
from lpmodel.errors import InvalidTypeError

if TYPE_CHECKING:
    from lpmodel import types
    from lpmodel.algebra.expressions.rows import Row, RowArray


@overload
def sum(items: types.Operands, axis: None = None) -> types.OneExpression: ...
@overload
def sum(items: types.Operands, axis: types.SomeAxes | None) -> types.ExpressionOrArray: ...
def sum(items: types.Operands, axis: types.SomeAxes | None = None) -> Any:
    """The sum of an iterable, of a dict's values, or of a block's elements. It is an expression even if empty.

    >>> m = lp.Model()
    >>> x = m.variables("x", ["a", "b"])
    >>> lp.sum(price * x[item] for item, price in {"a": 2, "b": 3}.items())
    2 x[a] + 3 x[b]
    """
    if isinstance(axis, Scalar | Array | Composite):
        raise InvalidTypeError("lp.sum takes one list or generator, as in lp.sum([x, y]).")
    if isinstance(items, Shaped) or axis is not None or hasattr(items, "columns"):  # a DataFrame iterates its labels
        block = stack(items)
        return block.sum(axis) if isinstance(block, Reducible) else block
    if isinstance(items, Mapping):
        return total(items.values())
    if isinstance(items, np.ndarray) or issparse(items):
        return total(cells(items).values)
    return total(items if isinstance(items, Iterable) and not isinstance(items, str) else [items])


def stack(items: types.Operands) -> types.ExpressionBlock:
    """A block made of the expressions in a list, a dict or an array, which may be nested or hold blocks.

    >>> m = lp.Model()
    >>> x, y = m.variable("x"), m.variable("y")
    >>> lp.stack([x, x + y]).shape
    (2,)
    """
    return as_expression(items, "The item of lp.stack")


@overload
def between(lower: types.Bound, body: types.ExpressionOrArray, upper: types.Bound) -> Constraint[types.RowOrArray]: ...
@overload
def between(lower: types.Number | None, body: types.Single, upper: types.Number | None) -> Constraint[Row]: ...
@overload
def between(lower: types.Bound, body: types.Operands, upper: types.Bound) -> Constraint[RowArray]: ...
def between(lower: types.Bound, body: types.Operands, upper: types.Bound) -> Constraint:
    """The constraint `lower <= body <= upper`, as one row for each element. None means no limit.

    >>> m = lp.Model()
    >>> x, y = m.variable("x"), m.variable("y")
    >>> lp.between(2, x + y, 9)
    2 <= x + y <= 9
    """
    body = as_expression(body, "The middle of lp.between")
    if isinstance(body, Composite):
        return body._constrained(between(lower, body._plain, upper))
    a = linear(body)
    assert a is not None
    sides: list[Numbers] = []
    for side, given in ((LOWER, lower), (UPPER, upper)):
        data = operand(given, a.axes)
        if not isinstance(data, Cells):
            raise InvalidTypeError(
                "The ends of lp.between must be numbers. With variables there, add two constraints, one for each end."
            )
        what = Deferred(f"The {SIDE_NAMES[side]} end of lp.between around", a)
        values = numbers(data, what, infinite=True, missing=NO_LIMIT[side])
        check_reachable(values, side, data.axes, what)
        axes, ours, theirs = pair(a.axes, data.axes, data=True)
        a = Linear(a.table, axes, a.terms.take(ours))
        sides = [*(earlier.take(ours) for earlier in sides), values.take(theirs)]
    return constraint(a, sides[LOWER], sides[UPPER], Sense.BETWEEN)


class _Along(dict[Any, Any]):
    """A dict that has the name of its axis, as a pandas Index does."""

    def __init__(self, axis: Axis, values: Iterable[Any]) -> None:
        super().__init__(zip(axis.keys, values, strict=True))
        self.name = axis.name


def joined(constraints: Any) -> Constraint:
    """One block from a list, a generator, a dict or a Series of constraints."""
    if hasattr(constraints, "iloc") and constraints.ndim == 1:
        constraints = _Along(Axis.of(constraints.index, "the constraints"), constraints)
    if isinstance(constraints, str) or not isinstance(constraints, Iterable) or isinstance(constraints, Shaped):
        raise _not_a_constraint(constraints)
    keys = Axis.of(constraints, "the constraints") if isinstance(constraints, Mapping) else None
    given = constraints.values() if isinstance(constraints, Mapping) else constraints
    items = [item if isinstance(item, Constraint) else joined(item) for item in given]
    if not _alike([getattr(item._body, "_axes", ()) for item in items]):
        singles = {
            (key, *label): single
            for key, item in zip(keys.keys if keys else range(len(items)), items, strict=True)
            for label, single in _singles(item)
        }
        return joined(singles if keys else singles.values())

    def arranged(values: list[Any]) -> Any:
        return _Along(keys, values) if keys else values

    body = as_expression(arranged([item._body for item in items]), "")
    lower, upper, senses = (
        fitted(arranged([_by_element(item, part) for item in items]), body._axes, "A side", infinite=True)
        for part in ("_lower", "_upper", "_sense")
    )
    return Constraint(body, lower, upper, senses.floats.astype(np.int8))


def _alike(shapes: list[Axes]) -> bool:
    """Whether blocks with these axes can be stacked."""
    return all(len(axes) == len(shapes[0]) and all(map(Axis.same_keys, axes, shapes[0])) for axes in shapes)


def _singles(item: Constraint) -> list[tuple[tuple[Any, ...], Constraint]]:
    """The constraint on each element, with a label for each axis."""
    body = item._body
    if not isinstance(body, Shaped):
        return [((), item)]
    lower, upper = ((side.floats if side.plain else side.exact()).tolist() for side in (item._lower, item._upper))
    singles: Any = map(Constraint, body.values(), lower, upper, np.broadcast_to(item._sense, body.size).tolist())
    return list(zip(product(*body.labels), singles, strict=True))


def _by_element(item: Constraint, part: str) -> Any:
    value = getattr(item, part)
    if not isinstance(item._body, Shaped):
        return value
    if isinstance(value, Numbers):
        return shaped_result(item._body._axes, value.floats if value.plain else value.exact())
    return shaped_result(item._body._axes, np.full(item._body.size, value))


def _not_a_constraint(given: Any) -> InvalidTypeError:
    expected = "Expected a constraint, such as x + y <= 8, or a list or dict of them"
    if isinstance(given, bool | np.bool_):
        return InvalidTypeError(
            f"{expected}; got {given}. Both sides were plain numbers, so Python compared them itself. "
            "If one is a sum that can be empty, write it with lp.sum."
        )
    if isinstance(given, Scalar | Array | Composite):
        return InvalidTypeError(
            f"{expected}; got the expression `{given!r:.80}`. Compare it with <=, >= or ==, or pass it to m.minimize."
        )
    return InvalidTypeError(f"{expected}; got {given!r:.80}.")


def objective(columns: BoundTable, given: Any, maximize: bool) -> Any:
    """The scalar expression that the user gave as an objective."""
    if not isinstance(given, Scalar):
        given = as_expression(given, "The objective")
    if isinstance(given, Shaped):
        if given.size != 1:
            raise InvalidTypeError(
                f"The objective is one expression, and this has shape {given.shape}. Add it up with .sum() or lp.sum. "
                "To rank several goals, write m.minimize(a), and after it m.then_minimize(b) or m.then_maximize(b)."
            )
        given = given._element(0)
    plain = given._plain if isinstance(given, Composite) else given
    if plain._table is not None and plain._table is not columns:
        columns.register.require(plain._table.register, plain._arrays()[0])
    if plain is not given:
        given._check_objective(maximize)
    return given


def as_expression(value: Any, what: str) -> Any:
    """An expression or a block, from that or from any container of expressions and numbers."""
    if isinstance(value, Scalar | Array):
        return value
    found = operand(value)
    if isinstance(found, Composite):
        return found
    return wrapped(operations.constant(found, what) if isinstance(found, Cells) else found)
