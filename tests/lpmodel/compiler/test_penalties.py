import math
import pickle

import pytest
from pytest import approx

import lpmodel as lp
from tests.support.models import furniture


@pytest.mark.parametrize("crossover", [True, False])
def test_a_soft_constraint_is_missed_where_that_pays(crossover):
    m = furniture()
    order = m.add(m["tables"] >= 5, name="order", penalty=10)
    idle = m.add(m["chairs"] <= 9, penalty=1)
    s = m.solve(crossover=crossover)
    assert (s.objective, s[m.objective], *s.x, s.dual(order)) == approx((28, 48, 3, 0, -10), abs=1e-6)
    assert (s[order], s.violation(order), s.slack(order), s.violation(idle)) == approx((3, 2, -2, 0))
    assert s.violations == approx({"order": 2})
    assert "order: tables >= 5, penalty 10" in str(m)
    assert "violation" in str(s)
    assert "shortfall" not in str(s)


def test_each_side_of_a_block_has_its_price():
    m = lp.Model()
    x = m.variables("x", ["a", "b", "c"], lower=[0, 8, 0], upper=[1, 9, 9])
    goal = m.add(lp.between(3, x, 5), name="goal", penalty={"c": None, "b": 3, "a": 2})
    m.minimize(x["c"])
    s = pickle.loads(pickle.dumps(m)).solve()
    assert s.violation(goal).to_dict() == {"a": 2, "b": 3, "c": 0}
    assert s.objective == 2 * 2 + 3 * 3 + 3
    m.remove(goal["a"])
    goal["c"].penalty = 0.5
    assert m.solve().violations == {"goal[b]": 3, "goal[c]": 3}
    goal["b"].penalty = None
    assert (goal["b"].penalty, m.solve().status) == (math.inf, "infeasible")
    assert s.violations == {"goal[a]": 2, "goal[b]": 3}


@pytest.mark.parametrize("penalty", [-1, math.nan, "high", [1, 2]])
def test_a_bad_penalty_adds_no_row(penalty):
    m = lp.Model()
    with pytest.raises(lp.Error, match="penalty of 'goal'"):
        m.add(m.variable("x") == 1, name="goal", penalty=penalty)
    assert not m.constraint_names


def test_a_penalty_that_was_read_follows_later_edits():
    m = lp.Model()
    row = m.add(m.variable("x") >= 1, name="goal", penalty=2)
    assert row.penalty == 2
    twin = m.copy()
    row.penalty = 3
    assert (row.penalty, twin.constraint("goal").penalty, m.add(m["x"] <= 5).penalty) == (3, 2, float("inf"))
