"""Tables as people lay them out. Each gives the value of the plain layout, or an error that says why not."""

import re

import pandas as pd
import pytest
from pytest import approx

import lpmodel as lp
from lpmodel.applications import budget, diet, leontief, leontief_techniques, net_present_values, production

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

FOODS = "Food,Cost,Iron,Fat|a,1,1,3|b,2,1,1"
PRODUCTS = "Product,Profit,Small,Large|Tables,16,2,2|Chairs,10,2,1"
BIKES, HOURS = "Product,Cost,Hours,Holding cost|Bikes,10,2,1", "Resource,Capacity|Hours,40"
FLOWS, LIMITS = "Project,Year 0,Year 1|A,-10,22|B,-10,11", "Year,Budget|0,15"


def discounted(*tables):
    return budget(*tables, rate=0.1)


def economy(table):
    return leontief(table, flows=True).model()


@pytest.fixture
def value(tmp_path):
    """The optimum of an application on tables whose lines are apart by bars."""

    def solve(application, tables):
        paths = [tmp_path / f"{k}.csv" for k in range(len(tables))]
        for path, table in zip(paths, tables, strict=True):
            path.write_text(table.replace("|", "\n"), encoding="utf-8")
        return application(*paths).solve().objective

    return solve


@pytest.mark.parametrize(
    ("application", "tables", "expected"),
    [
        (diet, (FOODS, "Nutrient,Daily requirement|Iron,2"), 2),
        (diet, (FOODS, "Nutrient,Amount (min),Amount (max)|Iron,2,no limit|Fat,,2"), 4),
        (diet, (FOODS, "Nutrient,n_min,MaxAmount|Iron,2,|Fat,,2"), 4),
        (diet, (FOODS, "Nutrient,Type,Amount|Iron,>=,2"), 2),
        (diet, (FOODS, "Nutrient,Min,Max|Iron,2,|Cost,,9"), 2),
        (diet, (FOODS, "Iron,Fat|2,2"), 2),
        (diet, ("Food,Serving cost,Iron,Servings max|a,1,1,1|b,2,1,", "Nutrient,Min|Iron,2"), 3),
        (diet, (FOODS, "Details,Values|Nutrient,Minimum|Iron,2"), 2),
        (diet, ("Food,Cost,Fat (%)|a,1,5%|b,9,10%", "Nutrient,Min|Fat (%),10%"), 2),
        (diet, ("Food,Cost,Iron,Fat,Total|a,1,1,3,1", "Nutrient,Min|Iron,1|Fat,3|Total,4"), 4),
        (diet, ("Food,Cost,Iron (\xb5g)|a,1,1", "Nutrient,Min,Unit|Iron,2,mcg/day"), 2),
        (leontief_techniques, ("Technique,Sector,Cost,a|x,a,1,0|y,a,2,0|Total,,3,0", "Sector,Demand|a,5"), 5),
        (production, (BIKES, HOURS, "Product,Dec,Jan|Bikes,10,30"), 410),
        (production, (BIKES, HOURS, "Week,Bikes|52,10|1,30"), 410),
        (production, (BIKES, "Resource,1.0,2.0|Hours,40,40", "Week,Bikes|1,10|2,30"), 410),
        (production, (PRODUCTS, "Resource,Hours available,Unit|Small,8,h|Large,6,h"), 52),
        (production, (PRODUCTS, "Resource,Amount|Small,8|Large,6|Total,14"), 52),
        (production, (PRODUCTS, ",Small,Large|Capacity,8,6"), 52),
        (production, (PRODUCTS, "Small,Large|8,6"), 52),
        (production, (",T,C,Sign,Hours available|Small,2,2,<=,8|Large,2,1,<=,6|Unit profit,16,10,,",), 52),
        (production, (BIKES, HOURS, "Product,May,June,Total|Bikes,10,30,40"), 410),
        (production, (BIKES, HOURS, "Month,Bikes|May,10|June,30|Total demand,40"), 410),
        (production, (BIKES, "Week,Hours|1,40|2,40", "Product,Unit,1,2|Bikes,pcs,10,30"), 410),
        (discounted, ("Project,Year 0,Year 1|1,-10,22|2,-10,11", LIMITS), 10),
        (discounted, ("Project,0,1|1,-10,22|2,-10,11", LIMITS), 10),
        (discounted, ("Year,1,2|0,-10,-10|1,22,11", LIMITS), 10),
        (discounted, ("Project,Investment,Year 1,Total|A,(10),22,12|B,(10),11,1", LIMITS), 10),
        (discounted, ("Year,A,B,Total|0,-10,-10,-20|1,22,11,33|Total,12,1,13", LIMITS), 10),
        (discounted, (FLOWS, "Year 0,Year 1|15,0"), 10),
        (discounted, (FLOWS + "|Budget,15,",), 10),
        (economy, (",F,M,Final demand,Total|F,150,500,350,1000|M,200,100,1700,2000|Total,1000,2000,,",), 3000),
        (economy, (",F,M,Exports,Imports|F,150,500,400,-50|M,200,100,1700,0|Imports,5,5,,",), 3000),
        (economy, (",F,M,Households,Exports,Final demand|F,150,500,300,50,350|M,200,100,1700,0,1700",), 3000),
        (economy, (",F,M,Total final demand|F,150,500,350|M,200,100,1700",), 3000),
        (economy, (",F,M|F,150,500|M,200,100|Total output,1000,2000",), 3000),
    ],
)
def test_layouts(value, application, tables, expected):
    assert value(application, tables) == approx(expected)


@pytest.mark.parametrize(
    ("application", "tables", "message"),
    [
        (diet, (FOODS, "Iron,2|Fat,3"), "cell B1"),
        (diet, (FOODS, "Nutrient,Amount,Type|Iron,2,min|Fat,2,max"), "cell C3 (row 'Fat', column 'Type')"),
        (production, (",T,C,Sign,Capacity|Small,2,2,>=,8|Large,2,1,<=,6|Profit,16,10,,",), "cell D2"),
        (discounted, ("Project,Year 0,Year 1,IRR|A,-10,22,1.2", LIMITS), "column 'IRR'): this is not a year"),
        (production, (BIKES, HOURS, "Product,May,Initial stock|Bikes,10,5"), "'Initial stock'): this is not a period"),
        (production, (BIKES, HOURS, "Product,May,June,Average|Bikes,10,30,20"), "'Average'): this is not a period"),
        (economy, (",a,b|a,1,3|b,2,0|Final demand,7,7|Total output,10,10",), "has its demand in a row"),
        (economy, (",a,b|a,1,3|b,0,0|Total output,5,1e-320",), "cell C2"),
        (economy, (",a,b,Demand|a,1,3,5|b,0,0,0",), "cell C2 (row 'a', column 'b'): this goes to a sector with no"),
        (leontief_techniques, ("Technique,Sector,Cost,a|x,a,1,0|y,,2,0", "Sector,Demand|a,5"), "name the good"),
        (discounted, ("Year,A,Budget|0,-10,9|0.5,5,0|1,9,0",), "(row '0.5', column 'A'): this is not a year"),
        (discounted, ("Year,A,Budget|-1,-10,9|0,5,0|1,9,0",), "(row '-1', column 'A'): this is not a year"),
        (discounted, ("Year,A,Budget|Year 0,-10,9|Year 1-2,5,0|Year 3,9,0",), "'Year 1-2', column 'A'): this is not"),
        (discounted, (",a,b|x,-10,22|y,-10,11", LIMITS), "does not show whether the years"),
        (discounted, (FLOWS, "Year,Budget|1,15"), "no limit for 'Year 0'"),
        (discounted, (FLOWS, LIMITS + "|7,15"), "a limit for '7'"),
    ],
)
def test_doubtful_layouts(value, application, tables, message):
    with pytest.raises(lp.Error, match=re.escape(message)):
        value(application, tables)


@pytest.mark.parametrize(
    ("application", "tables", "expected"),
    [
        (diet, ("Food,Cost,Iron,Available|a,1,1,1", "Nutrient,Min|Iron,2"), 2),
        (production, ("Product,Price,Margin %,Hours|Bikes,3,80%,2", HOURS), 60),
        (production, ("Product,Cost,Hours,Start-up cost,Min stock|Bikes,1,2,5,9", HOURS, ",May|Bikes,7"), 7),
        (economy, (",F,Demand,Tourism|F,1,2,3",), 6),
    ],
)
def test_a_heading_that_may_mean_something_else_gives_a_warning(value, application, tables, expected):
    with pytest.warns(lp.ModelWarning):
        assert value(application, tables) == approx(expected)


@pytest.mark.parametrize("periods", ["Week 10,Week 2", "Feb,Jan", "2,1", "2027-02-01,2027-01-01"])
def test_periods_out_of_order_give_a_warning(value, periods):
    with pytest.warns(lp.ModelWarning, match="taken in the table's order"):
        assert value(production, (BIKES, HOURS, f",{periods}|Bikes,10,30")) == approx(410)


def test_a_demand_needs_periods():
    with pytest.raises(lp.Error, match="has no periods"):
        production({"bikes": {"Cost": 1, "hours": 1}}, {"hours": 1}, {"bikes": {}})


@pytest.mark.parametrize(
    ("years", "times"),
    [
        (("0.0", "1.0", "3.0"), (0, 1, 3)),
        ((0.0, 1.0, 3.0), (0, 1, 3)),
        ((0, 20, 30), (0, 20, 30)),
        (("Year 0", "FY25", "FY27"), (0, 1, 3)),
        ((0, 2025, 2027), (0, 1, 3)),
        (("2030-12-31", "2026-12-31", "2025-12-31"), (6, 2, 1)),
        (("Now", "31.12.2026", "31.12.2028"), (0, 1, 3)),
        (("2025-03-31", "2025-06-30", "2025-09-30"), (1, 2, 3)),
        (("FY25/26", "FY26/27", "FY27/28"), (1, 2, 3)),
    ],
)
def test_each_flow_is_discounted_by_its_year(years, times):
    flows = pd.DataFrame({"Year": years, "a": [1, 0, 0], "b": [0, 1, 0], "c": [0, 0, 1]})
    assert net_present_values(flows, 0.1).to_numpy() == approx([1.1**-t for t in times])


def test_a_filtered_frame_keeps_its_names():
    foods = pd.DataFrame({"Name": ["z", "a", "b", "c"], "Cost": [1, 3, 2, 4], "Iron": 1}).iloc[[2, 1, 3]]
    assert diet(foods, {"Iron": 2}).solve()["amount"].to_dict() == approx({"b": 2, "a": 0, "c": 0})
