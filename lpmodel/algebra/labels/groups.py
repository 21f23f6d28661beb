"""Which labels of an axis belong together: for the sums of a block, and for those of its values."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from lpmodel.algebra.labels.axes import Axes, Axis, listing
from lpmodel.algebra.labels.counting import by_key
from lpmodel.algebra.labels.dims import Dim, dims_of, levelled
from lpmodel.algebra.labels.joins import joined
from lpmodel.algebra.labels.tuples import Column
from lpmodel.errors import InvalidTypeError, InvalidValueError, warn


class Grouping(NamedTuple):
    axis: int
    groups: Axis  # what takes the place of that axis
    codes: np.ndarray  # the group of each of its labels

    def members(self) -> tuple[np.ndarray, np.ndarray]:
        """The positions on the axis, group after group, and how many each group has."""
        return by_key(self.codes, self.groups.size)


def grouping(axes: Axes, groups: Any, along: int | None, labels: Any) -> Grouping:
    """What the arguments of `sum_by` mean."""
    dims = dims_of(axes)
    if isinstance(groups, list | tuple) and groups and all(isinstance(name, str) and name in dims for name in groups):
        levels = [name for name in groups if dims[name].level is not None]
        if levels and len(set(groups)) == len(groups):  # the other axes stay in any case
            groups = tuple(levels) if len(levels) > 1 or groups == tuple(levels) else levels[0]
        elif along is None and len(groups) == axes[0].size:
            warn(f"sum_by({groups}) is read as the group of each label in turn. To sum over axes, use .sum(name).")
    if along is None:
        names = groups.index.names if hasattr(groups, "iloc") else groups if isinstance(groups, tuple) else [groups]
        along = next((dims[name].axis for name in names if isinstance(name, str) and name in dims), 0)
    found, codes = _groups(axes[along], groups)
    return Grouping(along, *(_in_order(found, codes) if labels is None else _among(found, codes, labels)))


def groupings_without(axes: Axes, dims: list[Dim]) -> tuple[list[Grouping], list[int]]:
    """For a sum over some axes and levels: the groups that the other levels make, and the axes that go entirely."""
    if len(set(dims)) < len(dims):
        raise InvalidValueError("A sum names one axis twice.")
    groupings, gone = [], []
    for k, axis in enumerate(axes):
        kept = [level for level in range(len(axis.levels)) if Dim(k, level) not in dims]
        if Dim(k) in dims or (axis.levels and not kept):
            gone.append(k)
        elif len(kept) < len(axis.levels):
            groupings.append(Grouping(k, *by_parts(axis, kept)))
    return groupings, gone


def by_parts(axis: Axis, parts: list[int]) -> tuple[Axis, np.ndarray]:
    return _in_order(*axis.by_parts(parts))


def _in_order(groups: Axis, codes: np.ndarray) -> tuple[Axis, np.ndarray]:
    """Numbered groups are sorted, so that group k meets entry k of an array."""
    if groups.width or not all(isinstance(group, Integral) for group in groups.keys):
        return groups, codes
    order = np.array(sorted(range(groups.size), key=groups.keys.__getitem__), np.int64)
    return groups.take(order), np.argsort(order)[codes]


def _among(groups: Axis, codes: np.ndarray, labels: Any) -> tuple[Axis, np.ndarray]:
    given = Axis.of(labels, "the grouped sum")
    given = given.changed(name=groups.name) if given.name is None else given
    groups = levelled(groups, given.levels)
    places = given.places_of(groups)
    if (places < 0).any():
        strays = [groups.keys[k] for k in np.flatnonzero(places < 0).tolist()]
        raise InvalidValueError(f"The groups {listing(strays)} are not among the labels given. Add them to labels=.")
    return given, places[codes]


def _groups(axis: Axis, groups: Any) -> tuple[Axis, np.ndarray]:
    """The groups as they first come up, and the group of each label."""
    if isinstance(groups, str) and groups == axis.name:
        return _coded(list(axis.keys), groups)
    if isinstance(groups, Integral | str):
        return axis.by_parts([_part(axis, groups)])
    if isinstance(groups, tuple) and (axis.width or axis.levels):
        parts = [_part(axis, part) for part in groups]
        if len(parts) > 1:
            return axis.by_parts(parts)
        return _coded([tuple(key[k] for k in parts) for key in axis.keys], axis.name_of(parts) if parts else None)
    if callable(groups):
        return _coded([groups(label) for label in axis.keys], None)
    if isinstance(groups, Mapping) or hasattr(groups, "to_dict"):
        return _coded(_looked_up(axis, groups), name if isinstance(name := getattr(groups, "name", 0), str) else None)
    members = groups.tolist() if isinstance(groups, np.ndarray) else groups
    as_parts = f" For parts of the tuple labels, write sum_by({tuple(members)})." if _like_parts(members, axis) else ""
    if not hasattr(members, "__len__") or len(members) != axis.size:
        levels = f" The levels here are {listing(axis.levels)}." if axis.levels else ""
        raise InvalidValueError(
            f"Expected a group for each of the {axis.size} labels, as a dict, list or function.{as_parts or levels}"
        )
    if as_parts:
        warn(f"sum_by({members}) is read as the group of each label in turn, which a dict says plainly.{as_parts}")
    return _coded(list(members), None)


def _coded(members: list[Any], name: Any) -> tuple[Axis, np.ndarray]:
    try:
        values, codes = Column.of(members)
    except TypeError as error:
        raise InvalidTypeError(f"Groups are named by text, numbers or tuples: {error}") from None
    return Axis(len(values), values, name), codes


def _like_parts(members: Any, axis: Axis) -> bool:
    if not isinstance(members, list) or not 0 < len(members) <= axis.width:
        return False
    in_range = all(isinstance(part, Integral) and -axis.width <= int(part) < axis.width for part in members)
    return in_range and len(set(members)) == len(members)


def _looked_up(axis: Axis, groups: Any) -> list[Any]:
    keys = Axis.of(groups.keys(), "the groups")
    by_level = joined((keys,), (axis,), guest_is_data=True)
    places = by_level.positions if by_level else levelled(keys, axis.levels).places_of(axis)
    given = [*(group for _, group in groups.items()), None]
    blank = np.array([group is None or _is_missing(group) for group in given])[places]
    if blank.any():
        missing = [axis.keys[k] for k in np.flatnonzero(blank).tolist()]
        raise InvalidValueError(f"No group is given for {listing(missing)}. Every label needs one.")
    return Column(given, places).spelled()


def _is_missing(group: Any) -> bool:
    return (group == group) is not True and (group == group) is not np.True_  # NaN, and the NA of pandas


def _part(axis: Axis, part: Any) -> Any:
    if part in axis.levels:
        return axis.levels.index(part)
    if axis.size and not (isinstance(part, Integral) and -axis.width <= int(part) < axis.width):
        remedy = f"Their parts are {listing(axis.levels)}." if axis.levels else "Give a dict of their groups."
        raise InvalidValueError(f"The labels {listing(axis.keys)} have no part {part!r}. {remedy}")
    return part
