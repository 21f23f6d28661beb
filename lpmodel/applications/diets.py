"""The diet problem, which is also any blending problem: the cheapest mix that meets every need."""

from collections.abc import Hashable

import numpy as np

from lpmodel.algebra.expressions.functions import between
from lpmodel.applications import captions
from lpmodel.applications.inputs import TableLike, as_table, finite, labelled, matched
from lpmodel.applications.roles import (
    AT_LEAST,
    AT_MOST,
    COST,
    MAXIMUM,
    MINIMUM,
    Columns,
    is_named,
    plays,
    turned,
    with_column,
    words_of,
)
from lpmodel.files.opening import quoted
from lpmodel.model import Model
from lpmodel.tables.table import Table
from lpmodel.tables.totals import without_total

PRICE = (*COST, "price")
REQUIRED = (
    *MINIMUM,
    "need",
    "needs",
    "required",
    "requirement",
    "requirements",
    "allowance",
    "amount",
    "rda",
    "recommended",
)

MICROGRAMS = ("mcg", "ug", "\N{GREEK SMALL LETTER MU}g")
UNITS = {unit: unit for unit in ("kg", "g", "mg", "iu", "kcal", "kj")} | dict.fromkeys(MICROGRAMS, "mcg")


def diet(foods: "TableLike", needs: "TableLike", *, integer: bool = False) -> Model:
    """Minimize the cost of `amount[food]`, subject to `need[nutrient]`.

    foods: a row for each food, with its Cost and a column for each nutrient; optionally Minimum and Maximum amounts.
    needs: a row for each nutrient, with a Minimum, a Maximum or both; or a dict of minimums or (min, max) pairs.
    integer: buy whole units only.

    >>> foods = {"bread": {"Cost": 2, "protein": 4}, "beans": {"Cost": 3, "protein": 12}}
    >>> round(lp.applications.diet(foods, {"protein": 60}).solve().objective, 6)
    15.0
    """
    foods = with_column(as_table(foods, "foods", ("food", "ingredient", "item")), PRICE)
    if isinstance(needs, dict) and any(isinstance(need, tuple) for need in needs.values()):
        needs = {nutrient: _limits(need) for nutrient, need in needs.items()}
    needs = turned(as_table(needs, "needs", ("nutrient",), heading="Minimum"), REQUIRED + MAXIMUM)
    if any(foods._columns.find(label) is None for label in needs.rows):  # or else "Total" is the weight of a blend
        needs = without_total(needs)
    of_needs = Columns(needs)
    least, most = of_needs.limits(REQUIRED, -np.inf), of_needs.limits(MAXIMUM, np.inf)
    if len(of_needs.left) == len(needs.columns):
        raise of_needs.missing(REQUIRED)
    of_needs.require_direction(AT_LEAST if np.isinf(most).all() else AT_MOST, "Use the columns Minimum and Maximum.")
    for i in np.flatnonzero(np.isinf(least) & np.isinf(most))[:1].tolist():
        j = next(j for j, heading in enumerate(needs.columns) if heading not in of_needs.left)
        raise needs._error(i, j, "the nutrient has no minimum and no maximum. Give one, or remove the row.")
    nutrients = matched(foods, needs.rows, "needs")
    _require_same_units(needs, nutrients, foods)
    content = finite(foods.select(columns=nutrients))
    of_foods = Columns(foods, taken=[name for name in nutrients if not plays(name, PRICE)])  # a need may cap the cost
    cost = finite(foods.select(columns=[of_foods.needed(PRICE)]))[:, 0]
    lower, upper = of_foods.limits(MINIMUM, 0.0), of_foods.limits(MAXIMUM, np.inf)
    of_needs.warn_of_rest()
    of_foods.warn_of_rest(only_suspect=True)  # a food table usually has more nutrients than are asked for

    m = Model("diet")
    amount = m.variables("amount", list(foods.rows), lower=lower, upper=upper, integer=integer)
    m.add(between(least, labelled(content.T, needs.rows, foods.rows) @ amount, most), name="need")
    m.minimize(cost @ amount)
    return captions.captioned(m, captions.DIET, foods, needs)


def _require_same_units(needs: Table, nutrients: list[Hashable], foods: Table) -> None:
    """A column Unit may say g where the foods have mg."""
    for j in [j for j, heading in enumerate(needs.columns) if is_named(heading, ("unit", "units"))]:
        for i, heading in enumerate(nutrients):
            own, other = _unit(needs._cells[i, j]), _unit(str(heading).rpartition("(")[2])
            if own and other and own != other:
                cause = f"{foods._source} has {quoted(str(heading))}. Give the need in the same unit."
                raise needs._error(i, j, cause)


def _unit(text: object) -> str | None:
    """The unit that a text such as "mg/day" begins with, if it is a known one."""
    return UNITS.get("".join(words_of(str(text).casefold())[:1]))


def _limits(need: object) -> object:
    if isinstance(need, tuple) and len(need) == 2:
        return {"Minimum": need[0], "Maximum": need[1]}
    return need if hasattr(need, "items") else {"Minimum": need}
