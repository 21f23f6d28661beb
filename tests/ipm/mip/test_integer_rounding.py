"""Integer models with the numbers that planners have: big Ms, cents beside billions, and integers with no bounds."""

import gc
import math
import signal
import time

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.stop import keep_to
from ipm.mip.incumbent import Incumbent
from tests.planning import integer as planning


@pytest.fixture(params=[{}, {"presolve": False}, {"exact": True}], ids=["presolve", "plain", "exact"])
def solve(request):
    return lambda model, **options: model.solve(**{"time_limit": 30} | request.param | options)


def objective(solution):
    assert solution.status == "optimal"
    return pytest.approx(float(solution.objective), rel=1e-12, abs=0)


def warehouses():
    m = lp.Model()
    ship, used = m.variables("ship", 3, 3, integer=True), m.variables("used", 3, binary=True)
    m.add(ship.sum(axis=0) >= [610, 750, 28])
    m.add(ship.sum(axis=1) <= 1e5 * used)
    m.minimize((np.array([[6, 9, 6], [2, 1, 6], [9, 6, 3]]) * ship).sum() + [6400, 190, 1700] @ used)
    return m


def test_a_cut_keeps_the_best_warehouse(solve):
    assert objective(solve(warehouses())) == 2328


def test_a_cut_keeps_the_best_order_of_jobs(solve):
    m = lp.Model()
    a, b = m.variable("a", 562, integer=True), m.variable("b", 2002, integer=True)
    p, q, y = m.variable("p"), m.variable("q"), m.variable("y", binary=True)
    m.add(a - p <= 2927)
    m.add(b - q <= 1287)
    m.add(a + 3505 <= b + 1e5 * (1 - y))
    m.add(b + 3569 <= a + 1e5 * y)
    m.minimize(p + 3 * q)
    assert objective(solve(m)) == 4789


def test_a_small_load_needs_a_whole_depot(solve):
    m = lp.Model()
    n, s, v = (m.variable(name, binary=True) for name in "nsv")
    load = m.variable("load")
    m.add(load == 5)
    m.add(load <= 1e7 * (n + s))
    m.add(s + v >= 1)
    m.minimize(100 * n + 500 * s + 10 * v)
    assert objective(solve(m)) == 110


@pytest.mark.parametrize(("big", "need"), [(1e6, 1), (1e9, 0.01), (1e12, 1)])
def test_a_large_entry_does_not_hide_a_side(solve, big, need):
    m = lp.Model()
    y = m.variable("y", binary=True)
    m.add(big * y >= need)
    m.minimize(y)
    assert objective(solve(m)) == 1


def test_price_tiers(solve):
    m, bought, paid = lp.Model(), [], []
    suppliers = [
        (0.0255, 0.0217, 8530, 25600),
        (0.028, 0.0251, 3930, None),
        (0.0236, 0.021, 10100, 29300),
        (0.0289, 0.0278, 9170, None),
    ]
    for k, (full, cheap, least, cap) in enumerate(suppliers):
        x, pay = m.variable(f"x{k}", upper=cap, integer=k == 2), m.variable(f"pay{k}")
        tiers = m.variables(f"y{k}", 2, binary=True)
        m.add(tiers.sum() == 1)
        for tier, (price, start) in enumerate([(full, 0), (cheap, least)]):
            m.add(pay >= price * x - 1e9 * (1 - tiers[tier]))
            m.add(x >= start - 1e9 * (1 - tiers[tier]))
        bought.append(x)
        paid.append(pay)
    m.add(sum(bought) >= 19100)
    m.minimize(sum(paid))
    assert objective(solve(m)) == 401.1


def test_a_node_is_not_tightened_for_ever(solve):
    m = lp.Model()
    a, b, c = (m.variable(name, lower=None, integer=True) for name in "abc")
    m.add(6 * a == c)
    m.add(9 * b + c == 20)
    assert solve(m).status == "infeasible"


@pytest.mark.parametrize("seed", range(5))
def test_the_rounding_of_cents_is_not_penalized(solve, seed):
    cents = np.random.default_rng(seed).integers(10**11, 2 * 10**11, 6)
    cents[-1] = 11 * 10**11 - cents[:-1].sum()
    m = lp.Model()
    x, over, under = m.variables("x", 6, binary=True), m.variable("over"), m.variable("under")
    m.add((cents / 100) @ x - over + under == 1.1e10)
    m.minimize(x.sum() + 1e6 * (over + under))
    assert objective(solve(m)) == 6


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(("side", "is_whole"), [(0, True), (3, True), (3, False)])
def test_what_is_left_of_a_zero_decides_nothing(presolve, side, is_whole):
    m = lp.Model()
    x, z = m.variable("x", side, side, integer=True), m.variable("z", 1, 9, integer=is_whole)
    m.add(x + math.sin(math.pi) * z == side)
    m.maximize(z)
    assert objective(m.solve(presolve=presolve)) == 9


@pytest.mark.parametrize("is_whole", [True, False])
@pytest.mark.parametrize(("budget", "miss"), [(1e9, 1), (1e9, 0.01), (1e11, 0.01)])
def test_a_budget_that_is_missed_by_a_cent_is_missed(solve, budget, miss, is_whole):
    m = lp.Model()
    y, spent = m.variables("y", 2, binary=True), m.variables("spent", 2, integer=is_whole)
    m.add(spent >= [0.6 * budget, 0.4 * budget] * y)
    m.add(spent.sum() <= budget - miss)
    m.maximize([3, 2] @ y)
    assert objective(solve(m)) == 3


def test_a_big_m_in_the_side_costs_the_plan_no_digits(solve):
    m = lp.Model()
    x, y = m.variable("x", upper=8530.1), m.variable("y", binary=True)
    m.add(x >= 8530.1 - 1e9 * (1 - y))
    m.minimize(x - 1e4 * y)
    assert solve(m)[x] == pytest.approx(8530.1, rel=1e-15)


def test_a_large_bound_that_is_whole_but_for_rounding():
    m = lp.Model()
    m.maximize(m.variable("x", upper=np.nextafter(3e9, 0), integer=True))
    assert m.solve().objective == 3e9


def test_a_solve_leaves_nothing_for_the_garbage_collector():
    m = warehouses()
    gc.collect()
    gc.disable()
    try:
        for presolve in (True, False):
            m.solve(presolve=presolve)
        assert not [thing for thing in gc.get_objects() if type(thing) is Incumbent]
    finally:
        gc.enable()


def market_split():
    """A market split, which takes branching very long."""
    m = lp.Model()
    x = m.variables("x", 40, binary=True)
    weights = np.random.default_rng(0).integers(1, 100, (5, 40))
    m.add(weights @ x == weights.sum(axis=1) // 2)
    return m


@pytest.mark.parametrize("step", ["cuts.pool", "cuts.mir", "cuts.covers", "cuts.implied_bounds"])
def test_each_long_step_looks_at_the_clock(monkeypatch, step):
    monkeypatch.setattr(f"ipm.mip.{step}.keep_to", lambda deadline: keep_to(time.monotonic()))
    s = market_split().solve(max_iterations=10_000)
    assert s.status == "time_limit" and s.nodes == 0


@pytest.mark.parametrize("step", ["schedule", "probing"])
def test_presolve_looks_at_the_clock(monkeypatch, step):
    monkeypatch.setattr(f"ipm.presolve.integer.{step}.keep_to", lambda deadline: keep_to(time.monotonic()))
    s = market_split().solve(max_iterations=10_000)
    assert s.status == "time_limit" and s.nodes == 0


def test_ctrl_c_among_the_cuts_gives_a_status(monkeypatch):
    monkeypatch.setattr("ipm.mip.cuts.pool.keep_to", lambda deadline: signal.raise_signal(signal.SIGINT))
    assert market_split().solve(max_iterations=10_000).status == "interrupted"


@pytest.mark.parametrize("family", planning.FAMILIES, ids=lambda family: family.__name__)
def test_planning_models_agree_with_enumeration(family):
    step = len(planning.FAMILIES)
    statuses = [planning.check(planning.FAMILIES.index(family) + step * k) for k in range(12)]
    assert "optimal" in statuses


def test_a_reduced_cost_within_the_tolerance_does_not_spoil_every_bound():
    assert planning.check(15393, max_iterations=1000) == "optimal"
