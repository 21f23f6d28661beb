"""Moving the elements of a block along one axis or level: shifts, running sums, and sums by group."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from lpmodel.algebra.expressions.operations import Composite, Linear, constant, operand, summed, transposed
from lpmodel.algebra.labels.axes import Axes, Axis, listing, size_of
from lpmodel.algebra.labels.data import Cells
from lpmodel.algebra.labels.dims import Dim, dims_of, levelled
from lpmodel.algebra.labels.pairing import spread
from lpmodel.algebra.storage.table import common_table
from lpmodel.algebra.storage.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError, warn


class Runs(NamedTuple):
    """The stretches of an axis that a shift or a running sum stays within: the whole of it, or each group."""

    groups: Axes  # one axis that labels the runs, or none for a single run
    order: np.ndarray  # the positions on the axis, run after run
    run: np.ndarray  # for each position: its run,
    start: np.ndarray  # where that starts in `order`,
    length: np.ndarray  # how long it is,
    rank: np.ndarray  # and how many positions of it come earlier

    @staticmethod
    def along(axes: Axes, dim: Dim) -> "Runs":
        axis = axes[dim.axis]
        others = [] if dim.level is None else [k for k in range(len(axis.levels)) if k != dim.level]
        if dim.level is None or not others:
            order, zeros = np.arange(axis.size), np.zeros(axis.size, np.int64)
            return Runs((), order, zeros, zeros, zeros + axis.size, order)
        groups, run = _by_parts(axis, others)
        order, lengths = np.argsort(run, kind="stable"), np.bincount(run)
        start = (np.cumsum(lengths) - lengths)[run]
        runs = Runs((groups,), order, run, start, lengths[run], np.argsort(order) - start)
        runs._check_order(axis, dim.level)
        return runs

    def _check_order(self, axis: Axis, level: int) -> None:
        """The rows of a long table may be shuffled."""
        steps, codes = _by_parts(axis, [level])
        follows = self.rank[self.order[1:]] > 0
        before, after = codes[self.order[:-1]][follows], codes[self.order[1:]][follows]
        for k in np.flatnonzero(np.isin(before * steps.size + after, after * steps.size + before))[:1].tolist():
            warn(
                f"Along {steps.name!r}, {steps.keys[before[k]]!r} comes before {steps.keys[after[k]]!r} in one group "
                "and after it in another. Each group is taken in the order of its labels, so sort them first."
            )


def shifted(a: Linear, steps: Any, dim: Dim, fill: Any, wrap: bool) -> Linear:
    if not isinstance(steps, Integral):
        raise InvalidTypeError(f"A shift is by a whole number of places, not by {steps!r}.")
    runs, before, after = Runs.along(a.axes, dim), a.axes[: dim.axis], a.axes[dim.axis + 1 :]
    others = (*before, *runs.groups, *after)
    given = operand(fill, others)
    if isinstance(given, Composite):
        raise InvalidTypeError("The fill of a shift must be linear.")
    filler = constant(given, "The fill of the shift") if isinstance(given, Cells) else given
    table = common_table(a.table, a.terms.columns, filler.table, filler.terms.columns)
    ranks = runs.rank - int(steps)
    grid = np.arange(a.terms.size).reshape(size_of(before), len(ranks), size_of(after))
    sources = grid.take(runs.order[runs.start + ranks % runs.length], axis=1)
    if wrap:
        if len(filler.terms.columns) or filler.terms.constants.floats.any():
            raise InvalidValueError("A shift that wraps around leaves no place to fill. Give wrap or fill, not both.")
        return a._replace(terms=a.terms.take(sources.ravel()))
    fills = spread(filler.axes, others, "The fill of the shift", data=isinstance(given, Cells))
    fills = np.arange(size_of(others)) if fills is None else fills
    fills = fills.reshape(size_of(before), size_of(runs.groups), size_of(after))
    vacated = (ranks < 0) | (ranks >= runs.length)
    sources[:, vacated] = a.terms.size + fills[:, runs.run[vacated]]
    return Linear(table, a.axes, Terms.stack([a.terms, filler.terms]).take(sources.ravel()))


def accumulated(a: Linear, dim: Dim) -> Linear:
    runs = Runs.along(a.axes, dim)
    counts = runs.rank + 1
    members = runs.order[np.arange(counts.sum()) + np.repeat(runs.start - (np.cumsum(counts) - counts), counts)]
    return _sums(a, dim.axis, a.axes[dim.axis], members, counts)


def grouped(a: Linear, groups: Any, axis: int, labels: Any) -> Linear:
    members, name = _groups(a.axes[axis], groups)
    return _by_code(a, axis, *_coded(members, name, labels))


def summed_over(a: Linear, dims: list[Dim]) -> Linear:
    """The sums over some axes and levels. An axis of tuples keeps its other levels."""
    if len(set(dims)) < len(dims):
        raise InvalidValueError("A sum names one axis twice.")
    gone = []
    for k, axis in enumerate(a.axes):
        kept = [level for level in range(len(axis.levels)) if Dim(k, level) not in dims]
        if Dim(k) in dims or (axis.levels and not kept):
            gone.append(k)
        elif len(kept) < len(axis.levels):
            a = _by_code(a, k, *_by_parts(axis, kept))
    return summed(transposed(a, [k for k in range(len(a.axes)) if k not in gone] + gone), len(gone))


def axis_of_groups(axes: Axes, groups: Any) -> int:
    """The axis that `groups` names, itself or by its index; else the first."""
    if hasattr(groups, "iloc"):
        names = list(groups.index.names)
    else:
        names = list(groups) if isinstance(groups, tuple) or _names_levels(groups, axes) else [groups]
    dims = dims_of(axes)
    return next((dims[name].axis for name in names if isinstance(name, str) and name in dims), 0)


def _by_code(a: Linear, axis: int, groups: Axis, codes: np.ndarray) -> Linear:
    return _sums(a, axis, groups, np.argsort(codes, kind="stable"), np.bincount(codes, minlength=groups.size))


def _sums(a: Linear, axis: int, new: Axis, members: np.ndarray, counts: np.ndarray) -> Linear:
    """Replace an axis by a new one, each place of which sums the next so many `members` of the old."""
    order = [k for k in range(len(a.axes)) if k != axis] + [axis]
    moved = transposed(a, order)
    others: Axes = moved.axes[:-1]
    lines = np.arange(size_of(others))[:, None] * a.axes[axis].size
    starts = np.concatenate([[0], np.cumsum(np.tile(counts, len(lines)))])
    sums = Linear(a.table, (*others, new), moved.terms.take((lines + members).ravel()).grouped(starts))
    return transposed(sums, np.argsort(order).tolist())


def _by_parts(axis: Axis, parts: list[int]) -> tuple[Axis, np.ndarray]:
    members = axis.parts(parts) if len(parts) > 1 else [label[parts[0]] for label in axis.keys]
    return _coded(members, axis.name_of(parts))


def _coded(members: list[Any], name: Any, labels: Any = None) -> tuple[Axis, np.ndarray]:
    """An axis of groups, and the place of each member on it."""
    try:
        found = Axis.of(_distinct(members) if labels is None else labels, "the grouped sum")
        found = found.changed(name=name) if found.name is None else found
        if isinstance(name, tuple):
            members = list(levelled(Axis(len(members), tuple(members), name), found.levels).keys)
        codes = np.array([found.positions.get(group, -1) for group in members], dtype=np.int64)
    except TypeError as error:
        raise InvalidTypeError(f"Groups are named by text, numbers or tuples: {error}") from None
    if (codes < 0).any():
        strays = list(dict.fromkeys(members[k] for k in np.flatnonzero(codes < 0)))
        raise InvalidValueError(f"The groups {listing(strays)} are not among the labels given. Add them to labels=.")
    return found, codes


def _distinct(members: list[Any]) -> list[Any]:
    """Numbered groups are sorted, so that group k meets entry k of an array."""
    groups = [members[k] for k in Axis(len(members), tuple(members)).positions.values()]
    return sorted(groups) if all(isinstance(group, Integral) for group in groups) else groups


def _names_levels(groups: Any, axes: Axes) -> bool:
    if not isinstance(groups, list) or not groups:
        return False
    named = all(isinstance(name, str) and any(name in axis.levels for axis in axes) for name in groups)
    return named and len(set(groups)) == len(groups)


def _groups(axis: Axis, groups: Any) -> tuple[list[Any], Any]:
    """The group of each label, and the name for an axis of the groups."""
    if _names_levels(groups, (axis,)):
        groups = tuple(groups) if len(groups) > 1 else groups[0]
    if isinstance(groups, str) and groups == axis.name:
        return list(axis.keys), groups
    if isinstance(groups, Integral | str):
        part = _part(axis, groups)
        return [label[part] for label in axis.keys], axis.name_of([part])
    if isinstance(groups, tuple) and (axis.width or axis.levels):
        parts = [_part(axis, part) for part in groups]
        return axis.parts(parts), axis.name_of(parts) if parts else None
    if callable(groups):
        return [groups(label) for label in axis.keys], None
    if isinstance(groups, Mapping) or hasattr(groups, "to_dict"):
        return _looked_up(axis, groups), name if isinstance(name := getattr(groups, "name", None), str) else None
    members = groups.tolist() if isinstance(groups, np.ndarray) else groups
    as_parts = f" For parts of the tuple labels, write sum_by({tuple(members)})." if _like_parts(members, axis) else ""
    if not hasattr(members, "__len__") or len(members) != axis.size:
        raise InvalidValueError(
            f"Expected a group for each of the {axis.size} labels, as a dict, list or function.{as_parts}"
        )
    if as_parts:
        warn(f"sum_by({members}) is read as the group of each label in turn, which a dict says plainly.{as_parts}")
    return list(members), None


def _like_parts(members: Any, axis: Axis) -> bool:
    if not isinstance(members, list) or not 0 < len(members) <= axis.width:
        return False
    in_range = all(isinstance(part, Integral) and -axis.width <= int(part) < axis.width for part in members)
    return in_range and len(set(members)) == len(members)


def _looked_up(axis: Axis, groups: Any) -> list[Any]:
    keys = levelled(Axis.of(groups.keys(), "the groups"), axis.levels)
    given = [*(group for _, group in groups.items()), None]
    members = [given[keys.positions.get(key, -1)] for key in axis.keys]
    if missing := [key for key, group in zip(axis.keys, members, strict=True) if group is None or _is_missing(group)]:
        raise InvalidValueError(f"No group is given for {listing(missing)}. Every label needs one.")
    return members


def _is_missing(group: Any) -> bool:
    return (group == group) is not True and (group == group) is not np.True_  # NaN, and the NA of pandas


def _part(axis: Axis, part: Any) -> int:
    if part in axis.levels:
        return axis.levels.index(part)
    if axis.size and not (isinstance(part, Integral) and -axis.width <= int(part) < axis.width):
        raise InvalidValueError(f"The labels {listing(axis.keys)} have no part {part!r}. Give a dict of their groups.")
    return part
