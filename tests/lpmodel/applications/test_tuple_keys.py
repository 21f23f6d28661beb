"""A dict or a Series with keys (row, column) is the table that a dict of dicts would be."""

import pandas as pd
import pytest

import lpmodel as lp

PRODUCTS = {"desk": {"Profit": 3, "wood": 2}, "bed": {"Profit": 5, "wood": 4}}
CASES = {
    "diet": (
        lambda foods: lp.applications.diet(foods, {"protein": 60}),
        {"bread": {"Cost": 2, "protein": 4}, "beans": {"Cost": 3, "protein": 12}},
    ),
    "products": (lambda products: lp.applications.production(products, {"wood": 20}), PRODUCTS),
    "demand": (
        lambda demand: lp.applications.production(PRODUCTS, {"wood": 20}, demand),
        {"desk": {"Jan": 1, "Feb": 2}, "bed": {"Jan": 3, "Feb": 1}},
    ),
    "budget": (
        lambda flows: lp.applications.budget(flows, 10, rate=0.05),
        {2030: {"dam": -20, "road": -5}, 2031: {"dam": 30, "road": 9}},
    ),
}


@pytest.mark.parametrize("form", [dict, pd.Series])
@pytest.mark.parametrize("case", CASES)
def test_tuple_keys(case, form):
    build, nested = CASES[case]
    flat = {(row, column): cell for row, cells in nested.items() for column, cell in cells.items()}
    assert str(build(form(flat))) == str(build(nested))


def test_products_may_still_be_named_by_pairs():
    m = lp.applications.production({("desk", "oak"): PRODUCTS["desk"]}, {"wood": 20}, {("desk", "oak"): 4})
    assert m.solve().objective == 12
