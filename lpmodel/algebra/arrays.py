"""Blocks of variables and of expressions, and their operators."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lpmodel.algebra import operations
from lpmodel.algebra.axes import Axes, Axis, subscript
from lpmodel.algebra.bulk import VariableGrid
from lpmodel.algebra.constraints import Constraint, Sense, no_value, strict_comparison
from lpmodel.algebra.data import Cells
from lpmodel.algebra.indexing import Shaped
from lpmodel.algebra.interop import Foreign, teach_pandas
from lpmodel.algebra.numeric import Numbers, number
from lpmodel.algebra.operations import Deferred, Linear, linear, not_linear, operand
from lpmodel.algebra.scalars import Variable, expression
from lpmodel.algebra.table import LOWER, NO_LIMIT, UPPER, check_reachable, set_bound
from lpmodel.algebra.terms import Terms
from lpmodel.algebra.text import SHOWN
from lpmodel.algebra.values import snapshot
from lpmodel.errors import InvalidTypeError

SENSES = {"<=": Sense.AT_MOST, ">=": Sense.AT_LEAST, "==": Sense.EQUAL}


class Operators(Foreign):
    """Python's operators, each passed by its symbol to `_apply`."""

    def _apply(self, operator: str, other: Any) -> Any:
        raise NotImplementedError

    def __add__(self, other: Any) -> Any:
        return self._apply("+", other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self._apply("-", other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        return self._apply("*", other)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        return self._apply("/", other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._apply("r/", other)

    def __pow__(self, other: Any) -> Any:
        return self._apply("**", other)

    def __matmul__(self, other: Any) -> Any:
        return self._apply("@", other)

    def __rmatmul__(self, other: Any) -> Any:
        return self._apply("r@", other)

    def __neg__(self) -> Any:
        return self._apply("*", -1.0)

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return self._apply("abs", None)

    def __le__(self, other: Any) -> Constraint:
        return self._apply("<=", other)

    def __ge__(self, other: Any) -> Constraint:
        return self._apply(">=", other)

    def __eq__(self, other: Any) -> Constraint:  # type: ignore[override]
        return self._apply("==", other)

    def __ne__(self, other: Any) -> Any:
        raise strict_comparison("!=")

    def __lt__(self, other: Any) -> Any:
        raise strict_comparison("< or >")

    __gt__ = __lt__

    def __hash__(self) -> int:
        return id(self) >> 4

    def __bool__(self) -> bool:
        raise no_value("An expression")


class Array(Operators, Shaped):
    """What blocks of variables and of expressions share. Neither derives from the other, as with scalars."""

    _table: Any

    def _linear(self) -> Linear:
        raise NotImplementedError

    def _apply(self, operator: str, other: Any) -> Any:
        return apply(operator, self, other)

    def sum(self, axis: Any = None, keepdims: bool = False) -> Any:
        """The sum of all elements, or the sums along an axis or a tuple of axes."""
        gone = self._axis_numbers(axis)
        order = [k for k in range(self.ndim) if k not in gone] + gone
        sums = operations.summed(self._transposed(order), len(gone))
        if keepdims:
            sums = sums._replace(
                axes=tuple(Axis(1, inserted=True) if k in gone else a for k, a in enumerate(self._axes))
            )
        return wrapped(sums)

    def _transposed(self, order: list[int]) -> Linear:
        return operations.transposed(self._linear(), order)

    def __setitem__(self, key: Any, value: Any) -> None:
        raise InvalidTypeError(
            "The elements of a block cannot be assigned. To fix one, write m.add(x[i] == value) or set its bounds."
        )

    def __repr__(self) -> str:
        return self._lines(lambda _, element: repr(element), SHOWN)

    def _lines(self, text: Callable[[int, Any], str], limit: int) -> str:
        lines = [f"{subscript(self._axes, k)}  {text(k, self._element(k))}" for k in range(min(self.size, limit))]
        lines += [f"... and {self.size - limit} more"] * (self.size > limit)
        return "\n".join(lines) or f"(an empty block of shape {self.shape})"


class ExpressionArray(Array):
    """Linear expressions along one or more axes. It never changes."""

    def __init__(self, table: Any, axes: Axes, addends: list[Terms]) -> None:
        # The block is the sum of the first `_count` addends. Sums share the list, so that `+=` takes linear time.
        self._table, self._axes, self._addends, self._count = table, axes, addends, len(addends)
        teach_pandas()

    def _linear(self) -> Linear:
        if self._count > 1:
            self._addends, self._count = [Terms.total(self._addends[: self._count])], 1
        return Linear(self._table, self._axes, self._addends[0])

    def _apply(self, operator: str, other: Any) -> Any:
        alike = isinstance(other, Array) and other._table is self._table and _same_axes(self._axes, other._axes)
        if not alike or operator not in "+-":
            return apply(operator, self, other)
        if isinstance(other, ExpressionArray) and operator == "+" and other._count > self._count:
            return other + self
        addend = other._linear().terms
        addends = self._addends if len(self._addends) == self._count > 1 else self._addends[: self._count]
        addends.append(addend if operator == "+" else -addend)
        return ExpressionArray(self._table, self._axes, addends)

    def _element(self, position: int) -> Any:
        return expression(self._table, self._linear().terms.take(np.array([position])))

    def _selection(self, axes: Axes, positions: np.ndarray) -> "ExpressionArray":
        return ExpressionArray(self._table, axes, [self._linear().terms.take(positions)])

    def __reduce__(self) -> tuple[Any, ...]:
        return ExpressionArray, (self._table, self._axes, [self._linear().terms])


class VariableArray(VariableGrid, Array):
    """Variables along one or more axes. Their bounds can be assigned, all at once or through a selection."""

    def __init__(self, table: Any, axes: Axes, columns: np.ndarray) -> None:
        self._table, self._axes, self._columns = table, axes, columns
        self._lay_out(table, axes, columns)
        teach_pandas()

    @property
    def lower(self) -> Any:
        return snapshot(self._axes, self._table.floats(LOWER, self._columns))

    @lower.setter
    def lower(self, value: Any) -> None:
        set_bound(self._table, LOWER, self._columns, self._axes, value)

    @property
    def upper(self) -> Any:
        return snapshot(self._axes, self._table.floats(UPPER, self._columns))

    @upper.setter
    def upper(self, value: Any) -> None:
        set_bound(self._table, UPPER, self._columns, self._axes, value)

    def _linear(self) -> Linear:
        return Linear(self._table, self._axes, Terms.of_columns(self._columns))

    def _transposed(self, order: list[int]) -> Linear:
        columns = self._columns.reshape(self.shape).transpose(order).ravel()
        return Linear(self._table, tuple(self._axes[k] for k in order), Terms.of_columns(columns))

    def _element(self, position: int) -> Any:
        return Variable(self._table, self._columns.item(position))

    def _selection(self, axes: Axes, positions: np.ndarray) -> "VariableArray":
        return VariableArray(self._table, axes, self._columns[positions])

    def __setattr__(self, name: str, value: Any) -> None:
        refuse_unknown(name, ("lower", "upper"))
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return VariableArray, (self._table, self._axes, self._columns)


def refuse_unknown(name: str, known: tuple[str, ...]) -> None:
    """An edit such as `x.ub = 3` must not pass for one that took effect."""
    if name not in known and not name.startswith("_"):
        raise AttributeError(f"{name!r} cannot be set here. What can be set: {', '.join(known)}.")


def _same_axes(ours: Axes, theirs: Axes) -> bool:
    return len(ours) == len(theirs) and all(
        a is b or (a.size == b.size and a.labels == b.labels) for a, b in zip(ours, theirs, strict=True)
    )


def wrapped(result: Linear) -> Any:
    """What the user holds: an expression if there are no axes, and otherwise a block."""
    if result.axes:
        return ExpressionArray(result.table, result.axes, [result.terms])
    return expression(result.table, result.terms)


def apply(operator: str, subject: Any, other: Any) -> Any:
    """`subject <operator> other`, where the subject is linear. An `r` before the operator swaps the two."""
    a = linear(subject)
    assert a is not None
    match operator:
        case "+" | "-":
            return wrapped(operations.add(a, operand(other, a.axes), negate=operator == "-"))
        case "*":
            return wrapped(operations.multiply(a, other))
        case "/":
            return wrapped(operations.divide(a, operand(other, a.axes)))
        case "r/":
            b = operand(other, a.axes)
            return wrapped(operations.divide(operations.constant(b, "The dividend") if isinstance(b, Cells) else b, a))
        case "@" | "r@":
            return wrapped(operations.matmul(a, other, on_left=operator == "r@"))
        case "**":
            if number(other) == 1:
                return subject
            raise not_linear(f"A power of {a.describe()}", "Only the exponent 1 is.")
        case "abs":
            raise not_linear(f"The absolute value of {a.describe()}", "Bound it from both sides instead.")
    return _compared(a, operand(other, a.axes), SENSES[operator])


def _compared(a: Linear, b: Linear | Cells, sense: Sense) -> Constraint:
    what = Deferred("The constant side of the constraint on", a)
    if isinstance(b, Linear):
        a = operations.add(a, b, negate=True)
        side = Numbers.full(0.0, a.terms.size)
    else:
        a, side = operations.with_numbers(a, b, what.role, infinite=sense != Sense.EQUAL)
    lower = Numbers.full(NO_LIMIT[LOWER], a.terms.size) if sense == Sense.AT_MOST else side
    upper = Numbers.full(NO_LIMIT[UPPER], a.terms.size) if sense == Sense.AT_LEAST else side
    check_reachable(lower, LOWER, a.axes, what)
    check_reachable(upper, UPPER, a.axes, what)
    return constraint(a, lower, upper, sense)


def constraint(body: Linear, lower: Numbers, upper: Numbers, sense: Sense) -> Constraint:
    if body.axes:
        return Constraint(wrapped(body), lower, upper, sense)
    return Constraint(wrapped(body), lower.item(), upper.item(), sense)
