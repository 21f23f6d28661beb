"""Whole models, written over labelled data with no loop over labels.

The first two are problems 6 and 9 of H. P. Williams, Model Building in Mathematical Programming (5th edition, Wiley,
2013), with published data and optima. The others are checked against SciPy, on matrices that are filled entry by entry.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import lpmodel as lp

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

STILL = ["light", "medium", "heavy", "light oil", "heavy oil", "rest"]
# For each barrel that a unit takes in, the barrels that come out.
YIELDS = {
    ("crude 1", "still"): pd.Series([0.1, 0.2, 0.2, 0.12, 0.2, 0.13], STILL),
    ("crude 2", "still"): pd.Series([0.15, 0.25, 0.18, 0.08, 0.19, 0.12], STILL),
    ("light", "reformer"): {"reformed": 0.6},
    ("medium", "reformer"): {"reformed": 0.52},
    ("heavy", "reformer"): {"reformed": 0.45},
    ("light oil", "cracker"): {"cracked oil": 0.68, "cracked": 0.28},
    ("heavy oil", "cracker"): {"cracked oil": 0.75, "cracked": 0.2},
    ("rest", "lube plant"): {"lube": 0.5},
}


@pytest.mark.parametrize("exact", [False, True])
def test_refinery(exact):
    crude = {"crude 1": 20_000, "crude 2": 30_000}
    octane = pd.Series({"light": 90, "medium": 80, "heavy": 70, "reformed": 115, "cracked": 105})
    pressure = pd.Series({"light oil": 1, "heavy oil": 0.6, "cracked oil": 1.5, "rest": 0.05})
    recipe = pd.Series({"light oil": 10, "cracked oil": 4, "heavy oil": 3, "rest": 1})
    streams = [*crude, *octane.index, *pressure.index, "lube"]

    m = lp.Model("refinery")
    buy = m.variables("buy", crude, upper=crude)
    feed = m.variables("feed", YIELDS, dims=("input", "unit"))
    petrol = m.variables("petrol", octane, ["regular", "premium"], dims=("stream", "grade"))
    jet, fuel_oil, lube = m.variables("jet", pressure), m.variable("fuel oil"), m.variable("lube", 500, 1000)

    used = feed.sum_by("input", labels=streams) + lp.sparse(petrol.sum("grade"))
    used = used + lp.sparse(jet + recipe * fuel_oil / 18) + lp.sparse({"lube": lube})
    m.add(used - lp.sparse(buy) == lp.sparse(feed @ lp.sparse(YIELDS)), name="balance")
    m.add(feed.sum("input") <= lp.sparse({"still": 45_000, "reformer": 10_000, "cracker": 8000}, fill=np.inf))
    sold = petrol.sum("stream")
    m.add(octane @ petrol >= {"regular": 84, "premium": 94} * sold)
    m.add(sold["premium"] >= 0.4 * sold["regular"])
    m.add(pressure @ jet <= jet.sum())
    m.maximize({"regular": 6, "premium": 7} @ sold + 4 * jet.sum() + 3.5 * fuel_oil + 1.5 * lube)

    s = m.solve(exact=exact)
    assert float(s.objective) == pytest.approx(211365.13, abs=0.005)
    assert s[buy].astype(float).to_dict() == pytest.approx({"crude 1": 15_000, "crude 2": 30_000})


def test_economic_planning():
    """As Gurobi's modeling examples state it: most employment, from larger opening stocks than the book's."""
    industries = ["coal", "steel", "transport"]
    to_make = pd.DataFrame([[0.1, 0.5, 0.4], [0.1, 0.1, 0.2], [0.2, 0.1, 0.2]], industries, industries)
    to_build = pd.DataFrame([[0.1, 0.7, 0.9], [0.1, 0.1, 0.2], [0.2, 0.1, 0.2]], industries, industries)
    data = pd.DataFrame(
        {
            "stock": [250, 180, 200],
            "capacity": [300, 350, 280],
            "demand": [60, 60, 30],
            "labour to make": [0.6, 0.3, 0.2],
            "labour to build": [0.4, 0.2, 0.1],
        },
        industries,
    )
    steady = lp.Model("for ever after")
    level = steady.variables("level", industries)
    steady.add(level == to_make @ level + data["demand"])

    # What is put in during one year is output in the next, or capacity in the year after that.
    m = lp.Model("economic planning")
    start, build, stock = (
        m.variables(name, industries, range(1, 6), dims=("industry", "year")) for name in ("start", "build", "stock")
    )
    start[:, 5].lower, build[:, [4, 5]].upper = steady.solve()[level], 0
    output = start.shift(1, "year")
    capacity = data["capacity"] + build.shift(2, "year").cumsum("year")
    available = output + stock.shift(1, "year", fill=data["stock"])
    m.add(available == to_make @ start + to_build @ build + data["demand"] + stock)
    m.add(output <= capacity)
    m.maximize((data["labour to make"] @ output + data["labour to build"] @ build).sum())
    assert m.solve().objective == pytest.approx(1902.217, abs=5e-4)


def test_several_commodities_on_a_long_table():
    rng = np.random.default_rng(0)
    nodes, goods = list("abcde"), ["ore", "grain"]
    arcs = pd.DataFrame([(i, j) for i in nodes for j in nodes if i != j and j != "a"], columns=["origin", "dest"])
    arcs = arcs.assign(miles=rng.integers(1, 30, len(arcs)), capacity=rng.integers(3, 9, len(arcs)))
    routes = arcs.merge(pd.DataFrame({"good": goods}), how="cross").sample(frac=0.9, random_state=0)
    rate, net = {"ore": 2, "grain": 3}, {("a", "ore"): 9, ("e", "ore"): -9, ("b", "grain"): 7, ("d", "grain"): -7}

    m = lp.Model("commodities")
    by_arc = arcs.set_index(["origin", "dest"])
    flow = m.variables("flow", routes.set_index(["origin", "dest", "good"]).index)
    places = pd.MultiIndex.from_product([nodes, goods], names=["node", "good"])
    leaving, arriving = (flow.sum_by([end, "good"], labels=places) for end in ("origin", "dest"))
    m.add(leaving - arriving == lp.sparse(net), name="balance")
    m.add(flow.sum_by(["origin", "dest"], labels=by_arc.index) <= by_arc["capacity"], name="shared")
    m.minimize(rate @ (by_arc["miles"] * flow))
    s = m.solve()

    balance = [(1 * (routes.origin == i) - (routes.dest == i)) * (routes.good == good) for i, good in places]
    shared = [(routes.origin == i) & (routes.dest == j) for i, j in by_arc.index]
    sides = [net.get(place, 0) for place in places]
    peer = linprog(routes.miles * routes.good.map(rate), shared, arcs.capacity, balance, sides)
    assert s.objective == pytest.approx(peer.fun)
    assert s[flow].sum_by(["dest", "good"])["e", "ore"] == pytest.approx(9)
    assert lp.sparse(net) @ s.dual("balance") + by_arc["capacity"] @ s.dual("shared") == pytest.approx(peer.fun)


@pytest.mark.parametrize("long", [False, True])
def test_a_dated_production_plan(long):
    weeks = pd.date_range("2030-01-14", periods=6, freq="W-MON", name="week")
    items = pd.DataFrame({"hours": [2, 3], "keep": [1, 2], "stock": [4, 0]}, pd.Index(["desk", "bed"], name="item"))
    orders = pd.DataFrame(
        {"item": ["desk", "bed", "desk", "bed"], "week": weeks[[1, 2, 4, 5]], "units": [9, 8, 30, 20]}
    )
    orders = orders.set_index(["item", "week"])["units"]

    m = lp.Model("plan")
    axes = [pd.MultiIndex.from_product([items.index, weeks])] if long else [items.index, weeks]
    make, stock = m.variables("make", *axes), m.variables("stock", *axes)
    m.add(stock.shift(1, "week", fill=items["stock"]) + make - stock == lp.sparse(orders))
    shop = m.add((items["hours"] * make).sum("item") <= 40)
    shop["2030-02-04"].rhs = 0
    make["bed", "2030-01"].upper = 6
    m.minimize((items["keep"] * stock).sum())
    s = m.solve()

    carry = np.kron(np.eye(2), np.eye(6, k=-1) - np.eye(6))
    need = [-4, 9, 0, 0, 30, 0, 0, 0, 8, 0, 0, 20]
    hours = np.kron([2, 3, 0, 0], np.eye(6)), [40, 40, 40, 0, 40, 40]
    bounds = [(0, 6 if 6 <= k < 9 else None) for k in range(24)]
    peer = linprog(np.repeat([0, 0, 1, 2], 6), *hours, np.hstack([np.eye(12), carry]), need, bounds)
    assert s.objective == pytest.approx(peer.fun)
    by_month = s[make].sum("item").sum_by(weeks.month)
    assert by_month.sum() == pytest.approx(63)
    assert by_month[1] == pytest.approx(s[make[:, "2030-01"].sum()])
