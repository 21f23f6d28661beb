"""The cells of a sheet, or of a text file, as arrays that start at A1."""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.errors import FileFormatError, InvalidValueError
from lpmodel.files import limits
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import ERROR, MAY_BE_NUMBER, TRACE, Cell, cell_name, is_number, tidy

CORNER = r"\$?([A-Za-z]{1,3})?\$?([1-9][0-9]{0,6})?"
AREA = re.compile(f"{CORNER}:{CORNER}")
IS_TIDY = re.compile(r"[!-&(-~]+( [!-~]+)*")


class Kind(IntEnum):
    """What a cell holds. Only text files have the last four, where a decimal mark is still to be settled."""

    BLANK = 0
    TEXT = 1
    NUMBER = 2
    POINT = 3  # 1.5
    COMMA = 4  # 1,5
    POINT_OR_THOUSANDS = 5  # 1.500
    COMMA_OR_THOUSANDS = 6  # 1,500


class Area(NamedTuple):
    """A rectangle of cells, counted from 0."""

    rows: range
    columns: range

    @classmethod
    def parse(cls, text: str) -> "Area":
        """From A5:DF120. A side may be left open, as in A5:DF, A:F or 5:120."""
        match = AREA.fullmatch("".join(text.split()))
        if match is None or not (match[1] or match[2]) or not (match[3] or match[4]):
            raise InvalidValueError(f"{quoted(text)} is no range of cells. Give two corners, as in A5:DF120.")
        top, bottom = sorted([int(match[2] or 1), int(match[4] or limits.TABLE_ROWS)])
        left, right = sorted([column_number(match[1] or "A"), column_number(match[3] or "ZZZZ")])
        return cls(range(top - 1, bottom), range(left, right + 1))

    def holds(self, i: int, j: int) -> bool:
        return i in self.rows and j in self.columns


def column_number(letters: str) -> int:
    """0 for A, and 26 for AA."""
    return sum(26**k * (ord(letter) - ord("A") + 1) for k, letter in enumerate(reversed(letters.upper()))) - 1


def area_name(rows: Iterable[int], columns: Iterable[int]) -> str:
    """The smallest range, such as B2:D9, that holds these rows and columns."""
    down, across = list(rows), list(columns)
    return f"{cell_name(min(down), min(across))}:{cell_name(max(down), max(across))}"


def check_size(source: str, rows: int, cells: int) -> None:
    if rows > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
        raise FileFormatError(
            f"{source} is past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells."
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """Row i and column j are those of the sheet, so `cell_name(i, j)` names a cell. An error such as #N/A is text."""

    source: str  # the file and its sheet, for messages
    kinds: np.ndarray
    values: Floats  # of a number, with any mark taken as decimal; of a text, its position in `texts`
    texts: list[str]  # each once
    separator: str = ""
    spelling: Callable[[int, int], str] | None = None  # of a number in a text file, which may be the code 01.10

    @classmethod
    def of_rows(cls, source: str, rows: Sequence[Sequence[object]]) -> "Grid":
        """From the floats, texts, dates and Nones of a workbook. Rows may differ in length."""
        widths = np.fromiter(map(len, rows), int, len(rows))
        check_size(source, len(rows), len(rows) * int(widths.max(initial=0)))
        cells = np.fromiter(chain.from_iterable(rows), object, widths.sum())
        is_float = np.frompyfunc(isinstance, 2, 1)(cells, np.array(float, object)).astype(bool)
        others: dict[object, int] = {}
        values = np.empty(len(cells))
        values[is_float] = cells[is_float]
        values[~is_float] = [others.setdefault(cell, len(others)) for cell in cells[~is_float].tolist()]
        kinds = np.where(is_float, Kind.NUMBER, Kind.TEXT).astype(np.uint8)
        undefined = np.isnan(values)
        kinds[undefined], values[undefined] = Kind.TEXT, others.setdefault("#NUM!", len(others))
        return cls.of_fields(source, kinds, values, widths, [o if isinstance(o, str) else _text(o) for o in others])

    @classmethod
    def of_fields(cls, source: str, kinds: np.ndarray, values: Floats, widths: np.ndarray, texts: list[str]) -> "Grid":
        """From the cells of all rows, end to end. The texts are tidied, which may leave some blank or equal."""
        distinct: dict[str, int] = {}
        tidied = (text if IS_TIDY.fullmatch(text) else tidy(text) for text in texts)
        codes = np.array([math.nan if text is None else distinct.setdefault(text, len(distinct)) for text in tidied])
        at = np.flatnonzero(kinds == Kind.TEXT)
        values[at] = codes[values[at].astype(int)]
        kinds[at[np.isnan(values[at])]] = Kind.BLANK
        check_size(source, len(widths), len(widths) * int(widths.max(initial=0)))
        if len(widths) and widths.min() == widths.max() > 0:
            return cls(source, kinds.reshape(len(widths), -1), values.reshape(len(widths), -1), list(distinct))
        is_given = np.arange(widths.max(initial=0)) < widths[:, None]
        grid = cls(source, np.zeros(is_given.shape, np.uint8), np.full(is_given.shape, np.nan), list(distinct))
        grid.kinds[is_given], grid.values[is_given] = kinds, values
        return grid

    @property
    def shape(self) -> tuple[int, ...]:
        return self.kinds.shape

    @cached_property
    def filled(self) -> np.ndarray:
        return self.kinds != Kind.BLANK

    @cached_property
    def numeric(self) -> np.ndarray:
        """Where a cell is a number, plain or dressed as in $1,200."""
        is_text, numeric = self.kinds == Kind.TEXT, self.kinds >= Kind.NUMBER
        dressed = np.array([bool(MAY_BE_NUMBER.match(text)) and is_number(text) for text in self.texts], bool)
        numeric[is_text] = dressed[self.values[is_text].astype(int)]
        return numeric

    @cached_property
    def wordy(self) -> np.ndarray:
        """Where a cell is text that stands for no number, as an error or a trace does."""
        wordy = self.filled & ~self.numeric
        stands_in = [len(text) > 1 and bool(ERROR.fullmatch(text) or TRACE.fullmatch(text)) for text in self.texts]
        wordy[wordy] = ~np.array(stands_in, bool)[self.values[wordy].astype(int)]
        return wordy

    def cell(self, i: int, j: int) -> Cell:
        """As the file holds it: the numbers of a text file are text."""
        return self.row(i, [j])[0]

    def row(self, i: int, columns: Sequence[int] | None = None) -> list[Cell]:
        columns = range(self.shape[1]) if columns is None else columns
        return self._cells([i] * len(columns), columns)

    def column(self, j: int, rows: Sequence[int] | None = None) -> list[Cell]:
        rows = range(self.shape[0]) if rows is None else rows
        return self._cells(rows, [j] * len(rows))

    def within(self, area: Area) -> "Grid":
        """The grid with every cell outside the area blank."""
        kept = np.s_[: area.rows.stop, : area.columns.stop]
        kinds, values = self.kinds[kept].copy(), self.values[kept].copy()
        for outside in (np.s_[: area.rows.start], np.s_[:, : area.columns.start]):
            kinds[outside], values[outside] = Kind.BLANK, np.nan
        return replace(self, kinds=kinds, values=values)

    def _cells(self, rows: Sequence[int], columns: Sequence[int]) -> list[Cell]:
        at = np.array(rows, int), np.array(columns, int)
        spelling, texts, text = self.spelling, self.texts, int(Kind.TEXT)
        return [
            None if not kind else texts[int(value)] if kind == text else spelling(i, j) if spelling else value
            for i, j, kind, value in zip(rows, columns, self.kinds[at].tolist(), self.values[at].tolist(), strict=True)
        ]


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
