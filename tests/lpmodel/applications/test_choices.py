"""Setups, bills of materials, linked projects and carried money, against enumeration and by hand."""

import json
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from lpmodel.applications import budget, production
from lpmodel.cli.running import main

NAMES, PERIODS = ["bike", "wheel"], ["May", "June", "July"]


def cheapest(cost, holding, hours, setup_cost, setup_time, batch, capacity, demand, wheels):
    """Try every pattern of setups. The unknowns are what is made, by product and period."""
    so_far = np.kron(np.array([[1, 0], [-wheels, 1]]), np.tri(3))  # its stock, before the demand
    needed, best = demand.cumsum(axis=1).ravel(), np.inf
    held = np.repeat(holding, 3)
    for pattern in product((0, 1), repeat=6):
        on = np.reshape(pattern, (2, 3))
        rows, sides = [-so_far], [-needed]
        if capacity < np.inf:
            rows.append(np.kron(hours, np.eye(3)))
            sides.append(capacity - setup_time @ on)
        bounds = [(least, None) if is_on else (0, 0) for least, is_on in zip(np.repeat(batch, 3), pattern, strict=True)]
        found = linprog(np.repeat(cost, 3) + held @ so_far, np.vstack(rows), np.concatenate(sides), bounds=bounds)
        if found.status == 0:
            best = min(best, found.fun - held @ needed + (setup_cost @ on).sum())
    return best


@pytest.mark.parametrize("seed", range(8))
def test_lot_sizes_agree_with_trying_every_pattern_of_setups(seed):
    rng = np.random.default_rng(seed)
    numbers = [rng.integers(low, high, 2) for low, high in ((1, 9), (1, 5), (1, 3), (0, 200), (0, 30), (0, 60))]
    headings = "Cost", "Holding cost", "hours", "Setup cost", "Setup time", "Minimum batch"
    products = {
        name: dict(zip(headings, row, strict=True)) for name, row in zip(NAMES, np.transpose(numbers), strict=True)
    }
    capacity, demand, wheels = [250, np.inf, 330, 1e9][seed // 2 % 4], rng.integers(0, 35, (2, 3)), 2 * (seed % 2)
    wanted = {name: dict(zip(PERIODS, row, strict=True)) for name, row in zip(NAMES, demand, strict=True)}
    bill = {"bike": {"wheel": wheels}} if wheels else None
    s = production(products, {"hours": capacity}, wanted, bill_of_materials=bill).solve()
    best = cheapest(*numbers, capacity, demand, wheels)
    assert (s.objective if s.status != "infeasible" else np.inf) == pytest.approx(best)


def wagner_whitin(demand, setup, holding):
    best = [0.0]
    for end in range(1, len(demand) + 1):
        best.append(min(best[t] + setup + holding * np.arange(end - t) @ demand[t:end] for t in range(end)))
    return best[-1]


@pytest.mark.parametrize("capacity", [np.inf, 1e6])
def test_lot_sizes_without_a_limit_take_few_nodes_and_follow_an_edited_demand(capacity):
    rng = np.random.default_rng(0)
    demand, setups = rng.integers(20, 180, (5, 20)), rng.integers(200, 3000, 5)
    products = {f"p{k}": {"Cost": 0, "hours": 1, "Setup cost": setups[k], "Holding cost": 1} for k in range(5)}
    wanted = {f"p{k}": {f"Week {t + 1}": demand[k, t] for t in range(20)} for k in range(5)}
    m = production(products, {"hours": capacity}, wanted)
    for edited in (demand, 3 * demand, demand[::-1] / 2):
        m["sell"].lower = m["sell"].upper = edited
        s = m.solve(max_iterations=50_000)
        assert s.objective == pytest.approx(sum(map(wagner_whitin, edited, setups, [1] * 5))) and s.nodes < 200


def test_setups_in_one_period_take_named_resources_in_their_units_and_follow_edits():
    products = {
        "tables": {"Profit": 16, "saw": 2, "lathe (h)": 1, "Set-up time lathe (min)": 120, "Setup cost": 10},
        "chairs": {"Profit": 10, "saw": 2, "lathe (h)": 1, "Minimum batch": 5},
        "stools": {"Profit": 1, "saw": 2},
    }
    with pytest.warns(UserWarning, match="Converted"):
        m = production(products, {"saw": {"Capacity": 8}, "lathe (h)": {"Capacity": 5, "Cost": 1}})
    s = m.solve()
    assert [s.objective, *s.x] == pytest.approx([3 * 15 - 10 - 2 + 1, 3, 0, 1, 1, 0])
    m.constraint("capacity").rhs = 1000
    assert m.solve()["make"].tolist() == [500, 0, 0]


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"Setup time": 1}, "which resource"),
        ({"Setup": 1}, "which resource"),
        ({"Setup cost": -1}, "0 or more"),
        ({"Setup saw": 1, "Changeover time saw": 1}, "two setup times"),
    ],
)
def test_setups_in_doubt_are_refused(extra, words):
    with pytest.raises(ValueError, match=words):
        production({"tables": {"Profit": 16, "saw": 2, "lathe": 1, **extra}}, {"saw": 8, "lathe": 5})


PARTS = {"bike": {"Price": 100, "Cost": 10, "hours": 2}, "wheel": {"Cost": 5, "hours": 1}, "spoke": {"Cost": 0.5}}


@pytest.mark.parametrize(
    "text",
    [
        "Product,wheel,spoke\nbike,2,\nwheel,,10\n",
        "Component,bike,wheel\nwheel,2,\nspoke,,10\n",
        "Product,Component,Quantity\nbike,wheel,2\nwheel,spoke,10\n",
        "Product,Component,Quantity\nbike,wheel,2\nwheel,spoke,8\nbike,spoke,4\n",
        "Component,Product,Quantity\nwheel,bike,2\nspoke,wheel,8\nspoke,bike,4\n",
        "Product,Component,Quantity,Note\nbike,wheel,2,front and rear\nwheel,spoke,10,steel\n",
    ],
)
def test_a_bill_of_materials_in_each_layout(text, tmp_path):
    (tmp_path / "bill.csv").write_text(text)
    s = production(PARTS, {"hours": 40}, bill_of_materials=tmp_path / "bill.csv").solve()
    assert (s.objective, s["make"].tolist()) == (700, [10, 20, 200])
    s = production(
        PARTS, {"hours": 40}, {"bike": {"May": 5, "June": 15}}, bill_of_materials=tmp_path / "bill.csv"
    ).solve()
    assert s.objective == 1400


@pytest.mark.parametrize(
    ("bill", "words"),
    [
        ({"bike": {"wheel": 2}, "wheel": {"bike": 1}}, "circle"),
        ({"bike": {"weel": 2}}, "'weel'.*'wheel'"),
        ({"bike": {"wheel": -2}}, "0 or more"),
        ({"bike": {"wheel": "two", "spoke": 1}}, "two"),
    ],
)
def test_a_faulty_bill(bill, words):
    with pytest.raises((ValueError, KeyError), match=words):
        production(PARTS, {"hours": 40}, bill_of_materials=bill)


@pytest.mark.parametrize("seed", range(12))
def test_linked_projects_agree_with_enumeration(seed):
    rng, names = np.random.default_rng(seed), list("ABCDEF")
    flows = np.vstack([-rng.integers(0, 20, (3, 6)), rng.integers(30, 70, 6)])
    limits, carry, divisible = np.r_[rng.integers(10, 45, 3), 0], seed % 2 == 1, seed % 3 == 0
    years = [1, 2, 3, 4][:: -1 if seed % 4 == 1 else 1]
    table = {f"Year {year}": dict(zip(names, flows[year - 1], strict=True)) for year in years}
    links = {"exclusive": [["A", "B", "C"], ["C", "D"]], "needs": {"E": "A", "F": ["D", "E"]}}
    given = {f"Year {year}": limits[year - 1] for year in (1, 2, 3)}
    s = budget(table, given, rate=0.1, divisible=divisible, carry=carry, **links).solve()
    values, sums, unit, best = 1.1 ** -np.arange(1, 5) @ flows, np.tri(4) if carry else np.eye(4), np.eye(6), 0
    rows, sides = np.vstack([-sums @ flows, unit[[4, 5, 5]] - unit[[0, 3, 4]]]), np.r_[sums @ limits, 0, 0, 0]
    for taken in map(np.array, product((0, 1), repeat=6)):
        if taken[:3].sum() <= 1 and taken[2:4].sum() <= 1:
            if divisible:
                best = max(best, -linprog(-values, rows, sides, bounds=np.c_[0 * taken, taken]).fun)
            elif (rows @ taken <= sides).all():
                best = max(best, values @ taken)
    assert s.objective == pytest.approx(best)
    if carry:
        assert s["unspent"]["Year 2"] == pytest.approx(limits[:2].sum() + flows[:2].sum(axis=0) @ s["share"].to_numpy())


FLOWS = "Project,Year 1,Year 2,NPV{}\n1,-10,0,9{}\n2,-10,0,8{}\n3,0,-15,7{}\n4,0,-1,-2{}\n"


def command(capsys, *words):
    code = main([*map(str, words), "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out)["objective"] if code == 0 else printed.err


def test_links_in_the_command_and_in_the_table(tmp_path, capsys):
    plain, linked, limits = (tmp_path / f"{name}.csv" for name in ("plain", "linked", "limits"))
    plain.write_text(FLOWS.format(*[""] * 5))
    linked.write_text(FLOWS.format(",Excludes,Needs", ",2,", ",,", ",,1; 4", ",,"))
    limits.write_text("Year,Budget\n1,20\n2,10\n")
    whole = "budget", plain, limits, "--indivisible"
    assert command(capsys, *whole) == 17
    assert command(capsys, *whole, "--exclusive", "1,2") == 9
    assert command(capsys, *whole, "--exclusive", "1,2", "--carry") == 16
    assert command(capsys, *whole, "--exclusive", "1,2", "--carry", "--needs", "3=4", "--needs", "3=1") == 14
    assert command(capsys, "budget", linked, limits, "--indivisible", "--carry") == 14
    assert "'7'" in command(capsys, *whole, "--exclusive", "1,7")
    assert "A=B" in command(capsys, *whole, "--needs", "3")


def test_setups_and_a_bill_in_the_command(tmp_path, capsys):
    products, bill = tmp_path / "products.csv", tmp_path / "bill.csv"
    products.write_text("Product,Price,hours,Setup cost,Setup time\nbike,100,2,50,\nwheel,,1,,8\nCapacity,,40,,\n")
    bill.write_text("Product,wheel\nbike,2\n")
    assert command(capsys, "production", products, "--bill-of-materials", bill) == 750


def test_faulty_links():
    flows = {"Year 1": {"A": -1, "B": -1}, "Year 2": {"A": 2, "B": 3}}
    for options, words in [
        ({"exclusive": ["A", "B"]}, "list of groups"),
        ({"exclusive": [["A", "A"]]}, "different"),
        ({"needs": [("A", "B")]}, "dict"),
        ({"needs": {"A": "Z"}}, "'Z'"),
    ]:
        with pytest.raises((TypeError, ValueError, KeyError), match=words):
            budget(flows, 1, rate=0.1, **options)
    with pytest.raises(ValueError, match="infinite"):
        budget(flows, np.inf, rate=0.1, carry=True)
