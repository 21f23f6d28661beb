"""The cells of a table: their text, and their numbers under either decimal mark."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from lpmodel.errors import FileFormatError
from lpmodel.files import limits
from lpmodel.files.opening import quoted

Cell: TypeAlias = float | str | None

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
DASHES = dict.fromkeys([*range(0x2010, 0x2016), ord("\N{MINUS SIGN}")], "-")
APOSTROPHES = dict.fromkeys([0x2018, 0x2019, 0x2BC], "'")
# Full-width ASCII is mapped by hand: Unicode's own folding would also turn 10 squared into 102.
PLAIN = str.maketrans({code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)} | DASHES | APOSTROPHES)
INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
NOT_AVAILABLE = frozenset(["n/a", "na", "n.a.", "nan", "none", "null", "#n/a", "nolimit", "unlimited"])
INFINITIES = {
    sign + word: float(sign + "inf") for sign in ("", "+", "-") for word in ("inf", "infinity", "\N{INFINITY}")
}
LONGEST_NUMBER = 100

PLAIN_NUMBER = re.compile(r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]+(\.[0-9]+)?")  # but not 1.234, which may be 1234
# The cent sign is left out: beside a plain 2, fifty cents must not become 50.
CURRENCY = r"(?:US|[ACR])?[$\xa3-\xa5\u20a0-\u20bf]|(?i:kr\.?|usd|eur|gbp|dkk|sek|nok|chf|jpy|pln)"
DRESSED = re.compile(
    rf"([+-]?) ?({CURRENCY})? ?([+-]?)([.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)([eE][+-]?[0-9]+)? ?(%|{CURRENCY})?"
)
# Thousands come in threes, or in India's twos before the last three.
WITH_POINT = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([,' ])(?:[0-9]{2,3}\1)*[0-9]{3})(?:\.[0-9]*)?")
UNGROUPED = str.maketrans("", "", ",' ")
SWAP_MARKS = str.maketrans(".,", ",.")
UNIT = re.compile(r"[(\[]([^()\[\]0-9]{1,20})[)\]]$")


@dataclass(frozen=True)
class Grid:
    """Cells as a file holds them, from A1 on. Rows may differ in length."""

    source: str
    rows: list[list[Cell]]
    separator: str = ""


class Readings(NamedTuple):
    """The value of a cell if the decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None = None
    comma: float | None = None
    currency: str = ""


def check_size(source: str, rows: int, cells: int) -> None:
    if rows > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
        raise FileFormatError(
            f"{source} is past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells."
        )


def cell_name(row: int, column: int) -> str:
    """B3 for row 2 and column 1."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def tidy(text: str) -> str | None:
    """Text without what a spreadsheet would not show; None if nothing is left."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", INVISIBLE.sub("", text))
    text = " ".join(text.split())
    return (text[1:] if text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS) else text) or None


def folded(label: Hashable) -> Hashable:
    """What is left of a label when letter case, spacing and typography are ignored."""
    if isinstance(label, tuple):
        return tuple(folded(part) for part in label)
    return "".join(unicodedata.normalize("NFKC", str(label)).translate(PLAIN).casefold().replace("_", " ").split())


def without_unit(label: Hashable) -> Hashable:
    """The folded label without a closing unit: "cost" for "Cost ($)"."""
    name = folded(label)
    return re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]$", "", name) if isinstance(name, str) else name


def readings(cell: Cell) -> Readings:
    if not isinstance(cell, str):
        return Readings(cell, cell)
    if len(cell) > LONGEST_NUMBER:
        return Readings()
    if plain := PLAIN_NUMBER.fullmatch(cell):  # most cells, and far quicker
        return Readings(float(cell), None if plain[1] else float(cell))
    text = cell if cell.isascii() else cell.translate(PLAIN)
    if text.lower() in INFINITIES:
        return Readings(INFINITIES[text.lower()], INFINITIES[text.lower()])
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    elif text.endswith((",-", ".-")) and text[-3:-2].isdigit():  # a round price
        text = text[:-1] + "00"
    elif text.endswith("-") and not text.endswith(".-"):  # a bookkeeping program's minus
        text = "-" + text[:-1]
    if not (match := DRESSED.fullmatch(text)) or (match[1] and match[3]):
        return Readings()
    sign, digits, exponent, after = match[1] or match[3], match[4], int((match[5] or "e0")[1:]), match[6] or ""
    if after == "%":
        exponent, after = exponent - 2, ""
    point, comma = (
        float(f"{sign}{form.translate(UNGROUPED)}e{exponent}") if WITH_POINT.fullmatch(form) else None
        for form in (digits, digits.translate(SWAP_MARKS))
    )
    return Readings(point, comma, (match[2] or after).lower().rstrip("."))


def is_number(cell: Cell) -> bool:
    return readings(cell)[:2] != (None, None)


def column_readings(cells: Sequence[Cell], heading: Hashable) -> list[Readings]:
    """The readings of a column, where a cell may repeat the unit that its heading gives: 12 g under Protein (g)."""
    unit = match[1] if (match := UNIT.search(str(heading))) else ""
    if unit == "%" or str(heading).endswith("%"):  # 5% is 0.05 as in a workbook, unless a bare 2 beside it means 2%
        unit = "%" if any(any(readings(cell)[:2]) for cell in cells if "%" not in str(cell)) else ""
    known = {cell: readings(cell.removesuffix(unit).strip()) for cell in set(cells) if isinstance(cell, str)}
    return [known[cell] if isinstance(cell, str) else readings(cell) for cell in cells]


def evident_marks(column: Sequence[Readings]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    return {"." if comma is None else "," for point, comma, _ in column if (point is None) != (comma is None)}


def column_values(
    cells: Sequence[Cell], column: Sequence[Readings], marks: set[str], separator: str
) -> tuple[list[Cell], dict[int, str]]:
    """Numbers where they are certain. A cell in doubt stays text, with the cause by its position."""
    marks = marks or _likely_marks(cells, separator)
    currency = next((reading.currency for reading in column if reading.currency), "")
    values, doubts = list(cells), {}
    for k, (point, comma, sign) in enumerate(column):
        if sign and sign != currency:
            doubts[k] = f"{quoted(str(cells[k]))} is in another currency than the cells above it."
        elif point is None and comma is None:
            values[k] = None if str(cells[k]).translate(PLAIN) == "-" else cells[k]
        elif point is None or comma is None or point == comma:
            values[k] = comma if point is None else point
        elif len(marks) == 1:
            values[k] = point if "." in marks else comma
        else:
            doubts[k] = (
                f"{quoted(str(cells[k]))} may be {point:.15g} or {comma:.15g}. Remove the thousands separators, or "
                "state the decimal mark (decimal= in Python, --decimal in the command)."
            )
    return values, doubts


def _likely_marks(cells: Sequence[Cell], separator: str) -> set[str]:
    """Between commas, 1.234 has a decimal point. So has "2,000" beside a plain 70: as a decimal it would be "2"."""
    if separator != ",":
        return set()
    words = [cell for cell in cells if isinstance(cell, str)]
    grouped = [word for word in words if "," in word]
    is_padded = any(word.endswith("0") for word in grouped) and any(word.isdigit() for word in words)
    return {"."} if not grouped or is_padded else set()
