"""Cells and rectangles of cells. Rows and columns count from 1, and sheets from 0."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

from lpmodel.files import limits

ROWS, COLUMNS = limits.TABLE_ROWS, limits.SHEET_COLUMNS
ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")

Cell: TypeAlias = tuple[int, int, int]  # sheet, row, column


class Area(NamedTuple):
    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cell: Cell) -> "Area":
        return cls(*cell, *cell[1:])

    @property
    def corner(self) -> Cell:
        return self.sheet, self.top, self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    def cells(self) -> Iterator[Cell]:
        """Row by row."""
        return product((self.sheet,), range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def part(self, down: int, across: int, height: int, width: int) -> "Area":
        """The area that begins so far from this one's corner."""
        top, left = self.top + down, self.left + across
        return Area(self.sheet, top, left, top + height - 1, left + width - 1)


@cache
def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def address(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def position(text: str) -> tuple[int, int]:
    """The row and the column of "B4"."""
    match = ADDRESS.fullmatch(text)
    row, column = (int(match[2]), column_number(match[1])) if match else (0, 0)
    if not (1 <= row <= ROWS and column <= COLUMNS):
        raise ValueError(f"{text} is no cell of a sheet")
    return row, column


def area_of(sheet: int, text: str) -> Area:
    """The area "B4:C9" or "B4"."""
    first, _, last = text.partition(":")
    (top, left), (bottom, right) = position(first), position(last or first)
    if bottom < top or right < left:
        raise ValueError(f"{text} is no range of a sheet")
    return Area(sheet, top, left, bottom, right)
