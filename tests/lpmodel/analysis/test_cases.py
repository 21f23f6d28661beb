"""Ranges and explanations as a user meets them."""

import pickle

import numpy as np
import pytest

import lpmodel as lp
from tests.support.models import furniture

INF = np.inf
both_ways = pytest.mark.parametrize("presolve", [True, False])


def model(*names, **bounds):
    m = lp.Model("case")
    return m, *(m.variable(name, **bounds) for name in names)


@both_ways
def test_ranges_beside_a_slack_row_and_an_unused_free_variable(presolve):
    m, x, y = model("x", "y")
    m.variable("unused", lower=None)
    rows = m.add(x + y <= 7), m.add(x <= 2), m.add(y <= 20)
    m.maximize(4 * x + 3 * y)
    s = m.solve(presolve=presolve)
    assert [s.rhs_range(row) for row in rows] == [(2, 22), (0, 7), (5, INF)]
    assert [s.cost_range(name) for name in ("x", "y", "unused")] == [(3, INF), (0, 4), (0, 0)]


@both_ways
def test_a_repeated_row_has_duals_that_are_not_unique(presolve):
    m, x = model("x")
    m.add([x <= 3, x <= 3])
    m.maximize(2 * x)
    s = m.solve(presolve=presolve)
    report = s.sensitivity()
    assert s.y.sum() == 2 and report.other_duals and not report.other_optima
    assert "not unique" in str(report)


@both_ways
def test_a_tie_is_reported(presolve):
    m, x, y = model("x", "y")
    m.add(x + y <= 8)
    m.maximize(x + y)
    s = m.solve(presolve=presolve)
    assert sorted(s.x) == [0, 8] and "Other optima exist" in str(s.sensitivity())


def test_ranges_of_a_block_keep_its_labels_and_a_solution_still_pickles():
    m = lp.Model()
    grow = m.variables("grow", ["rice", "corn"])
    m.add(grow <= {"rice": 2, "corn": 9}, name="field")
    m.add(grow.sum() <= 7, name="water")
    m.maximize(4 * grow["rice"] + 3 * grow["corn"])
    s = m.solve()
    low, high = s.rhs_range("field")
    assert (low.to_dict(), high.to_dict()) == ({"rice": 0, "corn": 5}, {"rice": 7, "corn": INF})
    assert pickle.loads(pickle.dumps(s)).cost_range("grow")[1]["corn"] == 4


def test_ranges_follow_their_rows_past_a_removed_one():
    m = furniture()
    m.remove(m.constraint("small"))
    assert m.solve().rhs_range("large") == (0, INF)


def test_helpers_stay_out_of_the_report_and_are_no_other_optima():
    m, x = model("x", upper=4)
    m.add(abs(x - 3) <= 10, name="near")
    m.maximize(x)
    report = m.solve().sensitivity()
    assert (list(report.variables), list(report.constraints), report.other_optima) == (["x"], ["near"], False)
    assert report.constraints["near"][:2] == (1, 9)


@both_ways
def test_unbounded_names_the_variable(presolve):
    m, x, y = model("x", "y")
    m.add(y <= 4)
    m.maximize(x + y)
    why = m.solve(presolve=presolve).explain()
    assert (why.variables, why.constraints) == (["x"], []) and "x rises" in str(why)


@both_ways
def test_infeasible_names_both_rows(presolve):
    m, x, y = model("x", "y")
    m.add(x - y <= 2, name="low")
    m.add(x - y >= 5, name="high")
    m.minimize(x - 3 * y)
    why = m.solve(presolve=presolve).explain()
    assert (why.constraints, why.variables) == (["low", "high"], [])
    assert "low: x - y <= 2" in str(why) and "3 in all" in str(why)


@both_ways
def test_the_default_lower_bound_is_named(presolve):
    m, cash = model("cash")
    m.add(cash <= -50, name="debt")
    why = m.solve(presolve=presolve).explain()
    assert (why.constraints, why.variables, why.repair) == (["debt"], ["cash"], [("debt", -50, 0)])
    assert "default lower bound 0" in str(why)


@both_ways
@pytest.mark.parametrize("names", [(), ("x",)])
def test_an_empty_row_is_named(presolve, names):
    m, *_ = model(*names)
    m.add(lp.sum([]) >= 30, name="need")
    why = m.solve(presolve=presolve).explain()
    assert (why.constraints, why.repair) == (["need"], [("need", 30, 0)])


@both_ways
def test_transport_short_by_one_unit(presolve):
    m = lp.Model()
    ship = m.variables("ship", 2, 2)
    m.add(ship.sum(axis=1) == [30000, 20000], name="supply")
    m.add(ship.sum(axis=0) == [25000, 25001], name="demand")
    why = m.solve(presolve=presolve).explain()
    assert len(why.constraints) == 4 and [abs(new - old) for _, old, new in why.repair] == [1]


def test_a_conflict_through_helpers_is_told_in_the_users_terms():
    m, x, y = model("x", "y")
    m.add(abs(x - 3) <= 1, name="near")
    m.add(x + y >= 100, name="wish", penalty=1)
    m.add(x >= 6, name="far")
    why = m.solve().explain()
    assert (why.algebra, why.variables) == (["near: abs(x - 3) <= 1", "far: x >= 6"], [])
    assert sum(abs(new - old) for _, old, new in why.repair) == 2


def test_a_direction_through_helpers_names_the_users_variables():
    m, x = model("x")
    m.maximize(5 * x - abs(3 * x - 3))
    why = m.solve().explain()
    assert why.direction == {"x": 1} and "rises by 2" in str(why)


def test_other_statuses_have_nothing_to_explain():
    assert "There is an optimum" in str(furniture().solve().explain())
    why = furniture().solve(max_iterations=1, presolve=False).explain()
    assert why.constraints == [] and "stopped" in str(why)


def test_a_conflict_that_needs_whole_numbers_says_so():
    m, x, y, z = model("x", "y", "z", integer=True, upper=9)
    m.add(2 * x - 2 * y == 1, name="odd")
    m.add(x + z <= 7, name="room")
    why = m.solve().explain()
    assert (why.constraints, why.variables, why.irreducible) == (["odd"], ["x", "y"], True)
    assert "x is a whole number" in str(why) and [abs(new - old) for _, old, new in why.repair] == [1]


def test_an_integer_model_has_a_direction_but_no_ranges():
    m, x = model("x", integer=True)
    m.maximize(x)
    assert m.solve().explain().variables == ["x"]
    x.upper = 2.5
    with pytest.raises(lp.NoSolutionError, match="integer"):
        m.solve().cost_range(x)


def test_a_relaxed_solve_is_explained_without_integrality():
    m, x = model("x", upper=2.5, integer=True)
    m.add(x >= 3, name="order")
    assert m.solve(relax=True).explain().repair == [("order", 3, 2.5)]
    assert m.solve().explain().repair == [("order", 3, 2)]


def test_the_gain_along_a_direction_counts_a_maximum_at_its_value():
    m, x = model("x")
    m.maximize(2 * x - lp.maximum(-3 * x, -2 * x))
    assert "the objective rises by 4:" in str(m.solve().explain())


def test_a_convex_direction_names_only_what_must_move():
    m, x, y, _ = model("x", "y", "idle")
    m.minimize(x**2 - y)
    assert m.solve().explain().direction == {"y": 1}
    m.minimize(lp.norm([x, y - 1]) - 1.2 * x - y)
    assert m.solve().explain().variables == ["x", "y"]


def test_a_conflict_shows_rows_as_the_model_prints_them():
    m, x = model("x")
    X = m.symmetric("X", 2)
    rows = [m.add(X >> 0), m.add(X[0, 0] + abs(x) <= -1)]
    assert m.solve().explain().algebra == [repr(row) for row in rows]
    m.remove(rows)
    row = m.add(abs(x - 1) + x <= 0)
    assert m.solve().explain().algebra == [repr(row)]


def test_numerical_trouble_is_not_explained_as_a_stopped_run():
    m, x = model("x")
    m.maximize(lp.log(x))
    assert str(m.solve().explain()).count("No verdict passed its check") == 1
