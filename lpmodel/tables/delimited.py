"""The cells of a CSV or TSV file, whatever its encoding and separator."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from lpmodel.errors import FileFormatError
from lpmodel.tables import fields
from lpmodel.tables.cells import is_number, tidy
from lpmodel.tables.code_pages import decoded, require_western
from lpmodel.tables.grid import Grid, Kind, check_size

SEPARATORS = "\t;,|"  # a tie goes to the earlier, which is the less likely to be part of a cell
SAMPLE_BYTES, SAMPLE_ROWS, SAMPLE_COLUMNS = 200_000, 100, 100
SEPARATOR_LINE = re.compile(rb'"?sep=([\t -!#-~])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
QUOTED = re.compile(r'"([^"]*(?:""[^"]*)*)"')


def delimited_grid(name: str, data: bytes, encoding: str | None) -> Grid:
    data, is_guess = decoded(name, data, encoding)
    if declared := SEPARATOR_LINE.match(data):
        separator, data = declared[1].decode(), data[declared.end() :]
    else:
        sample = data[:SAMPLE_BYTES].decode(errors="ignore")
        separator = max(SEPARATORS, key=lambda candidate: _merit(sample, candidate))
    *ends, separators = fields.count(data, ord(separator))
    check_size(name, max(ends), max(ends) + separators)
    kinds, values, starts, widths, spelled, is_open = fields.split(data, ord(separator))
    if len(widths) > 1 and data.endswith((b"\n", b"\r")) and not is_open:  # no row follows the last line end
        kinds, values, widths = kinds[:-1], values[:-1], widths[:-1]
    firsts = np.cumsum(widths) - widths
    texts = [_unquoted(text.decode()) if text.startswith(b'"') else text.decode() for text in spelled]
    for k, text in enumerate(texts):
        if '"' in text and _swallows_rows(text, separator):
            row = np.searchsorted(firsts, np.argmax((kinds == Kind.TEXT) & (values == k)), "right")
            raise FileFormatError(
                f"{name}, row {row}: one cell takes in the rows below it. Is a quotation mark left open?"
            )
    if is_open:
        raise FileFormatError(f"{name}, row {len(widths)}: a quotation mark is opened and never closed.")

    def spelling(i: int, j: int) -> str:
        return data[starts[firsts[i] + j] : starts[firsts[i] + j + 1] - 1].decode().strip(' "\r')

    grid = replace(Grid.of_fields(name, kinds, values, widths, texts), separator=separator, spelling=spelling)
    if is_guess:
        require_western(grid)
    return grid


def _unquoted(text: str) -> str:
    match = QUOTED.match(text)
    return match[1].replace('""', '"') + text[match.end() :] if match else text[1:]


def _swallows_rows(cell: str, separator: str) -> bool:
    """A quotation that is left open ends where the next one begins, and leaves that one's closing mark over."""
    return cell.count('"') % 2 == 1 and separator in cell and ("\n" in cell or "\r" in cell)


def _merit(sample: str, separator: str) -> tuple[bool, int]:
    """The right separator splits most rows, and sets the most numbers free."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(filter(any, csv.reader(io.StringIO(sample, ""), delimiter=separator)), SAMPLE_ROWS))
    split = [row for row in rows if len(row) > 1]
    numbers = sum(is_number(tidy(cell.strip(' "'))) for row in split for cell in row[:SAMPLE_COLUMNS])
    return numbers > 0 or 2 * len(split) > len(rows), numbers
