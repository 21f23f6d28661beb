"""Units, marks and layouts of the tables that planners really have. Each optimum is small enough to work by hand."""

import json
import re

import pandas as pd
import pytest
from pytest import approx

import lpmodel as lp
from lpmodel.applications import budget, diet, production
from lpmodel.cli import main
from tests.support.data import path_of

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

MILK = "Food,Cost,Calcium (mg)|Milk,1,250|Kale,3,500"
CHAIRS = "Product,Profit,Assembly (min)|Chairs,10,30"
MARKED = "Food,Cost,Iron|a,1,{}|b,4,2"
IRON = "Nutrient,Minimum|Iron,2"
OUTLAYS = "Project,NPV,Year 1,Year 2|A,14,12,3|B,17,54,7|C,17,6,6"
BUDGETS = "Year,Budget|1,45|2,20"


@pytest.fixture
def build(tmp_path):
    def model(application, *tables, **options):
        paths = [tmp_path / f"{k}.csv" for k in range(len(tables))]
        for path, table in zip(paths, tables, strict=True):
            path.write_text(table.replace("|", "\n"), encoding="utf-8")
        return application(*paths, **options)

    return model


@pytest.mark.parametrize(
    ("application", "tables", "expected"),
    [
        (diet, (MILK, "Nutrient,Minimum (g)|Calcium,1"), 4),
        (diet, (MILK, "Nutrient,Minimum|Calcium (g),1"), 4),
        (diet, (MILK.upper(), "NUTRIENT,MINIMUM|CALCIUM G,1"), 4),
        (diet, (MILK, "Nutrient,Minimum,Unit|Calcium,1,g/day"), 4),
        (diet, (MILK, "Nutrient,Minimum|,g|Calcium,1"), 4),
        (diet, (MILK, ",Calcium|Unit,g|Minimum,1"), 4),
        (diet, (MILK, "Nutrient,Minimum (mg),Maximum (g)|Calcium,1000,2"), 4),
        (diet, ("Food,Cost,Calcium \uff08mg\uff09|Milk,1,250", "Nutrient,Minimum|Calcium (g),1"), 4),
        (diet, (MILK + "|Minimum (g),,1",), 4),
        (diet, ("Food,Cost,Calcium|,$,mg|Milk,1,250", "Nutrient,Minimum (g)|Calcium,1"), 4),
        (diet, ("Food,Cost,Calcium|per cup,$,mg|Milk,1,250", "Nutrient,Minimum|,g|Calcium,1"), 4),
        (diet, (",$,mg|Food,Cost,Calcium|Milk,1,250", "Nutrient,Minimum (g)|Calcium,1"), 4),
        (diet, ("Nutrient,Unit,Milk,Kale|Cost,$,1,3|Calcium,mg,250,500", "Nutrient,Min|Calcium (g),1"), 4),
        (diet, ("Food,Cost,Calcium_mg|Milk,1,250", "Nutrient,Min|Calcium (\xb5g),1e6"), 4),
        (diet, ("Food,Cost,Energy (kJ)|Milk,1,418.4", "Nutrient,Min|Energy (kcal),400"), 4),
        (diet, ("Food,Cost,A (1000 IU)|Milk,1,1", "Nutrient,Min|A (IU),4000"), 4),
        (diet, ("Food,Price per kg,Iron (mg/100 g)|Kale,8,2", "Nutrient,Min|Iron (mg),10"), 4),
        (production, (CHAIRS, "Resource,Capacity (hours)|Assembly,8"), 160),
        (production, (CHAIRS, "Resource,Hours available|Assembly,8"), 160),
        (production, (CHAIRS, "Resource,Capacity,Unit|Assembly,8,h"), 160),
        (production, (CHAIRS, "Resource,Capacity|Assembly hours,8"), 160),
        (production, (CHAIRS + "|Capacity (hours),,8",), 160),
        (production, (CHAIRS, "Resource,Capacity (hours),Cost|Assembly,8,2"), 144),
        (production, (CHAIRS, "Resource,Capacity,Cost per hour|Assembly,480,2"), 144),
        (production, ("Product,Profit,Wood|,$,kg|Chairs,10,50", "Resource,Capacity|Wood (t),0.8"), 160),
        (budget, ("Project,NPV,Year 1 ($000)|A,8,-10", "Year,Budget ($)|1,5000"), 4),
    ],
)
def test_units_are_converted_and_that_is_said(build, application, tables, expected):
    with pytest.warns(lp.ModelWarning, match="Converted"):
        model = build(application, *tables)
    assert model.solve().objective == approx(expected)
    assert any(note.startswith("Converted") for note in model._caption.notes)


def test_a_dual_is_in_the_unit_of_its_limit(build):
    with pytest.warns(lp.ModelWarning, match="from min to hours"):
        model = build(production, CHAIRS, "Resource,Capacity (hours)|Assembly,8")
    assert model.solve().dual("capacity")["Assembly"] == approx(20)


@pytest.mark.parametrize(
    ("application", "tables", "expected"),
    [
        *[(diet, (MARKED.format(trace), IRON), 4) for trace in ("Tr", "tr.", "traces", "<0.1", "< 0.5", "(Tr)")],
        (diet, ("Food,Cost,Energy,Energy|,$,kJ,kcal|a,1,420,100", "Nutrient,Min|Energy (kcal),400"), 4),
        (diet, ("Food,Cost,Protein g|a,1,1", "Nutrient,Min|Protein,4"), 4),
        (diet, ("Code,Food,Cost,Iron|A1,Milk,9,1|A2,Milk,2,1|A3,Kale,5,1", IRON), 4),
        (diet, ("Name,ID,Cost,Iron|Milk,17,9,1|Milk,4,2,1", IRON), 4),
        (diet, ("Group,Name,Cost,Iron|Dairy,Milk,9,1|Dairy,Brie,2,1|Dairy,Feta,5,1", IRON), 4),
        (diet, ("Food,Cost,Iron,Fat|a,1,1,3|b,2,1,1||Minimum,,2,|Maximum,,,2",), 4),
        (diet, ("Food,Cost,Iron,Fat|Daily minimum,,2,|a,1,1,3|b,2,1,1|Max. intake,,,2",), 4),
        (diet, ("Food,Cost,Size,Iron,Fat|a,1,1 cup,1,3|b,2,2 oz,1,1||,,Min intake,2,0|,,Max intake,9,2",), 4),
        (diet, ("Food,Cost,Iron,Fat|a,1,1,3|b,2,1,1|Højst,,9,2|Mindst,,2,0",), 4),
        (diet, ("Nutrient,a,b,Minimum,Maximum|Cost,1,2,,|Iron,1,1,2,|Fat,3,1,,2",), 4),
        (diet, ("Food,Cost,Iron|Max Burger,2,1|Minimum,,2",), 4),
        (diet, ("Food,Nutrient,Value|a,Cost,1|a,Iron,0|b,Iron,1|b,Cost,2", IRON), 4),
        (diet, ("Food,Price,Nutrient,Value,Unit|a,1,Fat,1,g|a,1,Iron,0,mg|b,2,Iron,1,mg|b,2,Fat,3,g", IRON), 4),
        (production, ("Product,Profit,Shirts (M)|a,2,1", "Resource,Capacity (hours)|Shirts (M),2"), 4),
        (production, ("SKU,Product,Profit,Hours|X1,Desk,2,1|X2,Desk,1,1", "Resource,Capacity|Hours,2"), 4),
        (
            production,
            ("Product,Cost,Hours|a,1,1|b,2,1", "Resource,Capacity|Hours,9", "Product,Week,Demand|a,1,1|a,2,1|b,2,1"),
            4,
        ),
        (production, ("Product,Profit,Hours,Remarks|a,2,1,new|Capacity,,2,checked",), 4),
        (budget, (OUTLAYS, BUDGETS), 39.5),
        (budget, (OUTLAYS + "|Budget,,45,20",), 39.5),
        (budget, ("Project,Investment,NPV|A,10,8|B,10,2|Budget,15,",), 9),
        (budget, ("Project,Outlay 1,Outlay 2,NPV|A,10,1,8|B,10,1,2", "Period,Budget|1,15|2,9"), 9),
        (budget, ("Code,Project,NPV,Year 1|P1,Mill,8,10|P2,Mill,2,10", "Year,Budget|1,15"), 9),
        (budget, ("Project,NPV,Year,Outlay|A,8,1,10|A,8,2,1|B,2,1,10|B,2,2,2", "Year,Budget|1,15|2,9"), 9),
    ],
)
def test_layouts(build, application, tables, expected):
    assert build(application, *tables).solve().objective == approx(expected)


@pytest.mark.parametrize(
    ("application", "tables", "message"),
    [
        (diet, (MILK, "Nutrient,Minimum|Calcium (IU),1"), "cannot be converted to 'IU'"),
        (diet, (MILK, "Nutrient,Minimum (g)|Calcium (mg),1"), "may be in 'mg' or in 'g'"),
        (diet, ("Food,Cost,Energy (kJ),Energy (kcal)|a,1,4,1", "Nutrient,Min|Energy,4"), "Name one in full"),
        (production, (CHAIRS, "Resource,Capacity (days)|Assembly,8"), "cannot be converted to 'days'"),
        (production, ("Product,Price ($),Cost (€),Hours|a,3,1,1", "Resource,Capacity|Hours,2"), "several units"),
        *[
            (diet, tables, f"cell {cell} ")
            for error in ("#N/A", "#NV", "#DIV/0!")
            for tables, cell in [
                ((MILK, f"Nutrient,Min,Max|Calcium,{error},9"), "B2"),
                ((MILK, f"Nutrient,Min,Max|Calcium,1,{error}"), "C2"),
                ((f"Food,Cost,Iron,Max|a,1,1,{error}", IRON), "D2"),
                ((f"Food,Cost,Iron|a,1,1|Minimum,,1|Maximum,,{error}",), "C4"),
            ]
        ],
        (production, (CHAIRS + "|Capacity,,#N/A",), "cell C3"),
        (budget, (OUTLAYS, "Year,Budget|1,#N/A|2,20"), "cell B2"),
        (diet, ("Food,Cost,Iron|Milk,9,1|Milk,2,1", IRON), "'Milk' is also in cell A2"),
        (diet, ("Food,Cost,Iron|a,1,1|Behov,,2",), "no row 'Minimum'"),
        (diet, ("Food,Cost,Iron|a,1,1|Minimum men,,2|Minimum women,,3",), "several rows for one limit"),
        (diet, ("Food,Nutrient,Value|a,Cost,1|a,Iron,x1|b,Iron,1|b,Cost,2", IRON), "cell C3 (row 'a', column 'Iron')"),
        (diet, ("Food,Fat,Iron|a,1,1", IRON), "--cost"),
    ],
)
def test_refusals(build, application, tables, message):
    with pytest.raises(lp.Error, match=re.escape(message)):
        build(application, *tables)


@pytest.mark.parametrize(
    ("application", "tables", "options", "message", "expected"),
    [
        (diet, (MARKED.format("(900)"), IRON), {}, "cell C2 .* -900 is negative", 4),
        (diet, (MARKED.format("-1"), IRON), {}, "cell C2 .* negative", 4),
        (diet, ("Food,Cost,Iron|a,2,1|Minimum,,9", IRON), {}, "'Minimum' are not used", 4),
        (diet, ("Food,Cost,Iron|a,2,1|b,9,1|c,9,3|Yhteensä,20,5", IRON), {}, "'Yhteensä' is the sum", 4),
        (budget, (OUTLAYS, BUDGETS), {"rate": 0.1}, "the rate is not used", 39.5),
        (budget, ("Year,A,Budget|0,-10,10|1,22,0|NPV,7,",), {"rate": 0.1}, "'NPV' is not used", 10),
        (budget, ("Project,NPV,Year 1,Year 2|A,8,10,-1", "Year,Budget|1,5|2,9"), {}, "--outlays", 8),
        (
            production,
            ("Product,Profit,A,B|x,3,1,2|y,2,2,1|Razem,5,3,3", "Resource,Capacity|A,1|B,9"),
            {},
            "'Razem' is the sum",
            3,
        ),
    ],
)
def test_warnings(build, application, tables, options, message, expected):
    with pytest.warns(lp.ModelWarning, match=message):
        assert build(application, *tables, **options).solve().objective == approx(expected)


def test_outlays_may_be_stated(build):
    model = build(budget, "Project,NPV,Year 1,Year 2|A,8,10,-1", "Year,Budget|1,5|2,9", outlays=True)
    assert model.solve().objective == approx(4)


@pytest.mark.parametrize("mark", ["N", "", "-", "n.d.", "NA", "#N/A"])
def test_an_unknown_amount_needs_a_choice(build, mark):
    tables = f"Food,Cost,Iron,Fat|a,1,{mark},1|b,4,2,1", "Nutrient,Min|Iron,2|Fat,3"
    with pytest.raises(lp.Error, match=r"cell C2 .*--unknown omit or --unknown zero"):
        build(diet, *tables)
    omitted, zero = (build(diet, *tables, unknown=choice) for choice in ("omit", "zero"))
    assert (omitted.solve().objective, zero.solve().objective) == approx((12, 6))
    assert "Left out 1 of 2 foods for an unknown amount: 'a'." in omitted._caption.notes


def test_an_unknown_price_is_never_0(build):
    with pytest.raises(lp.Error, match="cell B2"):
        build(diet, "Food,Cost,Iron|a,,1|b,4,2", IRON, unknown="zero")


def test_a_long_frame():
    frame = pd.DataFrame({"Food": list("aabb"), "Item": ["Cost", "Iron"] * 2, "Value": [1, 0, 2, 1]})
    assert diet(frame.set_index(["Food", "Item"]), {"Iron": 2}).solve().objective == approx(4)


def test_the_course_diet_solves_as_it_stands(capsys):
    assert main(["diet", str(path_of("foods/diet.xls")), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == approx(4.33711681, abs=1e-8)
    main(["diet", str(path_of("foods/diet.xls"))])
    assert "64 foods and 11 needs" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "heading", "foods", "count", "total"),
    [("usda_abbrev.xlsx", "Fiber_TD_(g)", 8790, 8196, 17928.3), ("cofid.csv", "Carbohydrate (g)", 2898, 2777, 47640.5)],
)
@pytest.mark.filterwarnings("ignore:.*text among numbers")
def test_national_food_tables(name, heading, foods, count, total):
    table = lp.read_table(path_of(f"foods/{name}"))
    numbers = [cell for cell in table.T[heading].values() if isinstance(cell, float)]
    assert (len(table), len(numbers), sum(numbers)) == (foods, count, approx(total))
