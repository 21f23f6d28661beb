"""Results as CSV, TSV, xlsx or JSON, in which text stays text."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import IO, TypeAlias

from lpmodel.errors import FileFormatError
from lpmodel.files.limits import TABLE_ROWS
from lpmodel.files.naming import unused_name
from lpmodel.files.opening import FilePath, file_name, format_suffix, replacing
from lpmodel.tables.cells import FORMULA_STARTS
from lpmodel.tables.workbook import import_openpyxl

Value: TypeAlias = bool | int | float | str | None
Tables: TypeAlias = Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]
Sheets: TypeAlias = dict[str, list[list[Value]]]  # each with its header as the first row

SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
INFINITE = ("inf", "-inf")
SHEET_TITLE_LENGTH = 28  # Excel allows 31, and a suffix may follow
WIDEST_COLUMN = 60


def write_tables(path: FilePath, tables: Tables, further_sheets: Callable[[], Tables] = dict) -> None:
    """Write `{title: (header, rows)}` atomically, in the format that the suffix names.

    A workbook gets a sheet for each table, and JSON a list of records under each title. In CSV and TSV, several tables
    become one, whose columns begin with the title and the name, and end with any text. None and NaN are blank.
    Only a workbook gets the further sheets.
    """
    name = file_name(path)
    suffix = format_suffix(name)
    if suffix not in SUFFIXES:
        raise FileFormatError(f"The suffix of {name} names no table format. Use one of {', '.join(SUFFIXES)}.")
    sheets = _sheets(tables)
    with replacing(name) as stream:
        if suffix == ".xlsx":
            _write_workbook(stream, [*sheets.items(), *_sheets(further_sheets()).items()])
        elif suffix == ".json":
            records = {title: [dict(zip(rows[0], r, strict=True)) for r in rows[1:]] for title, rows in sheets.items()}
            stream.write(json.dumps(records, indent=1).encode() + b"\n")
        else:
            stream.write(_delimited(_stacked(sheets), "," if suffix == ".csv" else "\t"))


def _sheets(tables: Tables) -> Sheets:
    return {title: [[*map(_value, row)] for row in (header, *rows)] for title, (header, rows) in tables.items()}


def _value(cell: object) -> Value:
    """Neither JSON nor a workbook has an infinite number, so it is spelled."""
    if cell is None or isinstance(cell, bool):
        return cell
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real):
        return float(cell) if math.isfinite(cell) else None if math.isnan(cell) else str(float(cell))
    return str(cell)


def _stacked(sheets: Sheets) -> list[list[Value]]:
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    headings = list(dict.fromkeys(heading for rows in sheets.values() for heading in rows[0][1:]))
    stack: list[list[Value]] = [["table", "name", *headings, "text"]]
    for title, (header, *rows) in sheets.items():
        for name, *cells in rows:
            # One word among the values would turn the whole column into text, for pandas and for `read_table`.
            words = [cell for cell in cells if isinstance(cell, str) and cell not in INFINITE]
            numbers = {heading: cell for heading, cell in zip(header[1:], cells, strict=True) if cell not in words}
            stack.append([title, name, *map(numbers.get, headings), " ".join(words)])
    return stack


def _delimited(rows: list[list[Value]], separator: str) -> bytes:
    """All text is quoted, so that it stays in one cell even where a spreadsheet splits at another separator."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_defused(cell) for cell in row] for row in rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")  # Excel needs the mark


def _defused(cell: Value) -> Value:
    """A spreadsheet runs a cell such as =1+1 from a CSV file, unless an apostrophe leads."""
    if cell in INFINITE:
        return float(str(cell))
    return "'" + cell if isinstance(cell, str) and cell.lstrip(" '").startswith(FORMULA_STARTS) else cell


def _write_workbook(stream: IO[bytes], sheets: list[tuple[str, list[list[Value]]]]) -> None:
    openpyxl = import_openpyxl()
    book, titles = openpyxl.Workbook(), {"history"}  # Excel keeps that title for itself
    book.remove(book.active)
    for title, rows in sheets:
        if len(rows) > TABLE_ROWS:
            raise FileFormatError(
                f"{title} has {len(rows):,} rows, and a sheet holds {TABLE_ROWS:,}. Write CSV instead."
            )
        plain = re.sub(r"[^\w ]", "_", title)[:SHEET_TITLE_LENGTH] or "table"
        suffix = unused_name(plain.lower(), titles).removeprefix(plain.lower())  # case does not tell sheets apart
        sheet = book.create_sheet(plain + suffix)
        for i, row in enumerate(rows, start=1):
            for j, value in enumerate(row, start=1):
                if isinstance(value, str):
                    sheet.cell(i, j, NOT_IN_XML.sub("\ufffd", value)).data_type = "s"  # never a formula or an error
                elif isinstance(value, float):
                    sheet.cell(i, j, repr(value)).data_type = "n"  # openpyxl would round it to 16 digits
                else:
                    sheet.cell(i, j, value)
        sheet.freeze_panes = "A2"
        for heading, column in zip(sheet[1], zip(*rows, strict=True), strict=False):
            heading.font = openpyxl.styles.Font(bold=True)
            longest = max((len(value) for value in column if isinstance(value, str)), default=0)
            sheet.column_dimensions[heading.column_letter].width = min(max(longest, 10) + 2, WIDEST_COLUMN)
    content = io.BytesIO()
    book.save(content)
    stream.write(content.getvalue())
