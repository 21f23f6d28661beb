import re

import pandas as pd
import pytest
from pytest import approx

import lpmodel as lp
from lpmodel.applications import budget, diet, leontief_techniques, net_present_values, production
from lpmodel.tables.reader import read_table
from tests.support.data import path_of
from tests.support.highs import verdict

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

FOODS = """Food,Cost per serving,Vitamin A,Calories,Max servings
Corn,$0.18,107,72,10
Milk,$0.23,500,121,10
Bread,$0.05,0,65,10"""
NEEDS = "Nutrient,Min,Max\ncalories (kcal),2000,2250\nvitamin a,5000,50000"
FURNITURE = ",Tables,Chairs,Capacity\nSmall,2,2,8\nLarge,2,1,6\nProfit,16,10,"
PROJECTS = """,A,B,C,D,E,F,Budget
Year 1,-5,-9,-12,-7,-20,-18,45
Year 2,-6,-6,-10,-5,6,-15,30
Year 3,-16,6.1,-5,-20,6,-10,20
Year 4,12,4,-5,-10,6,-10,0
Year 5,14,5,25,-15,6,35,0
Year 6,15,5,15,75,6,35,0
NPV,8.01,2.20,1.85,7.51,5.69,5.93,"""


def turned(text):
    return "\n".join(map(",".join, zip(*(line.split(",") for line in text.splitlines()), strict=True)))


@pytest.fixture
def file(tmp_path):
    def save(text):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(text)
        return path

    return save


@pytest.mark.parametrize(
    "form", [str, read_table, lambda path: dict(read_table(path)), lambda path: read_table(path).to_pandas()]
)
@pytest.mark.parametrize("layout", [str, turned])
def test_diet_from_every_kind_of_table(file, form, layout):
    s = diet(form(file(layout(FOODS))), form(file(layout(NEEDS)))).solve()
    assert s["amount"].to_dict() == approx({"Corn": 35 / 18, "Milk": 10, "Bread": 10}, rel=1e-6)
    assert (s.objective, s.dual("need")["calories (kcal)"]) == approx((3.15, 0.0025), rel=1e-6)


def test_a_diet_is_a_model_to_extend(file):
    m = diet(
        pd.read_csv(file(FOODS.replace("$", "").replace(",10\n", ",\n")[:-2])), {"Calories": 2000, "Vitamin A": 5000}
    )
    assert m.solve().objective == approx(189 / 65)
    m.add(m["amount"] <= 10)
    assert m.solve().objective == approx(3.15)


def test_stigler():
    s = diet(path_of("tables/stigler-foods.csv"), path_of("tables/stigler-needs.csv")).solve()
    assert (s.objective, int((s.x > 1e-6).sum())) == (approx(0.10866227820676, rel=1e-7), 5)


def test_a_table_is_an_operand(file):
    foods = read_table(file(FOODS))
    m = lp.Model()
    x = m.variables("x", foods.rows[::-1], upper=foods.column("max servings"))
    m.add(x @ foods.select(columns=["Calories", "Vitamin A"]) >= {"Vitamin A": 5000, "Calories": 2000})
    m.minimize((x * foods.column("cost per serving")).sum())
    assert m.solve().objective == approx(3.15)


@pytest.mark.parametrize(
    ("foods", "needs", "message"),
    [
        (FOODS.replace(",121,", ",,"), NEEDS, "cell D3 (row 'Milk', column 'Calories'): the cell is blank"),
        (FOODS.replace(",121,", ",inf,"), NEEDS, "cell D3"),
        (turned(FOODS.replace(",121,", ",n/a,")), NEEDS, "cell C4"),
        (FOODS.replace("Cost per serving", "Weight"), NEEDS, "needs a column 'Cost'"),
        (FOODS, NEEDS.replace("vitamin", "Vitamine"), "Is it 'Vitamin A'?"),
        (FOODS.replace("Calories", "Calories (g)"), NEEDS, "in 'g', which cannot be converted to 'kcal'"),
        (FOODS, NEEDS.replace("2000,2250", ","), "cell B2"),
        (FOODS, NEEDS.replace("Min,Max", "a,b"), "needs a column 'Minimum'"),
    ],
)
def test_faulty_diet_tables(file, foods, needs, message):
    with pytest.raises(lp.Error, match=re.escape(message)):
        diet(file(foods), file(needs))


@pytest.mark.parametrize(
    ("foods", "needs"), [(FOODS.replace("Max servings", "Maximun"), NEEDS), (FOODS, NEEDS.replace("Max", "Roof"))]
)
def test_a_limit_under_an_unknown_heading_gives_a_warning(file, foods, needs):
    with pytest.warns(lp.ModelWarning, match="are not used"):
        diet(file(foods), file(needs))


@pytest.mark.parametrize("layout", [str, turned])
def test_furniture_from_one_table(file, layout):
    s = production(file(layout(FURNITURE))).solve()
    assert (s.objective, *s.x, *s.y) == approx((52, 2, 2, 2, 6), rel=1e-6)


def test_the_cost_of_resources_comes_off_the_price():
    products = {
        "Tables": {"Price": 30, "Cost": 6, "Small": 2, "Large": 2},
        "Chairs": {"Price": 15, "Cost": 0, "Small": 2, "Large": 1},
    }
    resources = {"Small": {"Capacity": 8, "Cost": 1}, "Large": {"Capacity": 6, "Cost": 3}}
    assert production(products, resources).solve().objective == approx(52)


@pytest.mark.parametrize("layout", [str, turned])
def test_stock_is_built_ahead_of_a_peak(file, layout):
    products = file("Product,Cost,Hours,Holding cost,Initial stock,Final stock\nBikes,10,2,1,5,3")
    s = production(
        products, file("Resource,May,June,July\nHours,60,40,40"), file(layout("Product,May,June,July\nBikes,10,20,30"))
    ).solve()
    assert s["make"].to_numpy().ravel() == approx([18, 20, 20], rel=1e-6)
    assert (s["stock[Bikes,June]"], s.objective) == approx((13, 580 + 13 + 13 + 3), rel=1e-6)


def test_lost_sales_and_storage():
    products = {"Bikes": {"Price": 12, "Cost": 10, "Hours": 1, "Holding cost": 0.5, "Storage": 4}}
    tables = products, {"Hours": 10}, {"Bikes": {1: 2, 2: 30}}
    assert production(*tables).solve().status == "infeasible"
    assert production(*tables, lost_sales=True).solve().objective == approx(2 * 16 - 2)


@pytest.mark.parametrize("layout", [str, turned])
def test_budget(file, layout):
    path = file(layout(PROJECTS))
    values = net_present_values(path, 0.05).to_numpy()
    assert values == approx([8.009544, 2.195322, 1.849819, 7.507671, 5.692248, 5.927255], abs=1e-6)
    with pytest.warns(lp.ModelWarning, match="'NPV' is not used"):
        assert budget(path, rate=0.05)._program().c == approx(values)
    s = budget(path).solve()
    assert (s.objective, *s.x) == approx((22.7503, 1, 1, 0, 0.62, 1, 0.37), abs=1e-4)
    whole = budget(path, divisible=False)._program()
    assert verdict(whole.minimization(), whole.integer) == ("optimal", approx(-19.63))


@pytest.mark.parametrize(
    ("years", "times"),
    [
        ((0, 2), (0, 2)),
        ((2031, 2030), (2, 1)),
        (("FY30", "FY31"), (1, 2)),
        (("now", "later"), (0, 1)),
        (("Initial outlay", "Cash flow, year 3"), (0, 3)),
        (("CF0", "CF1"), (0, 1)),
        (("2030/31", "2031/32"), (1, 2)),
    ],
)
def test_years_set_the_discount(years, times):
    flows = {years[0]: {"A": -10}, years[1]: {"A": 20}}
    assert net_present_values(flows, 0.1)["A"] == approx(-10 / 1.1 ** times[0] + 20 / 1.1 ** times[1])


def test_headings_that_only_look_like_limits():
    assert diet({"a": {"Cost": 1, "Iron": 1, "Low fat": 9}}, {"Iron": 2}).solve().objective == approx(2)
    with pytest.warns(lp.ModelWarning, match="Max stock"):
        m = production({"a": {"Profit": 1, "Hours": 1, "Max stock": 1}}, {"Hours": 5})
    assert m.solve().objective == approx(5)


def test_remarks_are_no_project():
    assert list(net_present_values({1: {"A": -1, "Remarks": "checked"}, 2: {"A": 3}}, 0).keys()) == ["A"]


def test_budget_with_limits_apart():
    flows = {"A": {1: -10, 2: 22}, "B": {1: -10, 2: 11}}
    assert budget(flows, {2: 0, 1: 15}, rate=0).solve().objective == approx(12.5)
    for options, message in [({"rate": 5}, "0.05 for 5%"), ({}, "Give a discount rate")]:
        with pytest.raises(lp.Error, match=message):
            budget(flows, 15, **options)


def test_choice_of_techniques(file):
    text = "Technique,Sector,Labour,Corn,Iron,Capacity\nhoe,Corn,5,,,\nplough,Corn,1,,0.5,6\nforge,Iron,2,,,"
    s = leontief_techniques(file(text), {"Corn": 10, "Iron": 1}).solve()
    assert s["output"].to_dict() == approx({"hoe": 4, "plough": 6, "forge": 4}, rel=1e-6)
    assert s.dual("demand").to_dict() == approx({"Corn": 5, "Iron": 2}, rel=1e-6)
