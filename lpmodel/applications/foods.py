"""Food tables as they are published: with traces, unknown amounts, and perhaps the limits below the foods."""

from collections.abc import Hashable, Sequence

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.inputs import finite
from lpmodel.applications.roles import MAXIMUM, MINIMUM, Role, is_named, mentions, plays
from lpmodel.errors import InvalidValueError, warn
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import ERROR, TRACE, is_mark
from lpmodel.tables.table import Headings, Table, listing

NEEDED = ("need", "needs", "required", "requirement", "requirements", "allowance", "amount", "rda", "recommended")
REQUIRED = (*MINIMUM, *NEEDED)
UNKNOWN_CHOICES = ("refuse", "omit", "zero")


def limit_rows(foods: Table, price: Hashable, must_exist: bool) -> dict[Hashable, str]:
    """The rows that are no foods, each with "Minimum" or "Maximum". They have no price, and are named so.

    If they must exist, a price is allowed, and two last rows need no known name if one is nowhere above the other.
    """
    is_unpriced = np.isnan(foods.select(columns=[price])._numbers[:, 0])
    sides: dict[Hashable, str] = {}
    for label, has_no_price in zip(foods.rows, is_unpriced.tolist(), strict=True):
        if has_no_price or must_exist:
            for side, role in (("Maximum", MAXIMUM), ("Minimum", REQUIRED)):
                if _names_a_limit(label, role, has_no_price):
                    sides.setdefault(label, side)
    if must_exist and not sides and is_unpriced[-3:].tolist() == [False, True, True]:
        first, second = foods._numbers[-2:]
        if (first < second).any() != (first > second).any():
            low, high = foods.rows[-2:] if (first < second).any() else foods.rows[:-3:-1]
            return {low: "Minimum", high: "Maximum"}
    return sides


def _names_a_limit(label: Hashable, role: Role, has_no_price: bool) -> bool:
    return is_named(label, role) or (has_no_price and (plays(label, role) or mentions(label, role)))


def needs_in_rows(foods: Table, sides: dict[Hashable, str]) -> Table:
    """Those rows as a table of needs, with a row for each column in which they state something."""
    if not sides:
        raise InvalidValueError(
            f"{foods._source} has no row 'Minimum' or 'Maximum'. Add them below the foods, or give a table of needs."
        )
    if len(set(sides.values())) < len(sides):
        raise InvalidValueError(f"{foods._source} has several rows for one limit: {listing(list(sides))}. Keep one.")
    rows, others = foods.select(sides), without_rows(foods, list(sides))
    has_amounts = (~np.isnan(others._numbers)).sum(axis=0) > 0  # unlike Serving size, where the rows may be named
    is_stated = (~np.isnan(rows._numbers) | (rows._is_text() & has_amounts)).sum(axis=0) > 0
    needs = rows.select(columns=[heading for heading, is_so in zip(foods.columns, is_stated, strict=True) if is_so]).T
    own_units = [unit or str(label).partition("(")[2] for label, unit in zip(sides, needs._columns.units, strict=True)]
    columns = Headings(sides.values(), needs._columns.places, own_units)
    return needs._relabelled(columns)


def without_rows(table: Table, labels: Sequence[Hashable]) -> Table:
    gone = set(labels)
    return table.select([label for label in table.rows if label not in gone]) if gone else table


def known_foods(foods: Table, nutrients: Sequence[Hashable], price: Hashable, unknown: str) -> Table:
    """The foods, less those with an unknown price or nutrient if they are to be omitted."""
    if unknown not in UNKNOWN_CHOICES:
        raise InvalidValueError(f"unknown is one of {listing(UNKNOWN_CHOICES)}, not {unknown!r}.")
    if unknown != "omit":
        return foods
    is_unknown = _marks(foods.select(columns=dict.fromkeys([*nutrients, price])))[1].sum(axis=1) > 0
    omitted = [label for label, is_so in zip(foods.rows, is_unknown, strict=True) if is_so]
    if len(omitted) == len(foods):
        raise InvalidValueError(f"No food of {foods._source} has a known price and a known amount of every nutrient.")
    note = f"Left out {len(omitted):,} of {len(foods):,} foods for an unknown amount: {listing(omitted)}."
    return without_rows(foods, omitted)._noting(note) if omitted else foods


def contents(table: Table, unknown: str) -> tuple[Floats, list[str]]:
    """The amount of each nutrient in each food, and notes on the cells that were taken as 0."""
    is_trace, is_unknown = _marks(table)
    for i, j in np.argwhere(is_unknown)[: int(unknown != "zero")].tolist():
        text = table._texts[i, j]
        cause = "the cell is blank" if text is None else f"{quoted(text)} is no amount"
        raise table._error(
            i,
            j,
            f"{cause}, and what is unknown need not be 0. Write the number, or choose to leave such foods out or to "
            "take 0 (unknown='omit' or 'zero' in Python, --unknown omit or --unknown zero in the command).",
        )
    is_zero = is_trace | is_unknown
    numbers = table._with(np.where(is_zero, 0.0, table._numbers))
    warn_of_negatives(numbers)
    counts = {"a trace": int(is_trace.sum()), "an unknown amount": int(is_unknown.sum())}
    return finite(numbers), [f"Took {what} as 0 in {n:,} cell{'s' * (n > 1)}." for what, n in counts.items() if n]


def warn_of_negatives(table: Table) -> None:
    """A blend may have them, but a diet would exploit them."""
    cells = np.argwhere((table._numbers < 0) & np.isfinite(table._numbers)).tolist()
    for i, j in cells[:1]:
        more = f", as are {len(cells) - 1:,} more" if len(cells) > 1 else ""
        warn(
            f"{table._place(i, j)}: {table._numbers[i, j]:g} is negative{more}. Brackets are read as a minus sign: "
            "remove them if they mark an estimate, and clear a cell whose number stands for unknown."
        )


def _marks(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Where a cell stands for a trace, and where for an unknown amount."""
    is_missing = np.isnan(table._numbers)
    texts = table._texts[is_missing].tolist()
    traces = {text for text in set(texts) if text and TRACE.fullmatch(text)}
    unknowns = {text for text in set(texts) - traces if not text or is_mark(text) or ERROR.fullmatch(text)}
    is_trace, is_unknown = np.zeros((2, *is_missing.shape), bool)
    is_trace[is_missing], is_unknown[is_missing] = [t in traces for t in texts], [t in unknowns for t in texts]
    return is_trace, is_unknown
