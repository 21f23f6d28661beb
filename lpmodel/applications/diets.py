"""The diet problem, which is also any blending problem: the cheapest mix that meets every need."""

from collections.abc import Hashable

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.algebra.expressions.functions import between
from lpmodel.applications import captions
from lpmodel.applications.conversions import Conversions, heading_basis
from lpmodel.applications.foods import (
    REQUIRED,
    contents,
    known_foods,
    limit_rows,
    needs_in_rows,
    warn_of_negatives,
    without_rows,
)
from lpmodel.applications.inputs import TableLike, as_table, as_wide_table, finite, labelled, matched
from lpmodel.applications.roles import AT_LEAST, AT_MOST, COST, MAXIMUM, MINIMUM, Columns, plays, turned
from lpmodel.errors import UnknownNameError, warn
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.table import Table, listing
from lpmodel.tables.totals import without_sum, without_total

PRICE = (*COST, "price")


def diet(
    foods: "TableLike",
    needs: "TableLike | None" = None,
    *,
    integer: bool = False,
    unknown: str = "refuse",
    cost: str | None = None,
) -> Model:
    """Minimize the cost of `amount[food]`, subject to `need[nutrient]`.

    foods: a row for each food, with its Cost and a column for each nutrient; optionally Minimum and Maximum amounts.
    needs: a row for each nutrient, with a Minimum, a Maximum or both; or a dict of minimums or (min, max) pairs. It may
        be left out if the foods have a row Minimum, a row Maximum or both.
    integer: buy whole units only.
    unknown: what to do where a nutrient is blank or marked as unknown: "refuse", "omit" the food, or take it as "zero".
    cost: the heading of the column to minimize, if it is not Cost or Price.

    >>> foods = {"bread": {"Cost": 2, "protein": 4}, "beans": {"Cost": 3, "protein": 12}}
    >>> round(diet(foods, {"protein": 60}).solve().objective, 6)
    15.0
    """
    table = turned(
        as_wide_table(foods, "foods", ("food", "ingredient", "item")), PRICE if cost is None else (cost.casefold(),)
    )
    given = None if needs is None else _needs(needs, table)
    price = _price(table, cost)
    sides = limit_rows(table, price, must_exist=given is None)
    limits = needs_in_rows(table, sides) if given is None else given
    if sides and given is not None:
        warn(f"{table._source}: the limits in {listing(list(sides))} are not used, since the needs are given apart.")
    table = without_sum(without_total(without_rows(table, list(sides))), lambda _: False)
    nutrients = matched(table, limits.rows, "needs", any_unit=True)
    table = known_foods(table, nutrients, price, unknown)

    conversions, used, prices = Conversions(), table.select(columns=nutrients), table.select(columns=[price])
    content, notes = contents(used, unknown)
    bounds = [heading for heading in limits.columns if plays(heading, REQUIRED + MAXIMUM)]
    of_contents, converted, _ = conversions.to_limits(used, limits, bounds, is_one_table=given is None)
    least, most = _limits(Columns(converted))
    basis = heading_basis(prices._columns, 0)
    of_contents *= [conversions.per(name, heading_basis(used._columns, j), basis) for j, name in enumerate(nutrients)]
    warn_of_negatives(prices)
    of_foods = Columns(table, taken=[*nutrients, price])
    lower, upper = of_foods.limits(MINIMUM, 0.0), of_foods.limits(MAXIMUM, np.inf)
    of_foods.warn_of_rest(only_suspect=True)  # a food table usually has more nutrients than are asked for

    m = Model("diet")
    amount = m.variables("amount", list(table.rows), lower=lower, upper=upper, integer=integer)
    m.add(between(least, labelled((content * of_contents).T, limits.rows, table.rows) @ amount, most), name="need")
    m.minimize(finite(prices)[:, 0] @ amount)
    size = f"{captions.count(table.rows, 'food')} and {captions.count(limits.rows, 'need')}"
    notes.insert(0, f"There are {size}, with the cost under {quoted(str(price))}.")
    if given is None:
        notes.append(
            "The needs are " + " and ".join(f"{quoted(str(r))} as {s.lower()}" for r, s in sides.items()) + "."
        )
    return captions.captioned(m, captions.DIET, table, limits, notes=notes + conversions.said())


def _needs(needs: "TableLike", foods: Table) -> Table:
    if isinstance(needs, dict) and any(isinstance(need, tuple) for need in needs.values()):
        needs = {nutrient: _by_side(need) for nutrient, need in needs.items()}
    table = turned(as_table(needs, "needs", ("nutrient",), heading="Minimum"), REQUIRED + MAXIMUM)
    if not any(plays(heading, REQUIRED + MAXIMUM) for heading in table.columns):
        raise Columns(table).missing(REQUIRED)
    if all(foods._columns.find(label) is not None for label in table.rows):  # "Total" is then the weight of a blend
        return table
    return without_total(table)


def _by_side(need: object) -> object:
    if isinstance(need, tuple) and len(need) == 2:
        return {"Minimum": need[0], "Maximum": need[1]}
    return need if hasattr(need, "items") else {"Minimum": need}


def _price(foods: Table, heading: str | None) -> Hashable:
    if heading is not None:
        return matched(foods, [heading], "objective", any_unit=True)[0]
    try:
        return Columns(foods).needed(PRICE)
    except UnknownNameError as error:
        raise UnknownNameError(
            f"{error} Add one, or name the column to minimize (cost= in Python, --cost in the command)."
        ) from None


def _limits(columns: Columns) -> tuple[Floats, Floats]:
    needs = columns.table
    least, most = columns.limits(REQUIRED, -np.inf), columns.limits(MAXIMUM, np.inf)
    columns.require_direction(AT_LEAST if np.isinf(most).all() else AT_MOST, "Use the columns Minimum and Maximum.")
    for i in np.flatnonzero(np.isinf(least) & np.isinf(most))[:1].tolist():
        j = next(j for j, heading in enumerate(needs.columns) if heading not in columns.left)
        raise needs._error(i, j, "the nutrient has no minimum and no maximum. Give one, or remove the row.")
    warn_of_negatives(needs.select(columns=[heading for heading in needs.columns if heading not in columns.left]))
    columns.warn_of_rest()
    return least, most
