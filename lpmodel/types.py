"""Names for what the public functions take and give, for annotations.

lpmodel imports them only under `TYPE_CHECKING`. So they cost no time, and typeguard, which the tests run under, leaves
a bad argument to the function's own message.
"""
# mypy: disable-error-code="assignment, misc, override"

from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self, TypeAlias, TypeVar

import numpy as np

from ipm.core.types import EngineKeywords
from lpmodel import Constraint, Expression, ExpressionArray, Row, RowArray, Solution, Values, Variable, VariableArray
from lpmodel.algebra.expressions.scalars import Scalar
from lpmodel.algebra.labels.sparse import Sparse

Item = TypeVar("Item", covariant=True)


class HasShape(Protocol):
    """An array of NumPy, SciPy, pandas or xarray, or `Values`."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class ByLabel(Protocol[Item]):
    """A mapping, whatever its keys."""

    def items(self) -> Iterable[tuple[Hashable, Item]]: ...


class IsList(Protocol):
    """A list, whatever it holds. A `Sequence` would let text in."""

    def reverse(self) -> None: ...


# The one Any: a label is of whatever type the user chose, and must serve as a key of the user's own dicts.
Label: TypeAlias = Any
Name: TypeAlias = str
FilePath: TypeAlias = str | PathLike[str]
Flag: TypeAlias = bool | np.bool_
Amount: TypeAlias = float  # in a result; after `exact=True` it is a Fraction
Seconds: TypeAlias = float | None
Whole: TypeAlias = int | np.integer
Shape: TypeAlias = Whole | Iterable[Whole]
Number: TypeAlias = float | Fraction | Decimal | np.number | np.bool_
Gaps: TypeAlias = Sparse  # what `lp.sparse` gives
# One number for all elements, or one for each, by position or by label.
Data: TypeAlias = Number | Gaps | HasShape | ByLabel[object] | IsList | tuple[object, ...] | Iterable[Number]
Bound: TypeAlias = Data | None
Points: TypeAlias = Data | Iterable[Data]
Order: TypeAlias = Number | Literal["inf"]  # of a norm

Labels: TypeAlias = Iterable[Hashable] | HasShape
AxisLike: TypeAlias = Whole | Labels  # a length, or the labels
Dims: TypeAlias = str | Iterable[str | Iterable[str] | None] | None
OneAxis: TypeAlias = Whole | str  # by number or by name
SomeAxes: TypeAlias = OneAxis | Iterable[OneAxis]
Groups: TypeAlias = SomeAxes | Labels | Callable[[Label], Hashable]
Key: TypeAlias = Whole | str  # the usual label
Selection: TypeAlias = slice | range | IsList | np.ndarray | EllipsisType

# abs(x) and the like are not of these classes, but have the same operators and methods.
OneExpression: TypeAlias = Expression
ExpressionBlock: TypeAlias = ExpressionArray
Single: TypeAlias = Scalar | Number
Operand: TypeAlias = Scalar | Data
Operands: TypeAlias = Operand | Iterable[Operand]

Constraints: TypeAlias = Iterable[Constraint | bool | Iterable[Constraint]] | ByLabel[Constraint | Iterable[object]]
Cases: TypeAlias = Constraint | Constraints
OneRow: TypeAlias = Row | Constraint[Row]
RowBlock: TypeAlias = RowArray | Constraint[RowArray] | Iterable[Row | Constraint | str] | ByLabel[object]
RowKey: TypeAlias = Name | Row | Constraint | RowBlock
VariableBlock: TypeAlias = VariableArray | Iterable[Variable | str] | ByLabel[Variable | str]
VariableKey: TypeAlias = Name | Variable | VariableBlock
Start: TypeAlias = Solution | ByLabel[object]  # or values for some variables, blocks or names


class SolveKeywords(EngineKeywords, total=False):
    """The options of `Model.solve`."""

    presolve: bool
    crossover: bool
    exact: bool
    relax: bool
    start: Start | None
    gap: float


# Whether `a @ x` is one expression or a block, only the data tell. A checker sees a class that has the attributes of
# both: it accepts either use, and still finds a misspelling.
if TYPE_CHECKING:

    class RowOrArray(RowArray, Row):
        """One row, or a block of them."""

    class BlockValues(Values, np.ndarray):
        """`Values` if the block has labels, and else an array."""

    class AmountOrValues(BlockValues, float):
        """One number, or those of a block."""

    class ExpressionOrArray(ExpressionArray, Expression):
        """One expression, or a block of them."""

        def __add__(self, other: Operand) -> Self: ...
        def __neg__(self) -> Self: ...
        def __le__(self, other: Operand) -> Constraint[RowOrArray]: ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __pow__ = __add__
        __abs__ = __neg__
        __ge__ = __eq__ = __le__

    class VariableOrArray(VariableArray["VariableOrArray"], ExpressionOrArray, Variable):
        """One variable, or a block of them."""
else:
    VariableOrArray, AmountOrValues = Variable | VariableArray, float | Values | np.ndarray
    RowOrArray, BlockValues, ExpressionOrArray = Row | RowArray, Values | np.ndarray, Expression | ExpressionArray
