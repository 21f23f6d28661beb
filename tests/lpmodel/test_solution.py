import json
import subprocess
import sys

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
