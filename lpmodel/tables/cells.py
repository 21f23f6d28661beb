"""The cells of a table: their text, and their numbers under either decimal mark."""

import re
import unicodedata
from collections.abc import Hashable
from typing import NamedTuple, TypeAlias

Cell: TypeAlias = float | str | None

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
DASHES = dict.fromkeys([*range(0x2010, 0x2016), ord("\N{MINUS SIGN}")], "-")
APOSTROPHES = dict.fromkeys([0x2018, 0x2019, 0x2BC], "'")
# Full-width ASCII is mapped by hand: Unicode's own folding would also turn 10 squared into 102.
PLAIN = str.maketrans({code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)} | DASHES | APOSTROPHES)
INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
NO_LIMIT = frozenset(["n/a", "na", "n.a.", "nan", "none", "null", "nolimit", "unlimited"])
ERROR = re.compile(r"#[^\W\d][\w/.:]*[!?]?|Err:[0-9]{3}")  # #N/A and #DIV/0!, in any language
# What published tables write for an amount too small to measure, and for one that is not known.
TRACE = re.compile(
    r"[(\[]?(t|tr\.?|traces?|trazas?|tracce|spuren|sp\.?|spor|[<≤] ?(lo[dq]|[0-9.,]+ ?[^\W\d]{0,3}))[)\]]?", re.I
)
UNKNOWN = re.compile(r"[nmx?]|n[./]? ?[adv]\.?|k\. ?a\.|nan|none|null|unknown|[-*.:…]+", re.I)
INFINITIES = {
    sign + word: float(sign + "inf") for sign in ("", "+", "-") for word in ("inf", "infinity", "\N{INFINITY}")
}
LONGEST_NUMBER = 100
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula that has no stored result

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
MAY_BE_NUMBER = re.compile(rf"(?:[^A-Za-z]|{CURRENCY}|(?i:inf(?:inity)?|e))++$")  # far quicker than to read it


class Readings(NamedTuple):
    """The value of a cell if the decimal mark is a point, and if it is a comma; None where it cannot be."""

    point: float | None = None
    comma: float | None = None
    currency: str = ""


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
    if not MAY_BE_NUMBER.match(cell):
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


def is_mark(text: str) -> bool:
    """Whether a text stands in for a number, as Tr, N and n/a do."""
    return bool(TRACE.fullmatch(text) or UNKNOWN.fullmatch(text)) or folded(text) in NO_LIMIT


def is_number(cell: Cell) -> bool:
    return readings(cell)[:2] != (None, None)
