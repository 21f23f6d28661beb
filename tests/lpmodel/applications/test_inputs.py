"""Tables that are written as plain Python."""

import pytest

from lpmodel.applications import budget, diet

COLUMNS = {
    "name": ["corn", "milk", "bread"],
    "cost": [0.18, 0.23, 0.05],
    "vitamin": [107, 500, 0],
    "calories": [72, 121, 65],
    "max": [10, 10, 10],
}
RECORDS = [dict(zip(COLUMNS, cells, strict=True)) for cells in zip(*COLUMNS.values(), strict=True)]


@pytest.mark.parametrize("foods", [COLUMNS, RECORDS])
def test_columns_records_and_pairs_of_limits(foods):
    m = diet(foods, {"calories": (2000, 2250), "vitamin": 5000})
    s = m.solve()
    assert (s.objective, s["amount"]["milk"]) == (pytest.approx(3.15), 10)
    assert m.constraint("need").upper["calories"] == 2250


def test_a_list_of_cash_flows_starts_in_year_0():
    s = budget({"mill": [-10, 11, 0], "dock": [-10, 0, 24.2]}, [15, 0, 0], rate=0.1).solve()
    assert (s.objective, s["share"]["dock"]) == (pytest.approx(10), 1)


def test_lists_of_unequal_length_are_refused():
    with pytest.raises(ValueError, match="same length"):
        budget({"mill": [-10, 11], "dock": [-10, 0, 24.2]}, 15, rate=0.1)
