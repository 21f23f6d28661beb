"""Names for what the public functions take and give, for annotations.

lpmodel imports them only under `TYPE_CHECKING`. So they cost no time, and typeguard, which the tests run under, leaves
a bad argument to the function's own message.
"""
# mypy: disable-error-code="assignment, misc, override"

from collections.abc import Callable, Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self, TypeAlias

import numpy as np

from lpmodel import Constraint, Expression, ExpressionArray, Row, RowArray, Values, Variable, VariableArray
from lpmodel.algebra.expressions.scalars import Scalar


class HasShape(Protocol):
    """An array of NumPy, SciPy, pandas or xarray, or `Values`."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Name: TypeAlias = str
FilePath: TypeAlias = str | PathLike[str]
Flag: TypeAlias = bool | np.bool_
Amount: TypeAlias = float  # in a result; after `exact=True` it is a Fraction
Seconds: TypeAlias = float | None
Whole: TypeAlias = int | np.integer
Shape: TypeAlias = Whole | Iterable[Whole]
Number: TypeAlias = float | Fraction | Decimal | np.number | np.bool_
# One number for all elements, or one for each, by position or by label.
Data: TypeAlias = Number | HasShape | Mapping[Any, Any] | list[Any] | tuple[Any, ...] | Iterable[Number]
Bound: TypeAlias = Data | None
Points: TypeAlias = Data | Iterable[Data]
Order: TypeAlias = Number | Literal["inf"]  # of a norm

Labels: TypeAlias = Iterable[Hashable] | HasShape
AxisLike: TypeAlias = Whole | Labels  # a length, or the labels
Dims: TypeAlias = str | Iterable[str | Iterable[str] | None] | None
OneAxis: TypeAlias = Whole | str  # by number or by name
SomeAxes: TypeAlias = OneAxis | Iterable[OneAxis]
Groups: TypeAlias = SomeAxes | Labels | Callable[[Any], Hashable]
Key: TypeAlias = Whole | str  # the usual label
Selection: TypeAlias = slice | range | list[Any] | np.ndarray | EllipsisType

# abs(x) and the like are not of these classes, but have the same operators and methods.
OneExpression: TypeAlias = Expression
ExpressionBlock: TypeAlias = ExpressionArray
Single: TypeAlias = Scalar | Number
Operand: TypeAlias = Scalar | Data
Operands: TypeAlias = Operand | Iterable[Operand]

Constraints: TypeAlias = Iterable[Constraint | bool | Iterable[Constraint]] | Mapping[Any, Constraint | Iterable[Any]]
OneRow: TypeAlias = Row | Constraint[Row]
RowBlock: TypeAlias = RowArray | Constraint[RowArray] | Iterable[Row | Constraint | str] | Mapping[Any, Any]
RowKey: TypeAlias = Name | Row | Constraint | RowBlock
VariableBlock: TypeAlias = VariableArray | Iterable[Variable | str] | Mapping[Any, Variable | str]
VariableKey: TypeAlias = Name | Variable | VariableBlock


# Whether `a @ x` is one expression or a block, only the data tell. A checker sees a class that has the attributes of
# both: it accepts either use, and still finds a misspelling.
if TYPE_CHECKING:

    class RowOrArray(RowArray, Row): ...

    class BlockValues(Values, np.ndarray): ...

    class ExpressionOrArray(ExpressionArray, Expression):
        def __add__(self, other: Operand) -> Self: ...
        def __neg__(self) -> Self: ...
        def __le__(self, other: Operand) -> Constraint[RowOrArray]: ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __pow__ = __add__
        __abs__ = __neg__
        __ge__ = __eq__ = __le__
else:
    RowOrArray, BlockValues, ExpressionOrArray = Row | RowArray, Values | np.ndarray, Expression | ExpressionArray
