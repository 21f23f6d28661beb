"""What `block[key]` picks, for variables, expressions, rows and results alike."""
# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from difflib import get_close_matches
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

import numpy as np

from lpmodel.algebra.labels.axes import (
    NEW_AXIS,
    SEARCHED,
    Axes,
    Axis,
    keys_of,
    labelled,
    listing,
    named,
    shape_of,
    size_of,
)
from lpmodel.algebra.labels.data import fitted
from lpmodel.algebra.labels.dims import Dim, dims_of, find_dim, levelled, names_of, turned
from lpmodel.algebra.labels.instants import in_utc
from lpmodel.algebra.labels.tuples import Tuples
from lpmodel.algebra.numbers.text import SHOWN
from lpmodel.errors import Error, InvalidTypeError, InvalidValueError, UnknownNameError, warn

if TYPE_CHECKING:
    from typing import Self

    from lpmodel.types import Key, Label, Selection, Shape


EVERYTHING = slice(None)


class PositionError(Error, IndexError):
    """A position beyond the end of an axis."""


# One element, and what one label picks: an element, or a block with an axis less.
Element = TypeVar("Element", covariant=True)
Part = TypeVar("Part", covariant=True)


class Shaped(Generic[Element, Part]):
    """Elements laid out along axes. A subclass says what one element is, and what a selection of them is."""

    _axes: Axes

    def _element(self, position: int) -> Any:
        raise NotImplementedError

    def _selection(self, axes: Axes, positions: np.ndarray) -> Any:
        raise NotImplementedError

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return shape_of(self._axes)

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self._axes)

    @property
    def size(self) -> int:
        """The number of elements."""
        return size_of(self._axes)

    @property
    def labels(self) -> tuple[Sequence[Label], ...]:
        """For each axis, its labels; a range for an axis that has none."""
        return tuple(axis.keys.spelled if isinstance(axis.keys, Tuples) else axis.keys for axis in self._axes)

    @property
    def dims(self) -> tuple[Hashable, ...]:
        """For each axis its name, or None; for tuple labels whose parts have names, a tuple of those."""
        return names_of(self._axes)

    @property
    def T(self) -> Self:
        """The block with its axes in reverse order."""
        return self._arranged(turned(self._axes), self._grid.T)

    def keys(self) -> list[Label]:
        """The label of each element, in flat order: a tuple if there are several axes."""
        return keys_of(self._axes)

    def values(self) -> list[Element]:
        """The elements, in flat order."""
        return [self._element(position) for position in range(self.size)]

    def items(self) -> list[tuple[Label, Element]]:
        """Each label with its element, in flat order."""
        return list(zip(self.keys(), self.values(), strict=True))

    def ravel(self) -> Self:
        """The elements along one axis without labels."""
        return self._arranged((Axis(self.size),), self._grid)

    def diagonal(self) -> Self:
        """The elements of a square block from corner to corner, or where the same labels meet."""
        square = self._squared_up()
        return square._arranged(square._axes[:1], square._grid.diagonal())

    def _squared_up(self) -> Any:
        """A square block, with its columns in the order of its rows."""
        if self.ndim != 2 or self.shape[0] != self.shape[1]:
            raise InvalidValueError(f"A square matrix is needed here, and this block has shape {self.shape}.")
        rows, columns = self._axes
        axis = columns if rows.labels is None else rows
        if columns.labels is None or not axis.same_keys(columns) or (order := axis.order_in(columns)) is None:
            return self._arranged((axis, axis), self._grid)
        return self._arranged((axis, axis), self._grid[:, order])

    def reshape(self, *shape: Shape) -> Self:
        """The elements in another shape, without labels."""
        try:
            grid = self._grid.reshape(*shape)  # type: ignore[arg-type]
        except (ValueError, TypeError) as error:
            raise InvalidValueError(f"A block of shape {self.shape} cannot take that shape: {error}.") from None
        return self._arranged(tuple(Axis(size, inserted=size == 1) for size in grid.shape), grid)

    def __len__(self) -> int:
        return self._axes[0].size

    def __iter__(self) -> Iterator[Part]:
        if self.ndim == 1:
            return map(self._element, range(self.size))
        return (self._arranged(self._axes[1:], grid) for grid in self._grid)

    def __reversed__(self) -> Iterator[Part]:
        return iter(self[::-1])

    def __contains__(self, key: object) -> bool:
        """Whether this is the label of an element."""
        try:
            return not select(self._axes, self._grid, key, by_position=False)[0]
        except Error:
            return False

    @overload
    def __getitem__(self, key: Selection) -> Self: ...
    @overload
    def __getitem__(self, key: Key | tuple[Key, Key]) -> Part: ...
    @overload
    def __getitem__(self, key: object) -> Part: ...
    def __getitem__(self, key: object) -> Any:
        """An element or a smaller block, by labels, positions, slices, lists or a mask."""
        return self._lookup(key)

    def _lookup(self, key: Any) -> Any:
        place = _leading(self._axes, key)
        if place is not None:  # the usual key within a loop, which needs none of the general rules
            return self._arranged(self._axes[1:], self._grid[place])
        return self._arranged(*select(self._axes, self._grid, key))

    def _arranged(self, axes: Axes, grid: Any) -> Any:
        return self._selection(axes, grid.ravel()) if axes else self._element(int(grid))

    @cached_property
    def _grid(self) -> np.ndarray:
        return np.arange(self.size).reshape(self.shape)

    def _lines(self, text: Callable[[int, Any], str]) -> str:
        """A line for each of the first elements, made from its position and itself."""
        lines = [text(k, self._element(k)) for k in range(min(self.size, SHOWN))]
        lines += [f"... and {self.size - SHOWN:,} more"] * (self.size > SHOWN)
        return "\n".join(lines) or f"(an empty block of shape {self.shape})"

    def _axis_numbers(self, axis: Any) -> list[int]:
        """The axes that an `axis=` argument means: None for all, a number, a name, or several of these."""
        if axis is None:
            return list(range(self.ndim))
        numbers = []
        for given in axis if isinstance(axis, tuple | list) else (axis,):
            if isinstance(given, Integral) and -self.ndim <= int(given) < self.ndim:
                numbers.append(int(given) % self.ndim)
            elif isinstance(given, str):
                number, level = find_dim(self._axes, given)
                if level is not None:
                    raise InvalidValueError(
                        f"{given!r} is a part of the tuple labels of axis {number}, and a whole axis is needed here. "
                        "The sum, mean, sum_by, shift and cumsum of a block take a part."
                    )
                numbers.append(number)
            else:
                raise InvalidValueError(f"There is no axis {given!r}: the axes here are 0 to {self.ndim - 1}.")
        if len(set(numbers)) < len(numbers):
            raise InvalidValueError(f"axis={axis!r} names one axis twice.")
        return sorted(numbers)

    def _one_dim(self, axis: Any) -> Dim:
        if axis is None or isinstance(axis, tuple | list):
            raise InvalidTypeError(f"One axis is needed here, not axis={axis!r}.")
        return find_dim(self._axes, axis) if isinstance(axis, str) else Dim(self._axis_numbers(axis)[0])

    def _with_levels(self, axis: Any) -> list[Dim]:
        """What an `axis=` argument means, if it names a level; and otherwise nothing."""
        given = axis if isinstance(axis, tuple | list) else (axis,)
        if any(isinstance(each, str) and self._one_dim(each).level is not None for each in given):
            return [self._one_dim(each) for each in given]
        return []

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_grid"}


def _leading(axes: Axes, key: Any) -> int | None:
    """The position on the first axis, if the key is a number or a text that picks it, with at most a `:` after it."""
    if type(key) is tuple and len(key) == len(axes) == 2 and type(key[1]) is slice and key[1] == EVERYTHING:
        key = key[0]
    if axes[0].labels is None:
        return key if type(key) is int and 0 <= key < axes[0].size else None
    return axes[0].positions.get(key) if type(key) in (int, str) else None


def select(axes: Axes, grid: Any, key: Any, by_position: bool = True) -> tuple[Axes, Any]:
    """The axes and the entries of `grid` that a key picks.

    Without labels the rules are NumPy's. With labels each axis is indexed by itself: by a label, a list of labels, a
    mask, or a slice of positions. The parts of a tuple label may be given one by one, with `:` for any.
    """
    parts = list(key) if isinstance(key, tuple) else [key]
    if _is_mask(key) and np.ndim(key) > 1:
        return _masked(axes, grid, key)
    if hasattr(key, "ndim") and len(axes) > 1 and _is_mask(key):
        _check_mask(axes, key)
    if not labelled(axes) and by_position:
        return _numpy_selection(axes, grid, parts)
    if len(axes) == 1:
        with suppress(KeyError, TypeError):
            return (), grid[axes[0].positions[key]]
    for k in [k for k, part in enumerate(parts) if part is Ellipsis][:1]:
        parts[k : k + 1] = [EVERYTHING] * (len(axes) - sum(part is not None for part in parts) + 1)
    kept: list[Axis] = []
    waiting = list(axes)
    while parts:
        before = (EVERYTHING,) * len(kept)
        if parts[0] is None and not (waiting and waiting[0].labels and None in waiting[0].positions):
            kept.append(NEW_AXIS)
            grid = grid[(*before, parts.pop(0))]
            continue
        if not waiting:
            raise PositionError(f"The index {key!r} has too many parts for a block of shape {shape_of(axes)}.")
        axis = waiting.pop(0)
        picked, index = _along(axis, _next_part(axis, parts, len(waiting)), by_position)
        grid = grid[(*before, index)]
        kept += [picked] if picked else []
    return (*kept, *waiting), grid


def _next_part(axis: Axis, parts: list[Any], axes_left: int) -> Any:
    """Remove and return the part of a key that belongs to this axis, which is several for a tuple spelled out."""
    first = parts[0]
    spare = sum(part is not None for part in parts) > axes_left + 1
    whole = isinstance(first, tuple) or _is_list(first) or (isinstance(first, slice) and not spare)
    if not axis.width or whole or len(parts) < axis.width:
        return parts.pop(0)
    return tuple(parts.pop(0) for _ in range(axis.width))


def _along(axis: Axis, part: Any, by_position: bool) -> tuple[Axis | None, Any]:
    """What is left of an axis, and the NumPy index that does it."""
    if isinstance(part, slice) and part == EVERYTHING:
        return axis, part
    if (dated := _by_date(axis, part)) is not None:
        return dated
    if isinstance(part, slice):
        return axis.take(_sliced(axis, part)), part
    if isinstance(part, tuple) and len(part) == axis.width and any(isinstance(each, slice) for each in part):
        return _matching(axis, part)
    if not _is_list(part):
        return None, _position(axis, part, by_position)
    if _is_mask(part):
        index = np.flatnonzero(_mask(part, (axis,)))
        return axis.take(index), index
    if axis.levels and len(getattr(part, "names", ())) > 1:  # a MultiIndex
        part = levelled(Axis(len(part), tuple(part), tuple(part.names)), axis.levels).keys
    index = np.array([k for label in part for k in _positions(axis, label)], dtype=np.int64)
    index = np.sort(index) if isinstance(part, set) else index
    # Labels must differ, so a selection with repeats has none.
    return (axis.take(index) if len(set(index.tolist())) == len(index) else Axis(len(index))), index


def _by_date(axis: Axis, key: Any) -> tuple[Axis | None, Any] | None:
    """What `_along` gives for a key with dates as text, or with a slice of dates; None for any other."""
    parts = key if axis.width and isinstance(key, tuple) else (key,)
    if not any(map(_could_be_date, parts)) or axis.labels is None or len(parts) != (axis.width or 1):
        return None
    with suppress(TypeError):
        if key in axis.positions:
            return None
    picks = [calendar.pick(part) if calendar else None for calendar, part in zip(axis.calendars, parts, strict=True)]
    if all(pick is None for pick in picks):
        return None
    if not axis.width:
        return (axis.take(picks[0]) if isinstance(picks[0], np.ndarray) else None), picks[0]
    spans = {k: pick for k, pick in enumerate(picks) if isinstance(pick, np.ndarray)}
    pattern = tuple(
        part if pick is None else EVERYTHING if isinstance(pick, np.ndarray) else column.values[pick]
        for part, pick, column in zip(parts, picks, axis.coded.columns, strict=True)
    )
    if not any(isinstance(part, slice) for part in pattern):
        return None, _position(axis, pattern)
    picked, index = _matching(axis, pattern)
    within = np.ones(len(index), bool)
    for k, span in spans.items():
        within &= np.isin(axis.coded.columns[k].codes[index], span)
    return picked.take(np.flatnonzero(within)), index[within]


def _could_be_date(part: Any) -> bool:
    if isinstance(part, slice):
        return _could_be_date(part.start) or _could_be_date(part.stop)
    return isinstance(part, date) or (isinstance(part, str) and part[:4].isdigit())


def _positions(axis: Axis, label: Any) -> list[int]:
    with suppress(KeyError, TypeError):
        return [axis.positions[label]]
    dated = _by_date(axis, label)
    return [_position(axis, label)] if dated is None else np.ravel(dated[1]).tolist()


def _position(axis: Axis, label: Any, by_position: bool = True) -> int:
    if axis.labels is not None or not by_position:
        with suppress(KeyError, TypeError):
            return axis.positions[label]
    if by_position and isinstance(label, Integral) and not axis.numeric:
        if not -axis.size <= int(label) < axis.size:
            raise PositionError(f"Position {label} is outside an axis of length {axis.size}.")
        return int(label) % axis.size
    close = get_close_matches(str(label), [key for key in axis.keys[:SEARCHED] if isinstance(key, str)], 1)
    hint = f"Did you mean {close[0]!r}?" if close else f"The axis has {listing(axis.keys) or 'none'}."
    if isinstance(label, str) and not axis.width and axis.calendars[0] and not _could_be_date(label):
        hint += " Write a date with the year first, as in '2030-01-31'."
    if axis.width and not isinstance(label, tuple):
        hint += f" For those that start with it, write x[{label!r}{', :' * (axis.width - 1)}]."
    raise UnknownNameError(f"There is no label {label!r}. {hint}")


def _sliced(axis: Axis, part: slice) -> np.ndarray:
    ends = [end for end in (part.start, part.stop) if end is not None]
    if part.step == 0 or not all(isinstance(end, Integral) for end in [*ends, part.step or 1]):
        raise InvalidTypeError(f"A slice counts positions, so {part} cannot be used. To pick labels, list them.")
    if axis.numeric and any(end > axis.size for end in ends):
        raise PositionError(f"A slice counts positions, and this axis has {axis.size}. To pick labels, list them.")
    return np.arange(axis.size)[part]


def _matching(axis: Axis, pattern: tuple[Any, ...]) -> tuple[Axis, np.ndarray]:
    """The tuple labels that agree with a pattern such as ("Odense", :), labelled by their free parts."""
    free = [k for k, part in enumerate(pattern) if isinstance(part, slice)]
    if any(pattern[k] != EVERYTHING for k in free):
        raise InvalidTypeError("A part of a tuple label is picked by its value or by `:`, not by a range.")
    fixed = tuple(k for k in range(axis.width) if k not in free)
    index = axis.groups(fixed).get(tuple(in_utc(pattern[k]) for k in fixed), [])
    for k in fixed if not index else ():  # no label is no error here, so a date that was not understood must be one
        if isinstance(pattern[k], str) and axis.calendars[k] and not _could_be_date(pattern[k]):
            raise UnknownNameError(f"There is no date {pattern[k]!r}. Write the year first, as in '2030-01-31'.")
    rest = [tuple(axis.keys[i][k] for k in free) for i in index]
    labels = tuple(label if len(free) > 1 else label[0] for label in rest)
    return Axis(len(index), labels, axis.name_of(free)), np.array(index, np.int64)


def _numpy_selection(axes: Axes, grid: np.ndarray, parts: list[Any]) -> tuple[Axes, Any]:
    if len(parts) == 1 and _is_mask(parts[0]):
        parts = [_mask(parts[0], axes[:1])]
    try:
        picked = grid[tuple(parts)]
    except (IndexError, TypeError, ValueError) as error:
        if any(isinstance(part, str) for part in parts):
            raise UnknownNameError(f"The axes of this block have no labels, so {parts!r} picks nothing.") from None
        raise PositionError(f"A block of shape {grid.shape} cannot be indexed so: {error}.") from None
    inserted = any(part is None for part in parts)
    sources = _sources(axes, parts) if named(axes) else None
    if sources is None:
        return tuple(Axis(size, inserted=inserted and size == 1) for size in picked.shape), picked
    kept = zip(sources, picked.shape, strict=True)
    return tuple(axis if axis is NEW_AXIS else axis.resized(size) for axis, size in kept), picked


def _sources(axes: Axes, parts: list[Any]) -> list[Axis] | None:
    """The axis that each axis of a NumPy selection runs along; None if the index mixes them."""
    picks = [k for k, part in enumerate(parts) if not (part is None or part is Ellipsis or isinstance(part, slice))]
    ranks = [np.ndim(parts[k]) for k in picks]
    if sum(ranks) > 1 or any(isinstance(parts[k], bool | np.bool_) for k in picks):
        return None
    waiting, sources = list(axes), []
    for part in parts:
        if part is Ellipsis:
            sources += [waiting.pop(0) for _ in range(len(axes) + 1 - sum(each is not None for each in parts))]
        elif part is None:
            sources.append(NEW_AXIS)
        elif isinstance(part, slice):
            sources.append(waiting.pop(0))
        elif np.ndim(part):  # NumPy puts it first, if a slice parts it from an integer
            sources.insert(len(sources) if picks[-1] - picks[0] < len(picks) else 0, waiting.pop(0))
        else:
            waiting.pop(0)
    return sources + waiting


def _check_mask(axes: Axes, mask: Any) -> None:
    name = mask.index.name if hasattr(mask, "iloc") else getattr(mask, "dims", (None,))[0]
    if name in dims_of(axes) and (number := dims_of(axes)[name].axis):
        remedy = f"For the axis {name!r}, write x[{':, ' * number}mask]; for the first, x[mask, :]."
        warn(f"A mask over {name!r} is applied to the first of the axes {names_of(axes)}. {remedy}")


def _masked(axes: Axes, grid: np.ndarray, key: Any) -> tuple[Axes, Any]:
    """The elements under a mask of several axes, along one axis whose labels are tuples."""
    count = np.ndim(key)
    mask = _mask(key, axes[:count])
    if not labelled(axes[:count]):
        return (Axis(int(mask.sum())), *axes[count:]), grid[mask]
    labels = tuple(tuple(axis.keys[i] for axis, i in zip(axes, at, strict=False)) for at in np.argwhere(mask).tolist())
    levels = names_of(axes[:count]) if named(axes[:count]) and not axes[0].turned else None
    return (Axis(len(labels), labels, levels), *axes[count:]), grid[mask]


def _mask(key: Any, axes: Axes) -> np.ndarray:
    if sorted(np.shape(key)) != sorted(shape_of(axes)) or (np.shape(key) != shape_of(axes) and not named(axes)):
        raise PositionError(f"A mask of shape {np.shape(key)} does not fit axes of shape {shape_of(axes)}.")
    return fitted(key, axes, "The mask").floats.reshape(shape_of(axes)) != 0


def _is_list(part: Any) -> bool:
    return isinstance(part, list | range | set) or getattr(part, "ndim", 0) > 0


def _is_mask(part: Any) -> bool:
    if isinstance(part, list):
        return bool(part) and all(isinstance(each, bool | np.bool_) for each in part)
    return getattr(part, "ndim", 0) > 0 and np.asarray(part).dtype == bool
