"""The user's numbers, in whatever container, as a private copy with axes."""

import sys
from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse

from ipm.core.rationals import WHOLE_LIMIT, objects, rational
from lpmodel.algebra.labels.axes import Axes, Axis, listing, plain_axes, shape_of, size_of, subscript
from lpmodel.algebra.labels.dims import dims_of, levelled
from lpmodel.algebra.labels.joins import Joined, conformed, parts_of
from lpmodel.algebra.labels.mismatch import mismatch
from lpmodel.algebra.labels.pairing import pair_axes, spread
from lpmodel.algebra.labels.sparse import Sparse
from lpmodel.algebra.numbers.narrow_floats import is_narrow, widened
from lpmodel.algebra.numbers.numeric import Numbers, number
from lpmodel.errors import InvalidTypeError, InvalidValueError

NUMERIC_TYPES = frozenset({float, np.float64})


class Cells(NamedTuple):
    """The contents of a container, unchecked: numbers, expressions or anything else."""

    axes: Axes
    values: np.ndarray  # flat


class SparseCells(Cells):
    """Those of `lp.sparse`, until they meet a block."""

    fill: Any

    @staticmethod
    def of(found: Cells, fill: Any) -> "SparseCells":
        marked = SparseCells(*found)
        marked.fill = fill
        return marked

    def at(self, found: Joined) -> Cells:
        return Cells(found.axes, _appended(self.values, self.fill)[found.positions])


def cells(given: Any, target: Axes = ()) -> Cells:
    """Unpack a container, whose contents are to meet something with the target's axes."""
    return spread_keys(_unpacked(given), target)


def _unpacked(given: Any) -> Cells:
    if isinstance(given, float | int):
        return Cells((), objects([given]))
    if type(given) is np.ndarray:
        return Cells(plain_axes(given.shape), given.ravel())
    if isinstance(given, Sparse):
        return _with_gaps(_unpacked(given._data), given._fill)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(given, pandas.Series | pandas.DataFrame):
        axes = tuple(Axis.of(index, f"the {type(given).__name__}") for index in given.axes)
        return Cells(axes, _pandas_values(given).ravel())
    if hasattr(type(given), "_selection"):  # one of our own blocks
        values = given.to_numpy() if hasattr(given, "to_numpy") else objects(given.values())
        return Cells(given._axes, values.ravel())
    if issparse(given):  # before mappings, since one sparse format is a dict
        given = given.toarray()
    if isinstance(given, Mapping):
        return _nested(Axis.of(given, "the dict"), list(given.values()))
    xarray = sys.modules.get("xarray")
    if xarray and isinstance(given, xarray.DataArray):
        axes = tuple(_dimension(given, name) for name in given.dims)
        return Cells(axes, given.to_numpy().ravel())
    if np.ma.is_masked(given):
        given = given.astype(object).filled(np.nan)
    if isinstance(given, Set):
        raise InvalidTypeError("A set has no order, so its numbers cannot be paired with anything. Use a list or dict.")
    if isinstance(given, np.ndarray) or (hasattr(given, "__array__") and hasattr(given, "__len__")):
        array = np.asarray(given)
        return Cells(plain_axes(array.shape), array.ravel())
    if _is_container(given):
        items = list(given)
        return _nested(Axis(len(items)), items)
    return Cells((), objects([given]))


def _with_gaps(found: Cells, fill: Any) -> SparseCells:
    values = found.values
    blank = np.array([_is_blank(item) for item in values], bool) if values.dtype == object else values != values
    if blank.any():
        values = _appended(values, fill)[np.where(blank, -1, np.arange(len(values)))]
    return SparseCells.of(Cells(found.axes, values), fill)


def _is_blank(item: Any) -> bool:
    if isinstance(item, float | np.floating):
        return bool(item != item)
    return item is None or item is getattr(sys.modules.get("pandas"), "NA", None)


def _appended(values: np.ndarray, last: Any) -> np.ndarray:
    values = widened(values) if is_narrow(values.dtype) else values
    if values.dtype.kind == "b" and isinstance(last, bool):
        return np.append(values, last)
    whole = values.dtype.kind in "biu" and np.abs(values.astype(float)).max(initial=0) < WHOLE_LIMIT
    if (values.dtype.kind == "f" or whole) and isinstance(value := number(last), float):
        return np.append(values, value)
    return np.concatenate([values.astype(object), objects([last])])


def _pandas_values(given: Any) -> np.ndarray:
    """pandas would widen a float32 column bit for bit, to the type of the columns beside it."""
    values = given.to_numpy()
    if given.ndim == 2 and not is_narrow(values.dtype) and (narrow := np.flatnonzero(given.dtypes == np.float32)).size:
        values = values.copy()
        values[:, narrow] = widened(given.iloc[:, narrow].to_numpy())
    return values


def _dimension(array: Any, name: Any) -> Axis:
    axis = Axis.of(array.indexes.get(name, array.sizes[name]), "the DataArray")
    made_up = str(name).removeprefix("dim_").isdigit()  # by xarray, where none was given
    return axis if axis.levels else axis.changed(name=None if made_up else name)


def _is_container(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _nested(axis: Axis, items: list[Any]) -> Cells:
    """Items along a first axis. If they are containers themselves, they must agree in shape and labels."""
    kinds = set(map(type, items))
    if kinds <= NUMERIC_TYPES or (kinds <= {float, int} and max(map(abs, items)) < WHOLE_LIMIT):
        return Cells((axis,), np.array(items, dtype=np.float64))
    if not any(issubclass(kind, Iterable) and not issubclass(kind, str | bytes) for kind in kinds):
        return Cells((axis,), objects(items))
    inner = [_unpacked(item) for item in items]
    first, rows = inner[0].axes, []
    for key, (axes, values) in zip(axis.keys, inner, strict=True):
        try:
            _, _, order = pair_axes(first, axes, data=True)
            if shape_of(axes) != shape_of(first):
                raise InvalidValueError(f"Their shapes are {shape_of(first)} and {shape_of(axes)}.")
        except InvalidValueError as error:
            raise InvalidValueError(f"The entries {axis.keys[0]!r} and {key!r} are not alike. {error}") from None
        values = widened(values) if is_narrow(values.dtype) else values
        rows.append(values if order is None else values[order])
    alike = len({row.dtype for row in rows}) == 1
    return Cells((axis, *first), np.concatenate(rows if alike else [row.astype(object) for row in rows]))


def spread_keys(found: Cells, target: Axes) -> Cells:
    """Spread keys such as ("Odense", "Kiel") over the axes of the target that they name, and fill any gaps."""
    if isinstance(found, SparseCells):
        filled = conformed(found.axes, target, gaps=True)
        return found.at(filled) if filled else found
    if not target or len(found.axes) != 1 or found.axes[0].width < 2:
        return found
    keys = found.axes[0]
    stretches = any(axis.size == 1 and axis.labels is None for axis in target)
    if not dims_of(found.axes) and keys.width > len(parts_of(target)) and not stretches:
        table = conformed(found.axes, target, gaps=False)  # as a dict of dicts would be
        return Cells(table.axes, found.values[table.positions]) if table else found
    dims = dims_of(target)
    if len(target) < 2 or (keys.levels and all(name in dims for name in keys.levels)):  # `pair` joins by name
        return found
    levels = {k: name for k, name in enumerate(keys.levels) if name in dims and name in dims_of(found.axes)}

    def named_alike(axes: Axes, flat: bool) -> bool:
        names = [name for axis in axes for name in (_part_names(axis) if flat else (axis.name,))]
        return all(names[k] == name for k, name in levels.items())

    if any(axis.same_keys(levelled(keys, axis.levels)) for axis in target):
        return found
    closest, most = None, 0
    for count in range(len(target), 1, -1):
        in_order = list(combinations(target, count))[::-1]
        for axes in in_order + [axes for axes in permutations(target, count) if _names_element(keys.keys[0], axes)]:
            for flat in (False, True):
                if keys.width != (sum(axis.width or 1 for axis in axes) if flat else count) or not named_alike(
                    axes, flat
                ):
                    continue
                wanted = _key_tuples(axes, flat)
                if wanted.same_keys(keys):
                    order = wanted.order_in(keys)
                    return Cells(axes, found.values if order is None else found.values[order])
                shared = len(wanted.positions.keys() & keys.positions.keys())
                closest, most = (wanted, shared) if shared > most else (closest, most)
    if closest is None:
        return found
    raise mismatch(closest, keys)


def _part_names(axis: Axis) -> tuple[Any, ...]:
    return axis.levels or ((None,) * axis.width if axis.width else (axis.name,))


def _names_element(key: tuple[Any, ...], axes: Axes) -> bool:
    """Whether the key has a label of each axis in turn."""
    return len(key) == len(axes) and all(part in axis.positions for part, axis in zip(key, axes, strict=True))


def _key_tuples(axes: Axes, flat: bool) -> Axis:
    """One axis with a tuple for each element; `flat` spells out the labels that are tuples themselves."""
    parts = [[key if flat and axis.width else (key,) for key in axis.keys] for axis in axes]
    return Axis(size_of(axes), tuple(sum(key, ()) for key in product(*parts)))


def numbers(found: Cells, what: object, infinite: bool = False, missing: float | None = None) -> Numbers:
    """Check that the cells are numbers, and copy them. None is an error, unless `missing` stands in for it."""
    values, known = found.values, None
    if values.dtype.kind in "iu" and len(values) and max(int(values.max()), -int(values.min())) >= WHOLE_LIMIT:
        values = values.astype(object)
    if values.dtype.kind in "biuf":
        floats = widened(values)
    else:
        items = list(values) if values.dtype.kind in "mM" else values.tolist()
        read: list[Any] = [missing if item is None else number(item) for item in items]
        position = next((k for k, item in enumerate(read) if item is None), None)
        if position is not None:
            raise _not_a_number(what, _place(found.axes, position), items[position])
        floats = np.array(read, dtype=np.float64)
        if any(type(item) is Fraction for item in read):
            known = objects([rational(item) for item in read])
    faults = np.isnan(floats) if infinite else ~np.isfinite(floats)
    if faults.any():
        position = int(faults.argmax())
        raise not_finite(f"{what}{_place(found.axes, position)}", floats[position])
    return Numbers(floats, known=known)


def fitted(given: Any, target: Axes, what: str, infinite: bool = False, missing: float | None = None) -> Numbers:
    """A number for each element of the target."""
    found = cells(given, target)
    values = numbers(found, what, infinite, missing)
    if not found.axes:
        return Numbers.full(values.item(), size_of(target))
    return values.take(spread(found.axes, target, what))


def _place(axes: Axes, position: int) -> str:
    return f" at {subscript(axes, position)}" if axes else ""


def _not_a_number(what: object, place: str, item: Any) -> InvalidTypeError:
    remedy = "Convert it with float()." if isinstance(item, str) else "It must be a real number."
    kind = "the text " if isinstance(item, str) else ""
    return InvalidTypeError(f"{what}{place} is {kind}{listing([item])[:80]}. {remedy}")


def not_finite(what: str, value: float) -> InvalidValueError:
    if np.isnan(value):
        return InvalidValueError(f"{what} is NaN, which usually marks missing data. Fill it in or leave the term out.")
    return InvalidValueError(f"{what} is {value}. Only a bound, or the constant side of <= or >=, may be infinite.")
