"""The diet problem, which is also any blending problem: the cheapest mix that meets every need."""

from typing import Any

import numpy as np

from lpmodel.algebra.functions import between
from lpmodel.applications.inputs import as_table, finite, labelled, matched
from lpmodel.applications.roles import AT_LEAST, AT_MOST, COST, MAXIMUM, MINIMUM, Columns, plays, with_column
from lpmodel.model import Model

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


def diet(foods: Any, needs: Any, *, integer: bool = False) -> Model:
    """Minimize the cost of `amount[food]`, subject to `need[nutrient]`.

    foods: a row for each food, with its Cost and a column for each nutrient; optionally Minimum and Maximum amounts.
    needs: a row for each nutrient, with a Minimum, a Maximum or both; or a dict of minimums or (min, max) pairs.
    integer: buy whole units only.
    """
    foods = with_column(as_table(foods, "foods", ("food", "ingredient", "item")), PRICE)
    if isinstance(needs, dict) and any(isinstance(need, tuple) for need in needs.values()):
        needs = {nutrient: _limits(need) for nutrient, need in needs.items()}
    needs = with_column(as_table(needs, "needs", ("nutrient",), heading="Minimum"), REQUIRED + MAXIMUM)
    of_needs = Columns(needs)
    least, most = of_needs.limits(REQUIRED, -np.inf), of_needs.limits(MAXIMUM, np.inf)
    if len(of_needs.left) == len(needs.columns):
        raise of_needs.missing(REQUIRED)
    of_needs.require_direction(AT_LEAST if np.isinf(most).all() else AT_MOST, "Use the columns Minimum and Maximum.")
    for i in np.flatnonzero(np.isinf(least) & np.isinf(most))[:1].tolist():
        j = next(j for j, heading in enumerate(needs.columns) if heading not in of_needs.left)
        raise needs._error(i, j, "the nutrient has no minimum and no maximum. Give one, or remove the row.")
    nutrients = matched(foods, needs.rows, "needs")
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
    return m


def _limits(need: Any) -> Any:
    if isinstance(need, tuple) and len(need) == 2:
        return {"Minimum": need[0], "Maximum": need[1]}
    return need if hasattr(need, "items") else {"Minimum": need}
