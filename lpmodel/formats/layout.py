"""Where the table is in a sheet: its header, its body and its labels, among titles, units and footnotes."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise

from lpmodel.errors import FileFormatError
from lpmodel.formats.cells import Cell, Grid, cell_name, folded, is_number, without_unit
from lpmodel.formats.opening import quoted

HEAD_ROWS = 50  # filled rows among which the header is sought
SAMPLED_CELLS = 200  # of a column, to tell text from numbers
LABEL_HEADINGS = ("name", "label", "year", "period", "quarter", "month", "week", "day")
UNIT_LABELS = ("unit", "units", "-")
FOOTNOTE = re.compile(r"[*#]|```|(sources?|notes?)\b.*:", re.IGNORECASE)
WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
YEARS = range(1900, 2201)


def label_of(cell: Cell) -> Hashable:
    """Whole numbers, such as years, are labels as integers. Everything else is text."""
    text = repr(cell).removesuffix(".0") if isinstance(cell, float) else cell or ""
    return int(text) if WHOLE.fullmatch(text) else text


def filled(row: Sequence[Cell]) -> list[int]:
    return [j for j, cell in enumerate(row) if cell is not None]


def header_row(grid: Grid) -> int:
    """The first row that spans the data, unless a later one is plainly the header."""
    rows = grid.rows
    used = [i for i, row in enumerate(rows) if filled(row) and not _is_comment(row)][: 4 * HEAD_ROWS]
    wide = [i for i in used if len(filled(rows[i])) > 1]
    if not wide:
        cause = "is empty" if not used else "has one column. A table has labels and values, apart by , or ; or tabs"
        raise FileFormatError(f"{grid.source} {cause}.")
    counts = Counter(j for i in wide for j in filled(rows[i]))
    busy = sorted(j for j in counts if 2 * counts[j] > len(wide))
    header = next((i for i in used if set(filled(rows[i])) >= set(busy[1:] or busy)), wide[0])
    for i in [i for i in wide if i > header][:HEAD_ROWS]:
        if _takes_over(rows, header, i):
            header = i
    if header and _lacks_one_heading(rows[header - 1], rows[header]):
        raise FileFormatError(
            f"{grid.source}, cell {cell_name(header, filled(rows[header])[-1])}: this row has one cell more than the "
            "headings above it. Give every column a heading, the labels too, and quote any number with a comma "
            "(or, if this row holds the headings, give its number as header=)."
        )
    if not _reads_as_header(rows[header]):
        j = next(j for j, cell in enumerate(rows[header]) if is_number(cell))
        raise FileFormatError(
            f"{grid.source}, cell {cell_name(header, j)}: a number stands where a heading is expected. "
            "Put a row of headings above the data (or, if this is that row, give its number as header=)."
        )
    return header


def body_rows(grid: Grid, header: int, label_guess: int) -> list[int]:
    """The rows of data: no blank row, comment, row of units, repeated header or footnote."""
    rows = grid.rows
    body = [i for i in range(header + 1, len(rows)) if filled(rows[i]) and not _is_comment(rows[i])]
    body = [i for i in body if rows[i] != rows[header]]
    if len(body) > 1 and _holds_units(rows[body[0]], label_guess) and any(map(is_number, rows[body[1]])):
        del body[0]
    end = len(body)
    while end and len(filled(rows[body[end - 1]])) == 1 and not any(map(is_number, rows[body[end - 1]])):
        end -= 1
    for k in range(end, len(body)):  # a lone text at the bottom is a label unless it is set apart
        row = rows[body[k]]
        if k and (body[k] > body[k - 1] + 1 or FOOTNOTE.match(str(row[filled(row)[0]]))):
            return body[:k]
    return body


def label_columns(headings: dict[int, Cell], columns: dict[int, list[Cell]], likely: Sequence[str]) -> list[int]:
    """The column that names the rows, or the leading text columns if only together they tell the rows apart."""
    texts = [j for j, cells in columns.items() if _is_mostly_text(cells)]
    named = [j for word in likely for j in columns if without_unit(headings[j]) in (word, word + "s")]
    first = next(iter(columns))
    usual = [j for j in columns if folded(headings[j]) in LABEL_HEADINGS and _are_distinct(columns[j])]
    if named:
        return named[:1]
    if first in usual or (first in texts and _are_distinct(columns[first])):
        return [first]
    leading = [j for k, j in enumerate(columns) if texts[k : k + 1] == [j] or j in usual]
    if first in texts and 1 < len(leading) < len(columns) and not _are_distinct(columns[leading[1]]):
        return leading
    return (usual or [j for j in texts if _are_distinct(columns[j]) and first not in texts] or texts or [first])[:1]


def distinct(grid: Grid, labels: Sequence[Hashable], cells: Sequence[tuple[int, int]]) -> None:
    seen: dict[Hashable, tuple[int, int]] = {}
    for label, cell in zip(labels, cells, strict=True):
        if seen.setdefault(label, cell) != cell:
            raise FileFormatError(
                f"{grid.source}, cell {cell_name(*cell)}: {quoted(str(label))} is also in cell "
                f"{cell_name(*seen[label])}. Each row and each column needs a name of its own."
            )


def _is_comment(row: Sequence[Cell]) -> bool:
    return str(row[0]).startswith(("# ", "```")) and not any(map(is_number, row))


def _reads_as_header(row: Sequence[Cell]) -> bool:
    """Mostly text; or numbers that count periods, or that stand beside an empty corner."""
    numbers = [label_of(cell) for cell in row if is_number(cell)]
    if not numbers or row[0] is None:
        return True
    whole = [number for number in numbers if isinstance(number, int)]
    counts_up = len(whole) > 1 and all(later == earlier + 1 for earlier, later in pairwise(whole))
    return whole == numbers and (counts_up or all(year in YEARS for year in whole) or 2 * len(whole) < len(filled(row)))


def _lacks_one_heading(upper: Sequence[Cell], lower: Sequence[Cell]) -> bool:
    """Whether the lower row may be data under headings that are one short, as R's write.table leaves them."""
    width = len(filled(upper))
    has_data = any(is_number(cell) and label_of(cell) not in YEARS for cell in lower)
    is_one_short = filled(upper) == list(range(width)) and filled(lower) == list(range(width + 1))
    return width > 1 and is_one_short and has_data and not any(map(is_number, upper))


def _takes_over(rows: list[list[Cell]], upper: int, lower: int) -> bool:
    """Whether the lower row is the header, and what stands above it is a title, export details or group names."""
    width, above = len(filled(rows[lower])), [row for row in rows[upper:lower] if filled(row)]
    with_numbers = sum(any(map(is_number, row)) for row in above[1:])
    is_wider = all(len(filled(row)) < width for row in above)
    if not _reads_as_header(rows[lower]) or _holds_units(rows[lower], filled(rows[upper])[0]):
        return False
    if any(map(is_number, rows[lower])):  # years, under a title
        return width > 2 and all(len(filled(row)) < width - 1 for row in above) and not is_number(rows[lower][0])
    following = next((row for row in rows[lower + 1 :] if filled(row)), [])
    is_grouping = len(above) == 1 and len(set(above[0]) - {None}) < width
    is_apart = not filled(rows[lower - 1]) and 2 * with_numbers <= len(above) - 1
    return any(map(is_number, following)) and (is_wider or is_grouping or is_apart)


def _holds_units(row: Sequence[Cell], label_column: int) -> bool:
    label = row[label_column] if label_column < len(row) else None
    is_bracketed = all(str(row[j])[0] in "([" for j in filled(row))
    return not any(map(is_number, row)) and (label is None or folded(label) in UNIT_LABELS or is_bracketed)


def _is_mostly_text(cells: Sequence[Cell]) -> bool:
    sample = cells[:: 1 + len(cells) // SAMPLED_CELLS]
    return 2 * sum(cell is not None and not is_number(cell) for cell in sample) > len(sample)


def _are_distinct(cells: Sequence[Cell]) -> bool:
    return None not in cells and len(set(cells)) == len(cells)
