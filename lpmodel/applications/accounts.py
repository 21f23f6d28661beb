"""An input-output table, taken apart into its sectors and its margins."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.applications.inputs import finite, is_remark
from lpmodel.applications.roles import CAPACITY, COST, DEMAND, Columns, is_named, plays
from lpmodel.errors import InvalidValueError, ModelWarning, UnknownNameError
from lpmodel.files.opening import quoted
from lpmodel.tables.table import Table, listing

OUTPUT = ("total output", "gross output", "output", "production", "total production", "total outlays")
TOTAL = (*OUTPUT, "total", "total use", "total sales", "sum")
SUBTOTAL = ("total", "subtotal", "intermediate")
FINAL_USE = (
    *DEMAND, "final", "consumption", "household", "households", "government", "investment", "export", "exports",
    "net exports", "imports",
)  # fmt: skip
VALUE_ADDED = ("value added", "labour", "labor", "wages")
OTHER_INPUT = (*VALUE_ADDED, *TOTAL, *SUBTOTAL, "imports", "taxes", "profit", "profits", "capital", "primary")
BALANCE_TOLERANCE = 0.01  # published tables are rounded


@dataclass(frozen=True)
class Accounts:
    """A[i, j] is what sector j needs from sector i for a unit of its output. A margin is None if there is none."""

    sectors: tuple[Hashable, ...]
    A: Floats
    demand: Floats | None
    value_added: Floats | None
    capacity: Floats
    cost: Floats | None


def accounts_of(table: Table, flows: bool, closed: bool) -> Accounts:
    sectors = [r for r in table.rows if table._columns.find(r) is not None and not _is_margin(r)]
    if not sectors:
        raise InvalidValueError(f"{table._source} needs the same sectors as its rows and as its columns.")
    inner = table.select(sectors, sectors)
    A = inner._require(lambda x: np.isfinite(x) & (x >= 0), "is not a delivery, which is finite and 0 or more.", 0.0)
    right = Columns(table.select(sectors), taken=inner.columns)
    below = Columns(table.select(columns=inner.columns).T, taken=sectors)
    _check_margins(table, right.left, below.left, flows and not closed)
    capacity, cost = right.limits(CAPACITY, np.inf), right.amounts(COST)
    if closed:
        return Accounts(tuple(sectors), _shares(A, flows), None, None, capacity, cost)
    if flows:
        output = _gross_output(right, below, A.sum(axis=1))
        with np.errstate(all="ignore"):
            shares = np.where(A > 0, A / output, 0.0)
        for i, j in np.argwhere(np.isinf(shares))[:1].tolist():
            raise inner._error(i, j, "this goes to a sector with no output, so it has no amount per unit of output.")
        return Accounts(tuple(sectors), shares, output - A.sum(axis=1), None, capacity, cost)
    demand, value_added = right.amounts(DEMAND), below.amounts(VALUE_ADDED)
    right.warn_of_rest()
    return Accounts(tuple(sectors), A, demand, value_added, capacity, cost)


def _is_margin(label: Hashable) -> bool:
    """Whether a label that names both a row and a column is still no sector. "Intermediate goods" may be one."""
    return plays(label, ("total", "subtotal", "imports")) or is_named(
        label, ("output", "gross output", "sum", "intermediate")
    )


def _check_margins(table: Table, columns: list[Hashable], rows: list[Hashable], any_final_use: bool) -> None:
    """A sector that is spelled in two ways must not pass as a final use and a primary input."""
    if any(plays(label, DEMAND) for label in rows) and not any(plays(label, DEMAND) for label in columns):
        raise InvalidValueError(
            f"{table._source} has its demand in a row. Turn the table, so that each row's sector delivers to the "
            "columns."
        )
    columns = [label for label in columns if not plays(label, FINAL_USE + TOTAL + SUBTOTAL + CAPACITY + COST)]
    rows = [label for label in rows if not plays(label, OTHER_INPUT)]
    columns = [label for label in columns if not is_remark(table, label)]
    if (rows and columns) or ((rows or columns) and not any_final_use):
        raise UnknownNameError(
            f"{table._source} has rows with no column ({listing(rows)}) or columns with no row ({listing(columns)}). "
            "Spell a sector alike in both, and name margins such as 'Final demand' and 'Value added'."
        )


def _shares(A: Floats, flows: bool) -> Floats:
    """In a closed table of flows, or of columns with equal sums, each column divides one sector's whole output."""
    sums = A.sum(axis=0)
    return A / np.where(sums > 0, sums, 1.0) if flows or np.allclose(sums, sums[0], atol=0) else A


def _gross_output(right: Columns, below: Columns, intermediate: Floats) -> Floats:
    """The stated total of each sector, which its row must confirm; or else the sum of its row."""
    table, uses = right.table, _final_uses(right)
    summed = intermediate + finite(table.select(columns=uses), blank=0.0).sum(axis=1)
    stated = [table.select(columns=[h]) for h in right.left if is_named(h, TOTAL)][-1:]
    if not uses and not stated:
        stated = [below.table.select(columns=[h]) for h in below.left if is_named(h, OUTPUT)][-1:]
    if not uses and not stated:
        raise UnknownNameError(f"{table._source} needs a column 'Final demand' or 'Total output', unless it is closed.")
    if not stated and (unknown := [heading for heading in uses if not plays(heading, FINAL_USE + SUBTOTAL)]):
        message = f"{table._source}: {listing(unknown)} is taken as final demand, with no 'Total output' to check."
        warnings.warn(message, ModelWarning, stacklevel=4)
    output = finite(stated[0])[:, 0] if stated else summed
    for i in np.flatnonzero(~np.isclose(summed, output, rtol=BALANCE_TOLERANCE))[: 1 if uses else 0].tolist():
        raise stated[0]._error(i, 0, f"the row adds up to {summed[i]:g}, not to this total.")
    for i in np.flatnonzero(output < 0)[:1].tolist():
        raise InvalidValueError(f"{table._source}: the output of {quoted(str(table.rows[i]))} is negative.")
    return output


def _final_uses(right: Columns) -> list[Hashable]:
    """The columns of final demand, each counted once: not as parts and again as their sum."""
    table = right.table
    uses = [h for h in right.left if not plays(h, TOTAL + SUBTOTAL) and not is_remark(table, h)]
    amounts = finite(table.select(columns=uses), blank=0.0)
    for j, heading in enumerate(uses):
        if plays(heading, DEMAND) and np.allclose(2 * amounts[:, j], amounts.sum(axis=1), rtol=BALANCE_TOLERANCE):
            return [heading]
    return uses or [h for h in right.left if plays(h, ("total final",))]
