"""Where the table is in a sheet: its header, its body and its labels, among titles, units and footnotes."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import islice, pairwise, zip_longest

import numpy as np

from lpmodel.errors import FileFormatError
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import ERROR, Cell, cell_name, folded, is_mark, is_number, without_unit
from lpmodel.tables.grid import Grid
from lpmodel.tables.units import is_unit, unit_of

HEAD_ROWS = 50  # filled rows among which the header is sought
HEAD_COLUMNS = 32  # and the filled columns that are looked at meanwhile
SAMPLED_ROWS = 20  # of a column, to tell text from numbers
PUBLISHED_ROWS = 100  # a table of this length was not typed by its user, who cannot be asked to mend it
EVIDENT_COUNT = 5  # a row that counts 1, 2, 3, ... this far is no data
# A heading of the labels, perhaps before that of the columns, as in Product/Week.
KIND_OF_ROW = re.compile(
    r"(name|label|item|id|product|produkt|good|sku|food|nutrient|project|projekt|investment|resource|machine|material|"
    r"sector|industry|plant|factory|warehouse|supplier|source|origin|from|customer|market|site|region|country|city|"
    r"ingredient|part|artikel|model|activity|asset|category|store|depot|crop|employee|worker|job|task|"
    r"period|year|quarter|month|week|day)s?(name)?([/\\].*)?"
)
UNIT_LABELS = ("unit", "units", "-")
FOOTNOTE = re.compile(r"[*#]|```|(sources?|notes?)\b.*:|(\S+ ){3,}\S+\.$", re.IGNORECASE)
CREDIT = re.compile(r"(sources?|notes?) ?: \w", re.IGNORECASE)  # a footnote, even if commas cut it into cells
WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,14})([.,]00?)?")
YEARS = range(1900, 2201)


def label_of(cell: Cell) -> Hashable:
    """Whole numbers, such as years, are labels as integers, also if written as 2024.0. Everything else is text."""
    text = repr(cell) if isinstance(cell, float) else cell or ""
    return int(whole[1]) if (whole := WHOLE.fullmatch(text)) else text


def filled(row: Sequence[Cell]) -> list[int]:
    return [j for j, cell in enumerate(row) if cell is not None]


def header(grid: Grid) -> tuple[int, list[Cell]]:
    """The number of the row of headings, and its cells, which may come from two rows."""
    counts = grid.filled.sum(axis=1)
    top = np.flatnonzero(counts)[: 4 * HEAD_ROWS].tolist()
    columns = np.flatnonzero(grid.filled[top].any(axis=0))[:HEAD_COLUMNS].tolist()
    rows: list[list[Cell]] = [[]] * (top[-1] + 1 if top else 0)
    for i in top:
        rows[i] = grid.row(i, columns)
    i, is_joined = _header_row(grid.source, rows, columns)
    return i, _joined(grid.row(i - 1), grid.row(i)) if is_joined else grid.row(i)


def _header_row(source: str, rows: list[list[Cell]], columns: list[int]) -> tuple[int, bool]:
    """The first row that spans the numbers, unless a later one is plainly the header; and if the row above is part."""
    used = [i for i, row in enumerate(rows) if filled(row) and not _is_comment(row)]
    wide = [i for i in used if len(filled(rows[i])) > 1]
    if not wide:
        cause = "is empty" if not used else "has one column. A table has labels and values, apart by , or ; or tabs"
        raise FileFormatError(f"{source} {cause}.")
    counts = Counter(j for i in wide for j in filled(rows[i]))
    busy = sorted(j for j in counts if 2 * counts[j] > len(wide))
    spanned = {j for j in busy[1:] if _holds_numbers([rows[i] for i in wide[1:]], j)} or set(busy[1:] or busy)
    header = next((i for i in used if set(filled(rows[i])) >= spanned), wide[0])
    for i in [i for i in wide if i > header][:HEAD_ROWS]:
        if _takes_over(rows, header, i):
            header = i
    if _reads_as_header(rows, header):
        return header, False
    if header > 1 and set(filled(_joined(rows[header - 2], rows[header - 1]))) >= spanned:
        return header - 1, True
    if header and _lacks_one_heading(rows[header - 1], rows[header]):
        j = filled(rows[header])[-1]
        cause = (
            "this row has one cell more than the headings above it. Give every column a heading, the labels too, and "
            "quote any number with a comma"
        )
    else:
        j = next(j for j, cell in enumerate(rows[header]) if is_number(cell))
        cause = "a number stands where a heading is expected. Put a row of headings above the data"
    raise FileFormatError(
        f"{source}, cell {cell_name(header, columns[j])}: {cause}. If this row does hold the headings, say so "
        f"(header={header + 1} in Python, --header {header + 1} in the command)."
    )


def body_rows(grid: Grid, header: int) -> tuple[list[int], list[Cell]]:
    """The rows of data, with no blank row, comment, further heading or footnote; and the unit of each column."""
    counts, has_number = grid.filled.sum(axis=1), grid.numeric.sum(axis=1) > 0
    is_alike = (grid.kinds == grid.kinds[header]) & ((grid.values == grid.values[header]) | ~grid.filled)
    is_data = (counts > 0) & ~is_alike.all(axis=1)
    is_data[:header] = False
    for i in np.flatnonzero(is_data & ~has_number & grid.filled[:, 0]).tolist():
        is_data[i] = not _is_comment([grid.cell(i, 0)])
    body = np.flatnonzero(is_data).tolist()
    label = int(grid.filled[[header, *body[:HEAD_ROWS]]].any(axis=0).argmax())
    label = label if grid.wordy[body, label].any() else int(grid.filled[header].argmax())
    further: list[list[Cell]] = []
    start = next((k for k, i in enumerate(body[:HEAD_ROWS]) if has_number[i]), 0)
    while len(further) < start and _holds_units(grid.row(body[0]), label):
        further.append(grid.row(body.pop(0)))
    if not further and (above := _units_above(grid, header)):
        further.append(above)
    blank: list[Cell] = [None] * grid.shape[1]
    units = max(further, key=lambda row: sum(unit_of(cell) is not None for cell in set(row)), default=blank)
    body = _without_footnotes(grid, body, (counts == 1) & ~has_number)
    return _without_titles(grid, body) if len(body) >= PUBLISHED_ROWS else body, units


def _without_titles(grid: Grid, body: list[int]) -> list[int]:
    """The rows, less the titles of groups, such as "2 Eggs". Where rows have a name alone, it may be an empty row."""
    counts, words = grid.filled[body].sum(axis=1), grid.wordy[body]
    last = grid.shape[1] - 1 - grid.filled[body, ::-1].argmax(axis=1)
    is_short = (counts <= 2) & (2 * counts < np.median(counts)) & words[np.arange(len(body)), last]
    is_coded = grid.numeric[body, grid.filled[body].any(axis=0).argmax()].mean() > 0.5
    if not is_coded and np.count_nonzero(words.mean(axis=0) > 0.5) < 2:
        return body
    return np.array(body)[~is_short].tolist()


def _without_footnotes(grid: Grid, body: list[int], is_lone_text: np.ndarray) -> list[int]:
    def opening(i: int) -> str:
        return str(grid.cell(i, int(grid.filled[i].argmax())))

    while len(body) > 1 and CREDIT.match(opening(body[-1])):
        del body[-1]
    end = len(body)
    while end and is_lone_text[body[end - 1]]:
        end -= 1
    for k in range(max(end, 1), len(body)):  # a lone text at the bottom is a label unless it is set apart
        if body[k] > body[k - 1] + 1 or FOOTNOTE.match(opening(body[k])):
            return body[:k]
    return body


def _units_above(grid: Grid, header: int) -> list[Cell]:
    row = grid.row(header - 1) if header else []
    return row if len(filled(row)) > 1 and _are_units(row) else []


def _are_units(row: Sequence[Cell]) -> bool:
    """Whether most cells are known units and nothing else."""
    cells = [str(cell) for cell in row[:HEAD_COLUMNS] if cell is not None]
    return 2 * sum(is_unit(cell) for cell in cells) > len(cells)


def lacks_labels(headings: Sequence[Cell], row: Sequence[Cell]) -> bool:
    """Whether a row is numbers alone, each under a heading, and the first is no year or code."""
    is_bare = filled(row) == filled(headings) and all(is_number(row[j]) for j in filled(row))
    return is_bare and not _names_a_kind(headings)


def distinct(grid: Grid, labels: Sequence[Hashable], cells: Sequence[tuple[int, int]]) -> None:
    seen: dict[Hashable, tuple[int, int]] = {}
    for label, cell in zip(labels, cells, strict=True):
        if seen.setdefault(label, cell) != cell:
            raise FileFormatError(
                f"{grid.source}, cell {cell_name(*cell)}: {quoted(str(label))} is also in cell "
                f"{cell_name(*seen[label])}. Each row and each column needs a name of its own."
            )


def _is_comment(row: Sequence[Cell]) -> bool:
    return bool(row) and str(row[0]).startswith(("# ", "```")) and not any(map(is_number, row))


def _at(row: Sequence[Cell], j: int) -> Cell:
    return row[j] if j < len(row) else None


def _holds_numbers(rows: list[list[Cell]], j: int) -> bool:
    cells = [cell for row in rows[-SAMPLED_ROWS:] if (cell := _at(row, j)) is not None]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _reads_as_header(rows: list[list[Cell]], i: int) -> bool:
    """Whether a row has no number, or something shows that its numbers are headings. `A,1,2` may as well be data."""
    row, numbers = rows[i], [label_of(cell) for cell in rows[i] if is_number(cell)]
    below = list(islice(filter(filled, islice(rows, i + 1, None)), SAMPLED_ROWS)) if numbers else []
    corner = _at(row, min((filled(each)[0] for each in below), default=0))
    if not numbers or corner is None:
        return True
    whole = [number for number in numbers if isinstance(number, int)]
    if whole != numbers:
        return False
    if any(_is_word(row[j]) and _holds_numbers(below, j) for j in filled(row)):
        return True
    steps = {later - earlier for earlier, later in pairwise(whole)}
    are_years = all(year in YEARS for year in whole)
    if KIND_OF_ROW.fullmatch(str(without_unit(corner))):
        return are_years or steps == {1} or whole in ([0], [1])
    if are_years:
        return steps in ({1}, {-1}) or (len(steps) == 1 and len(whole) > 2 and max(steps) in (2, 5, 10))
    return whole[0] in (0, 1) and steps == {1} and len(whole) >= EVIDENT_COUNT and len(str(corner)) > 2


def _is_word(cell: Cell) -> bool:
    return str(cell)[0].isalpha() and not is_number(cell) and not is_mark(str(cell))


def _joined(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[Cell]:
    """Headings in two rows, where those with nothing below them span both. Empty if the rows are not like that."""
    if not filled(upper) or not filled(lower) or filled(lower)[0] <= filled(upper)[0] or any(map(is_number, upper)):
        return []
    return [high if low is None else low for high, low in zip_longest(upper, lower)]


def _lacks_one_heading(upper: Sequence[Cell], lower: Sequence[Cell]) -> bool:
    """Whether the lower row may be data under headings that are one short, as R's write.table leaves them."""
    width = len(filled(upper))
    is_one_short = filled(upper) == list(range(width)) and filled(lower) == list(range(width + 1))
    return width > 1 and is_one_short and not any(map(is_number, upper))


def _takes_over(rows: list[list[Cell]], upper: int, lower: int) -> bool:
    """Whether the lower row is the header, and what stands above it is a title, export details or group names."""
    width, above = len(filled(rows[lower])), [row for row in rows[upper:lower] if filled(row)]
    with_numbers = sum(any(map(is_number, row)) for row in above[1:])
    is_wider = all(len(filled(row)) < width for row in above)
    if not _reads_as_header(rows, lower) or _holds_units(rows[lower], filled(rows[upper])[0]):
        return False
    if _is_data(rows[lower]) or _are_units([cell for cell in rows[lower] if folded(cell) not in UNIT_LABELS]):
        return False
    if any(map(is_number, rows[lower])):  # years, under a title
        return width > 2 and all(len(filled(row)) < width - 1 for row in above) and not is_number(rows[lower][0])
    following = next((row for row in rows[lower + 1 :] if filled(row)), [])
    is_grouping = len(above) == 1 and len(set(above[0]) - {None}) < width
    is_apart = not filled(rows[lower - 1]) and 2 * with_numbers <= len(above) - 1
    is_named = len(above) == 1 and _names_a_kind(rows[lower]) and not _names_a_kind(above[0])
    return any(map(is_number, following)) and (is_wider or is_grouping or is_apart or is_named)


def _is_data(row: Sequence[Cell]) -> bool:
    """Marks such as Tr and N, and errors, stand only where numbers do. N may also be nitrogen."""
    marks = [cell for cell in row if isinstance(cell, str) and len(cell) > 1 and (is_mark(cell) or ERROR.match(cell))]
    return len(marks) > 1


def _names_a_kind(row: Sequence[Cell]) -> bool:
    return bool(KIND_OF_ROW.fullmatch(str(without_unit(row[filled(row)[0]]))))


def _holds_units(row: Sequence[Cell], label_column: int) -> bool:
    label = _at(row, label_column)
    is_bracketed = all(str(row[j])[0] in "([" for j in filled(row))
    is_evident = _are_units([*row[:label_column], *row[label_column + 1 :]]) and not _names_a_kind(row)
    is_unnamed = label is None or folded(label) in UNIT_LABELS
    return not any(map(is_number, row)) and (is_unnamed or is_bracketed or is_evident)
