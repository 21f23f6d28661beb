import json
import pickle
import subprocess
import sys
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest

import lpmodel as lp
from tests.support.models import furniture


@pytest.fixture(scope="module")
def s():
    m = furniture()
    m.add(abs(m["tables"]) <= 9, name="=1+1")
    return m.solve()


def test_a_solution_as_plain_data(s):
    assert json.loads(json.dumps(s.to_dict())) == {
        "status": "optimal",
        "objective": 52,
        "values": {"tables": 2, "chairs": 2},
        "duals": {"small": 2, "large": 6, "=1+1": 0},
    }


def test_a_solution_as_frames(s):
    assert s.to_pandas().to_dict("index")["chairs"] == {"value": 2, "reduced cost": 0}
    assert s.to_pandas("constraints").loc["=1+1"].to_dict() == {"value": 2, "slack": 7, "dual": 0}
    with pytest.raises(lp.Error, match="'constraints'"):
        s.to_pandas("rows")


def test_a_solution_as_files(s, tmp_path):
    for suffix in ("csv", "xlsx", "json"):
        s.write(tmp_path / f"plan.{suffix}")
    assert pd.read_csv(tmp_path / "plan.csv", index_col="name").loc["large", "dual"] == 6
    assert pd.read_excel(tmp_path / "plan.xlsx", "constraints")["name"].tolist() == ["small", "large", "=1+1"]
    assert {"name": "objective", "value": 52} in json.loads((tmp_path / "plan.json").read_text())["summary"]


def test_a_failed_solve_exports_its_status_and_no_values(tmp_path):
    m = furniture()
    m.add(m["tables"] >= 9)
    s = m.solve()
    s.write(tmp_path / "plan.json")
    assert s.to_dict() == {"status": "infeasible", "objective": None, "values": None, "duals": None}
    assert list(json.loads((tmp_path / "plan.json").read_text())) == ["summary"]
    with pytest.raises(lp.NoSolutionError):
        s.to_pandas()


def test_every_public_name_exists():
    assert all(getattr(lp, name) is not None for name in lp.__all__)


def test_a_plain_solve_imports_nothing_heavy():
    script = "import runpy, sys; runpy.run_path('examples/furniture.py'); print(*sys.modules)"
    root = lp.__path__[0] + "/.."
    loaded = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True, check=True)
    heavy = {"pandas", "sympy", "matplotlib", "typeguard", "scipy.optimize", "lpmodel.formats"}
    assert heavy.isdisjoint(loaded.stdout.split())


def knapsack():
    weights = np.random.default_rng(0).integers(50, 100, (5, 40))
    m = lp.Model("knapsack")
    take = m.variables("take", 40, binary=True)
    m.add(weights @ take <= 1500, name="room")
    m.maximize((weights.sum(axis=0) + np.arange(40)) @ take)
    return m


def test_an_integer_answer_has_a_bound_and_no_duals():
    m = furniture()
    m.add(m["tables"] == 3 * m.variable("sets", integer=True))
    s = m.solve()
    assert (s.objective, s.bound, s.gap, s.best_plan["sets"], s.slack("small")) == (48, 48, 0, 1, 2)
    assert "bound 48" in str(s)
    for read in (lambda: s.y, lambda: s.dual("small"), lambda: s.reduced_cost("tables")):
        with pytest.raises(lp.NoSolutionError, match="relax=True"):
            read()


def test_a_stopped_search_offers_its_best_plan():
    s = knapsack().solve(max_iterations=500)
    with pytest.raises(lp.NoSolutionError, match="best_plan"):
        s["take"]
    assert s.best_plan.objective < s.bound
    assert s.best_plan.slack("room").min() >= 0
    assert "best plan" in str(s)


def test_an_exact_solution_is_read_in_fractions(tmp_path):
    m = lp.Model("diet")
    x = m.variables("x", ["corn", "milk", "bread"], upper=10)
    need = m.add(lp.between([5000, 2000], [[107, 500, 0], [72, 121, 65]] @ x, [50000, 2250]), name="need")
    m.minimize([0.18, 0.23, 0.05] @ x)
    s = pickle.loads(pickle.dumps(m.solve(exact=True)))
    read = [s.objective, s.bound, s[x]["corn"], s[x["corn"] / 7 + 0.1], s.dual(need)[1], s.slack(need)[0], s.x[1]]
    assert read == [F(63, 20), F(63, 20), F(35, 18), F(17, 45), F(1, 400), F(3745, 18), 10]
    assert {type(value) for value in read} == {F}
    assert s.reduced_cost(x).to_dict() == {"corn": 0, "milk": F(-29, 400), "bread": F(-9, 80)}
    assert s.proved
    assert "63/20" in str(s)
    assert json.loads(json.dumps(s.to_dict()))["objective"] == 3.15
    assert s.sensitivity().constraints["need[1]"].slack == 0
    s.write(tmp_path / "diet.xlsx")


def test_atoms_and_penalties_are_exact_too():
    m = lp.Model()
    x = m.variable("x")
    near, goal = m.add(3 * abs(x - 1) <= 1), m.add(x >= 2, name="goal", penalty=0.1)
    s = m.solve(exact=True)
    assert (s[x], s[near], s.slack(near), s.violation(goal), s.objective) == (F(4, 3), 1, 0, F(2, 3), F(1, 15))
    assert (s[lp.maximum(x / 3, 0.1)], s.violations) == (F(4, 9), {"goal": F(2, 3)})


def test_a_trace_is_in_the_users_variables():
    m = furniture()
    m.add(abs(m["tables"]) <= 9)
    assert m.solve(trace=True).trace[-1].x == pytest.approx([2, 2], abs=1e-4)
    with pytest.raises(lp.NoSolutionError, match="trace=True"):
        m.solve().trace


def test_a_table_of_a_stopped_run_says_what_is_missing():
    with pytest.raises(lp.NoSolutionError, match="has no values.*last_point"):
        furniture().solve(max_iterations=1, presolve=False).to_pandas()
