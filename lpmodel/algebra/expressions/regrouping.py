"""Moving the elements of a block along one axis or level: shifts, running sums, and sums by group."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from lpmodel.algebra.expressions.operations import Composite, Linear, constant, operand, summed, transposed
from lpmodel.algebra.labels.axes import Axes, Axis, size_of
from lpmodel.algebra.labels.data import Cells
from lpmodel.algebra.labels.dims import Dim
from lpmodel.algebra.labels.groups import Grouping, by_parts, groupings_without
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
        groups, run = by_parts(axis, others)
        order, lengths = np.argsort(run, kind="stable"), np.bincount(run)
        start = (np.cumsum(lengths) - lengths)[run]
        runs = Runs((groups,), order, run, start, lengths[run], np.argsort(order) - start)
        runs._check_order(axis, dim.level)
        return runs

    def _check_order(self, axis: Axis, level: int) -> None:
        """The rows of a long table may be shuffled."""
        steps, codes = by_parts(axis, [level])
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


def grouped(a: Linear, by: Grouping) -> Linear:
    return _sums(a, by.axis, by.groups, *by.members())


def summed_over(a: Linear, dims: list[Dim]) -> Linear:
    """The sums over some axes and levels. An axis of tuples keeps its other levels."""
    groupings, gone = groupings_without(a.axes, dims)
    for by in groupings:
        a = grouped(a, by)
    return summed(transposed(a, [k for k in range(len(a.axes)) if k not in gone] + gone), len(gone))


def _sums(a: Linear, axis: int, new: Axis, members: np.ndarray, counts: np.ndarray) -> Linear:
    """Replace an axis by a new one, each place of which sums the next so many `members` of the old."""
    order = [k for k in range(len(a.axes)) if k != axis] + [axis]
    moved = transposed(a, order)
    others: Axes = moved.axes[:-1]
    lines = np.arange(size_of(others))[:, None] * a.axes[axis].size
    starts = np.concatenate([[0], np.cumsum(np.tile(counts, len(lines)))])
    picked = members if len(lines) == 1 else (lines + members).ravel()
    sums = Linear(a.table, (*others, new), moved.terms.summed(picked, starts))
    return transposed(sums, np.argsort(order).tolist())
