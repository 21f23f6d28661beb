"""Capital budgeting: the projects of greatest net present value that the yearly budgets allow."""

import re
from numbers import Real

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.algebra.expressions.arrays import ExpressionArray
from lpmodel.algebra.labels.values import Values
from lpmodel.applications import captions
from lpmodel.applications.conversions import Conversions, heading_unit
from lpmodel.applications.inputs import ColumnLike, TableLike, as_wide_table, finite, labelled
from lpmodel.applications.periods import is_dated, is_now, number_of, times
from lpmodel.applications.projects import Groups, Needs, add_links, is_link
from lpmodel.applications.roles import is_named, lone_column, numbers_of, plays, words_of
from lpmodel.errors import InvalidValueError, UnknownNameError, warn
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.cells import folded
from lpmodel.tables.table import Table, listing
from lpmodel.tables.units import Unit, stated_unit

BUDGET = ("budget", "budgets", "limit", "available", "capital", "funds", "capital available", "available capital")
NPV = ("npv", "net present value")
YEAR = ("year", "years", "period", "periods", "quarter", "month", "time")
PROJECT = ("project", "projects", "investment", "proposal")
PERIOD = re.compile(r".*(year|period|quarter|month).*|(yr|y|t=?|q|fy|cf)\.?[0-9].*|[0-9]{4}[-/][0-9/-]+")


def budget(
    flows: "TableLike",
    limits: "ColumnLike | None" = None,
    *,
    rate: float | None = None,
    divisible: bool = True,
    outlays: bool | None = None,
    exclusive: "Groups | None" = None,
    needs: "Needs | None" = None,
    carry: bool = False,
) -> Model:
    """Maximize the net present value of `share[project]`, each from 0 to 1, subject to `budget[year]`.

    flows: cash flows by year and project, either way round; what is paid out is negative.
    limits: the most that may be paid out, net, in each year. It may be left out if the flows have a column Budget.
    rate: the discount rate, such as 0.05. It may be left out if the flows have a row NPV.
    divisible: a project may be taken in part. Otherwise each share is 0 or 1.
    outlays: whether what is paid out is positive instead. By default it is so beside an NPV, if no number is negative.
    exclusive: groups of projects, of each of which at most one is taken. The flows may also have a row Excludes.
    needs: for a project, the one or several whose share it cannot exceed. The flows may also have a row Needs.
    carry: what is left of a year's limit, `unspent[year]`, adds to that of the next.
    """
    table = _years_down(flows)
    cash = _cash_flows(table)
    stated = [label for label in table.rows if plays(label, NPV)]
    amounts = finite(cash, blank=0.0)
    if outlays is None:
        outlays = _are_outlays(cash, amounts, bool(stated))
    if outlays and not stated:
        raise InvalidValueError(f"{table._source} needs a row 'NPV', since outlays alone do not give it.")
    if rate is not None and stated:
        unused = (
            "the rate is not used, since the table holds outlays alone"
            if outlays
            else f"{quoted(str(stated[0]))} is not used, since a rate is given"
        )
        warn(f"{table._source}: {unused}. Leave the rate out to use the stated values.")
    rate, spent = (None, amounts) if outlays else (rate, -amounts)
    if limits is None:
        own = [heading for heading in table.columns if is_named(heading, BUDGET)]
        if len(own) != 1:
            raise InvalidValueError(f"{table._source} needs one column 'Budget', or a table of limits beside it.")
        limits = table.select(cash.rows, own)
    given = lone_column(limits, "limits", BUDGET, cash.rows, "years")
    conversions = Conversions()
    of_flows = _money(cash, table._corner)
    factor = conversions.factor(given.columns[0], _money(given, ""), of_flows, given._source)
    most = factor * _limits(given, cash, spent, 0.0 if carry else np.inf)

    m = Model("budget")
    share = m.variables("share", list(cash.columns), upper=1.0, integer=not divisible)
    net = labelled(spent, cash.rows, cash.columns) @ share
    m.add(net + _put_by(m, cash, most) == most if carry else net <= most, name="budget")
    links = add_links(m, share, table, cash, exclusive, needs)
    m.maximize((_stated_values(table, cash) if rate is None else _discounted(cash, rate)) @ share)
    notes = [
        f"There are {captions.count(cash.columns, 'project')} and {captions.count(cash.rows, 'period')}.",
        f"What is paid out is read as {'positive' if outlays else 'negative'}.",
        "The values are as stated." if rate is None else f"Cash flows are discounted at {100 * float(rate):g}%.",
        *["Unspent money is carried forward."] * bool(carry),
    ]
    return captions.captioned(m, captions.BUDGET, cash, given, notes=notes + links + conversions.said())


def net_present_values(flows: "TableLike", rate: float) -> Values:
    """The sum over the years t of flow / (1 + rate)^t, by project."""
    cash = _cash_flows(_years_down(flows))
    return labelled(_discounted(cash, rate), cash.columns)


def _put_by(m: Model, cash: Table, most: Floats) -> ExpressionArray:
    """By how much the unspent money grows in each year."""
    for i in np.flatnonzero(np.isinf(most))[:1].tolist():
        raise InvalidValueError(
            f"The limit for {quoted(str(cash.rows[i]))} is infinite, and carried forward it would lift all later "
            "ones. Give it a number, or do not carry."
        )
    order = np.argsort(times(cash), kind="stable")
    change = np.eye(len(order))
    change[order[1:], order[:-1]] = -1
    return labelled(change, cash.rows, cash.rows) @ m.variables("unspent", list(cash.rows))


def _are_outlays(cash: Table, amounts: Floats, has_values: bool) -> bool:
    if not (amounts < 0).any():
        if not has_values:
            raise InvalidValueError(
                f"{cash._source} has no negative cash flow. Write what is paid out with a minus sign, or add the NPV."
            )
        return True
    firsts = amounts[(amounts != 0).argmax(axis=0), np.arange(amounts.shape[1])]
    if has_values and (firsts > 0).sum() > (firsts < 0).sum():
        warn(
            f"{cash._source}: most projects begin with a positive number, which is read as income. If it is paid out, "
            "say so (outlays=True in Python, --outlays in the command)."
        )
    return False


def _money(table: Table, corner: str) -> Unit | None:
    """The unit, such as $000, that the labels of a table state for its amounts."""
    stated = [heading_unit(axis, k) for axis in (table._rows, table._columns) for k in range(len(axis.labels))]
    units = {unit[1:]: unit for unit in (*stated, stated_unit(corner)) if unit and unit.quantity in ("money", "")}
    if len(units) > 1:
        texts = [unit.text for unit in units.values()]
        raise InvalidValueError(f"{table._source} has money in several units: {listing(texts)}. Use one.")
    return next(iter(units.values()), None)


def _years_down(flows: "TableLike") -> Table:
    """The flows with a row for each year. To take projects for years would give a sound model of nonsense."""
    table = as_wide_table(flows, "flows", ("year", "project"))
    down, across = _evidence_of_years(table), _evidence_of_years(table.T)
    is_array = not hasattr(flows, "items") and table._rows.places is None
    if down == across and not is_array:
        raise InvalidValueError(
            f"{table._source} does not show whether the years are {listing(table.rows)} or {listing(table.columns)}. "
            "Name them as in 'Year 1'."
        )
    return table if down >= across else table.T


def _evidence_of_years(table: Table) -> tuple[bool, ...]:
    """Signs that the rows are years, the surest first."""
    corner, years = " ".join(words_of(table._corner)[:1]), _cash_flows(table, False).rows
    return (
        any(is_named(h, BUDGET) for h in table.columns) or any(plays(label, NPV) for label in table.rows),
        all(PERIOD.fullmatch(str(folded(label))) or is_now(label) for label in years),
        all(isinstance(label, int) and label > 1900 for label in years),
        corner in (PROJECT if table._flipped else YEAR) and all(number_of(label) is not None for label in years),
        all(isinstance(label, int) or is_now(label) for label in years),
        corner in (PROJECT if table._flipped else YEAR),
        any(is_now(label) or label == 0 for label in years),
    )


def _cash_flows(table: Table, are_years_known: bool = True) -> Table:
    rows, columns = (
        [label for label in labels if not (is_named(label, BUDGET) or plays(label, NPV) or is_link(label))]
        for labels in (table.rows, table.columns)
    )
    return numbers_of(table.select(rows, columns), is_dated if are_years_known else lambda _: True)


def _limits(given: Table, cash: Table, spent: Floats, missing: float) -> Floats:
    """Year 1 and 1 are the same year. One in which no project pays out needs no limit."""
    numbers = [number_of(year) for year in cash.rows]
    limits, years = np.full(len(cash), np.nan), []
    for label, limit in zip(given.rows, given.to_numpy(blank=np.nan)[:, 0], strict=True):
        i = cash._rows.find(label)
        if i is None and number_of(label) is not None and numbers.count(number_of(label)) == 1:
            i = numbers.index(number_of(label))
        if i is None or i in years:
            raise UnknownNameError(
                f"{given._source} has a limit for {quoted(str(label))}, and the years are {listing(cash.rows)}."
            )
        limits[i] = limit
        years.append(i)
    for i in np.flatnonzero(np.isnan(limits) & (spent > 0).any(axis=1))[:1].tolist():
        raise InvalidValueError(
            f"{given._source} has no limit for {quoted(str(cash.rows[i]))}, in which a project pays out. "
            "Write 0 if there is no money, or inf if there is no limit."
        )
    return np.where(np.isnan(limits), missing, limits)


def _stated_values(table: Table, cash: Table) -> Floats:
    rows = [label for label in table.rows if plays(label, NPV)]
    if len(rows) != 1:
        raise InvalidValueError(f"Give a discount rate, such as 0.05, or add a row 'NPV' to {table._source}.")
    return finite(table.select(rows, cash.columns))[0]


def _discounted(cash: Table, rate: object) -> Floats:
    if not isinstance(rate, Real) or not -1 < float(rate) < 1:
        raise InvalidValueError(f"The rate is a fraction between -1 and 1, such as 0.05 for 5%, not {rate!r}.")
    return (1 + float(rate)) ** -times(cash) @ finite(cash, blank=0.0)
