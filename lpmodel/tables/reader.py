"""Tables as people save them: CSV, TSV, xlsx, xls and ods."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from lpmodel.errors import FileFormatError, InvalidValueError, warn
from lpmodel.files.opening import FilePath, file_name, quoted
from lpmodel.tables import layout
from lpmodel.tables.cells import ERROR, Cell, cell_name, is_mark
from lpmodel.tables.grid import Grid, area_name
from lpmodel.tables.labels import Candidates
from lpmodel.tables.numbers import Doubt, read_block
from lpmodel.tables.sources import TableFile, read_grid
from lpmodel.tables.table import Headings, Table, listing, why_not_a_number
from lpmodel.tables.totals import without_total


class Likely(NamedTuple):
    """What an application expects of a file: its sheet, the heading of its labels, the meaning of one bare row."""

    sheet: str = ""
    labels: Sequence[str] = ()
    lone_row: str = ""


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    header: int | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read a CSV, TSV, xlsx, xlsm, xls or ods file as a labelled table. A doubt is an error that names the cell.

    Each option is detected if it is left out: the `sheet` of a workbook, the range of `cells` with their headings
    ("A5:DF120"), the number of the `header` row (from 1), the heading of the column of `labels`, the `decimal` mark
    ("." or ","), and the text's `encoding`. The table's `notes` say what was read.
    """
    file = TableFile(file_name(path), sheet, header, labels, decimal, encoding, cells)
    table = without_total(open_table(file, Likely()))
    _check_texts(table)
    return table


def open_table(file: TableFile, likely: Likely) -> Table:
    """As `read_table`, but totals are kept, and a faulty cell is an error only once its number is asked for."""
    return grid_table(read_grid(file, likely.sheet), file, likely)


def grid_table(grid: Grid, file: TableFile, likely: Likely) -> Table:
    if file.header is not None and not (1 <= file.header <= grid.shape[0] and grid.filled[file.header - 1].any()):
        raise InvalidValueError(f"{grid.source} has no headings in row {file.header}. Rows are counted from 1.")
    header, cells = layout.header(grid) if file.header is None else (file.header - 1, grid.row(file.header - 1))
    body, units = layout.body_rows(grid, header)
    if not body:
        raise FileFormatError(f"{grid.source} has headings in row {header + 1}, and no data below them.")
    is_used = grid.filled[body].any(axis=0) | np.array([cell is not None for cell in cells])
    headings = {j: cells[j] for j in np.flatnonzero(is_used).tolist()}
    candidates = Candidates(grid, body, headings)
    if file.labels is not None:
        keys = [_named(grid, headings, file.labels)]
    elif likely.lone_row and len(body) == 1 and layout.lacks_labels(cells, grid.row(body[0])):
        keys = []
    else:
        keys = candidates.keys(likely.labels)
    row_labels, renamed = _row_labels(grid, body, candidates, keys) if keys else ([likely.lone_row], [])
    for j in [j for j in headings if j not in keys and headings[j] is None]:
        _require_no_amounts(grid, header, body, j)
    codes = [candidates.code] if renamed and likely.labels else []  # an application would take them for amounts
    kept = [j for j in headings if j not in keys and j not in codes and headings[j] is not None]
    own_units = [str(units[j] or "") for j in kept]
    names = _column_labels(grid, header, kept, [headings[j] for j in kept], own_units, len(body))
    stated = [f"({unit.strip('()[]')})" if unit else name for name, unit in zip(names, own_units, strict=True)]
    block = read_block(grid, body, kept, stated, file.decimal)
    corner = str(headings[keys[0]] or "") if keys else ""
    notes = [f"Read {area_name([header, body[-1]], keys + kept)} of {grid.source}.", *_left_out(grid, header, body)]
    return Table(
        grid.source, Headings(row_labels, body), Headings(names, kept, own_units), block, False, corner, notes + renamed
    )


def _named(grid: Grid, headings: dict[int, Cell], heading: str) -> int:
    names = [layout.label_of(cell) for cell in headings.values()]
    position = Headings(names).find(heading)
    if position is None:
        raise FileFormatError(f"{grid.source} has no column {quoted(heading)}. It has {listing(names)}.")
    return list(headings)[position]


def _row_labels(
    grid: Grid, body: list[int], candidates: Candidates, keys: list[int]
) -> tuple[list[Hashable], list[str]]:
    """The labels, and a note if some had to be told apart."""
    parts = []
    for j in keys:
        cells = candidates.names(j) if len(keys) == 1 else candidates.cells(j)
        if None in cells:
            raise FileFormatError(
                f"{grid.source}, cell {cell_name(body[cells.index(None)], j)}: the row has no name. Give it one."
            )
        known = {cell: layout.label_of(cell) for cell in set(cells)}
        parts.append([known[cell] for cell in cells])
    given: list[Hashable] = parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))
    labels = candidates.told_apart(given, keys[0]) if len(keys) == 1 else given
    layout.distinct(grid, labels, [(i, keys[0]) for i in body])
    changed = [new for old, new in zip(given, labels, strict=True) if new != old]
    return labels, [f"A name that comes twice in {grid.source} has its code added: {listing(changed)}."] * bool(changed)


def _column_labels(
    grid: Grid, header: int, kept: list[int], headings: list[Cell], units: list[str], height: int
) -> list[Hashable]:
    """A heading that comes twice gets its unit. In a published table, as Source may, it gets its column."""
    names = [cell if isinstance(cell, str) and cell[0].isalpha() else layout.label_of(cell) for cell in headings]
    letters = [f"column {cell_name(0, j)[:-1]}" for j in kept] if height >= layout.PUBLISHED_ROWS else []
    for additions in filter(None, (units, letters)):
        counts = Counter(names)
        names = [f"{n} ({more})" if more and counts[n] > 1 else n for n, more in zip(names, additions, strict=True)]
    layout.distinct(grid, names, [(header, j) for j in kept])
    return names


def _require_no_amounts(grid: Grid, header: int, body: list[int], j: int) -> None:
    """Remarks in the margin and row numbers need no heading. Any other number without one is out of place."""
    numbers = np.flatnonzero(grid.numeric[body, j])
    is_leftmost = not grid.filled[header, :j].any()
    if len(numbers) and not (is_leftmost and all(isinstance(layout.label_of(c), int) for c in grid.column(j, body))):
        raise FileFormatError(
            f"{grid.source}, cell {cell_name(body[numbers[0]], j)}: this number has no heading in row {header + 1}. "
            "Add one; or, if a cell of this row holds the separator, put that cell in quotation marks."
        )


def _left_out(grid: Grid, header: int, body: list[int]) -> list[str]:
    is_left = grid.filled.sum(axis=1) > 0
    is_left[: header + 1] = is_left[body] = False
    rows = (np.flatnonzero(is_left) + 1).tolist()
    shown = listing(rows).replace("'", "")
    return [f"No data is taken from row{'s' * (len(rows) > 1)} {shown} of {grid.source}."] * bool(rows)


def _check_texts(table: Table) -> None:
    """Text among numbers is refused, but for marks such as Tr. A published table is nobody's to mend, so it is read."""
    is_text, strays = table._is_text(), []
    for j in np.flatnonzero(is_text.any(axis=0)).tolist():
        rows = np.flatnonzero(is_text[:, j])
        texts = table._texts[rows, j].tolist()
        numbers = np.count_nonzero(~np.isnan(table._numbers[:, j])) + sum(isinstance(text, Doubt) for text in texts)
        marks = {text for text in set(texts) if is_mark(text) or ERROR.fullmatch(text)} if numbers else set()
        others = [(i, text) for i, text in zip(rows.tolist(), texts, strict=True) if text not in marks]
        if others and len(others) <= numbers:
            i, text = next((each for each in others if isinstance(each[1], Doubt)), others[0])
            if isinstance(text, Doubt) or len(table) < layout.PUBLISHED_ROWS:
                raise table._error(i, j, why_not_a_number(text))
            strays.append(f"{quoted(text)} in cell {table._cell_name(i, j)}")
    if strays:
        message = f"{table._source} has text among numbers, which is kept as text: {', '.join(strays[:3])}."
        warn(message)
