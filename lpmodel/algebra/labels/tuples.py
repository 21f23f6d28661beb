"""Tuple labels as the columns of a long table, so that a million of them are joined and grouped by NumPy."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lpmodel.algebra.labels.counting import first_seen
from lpmodel.algebra.labels.instants import identities_of

# Keys are looked up in an array as long as that is at most this many times as long as they are many.
TABLE_ROOM = 4


class Column(NamedTuple):
    """One part of each label: `values[codes[i]]`. The values differ, and some may be unused."""

    values: Sequence[Any]
    codes: np.ndarray

    @staticmethod
    def of(members: Sequence[Any]) -> "Column":
        identities = identities_of(members)
        distinct = dict(zip(identities, members, strict=True))
        places = dict(zip(distinct, range(len(distinct)), strict=True))
        return Column(tuple(distinct.values()), np.fromiter(map(places.get, identities), np.int64, len(members)))

    def spelled(self) -> list[Any]:
        return np.fromiter(self.values, object, len(self.values))[self.codes].tolist()

    def used(self) -> list[Any]:
        return [self.values[k] for k in np.flatnonzero(np.bincount(self.codes)).tolist()]

    def codes_in(self, other: "Column") -> np.ndarray:
        """The codes that the other column has for these labels; one past its last for a label that it lacks."""
        places = {value: k for k, value in enumerate(identities_of(other.values))}
        return np.array([places.get(value, len(places)) for value in identities_of(self.values)], np.int64)[self.codes]


class Tuples(Sequence[Any]):
    """A sequence of equally long tuples, which are made only when they are asked for."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = tuple(columns)

    @cached_property
    def spelled(self) -> tuple[Any, ...]:
        return tuple(zip(*(column.spelled() for column in self.columns), strict=True))

    def __len__(self) -> int:
        return len(self.columns[0].codes)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.spelled)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return self.take(place).spelled
        return tuple([values[codes[place]] for values, codes in self.columns])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tuples):
            return isinstance(other, tuple) and len(self) == len(other) and self.spelled == other
        if len(self) != len(other) or len(self.columns) != len(other.columns):
            return False
        return self is other or all(
            np.array_equal(a.codes if a.values == b.values else a.codes_in(b), b.codes)
            for a, b in zip(self.columns, other.columns, strict=True)
        )

    __hash__ = None  # type: ignore[assignment]

    def __reduce__(self) -> tuple[Any, ...]:
        return Tuples, (self.columns,)

    def take(self, index: np.ndarray | slice) -> "Tuples":
        return Tuples([Column(values, codes[index]) for values, codes in self.columns])

    def parts(self, which: Sequence[int]) -> "Tuples":
        return Tuples([self.columns[k] for k in which])

    def all_differ(self) -> bool:
        keys, bound = self._keys()
        seen = np.zeros(bound, bool)
        seen[keys] = True
        return int(np.count_nonzero(seen)) == len(keys)

    def distinct(self) -> tuple["Tuples", np.ndarray]:
        """Each tuple once, as they first come up, and the place of every tuple among those."""
        firsts, codes = first_seen(*self._keys())
        return self.take(firsts), codes

    def find(self, wanted: "Tuples") -> np.ndarray:
        """The place of each wanted tuple among these, which must differ; -1 for one that is not here."""
        pairs = list(zip(self.columns, wanted.columns, strict=True))
        codes = [np.concatenate([ours.codes, theirs.codes_in(ours)]) for ours, theirs in pairs]
        keys, bound = _numbered(codes, [len(ours.values) + 1 for ours, _ in pairs])
        places = np.full(bound, -1)
        places[keys[: len(self)]] = np.arange(len(self))
        return places[keys[len(self) :]]

    def _keys(self) -> tuple[np.ndarray, int]:
        return _numbered([column.codes for column in self.columns], [len(column.values) for column in self.columns])


def _numbered(codes: list[np.ndarray], counts: list[int]) -> tuple[np.ndarray, int]:
    """A number for each row of codes, the same for equal rows, and a small bound on those numbers."""
    keys, bound = codes[0].astype(np.int64), counts[0]
    for column, count in zip(codes[1:], counts[1:], strict=True):
        keys *= count
        keys += column
        bound *= count
        if bound > TABLE_ROOM * len(keys):
            distinct, keys = np.unique(keys, return_inverse=True)
            bound = len(distinct)
    return keys, bound


def of_multi_index(index: Any) -> Tuples | None:
    """The labels of a pandas MultiIndex; None for anything else, and for one with blanks or repeats."""
    if getattr(index, "nlevels", 1) < 2 or not len(index) or min(codes.min() for codes in index.codes) < 0:
        return None
    levels = zip(index.levels, index.codes, strict=True)
    labels = Tuples([Column(tuple(level.tolist()), np.array(codes)) for level, codes in levels])
    return labels if labels.all_differ() else None
