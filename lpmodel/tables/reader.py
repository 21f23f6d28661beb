"""Tables as people save them: CSV, TSV and xlsx."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from lpmodel.errors import FileFormatError, InvalidTypeError, InvalidValueError
from lpmodel.files import limits
from lpmodel.files.opening import FilePath, file_name, quoted, read_bytes
from lpmodel.tables import layout
from lpmodel.tables.cells import (
    NOT_AVAILABLE,
    Cell,
    Grid,
    cell_name,
    check_size,
    column_readings,
    column_values,
    evident_marks,
    folded,
    is_number,
    without_unit,
)
from lpmodel.tables.delimited import delimited_grid
from lpmodel.tables.table import Doubt, Headings, Table, listing, why_not_a_number
from lpmodel.tables.workbook import workbook_grid

ZIP_MAGIC, OLD_EXCEL_MAGIC = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
TOTALS = frozenset(["total", "totals", "grandtotal", "sum", "summe", "gesamt", "ialt", "totaal", "totale"])
TOTAL_TOLERANCE = 0.01  # a total may be the sum of numbers that were rounded for display


class Likely(NamedTuple):
    """What an application expects of a file: its sheet, the heading of its labels, the meaning of one bare row."""

    sheet: str = ""
    labels: Sequence[str] = ()
    lone_row: str = ""


@dataclass(frozen=True)
class TableFile:
    """A path with the options of `read_table`."""

    path: str
    sheet: str | None = None
    header: int | None = None
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if not all(isinstance(option, str | None) for option in (self.sheet, self.labels, self.encoding)):
            raise InvalidTypeError("sheet, labels and encoding are names, given as text.")
        if not isinstance(self.header, int | None):
            raise InvalidTypeError(f"header is the number of a row, counted from 1, not {self.header!r}.")
        if self.decimal not in (None, ".", ","):
            raise InvalidValueError(f"The decimal mark is '.' or ',', not {self.decimal!r}.")


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    header: int | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a CSV, TSV or xlsx file as a labelled table. Where it can be read in two ways, the error names the cell.

    Each option is detected if it is left out: the `sheet` of a workbook, the number of the `header` row (from 1), the
    heading of the column of `labels`, the `decimal` mark ("." or ","), and the text's `encoding`.
    """
    table = without_total(open_table(TableFile(file_name(path), sheet, header, labels, decimal, encoding), Likely()))
    for j, cells in enumerate(table._cells.T.tolist()):
        texts = [i for i, cell in enumerate(cells) if isinstance(cell, str) and folded(cell) not in NOT_AVAILABLE]
        is_numeric = len(texts) <= sum(isinstance(cell, float) for cell in cells)
        for i in texts:
            if is_numeric or isinstance(cells[i], Doubt):
                raise table._error(i, j, why_not_a_number(cells[i]))
    return table


def open_table(file: TableFile, likely: Likely) -> Table:
    """As `read_table`, but totals are kept, and a faulty cell is an error only once its number is asked for."""
    data = read_bytes(file.path, limits.TABLE_BYTES)
    if data.startswith(OLD_EXCEL_MAGIC):
        raise FileFormatError(f"{file.path} is an old (xls) or password-protected workbook. Save it as xlsx or CSV.")
    if data.startswith(ZIP_MAGIC):
        grid = workbook_grid(file.path, data, file.sheet, likely.sheet)
    else:
        grid = delimited_grid(file.path, data, file.encoding)
    if file.header is None:
        return _grid_table(grid, layout.header_row(grid), file, likely)
    if not (1 <= file.header <= len(grid.rows) and layout.filled(grid.rows[file.header - 1])):
        raise InvalidValueError(f"{grid.source} has no headings in row {file.header}. Rows are counted from 1.")
    return _grid_table(grid, file.header - 1, file, likely)


def _grid_table(grid: Grid, header: int, file: TableFile, likely: Likely) -> Table:
    body = layout.body_rows(grid, header, layout.filled(grid.rows[header])[0])
    if not body:
        raise FileFormatError(f"{grid.source} has headings in row {header + 1}, and no data below them.")
    headings, columns = _columns(grid, header, body)
    if file.labels is not None:
        keys = [_named(grid, headings, file.labels)]
    elif likely.lone_row and len(body) == 1 and layout.lacks_labels(grid.rows[header], grid.rows[body[0]]):
        keys = []
    else:
        keys = layout.label_columns(headings, columns, likely.labels)
    row_labels = _row_labels(grid, body, {j: columns[j] for j in keys}) if keys else [likely.lone_row]
    kept = [j for j in columns if j not in keys and _has_heading(grid, header, body, j, headings[j], columns[j])]
    names = [layout.label_of(headings[j]) for j in kept]
    layout.distinct(grid, names, [(header, j) for j in kept])
    cells = np.empty((len(body), len(kept)), dtype=object)
    for k, values in enumerate(_values(grid, names, [columns[j] for j in kept], file.decimal)):
        cells[:, k] = values
    corner = str(headings[keys[0]] or "") if len(keys) == 1 else ""
    return Table(grid.source, Headings(row_labels, body), Headings(names, kept), cells, corner=corner)


def _columns(grid: Grid, header: int, body: list[int]) -> tuple[dict[int, Cell], dict[int, list[Cell]]]:
    used = sorted({j for i in (header, *body) for j in layout.filled(grid.rows[i])})
    check_size(grid.source, len(body), len(used) * len(body))
    rows = [grid.rows[i] for i in (header, *body)]
    columns = {j: [row[j] if j < len(row) else None for row in rows] for j in used}
    return {j: cells.pop(0) for j, cells in columns.items()}, columns


def _named(grid: Grid, headings: dict[int, Cell], heading: str) -> int:
    names = [layout.label_of(cell) for cell in headings.values()]
    position = Headings(names).find(heading)
    if position is None:
        raise FileFormatError(f"{grid.source} has no column {quoted(heading)}. It has {listing(names)}.")
    return list(headings)[position]


def _row_labels(grid: Grid, body: list[int], keys: dict[int, list[Cell]]) -> list[Hashable]:
    for j, cells in keys.items():
        if None in cells:
            raise FileFormatError(
                f"{grid.source}, cell {cell_name(body[cells.index(None)], j)}: the row has no name. Give it one."
            )
    parts = [[layout.label_of(cell) for cell in cells] for cells in keys.values()]
    labels: list[Hashable] = parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))
    layout.distinct(grid, labels, [(i, next(iter(keys))) for i in body])
    return labels


def _has_heading(grid: Grid, header: int, body: list[int], j: int, heading: Cell, cells: list[Cell]) -> bool:
    """Remarks in the margin and row numbers need none. Any other number without a heading is out of place."""
    if heading is not None:
        return True
    numbers = [k for k, cell in enumerate(cells) if is_number(cell)]
    is_leftmost = all(cell is None for cell in islice(grid.rows[header], j))
    if numbers and not (is_leftmost and all(isinstance(layout.label_of(cell), int) for cell in cells)):
        raise FileFormatError(
            f"{grid.source}, cell {cell_name(body[numbers[0]], j)}: this number has no heading in row {header + 1}. "
            "Add one; or, if a cell of this row holds the separator, put that cell in quotation marks."
        )
    return False


def _values(grid: Grid, names: list[Hashable], columns: list[list[Cell]], decimal: str | None) -> list[list[Cell]]:
    """Each column takes the decimal mark that its own cells show, or else the one that the others show."""
    readings = [column_readings(cells, name) for cells, name in zip(columns, names, strict=True)]
    marks = [evident_marks(column) for column in readings]
    common = set().union(*marks)
    result = []
    for cells, column, own in zip(columns, readings, marks, strict=True):
        values, doubts = column_values(cells, column, {decimal} if decimal else own or common, grid.separator)
        for k, cause in doubts.items():
            values[k] = doubt = Doubt(cells[k])
            doubt.cause = cause
        result.append(values)
    return result


def without_total(table: Table, loosely: bool = False) -> Table:
    """A row of totals is not data. A last one that does not add up may be either, and is refused.

    `loosely` also takes a label such as "Total demand" for one, where no row could be meant as a sum of the others.
    """
    names = [str(without_unit(label)).rstrip(":") for label in table.rows]
    totals = [i for i, name in enumerate(names) if name in TOTALS or (loosely and "total" in name)]
    if not totals or len(table) < (2 if loosely else 3):
        return table
    i = totals[-1]
    stated = {j: cell for j, cell in enumerate(table._cells[i]) if isinstance(cell, float)}
    sums = {j: sum(cell for cell in table._cells[: i or None, j] if isinstance(cell, float)) for j in stated}
    wrong = [j for j in stated if not math.isclose(sums[j], stated[j] * (1 if i else 2), rel_tol=TOTAL_TOLERANCE)]
    if 2 * len(wrong) <= len(stated):
        return table.select(rows=table.rows[:i] + table.rows[i + 1 :])
    if i == len(table) - 1 and names[i] in TOTALS:
        raise table._error(i, wrong[0], "this is named as a total, but is not the sum. Remove it or rename it.")
    return table
