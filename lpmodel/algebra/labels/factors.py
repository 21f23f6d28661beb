"""Data as a factor of `@`: a long table as a matrix, a vector over a level, and gaps."""

from typing import NamedTuple

import numpy as np

from lpmodel.algebra.labels.axes import Axis, shape_of
from lpmodel.algebra.labels.data import Cells, SparseCells
from lpmodel.algebra.labels.joins import Joined, conformed, joined
from lpmodel.algebra.labels.mismatch import mismatch


class Entries(NamedTuple):
    """A long table as a matrix: its two axes, and the place of each entry on them."""

    outer: Axis
    rows: np.ndarray
    inner: Axis  # the one that `@` sums over
    columns: np.ndarray


def entries(data: Cells, inner: Axis, on_left: bool) -> Entries | None:
    """Split keys that have more parts than the labels of `inner`: by name, or else those that touch it go with it."""
    count = inner.width or 1
    if len(data.axes) != 1 or data.axes[0].width <= count:
        return None
    keys, names = data.axes[0], inner.levels or (inner.name,)
    parts = list(range(keys.width))
    if all(name is not None and keys.levels.count(name) == 1 for name in names):
        summed = [keys.levels.index(name) for name in names]
    else:
        summed = parts[-count:] if on_left else parts[:count]
    others = [k for k in parts if k not in summed]
    found = Entries(*keys.by_parts(others), *keys.by_parts(summed))
    if inner.places_of(found.inner).max() < 0 <= inner.places_of(found.outer).max():
        side = "last" if on_left else "first"
        remedy = f"`@` sums over the {side} part of the keys, and it is another that fits. Swap the sides of `@`."
        raise mismatch(inner, found.inner, remedy=remedy)
    return found


def as_factor(data: Cells, inner: Axis, on_left: bool) -> Cells:
    """The data as a vector or a matrix whose axis that touches `inner` pairs with it as a whole."""
    if table := entries(data, inner, on_left):
        data = _unstacked(data, table, on_left)
    if not 1 <= len(data.axes) <= 2:
        return data
    k = len(data.axes) - 1 if on_left else 0
    own = data.axes[k : k + 1]
    is_sparse = isinstance(data, SparseCells)
    found = conformed(own, (inner,), gaps=True) if is_sparse else joined(own, (inner,), guest_is_data=True)
    if found is None or len(found.axes) > 1:
        return data
    grid = np.arange(len(data.values)).reshape(shape_of(data.axes))
    grid = np.insert(grid, own[0].size, -1, axis=k).take(found.positions, axis=k)
    return _at(data, Joined((*data.axes[:k], inner, *data.axes[k + 1 :]), grid.ravel()))


def _unstacked(data: Cells, table: Entries, on_left: bool) -> Cells:
    grid = np.full((table.outer.size, table.inner.size), -1)
    grid[table.rows, table.columns] = np.arange(len(table.rows))
    axes, grid = ((table.outer, table.inner), grid) if on_left else ((table.inner, table.outer), grid.T)
    if isinstance(data, SparseCells):
        return SparseCells.of(data.at(Joined(axes, grid.ravel())), data.fill)
    if grid.size > len(table.rows):
        gaps = tuple((axes[0].keys[i], axes[1].keys[j]) for i, j in np.argwhere(grid < 0).tolist())
        raise mismatch(Axis(len(gaps), gaps), Axis(0, ()))
    return Cells(axes, data.values[grid.ravel()])


def _at(data: Cells, found: Joined) -> Cells:
    return data.at(found) if isinstance(data, SparseCells) else Cells(found.axes, data.values[found.positions])
