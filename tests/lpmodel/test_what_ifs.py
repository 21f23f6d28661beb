"""Fixing, the prices around a plan, new columns, starts and certificates."""

import pickle
import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp


def plants():
    """Making 10 costs 80 at a alone, 90 at b alone. c can make only 4."""
    m = lp.Model("plants")
    run, make = m.variables("run", ["a", "b", "c"], binary=True), m.variables("make", ["a", "b", "c"])
    m.add(make <= [12, 12, 4] * run, name="cap")
    m.add(make.sum() >= 10, name="need")
    m.minimize([50, 40, 30] @ run + [3, 5, 1] @ make)
    return m, run, make


def test_fix_and_unfix():
    m, run, make = plants()
    run["a"].fix(0)
    assert m.solve().objective == 90 and "run[a] == 0" in str(m)
    run.fix({"a": 1, "b": 0, "c": 1})
    twins = m.copy(), pickle.loads(pickle.dumps(m))
    run.unfix()
    make.unfix()
    assert m.solve().objective == 80 and run.upper.tolist() == [1, 1, 1]
    for twin in twins:
        assert twin.solve().objective == 102
        twin["run"][["c"]].unfix()
        assert twin.solve().objective == 80
    run.fix(0)
    assert ("run[a]", "upper") in m.solve().explain().bounds


def test_a_bound_that_is_assigned_outlasts_unfix_and_fractions_stay_exact():
    m = lp.Model()
    x = m.variables("x", 2, lower=Fraction(1, 3))
    m.minimize(x.sum())
    x.fix(Fraction(2, 3))
    x[0].fix(5)
    assert m.solve(exact=True).objective == Fraction(17, 3)
    x[0].upper = 9
    x.unfix()
    assert m.solve(exact=True).objective == Fraction(2, 3) and x.upper.tolist() == [9, np.inf]


def test_a_value_that_a_variable_cannot_take_is_refused_but_rounding_is_forgiven():
    m, run, make = plants()
    for variable, value, words in [
        (run, [1, 2, 0], r"run\[b\].* at 2: its bounds say 0 <= run\[b\] <= 1"),
        (run["a"], 0.5, "whole number"),
        (make, np.nan, "NaN"),
        (make["a"], np.inf, "inf"),
    ]:
        with pytest.raises(ValueError, match=words):
            variable.fix(value)
    assert m.solve().objective == 80
    run["a"].fix(1 - 1e-9)
    make["b"].fix(-1e-12)
    assert (run["a"].upper, make["b"].upper) == (1, 0)
    with pytest.raises(ValueError, match="two values"):
        m.symmetric("X", 2).fix([[1, 2], [3, 1]])


@pytest.mark.parametrize("exact", [False, True])
def test_the_prices_around_an_integer_plan(exact):
    m, run, make = plants()
    s = m.solve(exact=exact)
    assert s.slack("need") == 0
    m.constraint("need").rhs = 99
    held = pickle.loads(pickle.dumps(s)).fixed()
    assert (held.objective, held.dual("need"), held.rhs_range("need"), held.proved) == (80, 3, (0, 12), exact)
    assert held[make].tolist() == s[make].tolist() and held.reduced_cost(run["a"]) == 50 and held.fixed() is held
    for read in (lambda: s.y, s.sensitivity):
        with pytest.raises(lp.NoSolutionError, match=r"s\.fixed\(\)"):
            read()
    with pytest.raises(lp.NoSolutionError, match="infeasible"):
        m.solve().fixed()


@pytest.mark.parametrize("travel", [lambda m: m, lp.Model.copy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_new_column_in_old_rows(travel):
    original = lp.Model()
    x = original.variables("x", ["a", "b"])
    original.add(x.sum() <= 100, name="room")
    original.add(x >= {"a": 6, "b": 1}, name="need")
    original.add(x["a"] <= 50, name="last")
    original.minimize(x.sum())
    before, m = original.solve(), travel(original)
    new, need = m.variable("new"), m.constraint("need")
    need.expression += {"b": Fraction(1, 3), "a": 2} * new
    need["a"].expression += new
    m.constraint("room").expression += 3 * new + Fraction(1, 3)
    m.objective += new
    assert repr(need["a"]) == "need[a]: x[a] + 3 new >= 6" and repr(m.constraint("last")) == "last: x[a] <= 50"
    s = m.solve(start=before, exact=True)
    assert (s.objective, s.slack("room")) == (Fraction(7, 3), Fraction(280, 3))
    assert before["room"] == 7 and (m is original or original.solve().objective == 7)


def test_left_sides_with_atoms_and_from_a_file(tmp_path):
    m = lp.Model()
    x = m.variables("x", 2, lower=None)
    rows = m.add(x <= 6, name="rows")
    m.maximize(x.sum())
    m.write(tmp_path / "m.mps")
    rows[1].expression += abs(x[1] - 2)
    assert m.solve().x.tolist() == [6, 4] and m.solve()[rows].tolist() == [6, 6]
    rows.expression += x
    assert m.solve().objective == pytest.approx(3 + 8 / 3)
    with pytest.raises(lp.NotConvexError, match=r"rows\[0\]"):
        rows[0].expression -= abs(x[0])
    rows[1].expression = 6 * x[1]
    assert m.solve().x.tolist() == [3, 1]
    read = lp.read(tmp_path / "m.mps")
    read.constraint("rows[0]").expression += read["x[0]"] ** 2
    assert read.solve().objective == pytest.approx(8)


def test_a_left_side_that_does_not_fit_changes_nothing():
    m, _, make = plants()
    need, cap = m.constraint("need"), m.constraint("cap")
    for row, value in [(need, make), (need, lp.Model().variable("x")), (cap, make[["a"]]), (need, make["a"] <= 1)]:
        with pytest.raises((ValueError, TypeError)):
            row.expression = value
    assert m.solve().objective == 80
    m.remove(need)
    with pytest.raises(ValueError, match="removed"):
        need.expression += make["a"]


def test_many_new_columns_with_inexact_coefficients():
    m = lp.Model()
    x = m.variables("x", 300, upper=1)
    rows = m.add(x[:2] / 3 >= 0)
    for column in x[2:]:
        rows.expression += column / 3
    m.maximize(x.sum())
    assert pickle.loads(pickle.dumps(m)).solve(exact=True)[rows].tolist() == [Fraction(299, 3)] * 2


def test_a_start_is_the_first_plan_of_the_search():
    m, run, make = plants()
    for start in [
        {run["a"]: 0},
        {"run[a]": False},
        {run: [0, 1, 0]},
        {run: [0, None, None]},
        {"run": {"a": 0}},
        {run: pd.Series({"a": 0})},
        {make["b"]: 10},
        {run: [0, 1, 0], make: [0, 9.99, 0]},
    ]:
        seen = []
        s = m.solve(start=start, presolve=False, callback=lambda progress, seen=seen: seen.append(progress.objective))
        assert (s.objective, s.message) == (80, "") and seen[0] <= 90
        assert m.solve(start=start, presolve=False, gap=0.5).objective in (80, 90)
    assert m.solve(start=m.solve().to_dict()["values"], exact=True).objective == 80


def test_a_start_gives_a_plan_where_the_search_has_none_yet():
    rng = np.random.default_rng(0)
    A, secret = rng.integers(0, 100, (4, 40)), rng.integers(0, 2, 40)
    m = lp.Model()
    x = m.variables("x", 40, binary=True)
    m.add(A @ x == A @ secret)
    assert m.solve(max_iterations=500).status == "iteration_limit"
    assert m.solve(max_iterations=500, start={x[:32]: secret[:32]}).x.tolist() == secret.tolist()
    s = m.solve(max_iterations=500, start={x[0]: secret[0]})
    assert "did not complete" in s.message and s.iterations < 600


@pytest.mark.parametrize(
    ("start", "words"),
    [({"run": 0}, "no plan has these values"), ({"run[a]": 2}, "run[a] to 2"), ({"run[b]": 0.5}, "whole number")],
)
def test_a_start_that_cannot_be_used_is_told_of(start, words):
    for exact in (False, True):
        s = plants()[0].solve(start=start, exact=exact)
        assert s.objective == 80 and "The start was not used" in s.message and words in s.message


def test_bad_starts():
    m, run, _ = plants()
    assert "only helps" in m.solve(start={run: 1}, relax=True).message
    for start in ({"rnu": 1}, {3: 1}, {run: "yes"}, {run: [1, 0]}, {run: {"z": 1}}, {run["a"] + 1: 1}, [1, 0, 0]):
        with pytest.raises((TypeError, ValueError, KeyError), match=r"run|start=|Shapes|label"):
            m.solve(start=start)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_certificates(sense, exact):
    m = lp.Model()
    x = m.variables("x", 2)
    A = np.array([[1, -1], [2, 1], [1, 1]])
    m.remove(m.add(x[0] <= 1))
    rows = m.add(lp.between([-1, 8, None], A @ x, [1, None, 3]))
    getattr(m, sense)(x.sum() * (1 if sense == "maximize" else -1))
    y = m.solve(exact=exact).certificate
    sides = np.where(y > 0, [-1, 8, 0], [1, 0, 3])
    assert y[1] > 0 > y[2] and (A.T @ y <= 1e-9).all() and y @ sides > 1e-3 and isinstance(y[0], Fraction) == exact
    rows[2].upper = None
    ray = m.solve(exact=exact).certificate
    assert ray[0] == pytest.approx(ray[1]) and ray[0] > 0


def test_where_there_is_no_certificate():
    m = plants()[0]
    with pytest.raises(lp.NoSolutionError, match="Only an infeasible"):
        m.solve().certificate
    m.add(2 * m["run[a]"] == 1)
    with pytest.raises(lp.NoSolutionError, match="explain"):
        m.solve().certificate


def example(name):
    return runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"{name}.py"))


def test_factory_planning_has_its_published_optimum():
    s = example("factory_planning")["s"]
    assert (s.objective, s.fixed().objective) == pytest.approx((108855, 108855))


def test_cutting_stock_has_its_published_optimum():
    found = example("cutting_stock")
    assert found["s"].objective == pytest.approx(452.25) and found["whole"].objective == 453
    assert 0 < max(found["pivots"]) <= 3


def test_column_generation_resumes_from_its_basis():
    rng = np.random.default_rng(1)
    patterns, ordered = rng.integers(1, 4, (30, 300)) * (rng.random((30, 300)) < 0.15), rng.integers(50, 500, 30)
    m, whole = lp.Model(), lp.Model()
    plain, cut = m.variables("plain", 30), whole.variables("cut", 330)
    orders = m.add(plain >= ordered)
    m.minimize(plain.sum())
    whole.add(np.c_[np.eye(30), patterns] @ cut >= ordered)
    whole.minimize(cut.sum())
    s, pivots = m.solve(), []
    while (worth := s.y @ patterns).max() > 1 + 1e-9:
        new = m.variable(f"pattern {len(pivots)}")
        orders.expression += patterns[:, worth.argmax()] * new
        m.objective += new
        s = m.solve(start=s)
        pivots.append(s.iterations)
    assert s.objective == pytest.approx(whole.solve().objective)
    assert len(pivots) > 20 and np.mean(pivots) < 5  # from no basis, it would take one for each of the 30 rows


def test_the_roster_agrees_with_a_peer():
    from scipy.optimize import LinearConstraint, milp

    found = example("roster")
    program, s = found["m"]._program(), found["s"]
    likes = np.repeat(list(found["likes"].values()), 7, axis=0).ravel()
    rows = [LinearConstraint(program.A.toarray(), program.row_lower, program.row_upper)]
    common = {"integrality": 1, "bounds": (program.lower, program.upper)}
    least = milp(program.c, constraints=rows, **common).fun
    most = -milp(-likes, constraints=[*rows, LinearConstraint(program.c, ub=1.02 * least)], **common).fun
    assert least < s.objective <= 1.02 * least and s.objectives[1] == pytest.approx(most)


def test_a_semi_continuous_variable_is_fixed_at_its_value_or_at_zero():
    m = lp.Model()
    batch = m.variables("batch", 2, lower=20, upper=90, semicontinuous=True)
    m.minimize(batch[0] - batch[1])
    batch.fix([30, 0])
    assert m.solve().x.tolist() == [30, 0] and "or 0" not in str(m)
    with pytest.raises(ValueError, match="cannot be fixed at 5"):
        batch.fix(5)
    batch.fix([0, 20])
    assert m.solve().x.tolist() == [0, 20]
    batch.unfix()
    assert m.solve().x.tolist() == [0, 90] and batch.lower.tolist() == [20, 20]


@pytest.mark.parametrize("exact", [False, True])
def test_what_ifs_with_conditions(exact):
    m = lp.Model()
    run, make, buy = m.variable("run", binary=True), m.variable("make"), m.variable("buy")
    idle, cap = m.add(make <= 0, when=1 - run), m.add(make <= 8, when=run)
    need = m.add(make + buy >= 10)
    m.add(lp.either(buy <= 0, buy >= 1))
    m.add(buy <= 0, when=1 - run, penalty=100)
    m.minimize(5 * run + make + 3 * buy)
    held = m.solve(exact=exact, start={run: 1}).fixed()
    assert (held.objective, held.dual([idle, cap, need]).tolist(), held.message) == (19, [0, -2, 3], "")
    assert held.rhs_range(cap) == (0, 9)
    m.then_maximize(buy, within=Fraction(4, 19))
    s = m.solve(exact=exact)
    assert s.objectives == [23, 4] and s.fixed().dual(cap) == -2 and s.fixed().objectives == [23, 4]
    idle.expression -= m.variable("borrowed", upper=10)
    assert m.solve(exact=exact).objectives == [10, 0]
    run.fix(1)
    assert m.solve(exact=exact).objectives == [23, 4]
