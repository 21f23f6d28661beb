"""Numbers with labels: how results come back."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NoReturn, overload

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from lpmodel.algebra.labels.axes import Axes, Axis, labelled, named, shape_of, subscript
from lpmodel.algebra.labels.data import cells
from lpmodel.algebra.labels.factors import as_factor
from lpmodel.algebra.labels.groups import Grouping, grouping, groupings_without
from lpmodel.algebra.labels.indexing import Shaped
from lpmodel.algebra.labels.interop import Foreign, called_by_pandas, refuse_xarray, teach_libraries
from lpmodel.algebra.labels.pairing import check_inner, pair, pair_axes
from lpmodel.algebra.numbers.text import SHOWN, number_text
from lpmodel.errors import InvalidTypeError, InvalidValueError, ModelWarning

if TYPE_CHECKING:
    from numpy.typing import DTypeLike
    from pandas import DataFrame, Series

    from lpmodel.types import Amount, AmountOrValues, Data, Groups, Label, Labels, OneAxis, SomeAxes

# How each reduction combines two values.
COMBINED = {np.sum: np.add, np.min: np.minimum, np.max: np.maximum, np.all: np.logical_and, np.any: np.logical_or}


class Values(Shaped[float, "AmountOrValues"], NDArrayOperatorsMixin):
    """Read-only numbers over the axes of a block. Indexing and arithmetic go by label, as for the block.

    >>> m = lp.Model()
    >>> x = m.variables("x", ["a", "b"], lower={"a": 1, "b": 2})
    >>> m.minimize(x.sum())
    >>> (10 * m.solve()[x]).to_dict()
    {'a': 10.0, 'b': 20.0}
    """

    __pandas_priority__ = 4500  # above a DataFrame's, below an expression's
    _pairs_by_label = True

    def __init__(self, axes: Axes, flat: np.ndarray) -> None:
        self._axes, self._flat = axes, flat
        teach_libraries()

    def _element(self, position: int) -> Any:
        return self._flat.item(position)

    def _selection(self, axes: Axes, positions: np.ndarray) -> Any:
        return shaped_result(axes, self._flat[positions])

    def to_numpy(self) -> np.ndarray:
        """A copy as an array, without labels."""
        return self._flat.reshape(self.shape).copy()

    def tolist(self) -> list[AmountOrValues]:
        """Nested lists, without labels."""
        return self.to_numpy().tolist()

    def to_dict(self) -> dict[Label, Amount]:
        """By label, or by a tuple of labels if there are several axes."""
        return dict(zip(self.keys(), self._flat.tolist(), strict=True))

    def to_pandas(self) -> Series | DataFrame:
        """A DataFrame for two axes, and otherwise a Series."""
        import pandas

        indexes = [_index(axis) for axis in self._axes]
        if self.ndim == 2:
            return pandas.DataFrame(self.to_numpy(), index=indexes[0], columns=indexes[1])
        if self.ndim > 2:
            levels = [index.to_flat_index() for index in indexes]
            indexes = [
                pandas.MultiIndex.from_product(
                    levels, names=[None if axis.levels else axis.name for axis in self._axes]
                )
            ]
        return pandas.Series(self._flat.copy(), index=indexes[0])

    @overload
    def sum(self, axis: None = None) -> float: ...
    @overload
    def sum(self, axis: SomeAxes | None = None, **options: object) -> AmountOrValues: ...
    def sum(self, axis: SomeAxes | None = None, **options: object) -> Any:
        """The sum of all values, or along some axes."""
        return self._reduced(np.sum, axis, options)

    @overload
    def min(self, axis: None = None) -> float: ...
    @overload
    def min(self, axis: SomeAxes | None = None, **options: object) -> AmountOrValues: ...
    def min(self, axis: SomeAxes | None = None, **options: object) -> Any:
        """The least of all values, or along some axes."""
        return self._reduced(np.min, axis, options)

    @overload
    def max(self, axis: None = None) -> float: ...
    @overload
    def max(self, axis: SomeAxes | None = None, **options: object) -> AmountOrValues: ...
    def max(self, axis: SomeAxes | None = None, **options: object) -> Any:
        """The largest of all values, or along some axes."""
        return self._reduced(np.max, axis, options)

    @overload
    def mean(self, axis: None = None) -> float: ...
    @overload
    def mean(self, axis: SomeAxes | None = None, **options: object) -> AmountOrValues: ...
    def mean(self, axis: SomeAxes | None = None, **options: object) -> Any:
        """The mean of all values, or along some axes."""
        return self._reduced(np.mean, axis, options)

    def all(self, axis: SomeAxes | None = None, **options: object) -> AmountOrValues:
        """Whether all values are true, or all along some axes."""
        return self._reduced(np.all, axis, options)

    def any(self, axis: SomeAxes | None = None, **options: object) -> AmountOrValues:
        """Whether any value is true, or any along some axes."""
        return self._reduced(np.any, axis, options)

    def sum_by(self, groups: Groups, axis: OneAxis | None = None, *, labels: Labels | None = None) -> Values:
        """Sums along an axis, one for each group of its labels, as for a block."""
        along = None if axis is None else self._one_dim(axis).axis
        return self._grouped(np.add, grouping(self._axes, groups, along, labels))

    def _grouped(self, combine: np.ufunc, by: Grouping) -> Values:
        members, counts = by.members()
        grid = np.moveaxis(self._flat.reshape(self.shape), by.axis, 0)
        filled = combine.reduceat(grid[members], (np.cumsum(counts) - counts)[counts > 0], axis=0)
        results = np.zeros((len(counts), *grid.shape[1:]), filled.dtype)
        results[counts > 0] = filled
        axes = (*self._axes[: by.axis], by.groups, *self._axes[by.axis + 1 :])
        return Values(axes, np.moveaxis(results, 0, by.axis).ravel())

    def round(self, decimals: int = 0, out: None = None) -> Values:
        """The values, rounded to so many decimals."""
        return Values(self._axes, self._flat.astype(float).round(decimals) + 0.0)

    def astype(self, dtype: DTypeLike) -> Values:
        """The values as another type, such as int."""
        return Values(self._axes, self._flat.astype(dtype))

    def __round__(self, decimals: int = 0) -> Values:
        return self.round(decimals)

    def _reduced(self, function: Any, axis: Any, options: dict[str, Any]) -> Any:
        if not any(options.values()) and (dims := self._with_levels(axis)):
            if function is np.mean:
                return self.sum(axis) / Values(self._axes, np.ones(self.size, np.int64)).sum(axis)
            groupings, gone = groupings_without(self._axes, dims)
            values = self
            for by in groupings:
                values = values._grouped(COMBINED[function], by)
            return values._reduced(function, gone, {})
        gone = self._axis_numbers(axis)
        reduced = function(self._flat.reshape(self.shape), axis=tuple(gone), **options)
        if options.get("keepdims"):
            return reduced
        return shaped_result(tuple(each for k, each in enumerate(self._axes) if k not in gone), np.ravel(reduced))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if called_by_pandas():
            warnings.warn(
                "pandas takes these values by position. To keep their labels, use .to_pandas().", ModelWarning, 2
            )
        return np.asarray(self.to_numpy(), dtype=dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        refuse_xarray()
        if any(isinstance(each, Foreign) for each in inputs):
            return NotImplemented
        if any(each is self for each in options.get("out", ())):  # `+=` makes a new value, as for a number
            del options["out"]
        if ufunc is np.matmul and method == "__call__":
            return _product(*inputs)
        if method != "__call__" or options or ufunc.nout > 1 or ufunc.nin > 2:
            return getattr(ufunc, method)(*(np.asarray(each) for each in inputs), **options)
        if ufunc.nin == 1:
            return shaped_result(self._axes, ufunc(self._flat))
        first = inputs[0] is self
        other = cells(inputs[first], self._axes)
        axes, ours, theirs = pair(self._axes, other.axes, data=True)
        operands = [_taken(self._flat, ours), _narrowed(_taken(other.values, theirs))]
        return shaped_result(axes, ufunc(*(operands if first else operands[::-1])))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        """`np.dot` pairs by label, as it does for a block. Any other function sees a plain array."""
        if any(issubclass(kind, Foreign) for kind in types):
            return NotImplemented
        if function is np.dot and len(arguments) == 2 and not options and not any(map(np.isscalar, arguments)):
            return _product(*arguments)
        return function.__wrapped__(*arguments, **options)

    def __rmatmul__(self, other: Data) -> AmountOrValues:
        return _product(other, self)  # NumPy would ask pandas, which would ask us again

    def __eq__(self, other: object) -> AmountOrValues:  # type: ignore[override]
        if hasattr(other, "expected") and not isinstance(other, Values):  # pytest.approx compares for itself
            if isinstance(other.expected, Values):
                other.expected = other.expected.to_dict()
            ours: Any = self.to_dict() if isinstance(other.expected, Mapping) else self.to_numpy()
            return other == ours
        return super().__eq__(other)

    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> bool:
        """As for a dict, which pandas takes this for. The outcomes of a comparison must not pass for true."""
        if self._flat.dtype == bool:
            raise InvalidTypeError("Several comparisons have no one truth value. Use .any(), .all() or .to_pandas().")
        return self.size > 0

    def __setitem__(self, key: object, value: object) -> NoReturn:
        raise InvalidTypeError("These values are a read-only copy. To edit one element, write x[label].upper = value.")

    def __repr__(self) -> str:
        names = [subscript(self._axes, position)[1:-1] for position in range(min(self.size, SHOWN))]
        width = max(map(len, names), default=0)
        return self._lines(lambda k, value: f"{names[k]:{width}}  {number_text(value, 8)}")


# pandas keeps the labels only of a mapping. Of anything else, `frame["buy"] = s[buy]` would make a column of NaN.
Mapping.register(Values)


class Snapshot(np.ndarray):
    """A read-only copy of bounds. Assigning into it would not reach the model, and fails; `x.upper += 1` works."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        outputs = options.pop("out", ())
        if outputs and all(each.flags.writeable for each in outputs):
            options["out"] = tuple(np.asarray(each) for each in outputs)
        inputs = tuple(np.asarray(each) if isinstance(each, Snapshot) else each for each in inputs)
        return getattr(ufunc, method)(*inputs, **options)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def shaped_result(axes: Axes, flat: np.ndarray) -> Any:
    """A number if there are no axes, a NumPy array if they have no labels or names, and otherwise `Values`."""
    if not axes:
        return flat.item(0)
    return Values(axes, flat) if labelled(axes) or named(axes) else flat.reshape(shape_of(axes))


def snapshot(axes: Axes, flat: np.ndarray) -> Any:
    values = shaped_result(axes, flat)
    if isinstance(values, np.ndarray):
        values = values.view(Snapshot)
        values.flags.writeable = False
    return values


def _taken(values: np.ndarray, positions: np.ndarray | None) -> np.ndarray:
    return values if positions is None else values[positions]


def _narrowed(values: np.ndarray) -> np.ndarray:
    """Python numbers in an object array as a numeric one, so that results stay numeric."""
    return np.array(values.tolist()) if values.dtype == object else values


def _product(left: Any, right: Any) -> Any:
    operands = [cells(left), cells(right)]
    if isinstance(left, Values) and (not isinstance(right, Values) or left._axes[-1].width >= right._axes[0].width):
        operands[1] = as_factor(operands[1], left._axes[-1], on_left=False)
    else:
        operands[0] = as_factor(operands[0], operands[1].axes[0], on_left=True)
    (*rows, inner), (other, *columns) = (each.axes for each in operands)
    if len(rows) > 1 or len(columns) > 1 or inner.size != other.size:
        raise InvalidValueError(f"`@` cannot multiply shapes {' and '.join(str(shape_of(x.axes)) for x in operands)}.")
    a, b = (_narrowed(each.values).reshape(shape_of(each.axes)) for each in operands)
    left_axes, right_axes = (each.axes for each in operands)
    check_inner(left_axes, right_axes, data=right_axes if isinstance(left, Values) else left_axes)
    order = pair_axes((inner,), (other,), data=False)[2]
    return shaped_result((*rows, *columns), np.ravel(a @ _taken(b, order)))


def _index(axis: Axis) -> Any:
    import pandas

    if axis.labels is None:
        return pandas.RangeIndex(axis.size, name=axis.name)
    if axis.levels or axis.width:
        parts = [pandas.Index(list(values), tupleize_cols=False).take(codes) for values, codes in axis.coded.columns]
        return pandas.MultiIndex.from_arrays(parts, names=axis.levels or None)
    return pandas.Index(list(axis.labels), name=axis.name, tupleize_cols=False)
