"""Rows of totals, which are not data."""

import re
from collections.abc import Callable, Hashable

import numpy as np

from lpmodel.errors import warn
from lpmodel.files.opening import quoted
from lpmodel.tables.cells import without_unit
from lpmodel.tables.table import Table

TOTALS = frozenset(["total", "totals", "grandtotal", "sum", "summe", "gesamt", "ialt", "totaal", "totale"])
TOTAL_TOLERANCE = 0.01  # a total may be the sum of numbers that were rounded for display
EXACT_TOLERANCE = 1e-4  # where the sum is the only evidence
EVIDENT_TERMS = 6  # so many numbers, in two columns or more, do not add up by chance


def without_total(table: Table, loosely: bool = False) -> Table:
    """The table without a row that is named as a total and adds up. A last one that does not add up is refused.

    `loosely` also takes a label such as "Total demand" for one, where no row could be meant as a sum of the others.
    """
    names = {i: str(without_unit(label)).rstrip(":") for i, label in enumerate(table.rows) if _may_be_total(label)}
    totals = [i for i, name in names.items() if name in TOTALS or (loosely and "total" in name)]
    if not totals or len(table) < (2 if loosely else 3):
        return table
    i = totals[-1]
    stated = table._numbers[i]
    sums = np.nansum(table._numbers[:i] if i else table._numbers[1:], axis=0)
    wrong = np.flatnonzero(~np.isnan(stated) & ~np.isclose(sums, stated, rtol=TOTAL_TOLERANCE, atol=0))
    if 2 * len(wrong) <= np.count_nonzero(~np.isnan(stated)):
        return _without(table, i)
    if i == len(table) - 1 and names[i] in TOTALS:
        raise table._error(i, int(wrong[0]), "this is named as a total, but is not the sum. Remove it or rename it.")
    return table


def without_sum(table: Table, has_meaning: Callable[[Hashable], bool]) -> Table:
    """The table without a last row that is the sum of the others, whatever its name, unless that has a meaning."""
    if len(table) < 3 or has_meaning(table.rows[-1]):
        return table
    is_stated = np.isfinite(table._numbers[-1])
    terms, stated = np.nan_to_num(table._numbers[:-1, is_stated]), table._numbers[-1, is_stated]
    counts = np.count_nonzero(terms, axis=0)
    is_evident = np.count_nonzero(counts > 1) > 1 and counts[counts > 1].sum() >= EVIDENT_TERMS
    if not is_evident or not np.allclose(terms.sum(axis=0), stated, rtol=EXACT_TOLERANCE, atol=0):
        return table
    warn(
        f"{table._source}: {quoted(str(table.rows[-1]))} is the sum of those before it, and is left out as a total. "
        "If it is none, move it from the end."
    )
    return _without(table, len(table) - 1)


def _may_be_total(label: Hashable) -> bool:
    return re.search("tot|sum|ges|alt", str(label), re.IGNORECASE) is not None or not str(label).isascii()


def _without(table: Table, i: int) -> Table:
    note = f"Left out {quoted(str(table.rows[i]))} of {table._source}, which is a total."
    return table.select(rows=table.rows[:i] + table.rows[i + 1 :])._noting(note)
