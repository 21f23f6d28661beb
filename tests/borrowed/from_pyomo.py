"""Pyomo's models for values, duals, reduced costs and slacks; its failed solves; and its pickled models.

Pyomo's packages lack the files of expected answers, so they are made by Gurobi (`pip install gurobipy`).
Pyomo makes these tests at import, for each solver in a table and each model within its capabilities.
"""

import json
from importlib import import_module
from pathlib import Path

import pytest
from pyomo.solvers.tests import solvers
from pyomo.solvers.tests.models.base import _BaseTestModel

import lpmodel.adapters.pyomo  # noqa: F401

SUFFIXES = ["dual", "rc", "slack"]
solvers._test_solver_cases["lpmodel", "python"] = solvers.initialize(
    name="lpmodel",
    io="python",
    capabilities={"linear", "integer", "quadratic_objective", "quadratic_constraint", "sos1", "sos2"},
    import_suffixes=SUFFIXES,
)
for suite in ("writers", "no_solution_behavior", "pickle"):
    for name, tests in vars(import_module(f"pyomo.solvers.tests.checks.test_{suite}")).items():
        if name.startswith("Test_"):
            globals()[f"{name}_{suite}"] = tests


@pytest.fixture(autouse=True)
def expected_answers(monkeypatch, tmp_path):
    """Gurobi goes first, since any solve marks the values of all earlier ones as stale."""
    solve = _BaseTestModel.solve

    def after_gurobi(case, *arguments):
        if not case.solve_should_fail and case.results_file and not Path(case.results_file).exists():
            peer = next(kind for kind in type(case).__mro__ if not kind.__name__.endswith("_kernel"))()
            peer.generate_model(case.test_suffixes)
            peer.warmstart_model()
            solve(peer, "gurobi", "python", {}, {"BarQCPConvTol": 1e-9}, False, True)
            case.results_file = path = tmp_path / "expected.json"
            peer.save_current_solution(path, suffixes=peer.test_suffixes)
            defaults = {"suffix defaults": {name: [0] for name in SUFFIXES}}
            path.write_text(json.dumps(json.loads(path.read_text()) | defaults))
        return solve(case, *arguments)

    monkeypatch.setattr(_BaseTestModel, "solve", after_gurobi)
