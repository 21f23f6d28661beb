"""The cells of a sheet of an xlsx workbook."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from types import ModuleType
from typing import Any

from lpmodel.errors import Error, FileFormatError
from lpmodel.files import limits
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import Cell, Grid, cell_name, check_size, folded, is_number, tidy

SEARCHED_SHEETS = 10  # for one that holds numbers
# A library that cannot calculate, such as XlsxWriter, stores 0 for each formula and asks the next reader to mend that.
SETTINGS, STALE = "xl/workbook.xml", b'fullCalcOnLoad="1"'
CELL = re.compile(rb"<(\w{1,20}:)?c[\s/>]")


def import_openpyxl() -> ModuleType:
    try:
        import openpyxl
    except ImportError as error:
        raise FileFormatError("xlsx files need openpyxl. Run `pip install openpyxl`, or use CSV.") from error
    return openpyxl


def workbook_grid(name: str, data: bytes, sheet: str | None, likely_sheet: str = "") -> Grid:
    """The named sheet; or else the likely one, if it exists; or else the first visible one that holds a number."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions that it drops
            with zipfile.ZipFile(io.BytesIO(data)) as archive:  # no member is read past its declared size
                _check_archive(name, archive, len(data))
                is_stale = STALE in archive.read(SETTINGS) if SETTINGS in archive.namelist() else False
            return _first_grid(name, data, sheet, likely_sheet, is_stale)
    except (Error, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl with any kind of error
        raise FileFormatError(f"{name} is damaged, or is not an xlsx workbook: {quoted(str(error))}.") from error


def _check_archive(name: str, archive: zipfile.ZipFile, packed_size: int) -> None:
    if "[Content_Types].xml" not in archive.namelist():
        raise FileFormatError(f"{name} is no xlsx workbook, but another archive such as ods. Save it as xlsx or CSV.")
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.TABLE_BYTES:
        raise FileFormatError(f"{name} holds more than the limit of {limits.TABLE_BYTES // limits.MIB} MiB.")
    if size > max(limits.TRUSTED_WORKBOOK_BYTES, limits.WORKBOOK_EXPANSION * packed_size):
        raise FileFormatError(f"{name} expands past the limit of {limits.WORKBOOK_EXPANSION} times its size.")
    for member in [member for member in archive.namelist() if "worksheets/" in member]:
        for row in archive.read(member).split(b"row>"):  # openpyxl builds a whole row before we can count it
            if len(row) > limits.SHEET_COLUMNS and next(islice(CELL.finditer(row), limits.SHEET_COLUMNS, None), None):
                raise FileFormatError(f"{name} has a row past the limit of {limits.SHEET_COLUMNS:,} cells.")


def _first_grid(name: str, data: bytes, sheet: str | None, likely_sheet: str, is_stale: bool) -> Grid:
    values, formulas = (
        import_openpyxl().load_workbook(io.BytesIO(data), read_only=True, data_only=computed, keep_links=False)
        for computed in (True, False)
    )
    named = [page for page in values.worksheets if folded(page.title) == folded(sheet or likely_sheet)]
    if sheet is not None and not named:
        raise FileFormatError(
            f"{name} has no sheet {quoted(sheet)}. It has {', '.join(map(quoted, values.sheetnames))}."
        )
    first = None
    for page in named or [page for page in values.worksheets if page.sheet_state == "visible"][:SEARCHED_SHEETS]:
        source = f"{name}, sheet {quoted(page.title)}" if len(values.worksheets) > 1 else name
        grid = Grid(source, list(_rows(source, page, formulas[page.title], is_stale)))
        if any(len(row) > 1 and any(map(is_number, row)) for row in grid.rows):
            return grid
        first = first or grid
    return first or Grid(name, [])


def _rows(source: str, values: Any, formulas: Any, is_stale: bool) -> Iterator[list[Cell]]:
    values.reset_dimensions()  # the declared size is often wrong
    formulas.reset_dimensions()
    count = 0
    for i, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True)):
        count += len(row)
        check_size(source, i + 1, count)
        for j, cell in enumerate(row):
            is_missing = cell.data_type == "n" and (cell.value is None or (is_stale and cell.value == 0))
            if is_missing and written[j].data_type == "f":
                raise FileFormatError(
                    f"{source}, cell {cell_name(i, j)}: the formula has no stored result. Open the workbook in a "
                    "spreadsheet program, recalculate it and save it."
                )
        yield [_cell(cell.value) for cell in row]


def _cell(value: object) -> Cell:
    if value is None:
        return None
    if isinstance(value, int | float) and not isinstance(value, bool) and not math.isnan(value):
        return float(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return tidy(str(value))
