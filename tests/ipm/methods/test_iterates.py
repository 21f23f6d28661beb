"""The iterates of the worked examples, as recomputed independently, in floats and in fractions."""

import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

import ipm
from ipm.methods.registry import METHODS
from ipm.methods.textbook.common.problem import StandardProblem
from ipm.methods.textbook.common.projections import Projections
from ipm.methods.textbook.common.rational import EXACT_METHODS
from ipm.newton.cholesky import SparseCholesky
from tests.support.textbook import CANONICAL, FOUR_ROWS, SIMPLEX, THREE_ROWS, TWO_ROWS

TENTHS = {"x0": [0.1] * 6, "y0": [-0.1] * 3, "z0": [0.1] * 6}


def six_places(values):
    return pytest.approx(values, abs=6e-7)


def test_affine_on_the_simplex():
    trace = ipm.solve(SIMPLEX, method="affine", x0=[2, 2, 4], step_fraction=0.5).trace
    expected = [[2, 2, 4], [5 / 2, 7 / 2, 2], [1365 / 656, 3227 / 656, 1]]
    assert np.array([entry.x for entry in trace[:3]]) == pytest.approx(np.array(expected), rel=1e-13)


def test_affine_on_two_rows():
    result = ipm.solve(TWO_ROWS, method="affine", x0=[0.1, 0.1, 1.8, 1], step_fraction=0.99)
    assert result.trace[0].y == six_places([-0.009202, -0.009804])
    assert result.trace[1].x == six_places([0.698026, 1.283974, 0.018, 0.414052])
    assert result.trace[2].x == six_places([0.494388, 1.490247, 0.015365, 0.004141])
    assert result.status == "optimal" and result.x == six_places([0.5, 1.5, 0, 0])


@pytest.mark.parametrize(("rule", "order"), [("euclidean", 2), ("max-norm", np.inf)])
def test_short_affine_steps_have_the_length_asked_for(rule, order):
    result = ipm.solve(TWO_ROWS, method="affine", x0=[0.1, 0.1, 1.8, 1], step_fraction=0.4, step_rule=rule)
    x = np.array([entry.x for entry in result.trace])
    assert np.linalg.norm(x[1:] / x[:-1] - 1, order, axis=1) == pytest.approx(0.4)
    assert result.objective == pytest.approx(-3.5)


def test_karmarkar():
    result = ipm.solve(CANONICAL, method="karmarkar", step_fraction=2 / 9)
    assert [entry.x[1] for entry in result.trace[:4]] == six_places([1 / 3, 0.259259, 0.196787, 0.146394])
    assert (result.status, result.message) == ("optimal", "") and result.x == six_places([0.5, 0, 0.5])


def test_primal_dual_path():
    result = ipm.solve(THREE_ROWS, method="primal-dual-path", step_fraction=0.9, **TENTHS)
    first = result.trace[1]
    assert [first.primal_step, first.dual_step] == six_places([0.042843] * 2)
    assert first.x[:3] == six_places([0.186144, 0.093464, 0.149150])
    assert result.objective == pytest.approx(-13)


@pytest.mark.parametrize(
    ("mu", "expected"),
    [(0, [0.668405, -0.377477]), (6, [0.374020, -0.108456]), (10, [0.177763, 0.070891]), (12, [0.079635, 0.160565])],
)
def test_projected_barrier_direction(mu, expected):
    """The source projects the barrier's gradient without scaling, which is c_p at the point e."""
    x = np.array([1, 0.5, 6288, 3594.5, 2120, 2695.5])
    lp = StandardProblem(FOUR_ROWS.A, FOUR_ROWS.b, FOUR_ROWS.c - mu / x, SparseCholesky(FOUR_ROWS.A))
    assert -Projections(lp, np.ones(6), np.zeros(4)).c_p[:2] == six_places(expected)


@pytest.mark.parametrize("number", [F, sympy.Rational])
def test_exact_affine_steps(number):
    problem = ipm.Problem([number(-1, 3), number(-2, 3), 0], [[number(1, 7)] * 3], [number(8, 7)])
    result = ipm.solve(problem, method="affine", x0=[2, 2, 4], step_fraction=number(1, 2), exact=True, max_iterations=2)
    assert list(result.trace[1].x) == [F(5, 2), F(7, 2), 2]
    assert list(result.x) == list(result.trace[2].x) == [F(1365, 656), F(3227, 656), 1]
    assert (result.status, result.objective) == ("iteration_limit", F(-7819, 1968))
    assert "1365/656" in str(pickle.loads(pickle.dumps(result)).trace)


def test_exact_steps_take_sympy_matrices():
    problem = ipm.Problem(sympy.Matrix([-1, -2, 0]), sympy.Matrix([[1, 1, 1]]), sympy.Matrix([8]))
    options = {"x0": sympy.Matrix([2, 2, 4]), "step_fraction": F(1, 3), "max_iterations": 1}
    assert list(ipm.solve(problem, method="affine", exact=True, **options).x) == [F(7, 3), 3, F(8, 3)]


@pytest.mark.parametrize("method", EXACT_METHODS)
def test_exact_steps_are_the_float_steps_without_rounding(method):
    start = {"x0": [F(1, 2), F(1, 2), 1, 1], "y0": [-3, F(-1, 2)]}
    start = {name: part for name, part in start.items() if name in METHODS[method].options}
    exact, rounded = (ipm.solve(TWO_ROWS, method=method, exact=e, max_iterations=2, **start) for e in (True, False))
    x, y = exact.trace[2].x, exact.trace[2].y
    assert all(isinstance(value, F) for value in (*x, *y, exact.objective))
    assert [x[0] + x[1] + x[2], x[1] - x[0] + x[3]] == [2, 1]
    assert np.array([*x, *y], float) == pytest.approx([*rounded.trace[2].x, *rounded.trace[2].y], abs=1e-9)


def test_an_exact_infeasible_step_removes_its_share_of_the_residual():
    result = ipm.solve(THREE_ROWS, method="primal-dual-path", step_fraction=0.9, exact=True, max_iterations=1, **TENTHS)
    step, x = result.trace[1].primal_step, result.x
    assert 5 - (2 * x[0] + 3 * x[1] + x[2] + x[3]) == (1 - step) * F(43, 10)
    assert min(result.trace[1].z) == F(1, 100)


def test_exact_steps_end_before_the_fractions_grow_without_bound():
    result = ipm.solve(SIMPLEX, method="affine", x0=[2, 2, 4], exact=True, max_iterations=1000, tolerance=1e-30)
    assert result.status == "iteration_limit" and "digits" in result.message and len(str(result.trace)) < 5000


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (SIMPLEX, {"method": "karmarkar"}, "one of the methods"),
        (SIMPLEX, {"max_iterations": None}, "max_iterations"),
        (SIMPLEX, {"x0": None}, "a start"),
        (SIMPLEX, {"x0": [8 / 3] * 3}, "exactly feasible"),
        (SIMPLEX, {"step_rule": "euclidean"}, "square root"),
        (SIMPLEX, {"system": "full"}, "left out"),
        (ipm.Problem([1, 1, 1], [[1, 1, 1]], [8], upper=7), {}, "x >= 0"),
        (ipm.Problem([sympy.sqrt(2), 1, 1], [[1, 1, 1]], [8]), {}, "not rational"),
    ],
)
def test_exact_steps_say_what_they_need(problem, options, message):
    with pytest.raises(ipm.Error, match=message):
        ipm.solve(problem, exact=True, **{"method": "affine", "x0": [2, 2, 4], "max_iterations": 1, **options})
