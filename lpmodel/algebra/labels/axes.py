"""The axes of a block: lengths or labels, and the names that they give to its elements."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from numbers import Integral, Number
from typing import Any

import numpy as np

from lpmodel.algebra.labels.dates import Calendar
from lpmodel.algebra.labels.instants import ByInstant, identities_of
from lpmodel.algebra.labels.tuples import Column, Tuples, of_multi_index
from lpmodel.errors import InvalidTypeError, InvalidValueError

# A label is quoted in a name if it has one of the first or opens with one of the second, so that no two read alike.
PUNCTUATION, OPENERS = frozenset(",[]"), "('\""
# How many labels a message lists.
LISTED = 5
# A search for a misspelt name or label looks at no more than this many.
SEARCHED = 2000


class Axis:
    """A length, with or without labels. `inserted` marks an axis of length 1 that was asked for, to broadcast along.

    Its name is a text; for tuple labels it may be a tuple, which names their parts, the levels. See `dims`.
    """

    turned = False  # whether `.T` swapped it with an axis that has the same labels

    def __init__(
        self, size: int, labels: Sequence[Any] | None = None, name: Any = None, inserted: bool = False
    ) -> None:
        self.size, self.labels, self.name, self.inserted = size, labels, name, inserted
        self.identities = labels if labels is None else identities_of(labels)
        self.known: dict[Any, int] = {}  # `positions`, once it has been asked for, if a plain dict will do
        self.source = object()  # shared with the axes that are selected from this one
        self._groups: dict[tuple[int, ...], dict[tuple[Any, ...], list[int]]] = {}

    @staticmethod
    def of(given: Any, owner: str) -> "Axis":
        """The axis that a user describes by a length or by labels."""
        if isinstance(given, Integral) and not isinstance(given, bool):
            if int(given) < 0:
                raise InvalidValueError(f"An axis of {owner} cannot have length {given}.")
            return Axis(int(given))
        if isinstance(given, str | bytes) or not isinstance(given, Iterable):
            raise InvalidTypeError(f"An axis of {owner} is a length or a sequence of labels, not {given!r}.")
        if len(getattr(given, "_axes", ())) == 1:  # a block or its values
            return given._axes[0]  # type: ignore[attr-defined]
        if hasattr(given, "coords") and hasattr(given, "to_index") and given.name in given.dims:  # type: ignore[attr-defined]
            given = given.to_index()  # a coordinate of xarray
        if hasattr(given, "iloc") or hasattr(given, "_axes"):
            given = _labels_of_table(given, owner)
        names = getattr(given, "names", ())
        if len(names) > 1 and (coded := of_multi_index(given)):
            return Axis(len(coded), coded, tuple(names))
        labels = _labels(given)
        axis = Axis(len(labels), labels, tuple(names) if len(names) > 1 else getattr(given, "name", None))
        try:
            distinct = len(axis.positions)
        except TypeError as error:
            raise InvalidTypeError(f"A label of {owner} is of an {error}. Use text, numbers or tuples.") from None
        if distinct < axis.size:
            repeated = next(label for i, label in enumerate(labels) if axis.positions[label] != i)
            raise InvalidValueError(f"The label {repeated!r} comes twice on an axis of {owner}. Labels must differ.")
        return axis

    @property
    def keys(self) -> Sequence[Any]:
        """The labels, or else the positions."""
        return range(self.size) if self.labels is None else self.labels

    @cached_property
    def positions(self) -> dict[Any, int]:
        positions = zip(self.identities or self.keys, range(self.size), strict=True)
        if self.identities is not self.labels:
            return ByInstant(positions)
        self.known.update(positions)
        return self.known

    @cached_property
    def coded(self) -> Tuples:
        """The labels as columns: one for each part, or just one if they are not tuples."""
        if isinstance(self.labels, Tuples):
            return self.labels
        if not (self.width or self.levels):
            return Tuples([Column(self.keys, np.arange(self.size))])
        return Tuples([Column.of([key[k] for key in self.keys]) for k in range(self.width or len(self.levels))])

    @cached_property
    def calendars(self) -> list[Calendar | None]:
        """For each column of `coded`, its dates."""
        return [Calendar.of(column.values) for column in self.coded.columns]

    @property
    def levels(self) -> tuple[Any, ...]:
        """The names of the parts of the labels, if they have any."""
        name = self.name
        return name if isinstance(name, tuple) and (len(name) == self.width or not self.size) else ()

    def by_parts(self, which: Sequence[int]) -> tuple["Axis", np.ndarray]:
        """An axis that has these parts of the labels, as they first come up, and the place of each label on it."""
        if not self.size:
            return Axis(0, (), self.name_of(which)), np.zeros(0, np.int64)
        groups, codes = self.coded.parts(which).distinct()
        return Axis(len(groups), labels_of(groups), self.name_of(which)), codes

    def name_of(self, which: Sequence[int]) -> Any:
        """The name for an axis that is labelled by some parts of these labels."""
        names = tuple(self.levels[k] for k in which) if self.levels else (None,)
        return names if len(names) > 1 else names[0]

    def changed(self, **fields: Any) -> "Axis":
        twin = Axis.__new__(Axis)
        vars(twin).update(vars(self), **fields)
        return twin

    @cached_property
    def width(self) -> int:
        """The length of the labels if all are tuples of one length, and otherwise 0."""
        if isinstance(self.labels, Tuples):
            return len(self.labels.columns) if self.size else 0
        if not self.labels or not isinstance(self.labels[0], tuple):
            return 0
        lengths = {len(label) if isinstance(label, tuple) else 0 for label in self.labels}
        return lengths.pop() if len(lengths) == 1 else 0

    @cached_property
    def numeric(self) -> bool:
        """Whether an integer could be meant as a label, or as part of one."""
        return bool(self.width) or any(isinstance(label, Number | tuple) for label in self.labels or ())

    @cached_property
    def texts(self) -> list[str]:
        """Each label as it stands in a name. No two are alike."""
        if self.labels is None:
            return [str(position) for position in range(self.size)]
        for write in (_text, _quoted):
            texts = [",".join(map(write, label)) if self.width else write(label) for label in self.labels]
            if len(set(texts)) == self.size:
                return texts
        return [f"{text}#{position}" for position, text in enumerate(texts)]

    def groups(self, parts: tuple[int, ...]) -> dict[tuple[Any, ...], list[int]]:
        """The positions of the tuple labels, by the values of some of their parts."""
        if parts not in self._groups:
            groups: dict[tuple[Any, ...], list[int]] = {}
            for position, label in enumerate(self.identities or ()):
                groups.setdefault(tuple(label[k] for k in parts), []).append(position)
            self._groups[parts] = groups
        return self._groups[parts]

    def take(self, index: np.ndarray) -> "Axis":
        labels = self.labels
        if isinstance(labels, Tuples):
            return self.resized(len(index), labels.take(index))
        return self.resized(len(index), None if labels is None else tuple(labels[i] for i in index.tolist()))

    def resized(self, size: int, labels: Sequence[Any] | None = None) -> "Axis":
        """A selection from this axis, which keeps its name."""
        axis = Axis(size, labels, self.name)
        axis.source, axis.turned = self.source, self.turned
        return axis

    def order_in(self, other: "Axis") -> np.ndarray | None:
        """Where each of these keys stands in another axis with the same keys; None if in the same place."""
        if self is other or self.identities == other.identities:
            return None
        return other.places_of(self)

    def places_of(self, other: "Axis") -> np.ndarray:
        """Where each key of another axis stands on this one; -1 if nowhere."""
        if isinstance(self.labels, Tuples) and self.width == other.width > 0:
            return self.labels.find(other.coded)
        return np.array([self.positions.get(key, -1) for key in other.keys], dtype=np.int64)

    def find(self, wanted: Tuples) -> np.ndarray:
        """The same, for keys in the form of `coded`."""
        if self.width or self.levels:
            return self.coded.find(wanted)
        values, codes = wanted.columns[0]
        return np.array([self.positions.get(value, -1) for value in values], dtype=np.int64)[codes]

    def same_keys(self, other: "Axis") -> bool:
        if self.size != other.size:
            return False
        if self is other or self.identities == other.identities:
            return True
        if isinstance(self.labels, Tuples) or isinstance(other.labels, Tuples):
            return self.width == other.width and (not self.size or bool(self.coded.find(other.coded).min() >= 0))
        return self.positions.keys() == other.positions.keys()

    def __reduce__(self) -> tuple[Any, ...]:
        return Axis, (self.size, self.labels, self.name, self.inserted), {"source": self.source, "turned": self.turned}


Axes = tuple[Axis, ...]
# What None inserts in an index.
NEW_AXIS = Axis(1, inserted=True)


def labels_of(tuples: Tuples) -> Sequence[Any]:
    """Tuples of one part are plain labels."""
    return tuples if len(tuples.columns) > 1 else tuple(tuples.columns[0].spelled())


def _labels_of_table(given: Any, owner: str) -> Any:
    """Numbers by label give their labels, as a dict does. A column of names in numbered rows gives the names."""
    if given.ndim != 1:
        raise InvalidTypeError(
            f"An axis of {owner} was given a whole table. Pass the labels of each axis by itself, such as "
            "frame.index, frame.columns, or *block.labels; for the rows of a long table, frame.set_index(keys).index."
        )
    index, kind = given.index, given.dtype.kind
    numbered = index.dtype.kind in "iu" and index.name is None
    if kind in "biuf" and not numbered:
        return index
    if numbered and (kind not in "biuf" or (kind in "iu" and index.tolist() == list(range(len(index))))):
        return given
    raise InvalidTypeError(
        f"An axis of {owner} was given a Series whose labels could be its index or its values. Pass series.index for "
        "the first, or list(series) for the second."
    )


def _labels(given: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(given, set | frozenset):  # their order changes from run to run, and the answer must not
        with suppress(TypeError):
            return tuple(sorted(given))
        return tuple(sorted(given, key=repr))
    if isinstance(given, np.ndarray) and given.dtype.kind not in "mM":
        return tuple(map(tuple, given.tolist()) if given.ndim == 2 else given.tolist())
    if hasattr(given, "nlevels"):  # a pandas Index, which is slow to iterate
        return tuple(given.tolist())  # type: ignore[attr-defined]
    return tuple(given.keys() if isinstance(given, Mapping) else given)


def _text(label: Hashable) -> str:
    if isinstance(label, tuple):
        return f"({','.join(_quoted(part) if ')' in str(part) else _text(part) for part in label)})"
    text = str(label)
    return text if text and text[0] not in OPENERS and PUNCTUATION.isdisjoint(text) else repr(text)


def _quoted(label: Hashable) -> str:
    if isinstance(label, tuple):
        return f"({','.join(map(_quoted, label))})"
    return repr(str(label)) if isinstance(label, str) else _text(label)


def plain_axes(shape: Iterable[int]) -> Axes:
    return tuple(Axis(size) for size in shape)


def shape_of(axes: Axes) -> tuple[int, ...]:
    return tuple([axis.size for axis in axes])


def size_of(axes: Axes) -> int:
    return math.prod([axis.size for axis in axes])


def keys_of(axes: Axes) -> list[Any]:
    """The label of each element, in flat order: a tuple if there are several axes."""
    return list(axes[0].keys if len(axes) == 1 else product(*(axis.keys for axis in axes)))


def labelled(axes: Axes) -> bool:
    return any(axis.labels is not None for axis in axes)


def named(axes: Axes) -> bool:
    return any(axis.name is not None for axis in axes)


def subscript(axes: Axes, position: int) -> str:
    """`[Odense,Kiel]` for the element at this flat position; nothing if there are no axes."""
    texts = []
    for axis in reversed(axes):
        position, place = divmod(position, axis.size)
        texts.append(str(place) if axis.labels is None else axis.texts[place])
    return f"[{','.join(reversed(texts))}]" if axes else ""


def listing(labels: Sequence[Any]) -> str:
    more = f" and {len(labels) - LISTED} more" if len(labels) > LISTED else ""
    return ", ".join(repr(label) for label in labels[:LISTED]) + more
