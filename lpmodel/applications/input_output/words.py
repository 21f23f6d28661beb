"""The few words that count. They name the parts of a hand-made table, and settle what the sums leave open."""

import re
from collections.abc import Hashable, Iterable

from lpmodel.applications.roles import CAPACITY, COST, DEMAND, is_named, plays

VALUE_ADDED = ("value added", "labour", "labor", "wages")
KINDS_OF_USE = ("household", "households", "government", "investment", "export", "exports", "net exports", "imports")
FINAL_USE = (*DEMAND, *KINDS_OF_USE, "final", "total final", "consumption")
PRIMARY_INPUT = (*VALUE_ADDED, "imports", "taxes", "profit", "profits", "capital", "compensation", "jobs", "employment")
# P1 is the code of output in the System of National Accounts, and the word has one root in many languages.
OUTPUT = re.compile(
    r"p\.?1$|total outlays|(?!.*(tax|imp|subs|interm|cost))((total|gross|domestic|industry) )*"
    r"(output|produ(ction|ktion(swert)?|zione|cci.n|..o|ctie|kcja))\b"
)
IMPORTS = re.compile(r"p\.?7$|import(s|e|ations?|aciones|azioni|a..es)?\b")


def any_plays(labels: Iterable[Hashable], role: tuple[str, ...]) -> bool:
    return any(plays(label, role) for label in labels)


def any_match(labels: Iterable[Hashable], words: re.Pattern[str]) -> bool:
    return any(words.match(str(label).casefold().replace("_", " ")) for label in labels)


def names_a_total(labels: Iterable[Hashable]) -> bool:
    return any(is_named(label, ("total", "sum", "total use", "total sales", "total demand")) for label in labels)


def names_no_sector(label: Hashable) -> bool:
    """Whether a label is no sector's, though it names both a row and a column. "Intermediate goods" may be one."""
    start = str(label)[:3].casefold()  # a quick way out for thousands of sectors
    return start in ("tot", "sub", "imp", "out", "gro", "sum", "int") and (
        plays(label, ("total", "subtotal", "imports"))
        or is_named(label, ("output", "gross output", "sum", "intermediate"))
    )


def names_a_margin(labels: Iterable[Hashable]) -> bool:
    known = (*FINAL_USE, *PRIMARY_INPUT, *CAPACITY, *COST, "intermediate")
    return any(plays(label, known) or names_no_sector(label) or any_match([label], OUTPUT) for label in labels)
