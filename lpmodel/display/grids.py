"""A block with several axes as a grid: its last axis runs across, and the others down."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ipm.core.arrays import Indices
from lpmodel.algebra.labels.axes import Axes, size_of
from lpmodel.display.groups import Group, headings_of, labels_along
from lpmodel.display.panels import PAGE_ROWS, Cell, Panel, Tables, in_words
from lpmodel.display.text import counted
from lpmodel.files.limits import SHEET_COLUMNS

# About so many columns of numbers fit across a sheet of paper.
PAGE_COLUMNS = 12
# A wide grid with less than this share of its cells filled reads better as a list.
SPARSE = 0.2
MOST_CELLS = 20_000
NAMED = 8


@dataclass(frozen=True, eq=False)
class Grid:
    """`rows` and `columns` are the places along `down` and `across` that are shown."""

    down: Axes
    across: Axes
    positions: Indices  # of the element at each place, shown or not
    rows: Indices
    columns: Indices

    @staticmethod
    def of(group: Group) -> "Grid | None":
        if len(group.axes) < 2 or group.layout is None:
            return None
        positions = group.layout.reshape(-1, group.axes[-1].size)
        return Grid(group.axes[:-1], group.axes[-1:], positions, *map(np.arange, positions.shape))

    def keeping(self, filled: np.ndarray) -> "Grid":
        """Only the rows and columns that have an element which this mask marks."""
        marks = filled[self.positions]
        return replace(self, rows=np.flatnonzero(marks.any(axis=1)), columns=np.flatnonzero(marks.any(axis=0)))

    def upright(self, width: int) -> "Grid":
        """Turned, if only then it has no more than so many columns."""
        if len(self.columns) > width >= len(self.rows):
            return Grid(self.across, self.down, self.positions.T, self.columns, self.rows)
        return self

    def panel(self, title: str, cell: Callable[[int], Cell]) -> Panel:
        """`cell` gives what to show for the element at a position."""
        corner = [heading for axis in self.down for heading in headings_of(axis)]
        header = [*corner, *map(", ".join, labels_along(self.across, self.columns))]
        lines = zip(labels_along(self.down, self.rows), self.positions[np.ix_(self.rows, self.columns)], strict=True)
        return Panel(title, header, [[*label, *map(cell, line.tolist())] for label, line in lines], is_grid=True)

    def folded_away(self) -> str:
        """The rows and columns that are not shown, such as `2 rows (Tables and Chairs)`; nothing if all are."""
        parts = []
        for noun, axes, shown in (("row", self.down, self.rows), ("column", self.across, self.columns)):
            rest = np.delete(np.arange(size_of(axes)), shown)
            if len(rest) > NAMED:
                parts.append(counted(len(rest), noun))
            elif len(rest):
                parts.append(f"{counted(len(rest), noun)} ({'; '.join(map(', '.join, labels_along(axes, rest)))})")
        return in_words(parts) if parts else ""


def page_grids(
    group: Group, filled: np.ndarray, title: str, cell: Callable[[int], Cell], why_empty: str
) -> list[Panel]:
    """The elements that `filled` marks, as a grid; or nothing, if a list would serve better.

    `why_empty` explains the rows and columns that are left out. Without it, they were never meant to be there.
    """
    whole = Grid.of(group)
    if whole is None:
        return []
    grid = whole.keeping(filled)
    if (
        why_empty and len(whole.columns) <= PAGE_COLUMNS
    ):  # a month that is missing from a year would look like a mistake
        grid = replace(grid, columns=whole.columns)
    grid = grid.upright(PAGE_COLUMNS)
    size, width = len(grid.rows) * len(grid.columns), len(grid.columns)
    is_sparse = width > PAGE_COLUMNS and filled[group.positions].sum() < SPARSE * size
    if not size or is_sparse or size > MOST_CELLS or len(grid.rows) > PAGE_ROWS:
        return []
    rest = why_empty and grid.folded_away()
    return [grid.panel(title, cell)._replace(remark=rest and f"Not shown, as {why_empty}: {rest}.")]


def sheet_grids(groups: Iterable[Group], values: np.ndarray) -> Tables:
    """Each block that has a grid, whole. A list has the same values, so one that no sheet can hold is not missed."""
    sheets = {}
    for group in groups:
        if (grid := Grid.of(group)) is not None:
            width = SHEET_COLUMNS - sum(len(headings_of(axis)) for axis in group.axes)
            if len((grid := grid.upright(width)).columns) <= width:
                panel = grid.panel(group.name, values.item)
                sheets[group.name] = panel.header, panel.rows
    return sheets
