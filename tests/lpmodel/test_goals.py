"""Ranked goals, against enumeration, exact arithmetic and closed forms."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

import lpmodel as lp
from tests.support.conditional import KINDS, ONE, Conditional


def staffing(within=0.0, **kind):
    """Cost 10 a + 20 b is least, 100, at a = 10. Each 10 more buys one b in place of an a."""
    m = lp.Model("staffing")
    a, b = m.variable("a", **kind), m.variable("b", **kind)
    m.add(a + b >= 10, name="need")
    m.minimize(10 * a + 20 * b)
    m.then_maximize(b, within=within)
    return m


def rank(m, goals):
    for k, (expression, maximize, within) in enumerate(goals):
        if k:
            (m.then_maximize if maximize else m.then_minimize)(expression, within=within)
        else:
            (m.maximize if maximize else m.minimize)(expression)


@pytest.mark.parametrize("options", [{}, {"exact": True}, {"presolve": False}, {"method": "homogeneous"}])
@pytest.mark.parametrize("integer", [False, True])
def test_the_goal_before_gives_way_by_its_share(integer, options):
    s = staffing(0.2, integer=integer).solve(**options)
    assert (s.status, s.objective, s.objectives, s.x.tolist()) == ("optimal", 120, [120, 2], [8, 2])
    assert s.to_dict()["objective"] == 120 and s.bound == 100 and s.gap == 0
    assert all(isinstance(value, Fraction) == ("exact" in options) for value in s.objectives)
    assert "goals in order: 120, 2; the first alone could be 100" in str(s)


@pytest.mark.parametrize("seed", range(40))
def test_integer_goals_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    A, C = rng.integers(-2, 6, (2, 5)), rng.integers(-2, 3, (3, 5))
    limits, constants = A.sum(axis=1) + 3, rng.integers(-5, 6, 3)
    senses, shares = rng.random(3) < 0.5, [0, *rng.choice([0, 0, 25, 50], 2).tolist()]
    unit = [1, 0.01, 12345.67][seed % 3]
    m = lp.Model()
    x = m.variables("x", 5, upper=2, integer=True)
    m.add(A @ x <= limits)
    rank(m, [(unit * (c @ x + k), up, w / 100) for c, k, up, w in zip(C, constants, senses, shares, strict=True)])
    points = np.array(list(itertools.product(range(3), repeat=5)))
    points = points[(points @ A.T <= limits).all(axis=1)]
    for c, k, up, share in zip(C, constants, senses, [*shares[1:], 0], strict=True):
        values = (points @ c + k) * (-1 if up else 1)
        points = points[100 * values <= 100 * values.min() + share * abs(values.min())]
    s = m.solve()
    assert s.x.tolist() in points.tolist()
    assert s.objectives == pytest.approx(unit * (C @ s.x + constants), abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_goals_in_real_units_agree_with_exact_solves_by_hand(seed):
    rng = np.random.default_rng(seed)
    m = lp.Model()
    ship = m.variables("ship", 3, 4)
    supply, demand = rng.uniform(4e5, 9e5, 3).round(2), rng.uniform(1e5, 3e5, 4).round(2)
    used = m.variables("used", 3, binary=True) if seed % 2 else 1
    m.add(ship.sum(axis=1) <= supply * used)
    m.add(ship.sum(axis=0) == demand)
    goals = [(unit * (rng.integers(1, 4, (3, 4)) * ship).sum(), False, 0) for unit in (0.37, 1234.5, 0.01)]
    goals[1] = goals[1][0], True, [0, 0, 0.02][seed % 3]
    rank(m, goals)
    s = m.solve()
    by_hand = m.copy()
    for (expression, maximize, _), (_, _, within) in zip(goals, [*goals[1:], goals[0]], strict=True):
        (by_hand.maximize if maximize else by_hand.minimize)(expression)
        best = by_hand.solve(exact=True, relax=True).objective
        by_hand.add(expression >= best if maximize else expression <= best * (1 + Fraction(str(within))))
    assert s.objectives[2] == pytest.approx(float(best), rel=1e-7)
    assert not s.violations


def test_a_share_of_a_negative_goal_is_of_its_size_and_one_of_zero_is_nothing():
    m = lp.Model()
    x = m.variable("x", upper=100)
    m.minimize(x - 50)
    m.then_maximize(x, within=0.1)
    assert m.solve().objectives == [-45, 5]
    m.objective += 50
    s = m.solve()
    assert s.objectives == [0, 0] and "no room" in s.message


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_penalties_belong_to_the_first_goal(sign, exact):
    m = lp.Model()
    x = m.variable("x", upper=3)
    m.add(x >= 5, name="order", penalty=10)
    rank(m, [(sign * 2 * x, sign < 0, 0), (x, False, Fraction(4, 13))])  # from 26 at x = 3, to 34
    s = m.solve(exact=exact)
    assert s.objectives == pytest.approx([sign * 34, 2]) and s.violations == pytest.approx({"order": 3})


def test_soft_rows_alone_can_be_the_first_goal():
    m = lp.Model()
    x = m.variable("x")
    m.add(x >= 5, penalty=1)
    m.then_minimize(x)
    assert m.solve().objectives == [0, 5]


def test_piecewise_goals():
    m = lp.Model()
    x = m.variables("x", 3, integer=True)
    m.add(x.sum() == 10)
    m.minimize(x.max())
    m.then_minimize(abs(x - [0, 9, 1]).sum())
    m.then_maximize(x[0])
    s = m.solve()
    assert s.objectives == [4, 10, 4] and s.x.tolist() == [4, 4, 2]


@pytest.mark.parametrize("unit", [1e-3, 1, 1e4])
def test_convex_goals(unit):
    m = lp.Model()
    x, y = m.variable("x", lower=None), m.variable("y", lower=None)
    m.minimize((x - unit) ** 2 + (y - unit) ** 2 + 4 * unit**2)
    m.then_maximize(x + y, within=0.5)  # a disc of radius sqrt(2)
    assert m.solve().objectives == pytest.approx([6 * unit**2, 4 * unit], rel=1e-4)
    m.minimize((x + y - 2 * unit) ** 2)
    m.then_minimize(x**2 + 3 * y**2)
    assert m.solve().x == pytest.approx([1.5 * unit, 0.5 * unit], rel=1e-4)
    m.add(x + y >= 2 * unit, name="total")
    m.minimize(x + y)
    m.then_minimize(lp.norm(lp.stack([x, y])))
    s = m.solve()
    assert s.x == pytest.approx([unit, unit], rel=1e-4) and s.dual("total") == pytest.approx(1)


def test_prices_and_ranges_are_those_of_the_first_goal():
    s = staffing(0.2).solve()
    assert (s.dual("need"), s.y.tolist(), s.reduced_cost("b"), s.cost_range("a")) == (10, [10], 10, (0, 20))
    assert s.sensitivity().variables["a"].value == 10
    assert s.to_pandas("constraints")["dual"].tolist() == [10]
    held = staffing(0.2, integer=True).solve().fixed()
    assert (held.objectives, held.reduced_cost("b") + held.dual("need")) == ([120, 2], 20)


@pytest.mark.parametrize("integer", [False, True])
def test_a_later_goal_without_limit_is_named(integer):
    m = staffing(integer=integer)
    m.then_maximize(m.variable("spare"))
    s = m.solve()
    assert s.status == "unbounded" and "goal 3" in s.message and "goal 3" in str(s)
    assert s.explain().direction == {"spare": 1} and s.certificate.tolist() == [0, 0, 1]


def test_a_conflict_is_that_of_the_model():
    m = staffing()
    m.add(m["a"] + m["b"] <= 3, name="cap")
    assert m.solve().explain().constraints == ["need", "cap"]


def test_a_stop_in_a_later_goal_leaves_the_plan_of_those_before():
    m = staffing(0.2)
    first = m.copy()
    first.minimize(first.objective)
    s = m.solve(max_iterations=first.solve().iterations)
    assert s.status == "iteration_limit" and "goal 2" in s.message
    assert s.best_plan.objectives == [100, 0] and "goal 2" in str(s)
    with pytest.raises(lp.NoSolutionError):
        s.objectives


def test_the_goals_share_one_time_limit(monkeypatch):
    from lpmodel import solver

    limits, solve = [], solver.solve
    monkeypatch.setattr(solver, "solve", lambda *a, **k: limits.append(k["time_limit"]) or solve(*a, **k))
    m = staffing(0.2)
    m.then_minimize(m["a"])
    m.solve(time_limit=50)
    assert 50 == limits[0] > limits[1] > limits[2]


def test_goals_go_with_copies_pickles_edits_and_printing():
    m = staffing(0.2)
    s = m.solve()
    assert m.copy().solve().objectives == pickle.loads(pickle.dumps(m)).solve().objectives == [120, 2]
    assert pickle.loads(pickle.dumps(s)).objectives == [120, 2]
    assert "minimize 10 a + 20 b\nthen maximize b, within 20% of the goal before\n" in str(m)
    assert r"\textbf{then maximize}" in m._repr_latex_()
    m.remove(m.add(m["a"] <= 1))
    m.constraint("need").rhs = 20
    assert m.solve(start=s).objectives == [240, 4]
    m.minimize(m["a"])
    assert m.solve().objectives == [0]


def test_what_holds_one_objective_refuses_several(tmp_path):
    m = staffing()
    for call in (lambda: m.write(tmp_path / "a.lp"), m.dual, m.compile):
        with pytest.raises(ValueError, match="2 ranked goals"):
            call()
    assert not list(tmp_path.iterdir())


def test_errors():
    m = lp.Model()
    x = m.variable("x")
    with pytest.raises(ValueError, match="no first goal"):
        m.then_minimize(x)
    with pytest.raises(TypeError, match="then_minimize"):
        m.minimize([x, 2 * x])
    m.minimize(x)
    for within in (-0.1, np.nan, np.inf, "2%", None, True):
        with pytest.raises((TypeError, ValueError), match="within="):
            m.then_minimize(x, within=within)
    with pytest.raises(lp.NotConvexError):
        m.then_maximize(abs(x))


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_goals_and_prices_with_conditions_agree_with_trying_every_case(kind, seed):
    case = Conditional(kind, seed, bounded=seed % 3 > 0)
    m, (status, best), within = case.model, case.optimum(), [0, 0.25][seed % 2]
    alone = m.solve()
    m.then_maximize(abs(case.x[0] - case.x[1]), within=within)
    s = m.solve()
    if status != "optimal":
        assert s.status == status
        return
    assert alone.fixed().objective == pytest.approx(best) and len(alone.fixed().y) == len(m.constraint_names)
    level, apart = (case.sign * best + within * abs(best) + 1e-9) * ONE, np.array([1.0, -1, 0, 0, 0])
    case.cases = [([*rows, case.sign * cost - level], way * apart) for rows, cost in case.cases for way in (1, -1)]
    case.sign = -1
    status, second = case.optimum()
    assert s.status == status
    if status == "optimal":
        assert s.objectives[1] == pytest.approx(second, abs=1e-5) and not s.violations
        held = s.fixed()
        assert held.objectives == s.objectives and len(held.y) == len(m.constraint_names)
        assert "no plan has" not in m.solve(start={case.x: s[case.x]}).message
