"""Blocks of variables and of expressions, and their operators."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, overload

import numpy as np
from scipy.sparse import issparse, isspmatrix

from lpmodel.algebra import late
from lpmodel.algebra.expressions import operations
from lpmodel.algebra.expressions.bulk import VariableGrid
from lpmodel.algebra.expressions.constraints import Constraint, Sense, no_value, strict_comparison
from lpmodel.algebra.expressions.operations import Composite, Deferred, Linear, linear, operand
from lpmodel.algebra.expressions.scalars import Expression, Variable, expression
from lpmodel.algebra.labels.axes import Axes, Axis, size_of, subscript
from lpmodel.algebra.labels.data import Cells
from lpmodel.algebra.labels.dims import Dim
from lpmodel.algebra.labels.groups import grouping
from lpmodel.algebra.labels.indexing import Element, Part, Shaped
from lpmodel.algebra.labels.interop import Foreign, refuse_xarray, teach_libraries
from lpmodel.algebra.labels.joins import parts_of
from lpmodel.algebra.labels.pairing import pair
from lpmodel.algebra.labels.values import Values, snapshot
from lpmodel.algebra.numbers.numeric import Numbers, number
from lpmodel.algebra.storage.fixing import fix, unfix
from lpmodel.algebra.storage.table import (
    CONTINUOUS,
    KIND,
    LOWER,
    NO_LIMIT,
    UPPER,
    check_reachable,
    set_bound,
    set_integer,
    until_edited,
)
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError, warn

if TYPE_CHECKING:
    from typing import Self

    from typing_extensions import TypeVar as Defaulted

    from lpmodel import types
    from lpmodel.algebra.expressions.rows import RowArray

    # What one label picks from a block of variables: a `Variable`, or a block with an axis less.
    Picked = Defaulted("Picked", covariant=True, default=Any)
else:
    Picked = TypeVar("Picked")


SENSES = {"<=": Sense.AT_MOST, ">=": Sense.AT_LEAST, "==": Sense.EQUAL}
CURVED = ("abs", "**", "r**", ">>", "<<")


class Operators(Foreign):
    """Python's operators, each passed by its symbol to `_apply`."""

    __slots__ = ()

    def _apply(self, operator: str, other: Any) -> Any:
        raise NotImplementedError

    def __add__(self, other: types.Operand) -> types.ExpressionBlock:
        return self._apply("+", other)

    __radd__ = __add__

    def __sub__(self, other: types.Operand) -> types.ExpressionBlock:
        return self._apply("-", other)

    def __rsub__(self, other: types.Operand) -> types.ExpressionBlock:
        return -self + other

    def __mul__(self, other: types.Operand) -> types.ExpressionBlock:
        return self._apply("*", other)

    __rmul__ = __mul__

    def __truediv__(self, other: types.Operand) -> types.ExpressionBlock:
        return self._apply("/", other)

    def __rtruediv__(self, other: types.Operand) -> types.ExpressionBlock:
        return self._apply("r/", other)

    def __pow__(self, other: types.Operand) -> types.ExpressionBlock:
        return self._apply("**", other)

    def __rpow__(self, other: types.Operand) -> types.ExpressionBlock:
        return self._apply("r**", other)

    def __matmul__(self, other: types.Operand) -> types.ExpressionOrArray:
        return self._apply("@", other)

    def __rmatmul__(self, other: types.Operand) -> types.ExpressionOrArray:
        return self._apply("r@", other)

    def __rshift__(self, other: types.Operand) -> Constraint[types.RowOrArray]:
        return self._apply(">>", other)

    def __lshift__(self, other: types.Operand) -> Constraint[types.RowOrArray]:
        return self._apply("<<", other)

    __rlshift__, __rrshift__ = __rshift__, __lshift__

    def __neg__(self) -> types.ExpressionBlock:
        return self._apply("*", -1.0)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> types.ExpressionBlock:
        return self._apply("abs", None)

    def __le__(self, other: types.Operand) -> Constraint[RowArray]:
        return self._apply("<=", other)

    def __ge__(self, other: types.Operand) -> Constraint[RowArray]:
        return self._apply(">=", other)

    def __eq__(self, other: types.Operand) -> Constraint[RowArray]:  # type: ignore[override]
        return self._apply("==", other)

    def __ne__(self, other: object) -> NoReturn:
        raise strict_comparison("!=")

    def __lt__(self, other: object) -> NoReturn:
        raise strict_comparison("< or >")

    __gt__ = __lt__

    def __hash__(self) -> int:
        return id(self) >> 4

    def __bool__(self) -> bool:
        raise no_value("An expression")


class Reducible(Shaped[Element, Part]):
    """What every block of expressions, linear or not, can do by means of its sums."""

    sum: Any

    @overload
    def mean(self, axis: None = None) -> types.OneExpression: ...
    @overload
    def mean(self, axis: types.SomeAxes | None = None, keepdims: bool = False) -> types.ExpressionOrArray: ...
    def mean(self, axis: types.SomeAxes | None = None, keepdims: bool = False) -> Any:
        """The mean of all elements, or the means along one or several axes or levels."""
        if self.size and self._with_levels(axis):
            return self.sum(axis, keepdims) / Values(self._axes, np.ones(self.size)).sum(axis)
        count = math.prod(self.shape[k] for k in self._axis_numbers(axis))
        if not count:
            raise InvalidValueError(f"There are no elements to take the mean of: the block has shape {self.shape}.")
        return self.sum(axis, keepdims) / count

    @overload
    def max(self, axis: None = None) -> types.OneExpression: ...
    @overload
    def max(self, axis: types.SomeAxes | None = None) -> types.ExpressionOrArray: ...
    def max(self, axis: types.SomeAxes | None = None) -> Any:
        """The same as `lp.maximum(block, axis=axis)`."""
        return late.maximum(self, axis=axis)

    @overload
    def min(self, axis: None = None) -> types.OneExpression: ...
    @overload
    def min(self, axis: types.SomeAxes | None = None) -> types.ExpressionOrArray: ...
    def min(self, axis: types.SomeAxes | None = None) -> Any:
        """The same as `lp.minimum(block, axis=axis)`."""
        return late.minimum(self, axis=axis)


class Array(Operators, Reducible[Element, Part]):
    """What blocks of variables and of expressions share. Neither derives from the other, as with scalars."""

    _table: Any

    def _linear(self) -> Linear:
        raise NotImplementedError

    def _apply(self, operator: str, other: Any) -> Any:
        return apply(operator, self, other)

    def shift(
        self, steps: types.Whole = 1, axis: types.OneAxis | None = None, *, fill: types.Operand = 0, wrap: bool = False
    ) -> types.ExpressionBlock:
        """At each place along an axis, the element from `steps` places earlier: last period's stock.

        Places with no such element get `fill`, which has the other axes. With `wrap` the axis is a cycle instead.
        Along a level of tuple labels, elements move within each group that the other levels make. The default is the
        last axis.

        >>> m = lp.Model()
        >>> x = m.variables("x", ["a", "b"])
        >>> x.shift(1, fill=5)["b"]
        x[a]
        """
        return wrapped(late.shifted(self._linear(), steps, self._direction(axis, "shift"), fill, wrap))

    def sum_by(
        self, groups: types.Groups, axis: types.OneAxis | None = None, *, labels: types.Labels | None = None
    ) -> types.ExpressionBlock:
        """Sums along an axis, one for each group of its labels. By default it is the axis that is named, or the first.

        `groups` gives the group of each label: a dict, a Series, a list or a function. For tuple labels it may be the
        name or the number of a part, a list of names, or a tuple of either. The result has the groups as they first
        come up, sorted if they are whole numbers; or else `labels`, where a group with no members sums to 0.
        """
        along = None if axis is None else self._one_dim(axis).axis
        return wrapped(late.grouped(self._linear(), grouping(self._axes, groups, along, labels)))

    def cumsum(self, axis: types.OneAxis | None = None) -> types.ExpressionBlock:
        """The running sums along an axis, which must be given if there are several; or along a level, by group."""
        along = self._direction(axis, "cumsum") if self.ndim == 1 else self._one_dim(axis)
        return wrapped(late.accumulated(self._linear(), along))

    def _direction(self, axis: Any, method: str) -> Dim:
        """The axis or level to move along; by default the last axis."""
        last = self._axes[-1]
        if axis is None and last.width > 1 and last.size > 1:
            levels = [name for name in last.levels if isinstance(name, str)]
            remedy = f"write axis={levels[-1]!r}" if levels else "name the parts with dims=, and give one as axis="
            warn(
                f"{method} runs through all the tuple labels in turn, from one group on into the next. To stay within "
                f"each group, {remedy}. To run through them all, write axis={self.ndim - 1}."
            )
        return self._one_dim(-1 if axis is None else axis)

    @overload
    def sum(self, axis: None = None) -> types.OneExpression: ...
    @overload
    def sum(self, axis: types.SomeAxes | None = None, keepdims: bool = False) -> types.ExpressionOrArray: ...
    def sum(self, axis: types.SomeAxes | None = None, keepdims: bool = False) -> Any:
        """The sum of all elements, or the sums along one or several axes or levels, each by its name or number.

        >>> m = lp.Model()
        >>> ship = m.variables("ship", ["a", "b"], ["c"], dims=("plant", "market"))
        >>> ship.sum("plant")["c"]
        ship[a,c] + ship[b,c]
        """
        if axis is None and not keepdims:
            table, _, terms = self._linear()
            return expression(table, terms.grouped(np.array([0, terms.size])))
        if not keepdims and (dims := self._with_levels(axis)):
            return wrapped(late.summed_over(self._linear(), dims))
        gone = self._axis_numbers(axis)
        order = [k for k in range(self.ndim) if k not in gone] + gone
        sums = self._summed(order, len(gone))
        if keepdims:
            sums = sums._replace(
                axes=tuple(Axis(1, inserted=True) if k in gone else a for k, a in enumerate(self._axes))
            )
        return wrapped(sums)

    def _summed(self, order: list[int], count: int) -> Linear:
        """With the axes put in this order, the sums over the last `count`."""
        return operations.summed(operations.transposed(self._linear(), order), count)

    if not TYPE_CHECKING:  # or a checker would let any attribute be assigned

        def __setattr__(self, name: str, value: object) -> None:
            refuse_unknown(name, ("lower", "upper", "integer") if isinstance(self, VariableArray) else ())
            super().__setattr__(name, value)

    def __setitem__(self, key: object, value: object) -> NoReturn:
        raise InvalidTypeError("The elements of a block cannot be assigned. To fix one, write x[i].fix(value).")

    def __repr__(self) -> str:
        return self._lines(lambda k, element: f"{subscript(self._axes, k)}  {element!r}")


class ExpressionArray(Array[Expression, "types.ExpressionOrArray"]):
    """Linear expressions along one or more axes. It never changes."""

    # The block is the sum of the first `_count` addends. Sums share the list, so that `+=` takes linear time.
    _addends: list[Terms]
    _count: int

    def __init__(self, table: Any, axes: Axes, addends: list[Terms]) -> None:
        vars(self).update(_table=table, _axes=axes, _addends=addends, _count=len(addends))
        teach_libraries()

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

    def _selection(self, axes: Axes, positions: np.ndarray) -> ExpressionArray:
        return ExpressionArray(self._table, axes, [self._linear().terms.take(positions)])

    def __reduce__(self) -> tuple[Any, ...]:
        return ExpressionArray, (self._table, self._axes, [self._linear().terms])


class VariableArray(VariableGrid, Array[Variable, Picked]):
    """Variables along one or more axes. Their bounds and integrality can be assigned, also through a selection."""

    _columns: np.ndarray

    def __init__(self, table: Any, axes: Axes, columns: np.ndarray) -> None:
        vars(self).update(_table=table, _axes=axes, _columns=columns)
        self._lay_out(table, axes, columns)
        teach_libraries()

    if TYPE_CHECKING:

        @overload  # type: ignore[override, no-overload-impl]
        def __getitem__(self, key: types.Selection) -> Self: ...
        @overload
        def __getitem__(self, key: types.Key) -> Picked: ...
        @overload
        def __getitem__(
            self: VariableArray[Variable | VariableArray[Variable]], key: tuple[types.Key, types.Key]
        ) -> Variable: ...
        @overload
        def __getitem__(self, key: tuple[types.Key, slice] | tuple[slice, types.Key]) -> VariableArray: ...
        @overload
        def __getitem__(self, key: object) -> types.VariableOrArray: ...

    @property
    @until_edited
    def lower(self) -> types.BlockValues:
        """The lower bounds. Assign one number or one for each; None means no bound."""
        return snapshot(self._axes, self._table.read(LOWER, self._columns))

    @lower.setter
    def lower(self, value: types.Bound) -> None:
        set_bound(self._table, LOWER, self._columns, self._axes, value)

    @property
    @until_edited
    def upper(self) -> types.BlockValues:
        """The upper bounds. Assign one number or one for each; None means no bound."""
        return snapshot(self._axes, self._table.read(UPPER, self._columns))

    @upper.setter
    def upper(self, value: types.Bound) -> None:
        set_bound(self._table, UPPER, self._columns, self._axes, value)

    @property
    @until_edited
    def integer(self) -> types.BlockValues:
        """Which variables take only whole numbers."""
        return snapshot(self._axes, self._table.read(KIND, self._columns) != CONTINUOUS)

    @integer.setter
    def integer(self, value: types.Data) -> None:
        set_integer(self._table, self._columns, self._axes, value)

    def fix(self, value: types.Data) -> None:
        """Hold the variables at one value, or at one for each, within their bounds, until `unfix`."""
        fix(self._table, self._columns, self._axes, value)

    def unfix(self) -> None:
        """Give back the bounds from before `fix`. One that has been assigned since then stays."""
        unfix(self._table, self._columns)

    def _linear(self) -> Linear:
        return Linear(self._table, self._axes, Terms.of_columns(self._columns))

    def _summed(self, order: list[int], count: int) -> Linear:
        columns = self._columns.reshape(self.shape).transpose(order).ravel()
        axes = tuple(self._axes[k] for k in order[: len(order) - count])
        return Linear(self._table, axes, Terms.of_columns(columns, size_of(axes)))

    def _element(self, position: int) -> Any:
        return Variable(self._table, self._columns.item(position))

    def _selection(self, axes: Axes, positions: np.ndarray) -> VariableArray:
        return VariableArray(self._table, axes, self._columns[positions])

    def __reduce__(self) -> tuple[Any, ...]:
        return VariableArray, (self._table, self._axes, self._columns)


def refuse_unknown(name: str, known: tuple[str, ...]) -> None:
    """An edit such as `x.ub = 3` must not pass for one that took effect."""
    if name not in known and not name.startswith("_"):
        raise AttributeError(f"{name!r} cannot be set here. What can be set: {', '.join(known) or 'nothing'}.")


def _same_axes(ours: Axes, theirs: Axes) -> bool:
    return len(ours) == len(theirs) and all(
        a is b or (a.size == b.size and a.name == b.name and a.identities == b.identities)
        for a, b in zip(ours, theirs, strict=True)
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
    if type(other) is np.ndarray:
        refuse_xarray()
    if operator in CURVED:
        return curved(operator, subject, other)
    if operator == "*" and a.axes and (isspmatrix(other) or isinstance(other, np.matrix)):
        _require_same_shape(subject, other)
    b = other if "@" in operator and issparse(other) else operand(other, () if "@" in operator else a.axes)
    if isinstance(b, Composite):
        return b._reflected(operator, subject)
    if isinstance(b, Linear) and ("@" in operator or (operator == "*" and a.table and b.table)):
        return late.product(a, b) if operator == "*" else late.matrix_product(*((a, b) if operator == "@" else (b, a)))
    match operator:
        case "+" | "-":
            return wrapped(operations.add(a, b, negate=operator == "-"))
        case "*":
            return wrapped(operations.multiply(a, b))
        case "/":
            return wrapped(operations.divide(a, b))
        case "r/":
            return wrapped(operations.divide(operations.constant(b, "The dividend") if isinstance(b, Cells) else b, a))
        case "@" | "r@":
            return wrapped(operations.matmul(a, b, on_left=operator == "r@"))
    return _compared(a, b, SENSES[operator])


def curved(operator: str, subject: Any, other: Any) -> Any:
    """An absolute value, a power, or a matrix inequality."""
    if operator == "abs":
        return late.absolute(subject)
    if operator == "**":
        return subject if number(other) == 1 else late.power(subject, other)
    if operator == "r**":
        return late.exponential(other, subject)
    return late.semidefinite(subject, other) if operator == ">>" else late.semidefinite(other, subject)


def _require_same_shape(block: Any, matrix: Any) -> None:
    if matrix.shape != block.shape:
        raise InvalidTypeError(
            f"With a {type(matrix).__name__}, `*` could mean the matrix product or the elementwise one. Write A @ x "
            "for the first, or convert A to an array for the second."
        )


def _compared(a: Linear, b: Linear | Cells, sense: Sense) -> Constraint:
    what = Deferred("The constant side of the constraint on", a)
    if isinstance(b, Linear):
        a = operations.add(a, b, negate=True)
        side = Numbers.full(0.0, a.terms.size)
    else:
        if len(b.axes) > len(a.axes) > 0:
            _check_left_out(a.axes, b, sense)
        a, side = operations.with_numbers(a, b, what.role, infinite=sense != Sense.EQUAL)
    lower = Numbers.full(NO_LIMIT[LOWER], a.terms.size) if sense == Sense.AT_MOST else side
    upper = Numbers.full(NO_LIMIT[UPPER], a.terms.size) if sense == Sense.AT_LEAST else side
    check_reachable(lower, LOWER, a.axes, what)
    check_reachable(upper, UPPER, a.axes, what)
    return constraint(a, lower, upper, sense)


def _check_left_out(axes: Axes, side: Cells, sense: Sense) -> None:
    """A table may cover more pairs than a block over tuples has. It must not ask anything of those that are absent."""
    if len(side.axes) != len(parts_of(axes)) or side.values.dtype.kind not in "biuf":
        return
    result, _, used = pair(axes, side.axes, data=True)
    if used is None or len(result) > len(axes):
        return
    unmet = ((side.values > 0) & (sense != Sense.AT_MOST)) | ((side.values < 0) & (sense != Sense.AT_LEAST))
    unmet[used] = False
    if unmet.any():
        k = int(unmet.argmax())
        warn(
            f"The data asks for {side.values[k]} at {subscript(side.axes, k)}, where the block has no element, so no "
            "constraint holds it. Add that label to the variables, or put 0 there."
        )


def constraint(body: Linear, lower: Numbers, upper: Numbers, sense: Sense) -> Constraint:
    if body.axes:
        return Constraint(wrapped(body), lower, upper, sense)
    return Constraint(wrapped(body), lower.item(), upper.item(), sense)
