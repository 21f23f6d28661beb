"""A table whose rows and columns have labels."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, overload

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.errors import Error, FileFormatError, InvalidValueError, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import ERROR, NO_LIMIT, Cell, cell_name, folded
from lpmodel.tables.numbers import Block, Doubt

if TYPE_CHECKING:
    from pandas import DataFrame

SHOWN = 12  # labels in a message, and rows in print


class Headings:
    """Labels, found as they are spelled or else regardless of letter case and spacing."""

    def __init__(
        self, labels: Iterable[Hashable], places: Sequence[int] | None = None, units: Sequence[str] | None = None
    ) -> None:
        self.labels = tuple(labels)
        self.places = places  # in the file, from 0
        self.units = units or [""] * len(self.labels)  # as a row or column of units gives them
        self._exact = {label: k for k, label in enumerate(self.labels)}

    @cached_property
    def _loose(self) -> dict[Hashable, int | None]:
        loose: dict[Hashable, int | None] = {}
        for k, key in enumerate(map(folded, self.labels)):
            loose[key] = None if key in loose else k
        return loose

    def find(self, label: Hashable) -> int | None:
        return self._exact[label] if label in self._exact else self._loose.get(folded(label))

    def take(self, positions: Sequence[int]) -> "Headings":
        places = None if self.places is None else [self.places[k] for k in positions]
        return Headings([self.labels[k] for k in positions], places, [self.units[k] for k in positions])


def listing(labels: Sequence[Hashable]) -> str:
    return (
        ", ".join(quoted(str(label)) for label in labels[:SHOWN]) + (", ..." if len(labels) > SHOWN else "") or "none"
    )


class Table(Mapping):
    """What `read_table` gives: `table[row][column]` or `table[row, column]` is a float, text, or None if blank.

    As a mapping of mappings it is a labelled operand, and so is each `column` and `row`.
    """

    def __init__(
        self,
        source: str,
        rows: Headings,
        columns: Headings,
        cells: Block | np.ndarray,
        flipped: bool = False,
        corner: str = "",
        notes: Sequence[str] = (),
        origins: np.ndarray | None = None,
    ) -> None:
        self._source, self._rows, self._columns = source, rows, columns
        self._numbers, self._texts = cells if isinstance(cells, Block) else Block.of(cells)
        self._flipped, self._corner, self._notes = flipped, corner, tuple(notes)
        self._origins = origins  # the row and column of each cell in the file, if the headings do not tell them

    @property
    def notes(self) -> tuple[str, ...]:
        """Which cells were read, and what was left out or renamed."""
        return self._notes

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
        return self._part(self._columns, self._rows, lambda cells: cells.swapaxes(0, 1), not self._flipped)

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
        at = np.ix_(np.array(i, dtype=int), np.array(j, dtype=int))
        return self._part(self._rows.take(i), self._columns.take(j), lambda cells: cells[at], self._flipped)

    def to_numpy(self, blank: float | None = None) -> Floats:
        """All cells as numbers. Text is an error that names its cell; so is a blank, unless `blank` gives its value."""
        is_missing = np.isnan(self._numbers)
        if not is_missing.any():
            return self._numbers.copy()
        for i, j in np.argwhere(is_missing if blank is None else self._is_text()):
            text = self._texts[i, j]
            if not (blank is not None and math.isinf(blank) and folded(text) in NO_LIMIT):
                raise self._error(int(i), int(j), why_not_a_number(text))
        return np.where(is_missing, blank or 0.0, self._numbers)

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
            at = self._position(key[0], across=False), self._position(key[1], across=True)
            return self._texts[at] if math.isnan(self._numbers[at]) else float(self._numbers[at])
        i = self._position(key, across=False)
        return dict(zip(self.columns, Block(self._numbers[i], self._texts[i]).cells().tolist(), strict=True))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        """Tables are equal whatever the order, letter case and spacing of their labels."""
        if not isinstance(other, Table):
            return super().__eq__(other)
        if self._numbers.shape != other._numbers.shape:
            return False
        try:
            return bool((other.select(self.rows, self.columns)._cells == self._cells).all())
        except UnknownNameError:
            return False

    def __repr__(self) -> str:
        lines = [[self._label_heading(), *map(str, self.columns[:SHOWN])]]
        for label, cells in zip(self.rows[:SHOWN], self.select(self.rows[:SHOWN])._cells, strict=True):
            lines.append([str(label), *(f"{c:g}" if isinstance(c, float) else c or "" for c in cells[:SHOWN])])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]) for line in lines]
        return "\n".join([*text, f"{len(self.rows)} rows, {len(self.columns)} columns"])

    @cached_property
    def _cells(self) -> np.ndarray:
        return Block(self._numbers, self._texts).cells()

    def _is_text(self) -> np.ndarray:
        is_text = np.isnan(self._numbers)
        is_text[is_text] = self._texts[is_text].astype(bool)
        return is_text

    def _part(
        self, rows: Headings, columns: Headings, take: Callable[[np.ndarray], np.ndarray], flipped: bool
    ) -> "Table":
        cells = Block(take(self._numbers), take(self._texts))
        origins = None if self._origins is None else take(self._origins)
        return Table(self._source, rows, columns, cells, flipped, self._corner, self._notes, origins)

    def _relabelled(self, columns: Headings) -> "Table":
        return self._part(self._rows, columns, lambda cells: cells, self._flipped)

    def _with(self, numbers: Floats) -> "Table":
        cells = Block(numbers, self._texts)
        return Table(
            self._source, self._rows, self._columns, cells, self._flipped, self._corner, self._notes, self._origins
        )

    def _noting(self, *notes: str) -> "Table":
        table = copy(self)
        table._notes += notes
        return table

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
        kind = FileFormatError if self._cell_name(i, j) else InvalidValueError
        return kind(f"{self._place(i, j)}: {cause}")

    def _place(self, i: int, j: int) -> str:
        if self._flipped:
            return self.T._place(j, i)
        labels = f"row {quoted(str(self.rows[i]))}, column {quoted(str(self.columns[j]))}"
        cell = self._cell_name(i, j)
        return f"{self._source}, cell {cell} ({labels})" if cell else f"{self._source}, {labels}"

    def _cell_name(self, i: int, j: int) -> str:
        if self._origins is not None:
            return cell_name(*self._origins[i, j].tolist()) if self._origins[i, j, 0] >= 0 else ""
        if self._rows.places is None or self._columns.places is None:
            return ""
        down, across = self._rows.places[i], self._columns.places[j]
        return cell_name(across, down) if self._flipped else cell_name(down, across)


def why_not_a_number(cell: Cell) -> str:
    if cell is None:
        return "the cell is blank, and a number is needed. Write 0 if that is meant."
    if ERROR.fullmatch(str(cell)):
        return f"{quoted(str(cell))} is a spreadsheet's error, not a number. Mend its formula, or write the number."
    return cell.cause if isinstance(cell, Doubt) else f"{quoted(str(cell))} is not a number. Write the number alone."
