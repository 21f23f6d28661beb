"""The numbers of a block of cells. Each column takes the decimal mark that it shows, or else that of the others."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import PLAIN, Readings, readings
from lpmodel.tables.grid import Grid, Kind

UNIT = re.compile(r"[(\[]([^()\[\]0-9]{1,20})[)\]]$")


class Doubt(str):
    """The text of a cell that reads as a number in more than one way."""

    cause: str


class Block(NamedTuple):
    """A cell has a number, or else NaN and its text. That is None for a blank or a dash, and may be a `Doubt`."""

    numbers: Floats
    texts: np.ndarray

    @classmethod
    def of(cls, cells: np.ndarray) -> "Block":
        """From an array of floats, texts and Nones."""
        is_number = np.frompyfunc(isinstance, 2, 1)(cells, np.array(float, object)).astype(bool)
        return cls(np.where(is_number, cells, np.nan).astype(float), np.where(is_number, np.array(None), cells))

    def cells(self) -> np.ndarray:
        return np.where(np.isnan(self.numbers), self.texts, self.numbers)


class Dressed(NamedTuple):
    """The texts of a column, each once and in the order in which they come."""

    rows: np.ndarray
    which: np.ndarray  # of the texts is in each of those rows
    texts: list[str]
    readings: list[Readings]


def read_block(
    grid: Grid,
    rows: Sequence[int] | None = None,
    columns: Sequence[int] | None = None,
    headings: Sequence[Hashable] | None = None,
    decimal: str | None = None,
) -> Block:
    """These rows and columns, or all. A cell may repeat the unit of its heading: 12 g under Protein (g)."""
    rows = range(grid.shape[0]) if rows is None else rows
    columns = range(grid.shape[1]) if columns is None else columns
    down, across = _as_index(rows), _as_index(columns)
    kinds, numbers = grid.kinds[down][:, across], grid.values[down][:, across].copy()
    block = Block(numbers, np.empty(kinds.shape, object))
    known: dict[str, Readings] = {}
    dressed = {
        j: _dressed(grid, kinds[:, j], numbers[:, j], str(headings[j]) if headings else "", known)
        for j in np.flatnonzero((kinds == Kind.TEXT).any(axis=0)).tolist()
    }
    marks = [decimal] * len(columns) if decimal else _marks(grid, kinds, numbers, dressed)
    for j, column in dressed.items():
        values, texts = zip(*_settled(column, marks[j]), strict=True)
        numbers[column.rows, j] = np.array(values)[column.which]
        block.texts[column.rows, j] = np.array(texts, object)[column.which]
    for kind, own, other in ((Kind.POINT_OR_THOUSANDS, ".", ","), (Kind.COMMA_OR_THOUSANDS, ",", ".")):
        if set(marks) == {own} or not (is_open := kinds == kind).any():
            continue
        is_open &= np.array([mark != own for mark in marks], bool)
        is_grouped = is_open & np.array([mark == other for mark in marks], bool)
        numbers[is_grouped] = np.round(1000 * numbers[is_grouped])
        for i, j in np.argwhere(is_open & ~is_grouped).tolist():
            text = str(grid.cell(rows[i], columns[j]))
            numbers[i, j], block.texts[i, j] = np.nan, _two_values(text, readings(text))
    return block


def _as_index(positions: Sequence[int]) -> slice | np.ndarray:
    """A slice where one will do, since it copies nothing."""
    at = np.array(positions, int)
    return slice(at[0], at[-1] + 1) if len(at) and (np.diff(at) == 1).all() else at


def _dressed(grid: Grid, kinds: np.ndarray, values: Floats, heading: str, known: dict[str, Readings]) -> Dressed:
    rows = np.flatnonzero(kinds == Kind.TEXT)
    codes, firsts, which = np.unique(values[rows].astype(int), return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    texts = [grid.texts[code] for code in codes[order].tolist()]
    unit = match[1] if (match := UNIT.search(heading)) else ""
    if unit == "%" or heading.endswith("%"):  # 5% is 0.05 as in a workbook, unless a bare 2 beside it means 2%
        is_bare = values[kinds >= Kind.NUMBER].any() or any(any(readings(t)[:2]) for t in texts if "%" not in t)
        unit = "%" if is_bare else ""
    bare = [text.removesuffix(unit).strip() for text in texts]
    known.update({text: readings(text) for text in bare if text not in known})
    return Dressed(rows, np.argsort(order)[which], texts, [known[text] for text in bare])


def _marks(grid: Grid, kinds: np.ndarray, numbers: Floats, dressed: dict[int, Dressed]) -> list[str]:
    """The decimal mark of each column, or "" where nothing settles it."""
    point, comma = ((kinds == kind).any(axis=0) for kind in (Kind.POINT, Kind.COMMA))
    for j, column in dressed.items():
        point[j] |= any(each.comma is None and each.point is not None for each in column.readings)
        comma[j] |= any(each.point is None and each.comma is not None for each in column.readings)
    if point.any() or comma.any():
        is_silent = ~point & ~comma
        point, comma = point | (is_silent & point.any()), comma | (is_silent & comma.any())
    elif grid.separator == ",":
        point = _suggest_point(kinds, numbers, dressed)
    return np.where(point == comma, "", np.where(point, ".", ",")).tolist()


def _suggest_point(kinds: np.ndarray, numbers: Floats, dressed: dict[int, Dressed]) -> np.ndarray:
    """Between commas, 1.234 has a decimal point. So has "2,000" beside a plain 70: as a decimal it would be "2"."""
    is_grouped = kinds == Kind.COMMA_OR_THOUSANDS
    grouped = is_grouped.any(axis=0)
    padded = (is_grouped & (np.round(1000 * np.where(is_grouped, numbers, 0)) % 10 == 0)).any(axis=0)
    for j, column in dressed.items():
        texts = [text for text, each in zip(column.texts, column.readings, strict=True) if "," in text and each.point]
        grouped[j] |= bool(texts)
        padded[j] |= any(text.endswith("0") for text in texts)
    return ~grouped | (padded & (kinds == Kind.NUMBER).any(axis=0))


def _settled(column: Dressed, mark: str) -> list[tuple[float, str | None]]:
    currency = next((each.currency for each in column.readings if each.currency), "")
    cells: list[tuple[float, str | None]] = []
    for text, each in zip(column.texts, column.readings, strict=True):
        values = [value for value in each[:2] if value is not None]
        if each.currency and each.currency != currency:
            cells.append((np.nan, _doubt(text, "is in another currency than the cells above it.")))
        elif not values:
            cells.append((np.nan, None if text.translate(PLAIN) == "-" else text))
        elif mark or values[0] == values[-1]:
            cells.append((values[0] if mark == "." else values[-1], None))
        else:
            cells.append((np.nan, _two_values(text, each)))
    return cells


def _two_values(text: str, both: Readings) -> Doubt:
    return _doubt(
        text,
        f"may be {both.point:.15g} or {both.comma:.15g}. Remove the thousands separators, or state the decimal mark "
        "(decimal= in Python, --decimal in the command).",
    )


def _doubt(text: str, cause: str) -> Doubt:
    doubt = Doubt(text)
    doubt.cause = f"{quoted(text)} {cause}"
    return doubt
