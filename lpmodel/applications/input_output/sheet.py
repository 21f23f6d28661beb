"""The cells in which an input-output table is sought, whether a file holds them or a labelled table."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.input_output.sums import Flags
from lpmodel.errors import Error, FileFormatError, InvalidValueError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import cell_name
from lpmodel.tables.grid import Area, Grid, Kind, area_name
from lpmodel.tables.layout import label_of
from lpmodel.tables.numbers import Block, Doubt, read_block
from lpmodel.tables.table import Headings, Table, why_not_a_number

NOTHING = re.compile(r"[-\u2010-\u2015\u2212.:…·/ ]+")  # what statistics offices print for no flow
FLAG = re.compile(r"(?<=\d)( ?[*†‡]+| [bepr]| ?\([a-z]\)| [1-9a-z]\))$")  # after a figure: provisional, or a footnote


def _index(lines: Sequence[int]) -> slice | np.ndarray:
    """Lines in a row are far quicker to copy as a slice."""
    index = np.array(lines, int)
    return slice(index[0], index[-1] + 1) if len(index) > 99 and (np.diff(index) == 1).all() else index


@dataclass(frozen=True, eq=False)
class Sheet:
    """A cell is a figure, a word or void. `numbers` has NaN for all but the figures whose value is certain."""

    source: str
    numbers: Floats
    texts: np.ndarray
    is_figure: Flags
    is_word: Flags
    label: Callable[[int, int], Hashable]  # a cell as a label, or None
    places: tuple[Sequence[int], Sequence[int]] | None  # of the rows and the columns in a file
    grid: Grid | None = None  # if the decimal mark may still be in doubt

    @classmethod
    def of_grid(cls, grid: Grid, decimal: str | None) -> "Sheet":
        def label(i: int, j: int) -> Hashable:
            return None if (cell := grid.cell(i, j)) is None else label_of(cell)

        places = range(grid.shape[0]), range(grid.shape[1])
        bare = replace(grid, texts=[FLAG.sub("", text) for text in grid.texts])
        sheet = cls.of_cells(grid.source, read_block(bare, decimal=decimal), label, places)
        return replace(sheet, grid=bare) if not decimal and grid.kinds.max(initial=0) > Kind.COMMA else sheet

    @classmethod
    def of_table(cls, table: Table) -> "Sheet":
        """With the table's labels as the first row and the first column."""

        def label(i: int, j: int) -> Hashable:
            if i == 0 or j == 0:
                return table.rows[i - 1] if i else table.columns[j - 1] if j else table._corner or None
            return table._texts[i - 1, j - 1] or (None if np.isnan(numbers[i, j]) else label_of(float(numbers[i, j])))

        numbers = np.pad(table._numbers, (1, 0), constant_values=np.nan)
        texts = np.empty(numbers.shape, object)
        at = np.unravel_index(np.flatnonzero(np.isnan(table._numbers)), table._numbers.shape)
        texts[1:, 1:][at] = table._texts[at]
        texts[0, 1:] = texts[1:, 0] = "label"
        down, across = table._rows.places, table._columns.places
        is_placed = down is not None and across is not None and not table._flipped and table._origins is None
        places = ([0, *(down or ())], [0, *(across or ())]) if is_placed else None
        return cls.of_cells(table._source, Block(numbers, texts), label, places)

    @classmethod
    def of_cells(
        cls,
        source: str,
        cells: Block,
        label: Callable[[int, int], Hashable],
        places: tuple[Sequence[int], Sequence[int]] | None,
    ) -> "Sheet":
        is_figure, is_word = ~np.isnan(cells.numbers), np.zeros(cells.numbers.shape, bool)
        at = np.flatnonzero(~is_figure)
        at = at[cells.texts.flat[at].astype(bool)]
        texts = cells.texts.flat[at].tolist()
        marks = {text for text in set(texts) if NOTHING.fullmatch(text)}
        is_figure.flat[at] = [isinstance(text, Doubt) for text in texts]
        is_word.flat[at] = [not isinstance(text, Doubt) and text not in marks for text in texts]
        return cls(source, cells.numbers, cells.texts, is_figure, is_word, label, places)

    @cached_property
    def T(self) -> "Sheet":
        arrays = self.numbers.T, self.texts.T, self.is_figure.T, self.is_word.T
        return Sheet(self.source, *arrays, lambda j, i: self.label(i, j), None)

    @cached_property
    def used(self) -> Flags:
        """Whether each row holds anything."""
        return np.logical_or(self.is_figure.any(axis=1), self.is_word.any(axis=1))

    @cached_property
    def faults(self) -> list[list[int]]:
        """The cells that hold something, but no finite number."""
        at = np.flatnonzero((self.is_word | self.is_figure) & ~np.isfinite(self.numbers))
        return np.transpose(np.unravel_index(at, self.numbers.shape)).tolist()

    @property
    def first_row(self) -> int:
        return int(self.used.argmax())

    def labels_in(self, i: int) -> dict[int, Hashable]:
        """The cells of a row, by column."""
        filled = np.flatnonzero(self.is_figure[i] | self.is_word[i]).tolist()
        return {j: label for j in filled if (label := self.label(i, j)) is not None}

    def amounts(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        """With 0 for whatever is not a finite number."""
        down, across = _index(rows), _index(columns)
        is_plain = isinstance(down, slice) or isinstance(across, slice)
        numbers = (
            np.array(self.numbers[down, across]) if is_plain else self.numbers[np.array(rows, int)[:, None], across]
        )
        numbers[~np.isfinite(numbers)] = 0.0
        return numbers

    def read_from(self, top: int, left: int, decimal: str | None) -> "Sheet":
        """With the figures from this cell on read by themselves, for a code such as 10.1 shows no decimal mark."""
        if self.grid is None:
            return self
        body = self.grid.within(Area(range(top, len(self.numbers)), range(left, self.numbers.shape[1])))
        cells = Block(self.numbers.copy(), self.texts.copy())
        for whole, part in zip(cells, read_block(body, decimal=decimal), strict=True):
            whole[top:, left:] = part[top:, left:]
        return Sheet.of_cells(self.source, cells, self.label, self.places)

    def has_doubts(self, top: int, left: int) -> bool:
        return bool((np.isnan(self.numbers) & self.is_figure)[top:, left:].any())

    def table(self, rows: dict[int, Hashable], columns: dict[int, Hashable]) -> Table:
        """Some lines under these labels, for the readers that go by headings."""
        down, across = (
            Headings(lines.values(), self.places and [self.places[axis][k] for k in lines])
            for axis, lines in enumerate((rows, columns))
        )
        at = np.ix_(np.array(list(rows), int), np.array(list(columns), int))
        texts = np.where(self.is_word[at] | self.is_figure[at], self.texts[at], np.array(None))
        return Table(self.source, down, across, Block(self.numbers[at], texts))

    def area(self, rows: Sequence[int], columns: Sequence[int]) -> str:
        """Such as B2:D9; nothing if the table is in no file."""
        if self.places is None:
            return ""
        return area_name((self.places[0][i] for i in rows), (self.places[1][j] for j in columns))

    def error(self, i: int, j: int, labels: tuple[Hashable, Hashable], cause: str = "") -> Error:
        """About a cell, with the labels of its row and column. By default the cause is that it holds no number."""
        is_number = not np.isnan(self.numbers[i, j])
        cause = cause or ("this is not a finite number." if is_number else why_not_a_number(self.texts[i, j]))
        names = f"row {quoted(str(labels[0]))}, column {quoted(str(labels[1]))}"
        if self.places is None:
            return InvalidValueError(f"{self.source}, {names}: {cause}")
        cell = cell_name(self.places[0][i], self.places[1][j])
        return FileFormatError(f"{self.source}, cell {cell} ({names}): {cause}")
