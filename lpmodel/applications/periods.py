"""What the labels of periods say: their numbers, their order, and how far they are from now."""

import re
import warnings
from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.roles import is_named, plays
from lpmodel.errors import ModelWarning
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import folded, is_number, without_unit
from lpmodel.tables.layout import YEARS, label_of
from lpmodel.tables.table import Table

NOW = ("now", "today", "initial", "upfront", "start", "outlay")
MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
    "december",
)  # fmt: skip
ISO_DATE = re.compile(r"([0-9]{4})[-/]([0-9]{2})(?:[-/]([0-9]{2}))?(?![0-9])")
FIRST_CALENDAR_YEAR = 20  # as in FY25: no plan begins that far from now
SHORTEST_CYCLE = 4  # quarters: after so many periods or more, the count may start again at 1


def is_now(period: Hashable) -> bool:
    return plays(period, NOW) or is_named(period, ("investment", "cost"))


def is_dated(label: Hashable) -> bool:
    """Whether a label has a number or names a month."""
    return bool(_place(label)[1] or _numbers(label))


def number_of(period: Hashable) -> int | None:
    """The one number in a label, such as 3 in "Cash flow, year 3"; 0 for "Now"."""
    numbers = _numbers(period)
    return numbers[0] if len(numbers) == 1 else 0 if not numbers and is_now(period) else None


def times(table: Table) -> Floats:
    """Of the rows. Year t is t years away. Calendar years and other labels count from 1, or on from "Now"."""
    numbers = [_year(label) for label in table.rows]
    later = [number for number in numbers if number]
    for i, label in enumerate(table.rows):
        is_bare = is_number(str(label))
        if (later and numbers[i] is None) or (is_bare and not str(label_of(str(label))).isdecimal()):
            raise table._error(
                i, 0, "this is not a year like the others. Give it a whole number from 0 on, or remove it."
            )
    if None in numbers or len(set(later)) < len(later):
        warn_of_disorder(table)
        return np.arange(len(numbers)) + (0.0 if numbers[0] == 0 else 1.0)
    years, first = np.array(numbers, dtype=float), min(later, default=0)
    counts_from_0 = any(_numbers(label) == [0] for label in table.rows) and first not in YEARS
    is_fiscal = any(str(folded(label)).startswith("fy") for label in table.rows)
    is_calendar = first >= FIRST_CALENDAR_YEAR and (is_fiscal or not counts_from_0)
    return np.maximum(years - first + 1, 0) if is_calendar else years


def warn_of_disorder(table: Table) -> None:
    """The rows are taken as they stand, and sorting by name puts Week 10 before Week 2, and April before January."""
    for earlier, later in pairwise(table.rows):
        (kind, before), (other, after) = _place(earlier), _place(later)
        if kind == other and after < before and not (after == [1] and before >= [SHORTEST_CYCLE]):
            message = (
                f"{table._source}: the periods are taken in the table's order, in which {quoted(str(earlier))} "
                f"comes before {quoted(str(later))}. Sort them if that is not meant."
            )
            warnings.warn(message, ModelWarning, stacklevel=3)
            return


def _numbers(period: Hashable) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]{1,9}", str(without_unit(label_of(str(period)))))]


def _year(period: Hashable) -> int | None:
    """The calendar year of a date, or else the label's number."""
    return next((number for number in _numbers(period) if number in YEARS), number_of(period))


def _place(period: Hashable) -> tuple[str, list[int]]:
    """The kind of a label, and a key that sorts labels of that kind. It is empty where their order is not known."""
    text, numbers = str(folded(period)), _numbers(period)
    if date := ISO_DATE.match(text):
        return "date", [int(part) for part in date.groups("0")]
    if len(numbers) == 1:
        return re.sub(r"[0-9.]", "", text), numbers
    months = [k for k, month in enumerate(MONTHS, start=1) if text in (month, month[:3])]
    return "month name" if months else "", months
