"""Capital budgeting: the projects of greatest net present value that the yearly budgets allow."""

import re
from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ipm.arrays import Floats
from lpmodel.algebra.values import Values
from lpmodel.applications.inputs import as_table, finite, is_named, is_remark, labelled, vector
from lpmodel.errors import InvalidValueError
from lpmodel.formats.table import Table
from lpmodel.model import Model

BUDGET = ("budget", "budgets", "limit", "available", "capital")
NPV = ("npv", "net present value")
PERIOD = re.compile(r"(?:year|yr|y|period|t|quarter|q|month|fy)?[ ._]*([0-9]{1,4})", re.IGNORECASE)
FIRST_CALENDAR_YEAR = 1900


def budget(flows: Any, limits: Any = None, *, rate: float | None = None, divisible: bool = True) -> Model:
    """Maximize the net present value of `share[project]`, each from 0 to 1, subject to `budget[year]`.

    flows: cash flows by year and project, either way round; what is paid out is negative.
    limits: the most that may be paid out, net, in each year. It may be left out if the flows have a column Budget.
    rate: the discount rate, such as 0.05. It may be left out if the flows have a row NPV.
    divisible: a project may be taken in part. Otherwise each share is 0 or 1.
    """
    table = _years_down(as_table(flows, "flows", ("year", "project")))
    cash = _cash_flows(table)
    if limits is None:
        own = [heading for heading in table.columns if is_named(heading, BUDGET)]
        if len(own) != 1:
            raise InvalidValueError(f"{table._source} needs one column 'Budget', or a table of limits beside it.")
        limits = table.select(cash.rows, own)
    most = vector(limits, "limits", BUDGET, cash.rows, "years").to_numpy()[:, 0]
    amounts = finite(cash, blank=0.0)
    if not (amounts < 0).any():
        raise InvalidValueError(f"{table._source} has no negative cash flow. Write what is paid out with a minus sign.")

    m = Model("budget")
    share = m.variables("share", list(cash.columns), upper=1.0, integer=not divisible)
    m.add(labelled(-amounts, cash.rows, cash.columns) @ share <= most, name="budget")
    m.maximize((_stated_values(table, cash) if rate is None else _discounted(cash, rate)) @ share)
    return m


def net_present_values(flows: Any, rate: float) -> Values:
    """The sum over the years t of flow / (1 + rate)^t, by project."""
    cash = _cash_flows(_years_down(as_table(flows, "flows", ("year", "project"))))
    return labelled(_discounted(cash, rate), cash.columns)


def _years_down(table: Table) -> Table:
    def evidence(turned: Table) -> tuple[bool, bool]:
        is_marked = any(is_named(h, BUDGET) for h in turned.columns) or any(is_named(r, NPV) for r in turned.rows)
        return is_marked, all(PERIOD.fullmatch(str(label)) for label in _cash_flows(turned).rows)

    return max(table, table.T, key=evidence)


def _cash_flows(table: Table) -> Table:
    rows, columns = ([x for x in labels if not is_named(x, BUDGET + NPV)] for labels in (table.rows, table.columns))
    return table.select([r for r in rows if not is_remark(table.T, r)], [c for c in columns if not is_remark(table, c)])


def _stated_values(table: Table, cash: Table) -> Floats:
    rows = [label for label in table.rows if is_named(label, NPV)]
    if len(rows) != 1:
        raise InvalidValueError(f"Give a discount rate, such as 0.05, or add a row 'NPV' to {table._source}.")
    return finite(table.select(rows, cash.columns))[0]


def _discounted(cash: Table, rate: object) -> Floats:
    if not isinstance(rate, Real) or not -1 < float(rate) < 1:
        raise InvalidValueError(f"The rate is a fraction between -1 and 1, such as 0.05 for 5%, not {rate!r}.")
    return (1 + float(rate)) ** -_times(cash.rows) @ finite(cash, blank=0.0)


def _times(years: Sequence[Hashable]) -> Floats:
    """Year 0 is now, and year t is t years away. Calendar years and other labels count from 1."""
    matches = [PERIOD.fullmatch(str(label)) for label in years]
    times = np.array([float(match[1]) for match in matches if match])
    if len(times) < len(years) or not len(times):
        return np.arange(1.0, len(years) + 1)
    return times - times.min() + 1 if times.min() >= FIRST_CALENDAR_YEAR else times
