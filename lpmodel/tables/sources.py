"""A file with the options for reading it, and its grid of cells."""

import os
import re
from dataclasses import dataclass

import numpy as np

from lpmodel.errors import FileFormatError, InvalidTypeError, InvalidValueError
from lpmodel.files import limits
from lpmodel.files.opening import read_bytes
from lpmodel.tables.cells import UNCALCULATED, cell_name
from lpmodel.tables.delimited import delimited_grid
from lpmodel.tables.grid import AREA, Area, Grid, Kind
from lpmodel.tables.workbook import SUFFIXES, is_workbook, workbook_grid

IN_WORKBOOK = re.compile(rf"(.*(?:{'|'.join(map(re.escape, SUFFIXES))})):(.*)", re.IGNORECASE | re.DOTALL)
IN_ANY_FILE = re.compile(rf"(.*\.\w+)(?::!|[:!])({AREA.pattern})")


@dataclass(frozen=True)
class TableFile:
    """A path with the options of `read_table`."""

    path: str
    sheet: str | None = None
    header: int | None = None
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    cells: str | None = None

    def __post_init__(self) -> None:
        if not all(isinstance(option, str | None) for option in (self.sheet, self.labels, self.encoding, self.cells)):
            raise InvalidTypeError("sheet, labels, encoding and cells are given as text.")
        if not isinstance(self.header, int | None):
            raise InvalidTypeError(f"header is the number of a row, counted from 1, not {self.header!r}.")
        if self.decimal not in (None, ".", ","):
            raise InvalidValueError(f"The decimal mark is '.' or ',', not {self.decimal!r}.")


def split_address(address: str) -> tuple[str, str | None, str | None]:
    """The path, sheet and cells of io.xlsx:IOT!A5:DF120. The sheet or the cells may be left out: io.csv:A5:DF120."""
    if os.path.exists(address):
        return address, None, None
    if (match := IN_ANY_FILE.fullmatch(address)) and not IN_WORKBOOK.fullmatch(match[1]):
        return match[1], None, match[2]
    if not (match := IN_WORKBOOK.fullmatch(address)):
        return address, None, None
    sheet, mark, cells = match[2].rpartition("!")
    if not mark or ":" not in cells:  # the title of a sheet may hold a ! but no colon
        sheet, cells = match[2], ""
    if len(sheet) > 2 and sheet[0] == sheet[-1] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    return match[1], sheet or None, cells or None


def read_grid(file: TableFile, likely_sheet: str = "") -> Grid:
    """The cells of the file's sheet, of which those outside `file.cells` are blank."""
    area = None if file.cells is None else Area.parse(file.cells)
    data = read_bytes(file.path, limits.TABLE_BYTES)
    if is_workbook(data):
        grid = workbook_grid(file.path, data, file.sheet, likely_sheet)
    else:
        grid = delimited_grid(file.path, data, file.encoding)
    if area is not None:
        grid = grid.within(area)
        if not grid.filled.any():
            raise FileFormatError(f"{grid.source} has nothing in the cells {file.cells}.")
    if UNCALCULATED in grid.texts:
        is_missing = (grid.kinds == Kind.TEXT) & (grid.values == grid.texts.index(UNCALCULATED))
        for i, j in np.argwhere(is_missing)[:1].tolist():
            raise FileFormatError(
                f"{grid.source}, cell {cell_name(i, j)}: the formula has no stored result. Open the workbook in a "
                "spreadsheet program, recalculate it and save it."
            )
    return grid
