"""The problems that CVXPY gives each of its solvers, and its tests of quadratic programs, KKT conditions and atoms."""

import inspect

import cvxpy as cp
import pytest
from cvxpy.tests import solver_test_helpers, test_constant_atoms, test_KKT, test_mip_vars, test_qp_solvers

from lpmodel.adapters.cvxpy import Solver

STANDARD = {
    f"{group}.{name}": test
    for group, tests in vars(solver_test_helpers).items()
    if group.startswith("StandardTest")
    for name, test in inspect.getmembers(tests, callable)
    if name.startswith("test_")
}
QUADRATIC = [
    name
    for name, test in inspect.getmembers(test_qp_solvers.TestQp, inspect.isfunction)
    if list(inspect.signature(test).parameters)[1:2] == ["solver"]
    and not name.startswith(("_", "test_", "is_"))
    and name not in ("norm_2", "mat_norm_2")  # CVXPY runs these on no solver
]
globals().update({name: tests for name, tests in vars(test_KKT).items() if name.startswith("TestKKT")})
test_atoms = test_constant_atoms.test_constant_atoms


@pytest.fixture(autouse=True)
def ours_whichever_is_named(monkeypatch):
    solve = cp.Problem.solve

    def by_ours(problem, solver=None, **options):
        return solve(
            problem, solver=Solver(), **{name: options[name] for name in options.keys() & {"gp", "qcp", "use_quad_obj"}}
        )

    monkeypatch.setattr(cp.Problem, "solve", by_ours)
    monkeypatch.setattr(test_constant_atoms, "SOLVERS_TO_TRY", [cp.CLARABEL])
    monkeypatch.setitem(test_constant_atoms.SOLVER_TO_TOL, cp.CLARABEL, 1e-6)


@pytest.mark.parametrize("name", STANDARD)
def test_standard(name):
    STANDARD[name](solver=Solver())


@pytest.mark.parametrize("name", QUADRATIC)
def test_quadratic(name):
    if name == "huber":  # its data are the draws that follow those of this one
        test_quadratic("smooth_ridge")
    case = test_qp_solvers.TestQp()
    case.setUp()
    getattr(case, name)(Solver())


@pytest.mark.parametrize("name", ["bool_prob", "int_prob", "bool_socp", "int_socp"])
def test_integer(name):
    case = test_mip_vars.TestMIPVariable()
    case.setUp()
    getattr(case, name)(Solver())
