"""A table whose rows and columns have labels."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, overload

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.errors import Error, FileFormatError, InvalidValueError, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import NOT_AVAILABLE, Cell, cell_name, folded

if TYPE_CHECKING:
    from pandas import DataFrame

SHOWN = 12  # labels in a message, and rows in print


class Headings:
    """Labels, found as they are spelled or else regardless of letter case and spacing."""

    def __init__(self, labels: Iterable[Hashable], places: Sequence[int] | None = None) -> None:
        self.labels = tuple(labels)
        self.places = places  # in the file, from 0
        self._exact = {label: k for k, label in enumerate(self.labels)}
        self._loose: dict[Hashable, int | None] = {}
        for k, key in enumerate(map(folded, self.labels)):
            self._loose[key] = None if key in self._loose else k

    def find(self, label: Hashable) -> int | None:
        return self._exact[label] if label in self._exact else self._loose.get(folded(label))

    def take(self, positions: Sequence[int]) -> "Headings":
        places = None if self.places is None else [self.places[k] for k in positions]
        return Headings([self.labels[k] for k in positions], places)


def listing(labels: Sequence[Hashable]) -> str:
    return (
        ", ".join(quoted(str(label)) for label in labels[:SHOWN]) + (", ..." if len(labels) > SHOWN else "") or "none"
    )


class Table(Mapping):
    """What `read_table` gives: `table[row][column]` or `table[row, column]` is a float, text, or None if blank.

    As a mapping of mappings it is a labelled operand, and so is each `column` and `row`.
    """

    def __init__(
        self, source: str, rows: Headings, columns: Headings, cells: np.ndarray, flipped: bool = False, corner: str = ""
    ) -> None:
        self._source, self._rows, self._columns, self._cells = source, rows, columns, cells
        self._flipped, self._corner = flipped, corner

    @property
    def rows(self) -> tuple[Hashable, ...]:
        """The labels of the rows."""
        return self._rows.labels

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The headings, without that of the labels."""
        return self._columns.labels

    @property
    def T(self) -> "Table":
        """The table with rows and columns exchanged."""
        return Table(self._source, self._columns, self._rows, self._cells.T, not self._flipped, self._corner)

    def column(self, heading: Hashable, blank: float | None = None) -> dict[Hashable, float]:
        """The numbers of a column by row. A blank cell is an error, unless `blank` gives its value."""
        return dict(zip(self.rows, self.select(columns=[heading]).to_numpy(blank)[:, 0].tolist(), strict=True))

    def row(self, label: Hashable, blank: float | None = None) -> dict[Hashable, float]:
        """The numbers of a row by column."""
        return self.T.column(label, blank)

    def select(self, rows: Iterable[Hashable] | None = None, columns: Iterable[Hashable] | None = None) -> "Table":
        """These rows and columns, in this order."""
        i = range(len(self.rows)) if rows is None else [self._position(label, across=False) for label in rows]
        j = range(len(self.columns)) if columns is None else [self._position(label, across=True) for label in columns]
        cells = self._cells[np.ix_(np.array(i, dtype=int), np.array(j, dtype=int))]
        return Table(self._source, self._rows.take(i), self._columns.take(j), cells, self._flipped, self._corner)

    def to_numpy(self, blank: float | None = None) -> Floats:
        """All cells as numbers. Text is an error that names its cell; so is a blank, unless `blank` gives its value."""
        numbers = self._cells.copy()
        for i, j in np.argwhere(np.frompyfunc(type, 1, 1)(numbers) != np.array(float, dtype=object)).tolist():
            cell = numbers[i, j]
            means_no_limit = blank is not None and math.isinf(blank) and folded(cell) in NOT_AVAILABLE
            if (cell is not None or blank is None) and not means_no_limit:
                raise self._error(i, j, why_not_a_number(cell))
            numbers[i, j] = blank
        return numbers.astype(float)

    def to_pandas(self) -> "DataFrame":
        """A DataFrame, with NaN for blank numbers."""
        import pandas

        index = pandas.Index(self.rows)
        frame = pandas.DataFrame(self._cells.tolist(), index, pandas.Index(self.columns))
        return frame.rename_axis(self._corner) if self._label_heading() and index.nlevels == 1 else frame

    @overload
    def __getitem__(self, key: tuple[Hashable, Hashable]) -> Cell: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: Hashable) -> dict[Hashable, Cell]: ...
    def __getitem__(self, key: Hashable) -> Cell | dict[Hashable, Cell]:
        if isinstance(key, tuple) and len(key) == 2 and self._rows.find(key) is None:
            return self._cells[self._position(key[0], across=False), self._position(key[1], across=True)]
        return dict(zip(self.columns, self._cells[self._position(key, across=False)].tolist(), strict=True))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        """Tables are equal whatever the order, letter case and spacing of their labels."""
        if not isinstance(other, Table):
            return super().__eq__(other)
        if self._cells.shape != other._cells.shape:
            return False
        try:
            return bool((other.select(self.rows, self.columns)._cells == self._cells).all())
        except UnknownNameError:
            return False

    def __repr__(self) -> str:
        lines = [[self._label_heading(), *map(str, self.columns[:SHOWN])]]
        for label, cells in zip(self.rows[:SHOWN], self._cells, strict=False):
            lines.append([str(label), *(f"{c:g}" if isinstance(c, float) else c or "" for c in cells[:SHOWN])])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]) for line in lines]
        return "\n".join([*text, f"{len(self.rows)} rows, {len(self.columns)} columns"])

    def _label_heading(self) -> str:
        return "" if self._flipped else self._corner

    def _position(self, label: Hashable, across: bool) -> int:
        axis, kind = (self._columns if across else self._rows), "column" if across != self._flipped else "row"
        position = axis.find(label)
        if position is None:
            raise UnknownNameError(f"{self._source} has no {kind} {quoted(str(label))}. It has {listing(axis.labels)}.")
        return position

    def _require(self, holds: Callable[[Floats], np.ndarray], cause: str, blank: float | None = None) -> Floats:
        """The numbers, after a check that names the first cell to fail it."""
        numbers = self.to_numpy(blank)
        for i, j in np.argwhere(~holds(numbers))[:1].tolist():
            raise self._error(i, j, f"{numbers[i, j]:g} {cause}")
        return numbers

    def _error(self, i: int, j: int, cause: str) -> Error:
        if self._flipped:
            return self.T._error(j, i, cause)
        labels = f"row {quoted(str(self.rows[i]))}, column {quoted(str(self.columns[j]))}"
        if self._rows.places is None or self._columns.places is None:
            return InvalidValueError(f"{self._source}, {labels}: {cause}")
        cell = cell_name(self._rows.places[i], self._columns.places[j])
        return FileFormatError(f"{self._source}, cell {cell} ({labels}): {cause}")


class Doubt(str):
    """The text of a cell that reads as a number in more than one way."""

    cause: str


def why_not_a_number(cell: Cell) -> str:
    if cell is None:
        return "the cell is blank, and a number is needed. Write 0 if that is meant."
    return cell.cause if isinstance(cell, Doubt) else f"{quoted(str(cell))} is not a number. Write the number alone."
