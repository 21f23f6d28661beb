"""The choice of a sheet, in a workbook of any format."""

from types import ModuleType
from typing import Protocol

from lpmodel.errors import Error, FileFormatError
from lpmodel.files.archives import ZIP_MAGIC, open_archive
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import folded
from lpmodel.tables.grid import Grid
from lpmodel.tables.ods import Ods
from lpmodel.tables.xls import XLS_MAGIC, Xls
from lpmodel.tables.xlsx import BOOK, Xlsx

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SEARCHED_SHEETS = 10  # for one that holds a table


class Workbook(Protocol):
    sheets: dict[str, bool]  # each title, and whether the sheet is visible

    def rows(self, sheet: str, source: str) -> list[list[object]]:
        """The cells from A1 on, within the limits on size. An error is its text, such as #N/A."""


def import_openpyxl() -> ModuleType:
    try:
        import openpyxl
    except ImportError as error:
        raise FileFormatError("Writing xlsx files needs openpyxl. Run `pip install openpyxl`, or use CSV.") from error
    return openpyxl


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_MAGIC, XLS_MAGIC))


def workbook_grid(name: str, data: bytes, sheet: str | None, likely_sheet: str = "") -> Grid:
    """The named sheet; or else the likely one, if it exists; or else the first visible one that holds a table."""
    try:
        return _first_grid(name, _opened(name, data), sheet, likely_sheet)
    except (Error, MemoryError):
        raise
    except ImportError as error:
        raise FileFormatError(f"{name} needs {error.name}. Run `pip install lpmodel[tables]`, or use CSV.") from error
    except Exception as error:  # a damaged workbook fails with any kind of error
        raise FileFormatError(
            f"{name} is damaged, or is no xlsx, xls or ods workbook: {quoted(str(error))}."
        ) from error


def _opened(name: str, data: bytes) -> Workbook:
    if data.startswith(XLS_MAGIC):
        return Xls(name, data)
    archive = open_archive(name, data)
    members = {member.lower().replace("\\", "/") for member in archive.namelist()}
    if "content.xml" in members:
        return Ods(archive)
    if members >= {BOOK, "[content_types].xml"}:
        return Xlsx(archive)
    raise FileFormatError(f"{name} is no xlsx or ods workbook, but another archive. Save it as xlsx or CSV.")


def _first_grid(name: str, book: Workbook, sheet: str | None, likely_sheet: str) -> Grid:
    named = [title for title in book.sheets if title == sheet]
    named = named or [title for title in book.sheets if folded(title) == folded(sheet or likely_sheet)]
    if sheet is not None and not named:
        raise FileFormatError(f"{name} has no sheet {quoted(sheet)}. It has {', '.join(map(quoted, book.sheets))}.")
    first = None
    for title in named or [title for title, is_visible in book.sheets.items() if is_visible][:SEARCHED_SHEETS]:
        source = f"{name}, sheet {quoted(title)}" if len(book.sheets) > 1 else name
        grid = Grid.of_rows(source, book.rows(title, source))
        if (grid.numeric.any(axis=1) & (grid.filled.sum(axis=1) > 1)).any():
            return grid
        first = first or grid
    return first or Grid.of_rows(name, [])
