"""Programs with quadratics, norms and matrix inequalities: closed forms, a peer, the public sets and the controls."""

import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import lpmodel as lp
from ipm.core.convex_parts import MatrixInequality
from lpmodel.formats import read_program
from lpmodel.solver import solve
from tests.support.convex import (
    INF,
    assert_infeasible,
    assert_optimal,
    assert_unbounded,
    inequality,
    matrix_of,
    program_of,
    random_program,
    solve_with_clarabel,
    term,
)
from tests.support.data import problems

CHECKS = {"optimal": assert_optimal, "infeasible": assert_infeasible, "unbounded": assert_unbounded}


def proved(program, **options):
    answer = solve(program, **options)
    assert answer.status in CHECKS, answer.message
    CHECKS[answer.status](program, answer)
    return answer


def disc():
    return program_of([3, 4], [(-INF, [0, 0], 2)], terms=[term("norm", np.eye(2), row=0)], maximize=True)


@pytest.mark.parametrize("seed", range(90))
def test_random_programs_agree_with_clarabel(seed):
    program = random_program(seed, feasible=seed % 3 > 0)
    answer = proved(program, method="homogeneous" if seed % 4 == 0 else "mehrotra")
    status, objective = solve_with_clarabel(program)
    # Clarabel calls a program with an improving ray unbounded even if no point is feasible.
    assert status in (answer.status, None) or (status, answer.status) == ("unbounded", "infeasible")
    if status == "optimal":
        assert answer.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)


def check_public(path, expected, error):
    answer = proved(read_program(path))
    if expected.isalpha():
        assert answer.status == expected
    else:
        assert answer.objective == pytest.approx(float(expected), rel=error, abs=error)


@pytest.mark.parametrize(("path", "expected"), problems("quadratic"))
def test_the_quadratic_set(path, expected):
    check_public(path, expected, 1e-6)


@pytest.mark.parametrize(("path", "expected"), problems("second-order") + problems("semidefinite"))
def test_the_conic_sets(path, expected):
    check_public(path, expected, 1e-5)


@pytest.mark.parametrize("radius", [1e-4, 2.0, 1e5])
@pytest.mark.parametrize("kind", ["norm", "squares", "quadratic"])
def test_the_dual_of_a_curved_row_is_the_slope_of_the_objective(kind, radius):
    side, slope = (radius, 5) if kind == "norm" else (radius**2, 2.5 / radius)
    curve = {"quadratics": {0: 2 * np.eye(2)}} if kind == "quadratic" else {"terms": [term(kind, np.eye(2), row=0)]}
    answer = proved(program_of([3, 4], [(-INF, [0, 0], side)], maximize=True, **curve))
    assert answer.x == pytest.approx(radius * np.array([0.6, 0.8]), rel=1e-4)
    assert answer.y[0] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize("far", [1e6, 1e10, 1e19])
@pytest.mark.parametrize("program", [disc(), program_of([-1, -2], [(1, [1, 1], 1)], Q=np.eye(2))])
def test_far_bounds_change_nothing(program, far):
    boxed = replace(program, lower=np.full(2, -far), upper=np.full(2, far))
    assert proved(boxed).x == pytest.approx(solve(program).x, abs=1e-6)


@pytest.mark.parametrize("size", [1e-8, 1.0, 1e8])
def test_the_unit_of_the_objective_does_not_matter(size):
    variances = np.array([1.0, 2.0, 4.0])
    answer = proved(program_of(np.zeros(3), [(1, np.ones(3), 1)], 0, Q=size * np.diag(variances)))
    assert answer.x == pytest.approx(np.array([4, 2, 1]) / 7, abs=1e-6)


@pytest.mark.parametrize("function", ["norm", "squares"])
def test_least_squares(function):
    rng = np.random.default_rng(0)
    F, g = rng.normal(size=(300, 5)), 1e4 * rng.normal(size=300)
    answer = proved(program_of(np.zeros(5), terms=[term(function, F, g)]))
    assert answer.x == pytest.approx(np.linalg.lstsq(F, -g)[0], rel=1e-6)


def factor_size(program, capsys):
    answer = proved(program, verbose=True)
    return answer, int(capsys.readouterr().out.split("factor of ")[1].split()[0].replace(",", ""))


def test_a_large_second_order_cone_stays_sparse(capsys):
    n = 1000
    answer, nonzeros = factor_size(program_of(np.zeros(n), lower=1, terms=[term("norm", np.eye(n))]), capsys)
    assert answer.objective == pytest.approx(n**0.5)
    assert nonzeros < 10 * n


@pytest.mark.parametrize(("trace", "status"), [(1, "optimal"), (-1, "infeasible"), (None, "unbounded")])
def test_a_matrix_variable_costs_only_its_equations(trace, status, capsys):
    """The least trace(CX) over X >> 0 of trace 1 is the least eigenvalue of C."""
    C = np.random.default_rng(1).normal(size=(30, 30))
    C, (i, j) = C + C.T, np.tril_indices(30)
    block = MatrixInequality("X", 30, sparse.eye_array(len(i), format="csr"), np.zeros(len(i)))
    rows = [(1, np.eye(1, len(i))[0], 2)] if trace is None else [(trace, i == j, trace)]
    answer, nonzeros = factor_size(program_of((2 - (i == j)) * C[i, j], rows, matrices=[block]), capsys)
    assert (answer.status, nonzeros < 10) == (status, True)
    if status == "optimal":
        values, vectors = np.linalg.eigh(C)
        assert (answer.objective, answer.y[0]) == pytest.approx((values[0], values[0]))
        assert matrix_of(block, answer.x) == pytest.approx(np.outer(vectors[:, 0], vectors[:, 0]), abs=1e-6)


def test_the_dual_form_carries_other_variables_rows_and_cones(capsys):
    rng, (i, j) = np.random.default_rng(2), np.tril_indices(6)
    n = len(i) + 2
    block = MatrixInequality("X", 6, 2 * sparse.eye_array(len(i), n, format="csr"), 0.1 * (i == j))
    rows = [(-INF, [*(i == j), 1, 0], 3), (0.5, rng.normal(size=n), 0.5), (-INF, np.zeros(n), 2)]
    parts = {"Q": np.diag(np.arange(n) == n - 1), "terms": [term("norm", np.eye(n)[-2:], row=2)], "matrices": [block]}
    program = program_of(rng.normal(size=n), rows, **parts)
    assert proved(program, verbose=True).objective == pytest.approx(solve_with_clarabel(program)[1], abs=1e-6)
    assert "on the dual" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("program", "status"),
    [
        (program_of([1], Q=[[0]]), "unbounded"),
        (program_of([0], Q=[[0]]), "optimal"),
        (program_of([1], lower=2, upper=2, Q=[[1]]), "optimal"),
        (program_of([0, -1], Q=[[1, 0], [0, 0]]), "unbounded"),
        (program_of([0, -1], [(1, [1, 0], 1), (2, [1, 0], 2)], Q=[[1, 0], [0, 0]]), "infeasible"),
        (program_of([0], [(1, [0], INF)], Q=[[1]]), "infeasible"),
        (program_of([1], [(-INF, [0], -1)], terms=[term("squares", [[1]], row=0)]), "infeasible"),
        (program_of([1], [(-INF, [0], INF)], 0, terms=[term("norm", [[1]], row=0)]), "optimal"),
        (program_of([0, -1], [(-INF, [0, -1], 0)], terms=[term("squares", [[1, 0]], row=0)]), "unbounded"),
        (program_of([1], lower=0, matrices=[inequality(-np.eye(2), [np.zeros((2, 2))])]), "infeasible"),
    ],
)
def test_degenerate_programs(program, status):
    assert proved(program).status == status


def test_only_the_default_tolerance_yields_to_rounding():
    assert solve(replace(disc(), c=np.array([np.e, np.pi])), tolerance=1e-30).status == "numerical_trouble"


@pytest.mark.parametrize(
    ("options", "status", "iterations"),
    [
        ({"max_iterations": 2}, "iteration_limit", 2),
        ({"time_limit": 0}, "time_limit", 0),
        ({"callback": lambda progress: progress.iteration == 2}, "interrupted", 2),
        ({"callback": lambda progress: signal.raise_signal(signal.SIGINT)}, "interrupted", 1),
    ],
)
def test_a_stopped_run_says_why(options, status, iterations):
    answer = solve(disc(), **options)
    assert (answer.status, answer.iterations) == (status, iterations)


def test_the_callback_sees_the_users_objective_and_runs_repeat():
    seen = []
    answer = solve(disc(), callback=seen.append)
    assert [progress.iteration for progress in seen] == list(range(1, answer.iterations + 1))
    assert seen[-1].objective == pytest.approx(10)
    assert solve(disc()).x.tobytes() == answer.x.tobytes()


@pytest.mark.parametrize("options", [{"method": "karmarkar"}, {"trace": True}, {"system": "normal"}, {"exact": True}])
def test_options_of_linear_models_are_refused(options):
    with pytest.raises(lp.Error, match=next(iter(options))):
        solve(disc(), **options)


def test_integers_need_a_linear_model():
    program = replace(disc(), integer=np.array([False, True]))
    with pytest.raises(lp.Error, match="'x1' is an integer"):
        solve(program)
    assert solve(program, relax=True).objective == pytest.approx(10)


def test_a_linear_solve_loads_nothing_convex():
    script = "import runpy, sys; runpy.run_path('examples/furniture.py'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=lp.__path__[0] + "/..", text=True).split()
    assert "ipm.methods.driver" in loaded
    assert not [name for name in loaded if name.startswith(("ipm.conic", "ipm.conic.cones", "ipm.conic.solving"))]


@pytest.mark.parametrize("limit", [1e9, 1e20])
@pytest.mark.parametrize(
    ("path", "expected"),
    problems("quadratic", lambda name: name in ("qbrandy", "qship12s"))
    + problems("second-order", lambda name: name == "nb_l2_bessel"),
)
def test_a_huge_bound_that_stands_for_none_changes_nothing(path, expected, limit):
    program = read_program(path)
    lower, upper = np.maximum(program.lower, -limit), np.minimum(program.upper, limit)
    answer = solve(replace(program, lower=lower, upper=upper))
    assert (answer.status, answer.message) == ("optimal", "")
    assert answer.objective == pytest.approx(float(expected), rel=1e-5)


@pytest.mark.parametrize("limit", [1e3, 1e6, 1e9])
def test_a_huge_bound_that_binds_is_reached(limit):
    m = lp.Model()
    x, y = m.variable("x", upper=limit), m.variable("y")
    m.add(x + y >= 1)
    m.minimize((y - 2) ** 2 - x)
    s = m.solve()
    assert s[x] == pytest.approx(limit, rel=1e-7) and s.reduced_cost(x) == pytest.approx(-1, rel=1e-6)


@pytest.mark.parametrize(("lower", "upper", "rest"), [(0, None, 0), (None, None, 0), (2, 5, 2), (None, -1, -1)])
@pytest.mark.parametrize("curve", [lambda x: x**2, lp.exp])
def test_a_variable_that_occurs_nowhere_rests_nearest_to_zero(lower, upper, rest, curve):
    m = lp.Model()
    x, idle = m.variable("x"), m.variable("idle", lower, upper)
    m.add(x >= 3)
    m.minimize(curve(x))
    s = m.solve()
    assert (s[x], s[idle], s.reduced_cost(idle)) == (pytest.approx(3), rest, 0)


def test_a_matrix_that_is_convex_only_up_to_rounding_is_not_taken_in_silence(recwarn):
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.minimize(x**2 + y**2 - 2 * x * y)
    assert not recwarn
    with pytest.warns(lp.ModelWarning, match="slightly short of convex"):
        m.minimize(x**2 + y**2 - 2.0001 * x * y)
