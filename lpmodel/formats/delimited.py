"""The cells of a CSV or TSV file, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from contextlib import suppress
from itertools import islice

from lpmodel.errors import FileFormatError, InvalidValueError
from lpmodel.formats.cells import Cell, Grid, check_size, is_number, tidy
from lpmodel.formats.opening import as_utf8, quoted

SEPARATORS = "\t;,|"  # a tie goes to the earlier, which is the less likely to be part of a cell
SAMPLE_LETTERS, SAMPLE_ROWS = 200_000, 100
SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
LAST_ROW = "\0"  # no text holds it, so it comes out as a row of its own unless a quote was left open
# Western text has its accents one or two at a time among plain letters. Other code pages, read as Western, give runs of
# them, or signs in the middle of words.
NOT_WESTERN = re.compile(
    r"\ufffd|[^\x00-\x7f\xa0]{4}|(?<![A-Za-z\x80-\uffff])[\xa1-\xff][\xc0-\xff]{1,2}(?![A-Za-z\x80-\uffff])"
    r"|[A-Za-z][\xa3\xa5\xaf\xb1\xb3\xb6\xb9\xbc\xbe\xbf][a-z]|[\u0192\u201a\u2020\u2021\u02c6][^\x00-\x7f]"
)
UTF8_BY_CHANCE = re.compile(r"[\x80-\ud7ff][\udc80-\udcff]|[\udc80-\udcff][\x80-\ud7ff]")
STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def delimited_grid(name: str, data: bytes, encoding: str | None) -> Grid:
    text = _decoded(name, data, encoding)
    if declared := SEPARATOR_LINE.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _merit(text[:SAMPLE_LETTERS], candidate))
    lines = max(text.count("\n"), text.count("\r"))
    check_size(name, lines, text.count(separator) + lines)
    rows: list[list[Cell]] = []
    try:
        for row in csv.reader(io.StringIO(f"{text}\n{LAST_ROW}", ""), delimiter=separator, skipinitialspace=True):
            rows.append([cell if cell == LAST_ROW else tidy(cell) for cell in row])
    except csv.Error as error:
        raise FileFormatError(f"{name}, row {len(rows) + 1}: {error}. Is a quotation mark left open?") from error
    if rows.pop() != [LAST_ROW]:
        raise FileFormatError(f"{name}, row {len(rows) + 1}: a quotation mark is opened and never closed.")
    return Grid(name, rows, separator)


def _merit(sample: str, separator: str) -> tuple[bool, int]:
    """The right separator splits most rows, and sets the most numbers free."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(filter(any, csv.reader(io.StringIO(sample, ""), delimiter=separator)), SAMPLE_ROWS))
    split = [row for row in rows if len(row) > 1]
    numbers = sum(is_number(tidy(cell.strip(' "'))) for row in split for cell in row)
    return numbers > 0 or 2 * len(split) > len(rows), numbers


def _decoded(name: str, data: bytes, encoding: str | None) -> str:
    if encoding is not None and not data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InvalidValueError(f"{quoted(encoding)} is not a text encoding. Try utf-8 or cp1252.") from None
        except UnicodeError as error:
            raise FileFormatError(f"{name} is not in the encoding {encoding}: {error}.") from error
    data = as_utf8(name, data)
    with suppress(UnicodeDecodeError):
        return data.decode()
    text = data.decode("utf-8", "surrogateescape")  # Windows-1252, alone or amid UTF-8
    text = data.decode("cp1252", "replace") if UTF8_BY_CHANCE.search(text) else text.translate(STRAY_BYTES)
    if doubt := NOT_WESTERN.search(text):
        line = text.count("\n", 0, doubt.start()) + 1
        raise FileFormatError(
            f"{name}, line {line}: the text is neither UTF-8 nor Western European. Save it as UTF-8, or name its "
            "code page, such as cp1251 or gbk (encoding= in Python, --encoding in the command)."
        )
    return text
