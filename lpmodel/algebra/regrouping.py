"""Moving the elements of a block along one axis: shifts, running sums, and sums by group."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from lpmodel.algebra.axes import Axes, Axis, listing, shape_of, size_of
from lpmodel.algebra.data import Cells
from lpmodel.algebra.operations import Composite, Linear, constant, operand, transposed
from lpmodel.algebra.pairing import spread
from lpmodel.algebra.table import common_table
from lpmodel.algebra.terms import Terms
from lpmodel.errors import InvalidTypeError, InvalidValueError


def shifted(a: Linear, steps: Any, axis: int, fill: Any, wrap: bool) -> Linear:
    if not isinstance(steps, Integral):
        raise InvalidTypeError(f"A shift is by a whole number of places, not by {steps!r}.")
    others = a.axes[:axis] + a.axes[axis + 1 :]
    given = operand(fill, others)
    if isinstance(given, Composite):
        raise InvalidTypeError("The fill of a shift must be linear.")
    filler = constant(given, "The fill of the shift") if isinstance(given, Cells) else given
    table = common_table(a.table, a.terms.columns, filler.table, filler.terms.columns)
    sources = np.roll(np.arange(a.terms.size).reshape(shape_of(a.axes)), int(steps), axis)
    if wrap:
        if len(filler.terms.columns) or filler.terms.constants.floats.any():
            raise InvalidValueError("A shift that wraps around leaves no place to fill. Give wrap or fill, not both.")
        return a._replace(terms=a.terms.take(sources.ravel()))
    fills = spread(filler.axes, others, "The fill of the shift", data=isinstance(given, Cells))
    fills = np.arange(size_of(others)) if fills is None else fills
    vacated = slice(int(steps)) if int(steps) >= 0 else slice(int(steps), None)
    np.moveaxis(sources, axis, 0)[vacated] = a.terms.size + fills.reshape(shape_of(others))
    return Linear(table, a.axes, Terms.stack([a.terms, filler.terms]).take(sources.ravel()))


def accumulated(a: Linear, axis: int) -> Linear:
    order = [k for k in range(len(a.axes)) if k != axis] + [axis]
    moved, length = transposed(a, order), a.axes[axis].size
    lines = np.arange(size_of(moved.axes[:-1]))[:, None] * length
    terms = moved.terms.take((lines + np.tril_indices(length)[1]).ravel())
    starts = np.concatenate([[0], np.cumsum(np.tile(np.arange(1, length + 1), len(lines)))])
    return transposed(moved._replace(terms=terms.grouped(starts)), np.argsort(order).tolist())


def grouped(a: Linear, groups: Any, axis: int, labels: Any) -> Linear:
    members = _groups(a.axes[axis], groups)
    try:
        found = Axis.of(_distinct(members) if labels is None else labels, "the grouped sum")
        codes = np.array([found.positions.get(group, -1) for group in members], dtype=np.int64)
    except TypeError as error:
        raise InvalidTypeError(f"Groups are named by text, numbers or tuples: {error}") from None
    if (codes < 0).any():
        strays = list(dict.fromkeys(members[k] for k in np.flatnonzero(codes < 0)))
        raise InvalidValueError(f"The groups {listing(strays)} are not among the labels given. Add them to labels=.")
    # With the axis last, each group is a run once its members are put side by side.
    order = [k for k in range(len(a.axes)) if k != axis] + [axis]
    moved = transposed(a, order)
    others: Axes = moved.axes[:-1]
    lines = np.arange(size_of(others))[:, None] * len(codes)
    counts = np.tile(np.bincount(codes, minlength=found.size), len(lines))
    terms = moved.terms.take((lines + np.argsort(codes, kind="stable")).ravel())
    sums = Linear(a.table, (*others, found), terms.grouped(np.concatenate([[0], np.cumsum(counts)])))
    return transposed(sums, np.argsort(order).tolist())


def _distinct(members: list[Any]) -> list[Any]:
    """Numbered groups are sorted, so that group k meets entry k of an array."""
    groups = list(dict.fromkeys(members))
    return sorted(groups) if all(isinstance(group, Integral) for group in groups) else groups


def _groups(axis: Axis, groups: Any) -> list[Any]:
    """The group of each label."""
    if isinstance(groups, Integral | str) or (isinstance(groups, tuple) and axis.width):
        parts = [_part(axis, part) for part in (groups if isinstance(groups, tuple) else (groups,))]
        if isinstance(groups, tuple):
            return [tuple(label[k] for k in parts) for label in axis.keys]
        return [label[parts[0]] for label in axis.keys]
    if callable(groups):
        return [groups(label) for label in axis.keys]
    if isinstance(groups, Mapping) or hasattr(groups, "to_dict"):
        Axis.of(groups.keys(), "the groups")  # refuses a label that comes twice
        by_label = dict(groups.items())
        if missing := [key for key in axis.keys if by_label.get(key) is None or _is_missing(by_label[key])]:
            raise InvalidValueError(f"No group is given for {listing(missing)}. Every label needs one.")
        return [by_label[key] for key in axis.keys]
    members = groups.tolist() if isinstance(groups, np.ndarray) else groups
    if not hasattr(members, "__len__") or len(members) != axis.size:
        raise InvalidValueError(f"Expected a group for each of the {axis.size} labels, as a dict, list or function.")
    return list(members)


def _is_missing(group: Any) -> bool:
    return (group == group) is not True and (group == group) is not np.True_  # NaN, and the NA of pandas


def _part(axis: Axis, part: Any) -> int:
    names = axis.name if isinstance(axis.name, tuple) else ()
    if part in names:
        return names.index(part)
    if axis.size and not (isinstance(part, Integral) and -axis.width <= int(part) < axis.width):
        raise InvalidValueError(f"The labels {listing(axis.keys)} have no part {part!r}. Give a dict of their groups.")
    return part
