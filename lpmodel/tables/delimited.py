"""The cells of a CSV or TSV file, whatever its encoding and separator."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice

from lpmodel.errors import FileFormatError
from lpmodel.tables.cells import Cell, Grid, check_size, is_number, tidy
from lpmodel.tables.code_pages import decoded, require_western

SEPARATORS = "\t;,|"  # a tie goes to the earlier, which is the less likely to be part of a cell
SAMPLE_LETTERS, SAMPLE_ROWS = 200_000, 100
SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
LAST_ROW = "\0"  # no text holds it, so it comes out as a row of its own unless a quote was left open


def delimited_grid(name: str, data: bytes, encoding: str | None) -> Grid:
    text, is_guess = decoded(name, data, encoding)
    if declared := SEPARATOR_LINE.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _merit(text[:SAMPLE_LETTERS], candidate))
    lines = max(text.count("\n"), text.count("\r"))
    check_size(name, lines, text.count(separator) + lines)
    rows: list[list[Cell]] = []
    reader = csv.reader(io.StringIO(f"{text}\n{LAST_ROW}", ""), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if reader.line_num > len(rows) + 1 and any(_swallows_rows(cell, separator) for cell in row):
                raise csv.Error("one cell takes in the rows below it")
            rows.append([cell if cell == LAST_ROW else tidy(cell) for cell in row])
    except csv.Error as error:
        raise FileFormatError(f"{name}, row {len(rows) + 1}: {error}. Is a quotation mark left open?") from error
    if rows.pop() != [LAST_ROW]:
        raise FileFormatError(f"{name}, row {len(rows) + 1}: a quotation mark is opened and never closed.")
    grid = Grid(name, rows, separator)
    if is_guess:
        require_western(grid)
    return grid


def _swallows_rows(cell: str, separator: str) -> bool:
    """A quotation that is left open ends where the next one begins, and leaves that one's closing mark over."""
    return cell.count('"') % 2 == 1 and separator in cell and ("\n" in cell or "\r" in cell)


def _merit(sample: str, separator: str) -> tuple[bool, int]:
    """The right separator splits most rows, and sets the most numbers free."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(filter(any, csv.reader(io.StringIO(sample, ""), delimiter=separator)), SAMPLE_ROWS))
    split = [row for row in rows if len(row) > 1]
    numbers = sum(is_number(tidy(cell.strip(' "'))) for row in split for cell in row)
    return numbers > 0 or 2 * len(split) > len(rows), numbers
