"""The sheets of an old Excel workbook, read by xlrd: unlike calamine, it shows errors, and trusts no declared size."""

import io

from lpmodel.errors import FileFormatError
from lpmodel.tables.grid import check_size

XLS_MAGIC = b"\xd0\xcf\x11\xe0"
ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


class Xls:
    def __init__(self, name: str, data: bytes) -> None:
        import xlrd

        if ENCRYPTED in data:
            raise FileFormatError(f"{name} is protected by a password. Save a copy without one.")
        self._book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
        self.sheets = {
            title: not hidden
            for title, hidden in zip(self._book.sheet_names(), self._book._sheet_visibility, strict=True)
        }

    def rows(self, sheet: str, source: str) -> list[list[object]]:
        import xlrd

        cells = self._book.sheet_by_name(sheet)  # the format has at most 65,536 rows of 256 cells
        check_size(source, cells.nrows, cells.nrows * cells.ncols)
        rows = [cells.row_values(i) for i in range(cells.nrows)]
        for i, row in enumerate(rows):
            for j, kind in enumerate(cells.row_types(i)):
                if kind == xlrd.XL_CELL_ERROR:
                    row[j] = xlrd.error_text_from_code.get(row[j], "#N/A")
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    row[j] = bool(row[j])
                elif kind == xlrd.XL_CELL_DATE:
                    row[j] = xlrd.xldate_as_datetime(row[j], self._book.datemode)
        self._book.unload_sheet(sheet)
        return rows
