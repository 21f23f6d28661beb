import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ipm
from ipm.core.errors import InvalidValueError
from ipm.core.form import Point
from ipm.simplex.crossover import crossover, purify
from ipm.simplex.solver import reoptimize
from tests.support.conditions import errors
from tests.support.data import problems
from tests.support.highs import load, read_form
from tests.support.random_forms import random_form
from tests.support.vertices import assert_proved, assert_vertex, dense_form, inf

FURNITURE = dense_form([-16, -10], [[2, 2], [2, 1]], [-inf, -inf], [8, 6])
NETLIB = {"afiro", "agg3", "brandy", "degen2", "ganges", "israel", "perold", "scsd6", "sctap2", "shell", "standata"}


def interior_point(form, tolerance=1e-8):
    highs = load(form, solver="ipx", run_crossover="off", presolve="off", ipm_optimality_tolerance=tolerance)
    highs.run()
    solution = highs.getSolution()
    return Point(np.array(solution.col_value), np.array(solution.row_dual), np.array(solution.col_dual))


def test_furniture_is_exact():
    near = Point(np.array([1.9999999997, 2.0000000002]), np.array([-2.000000001, -6.0]), np.array([1e-10, 1e-10]))
    outcome = crossover(FURNITURE, near)
    assert (outcome.x.tolist(), outcome.y.tolist(), outcome.iterations) == ([2, 2], [-2, -6], 0)


def test_the_middle_of_an_optimal_edge_goes_to_an_end():
    form = dense_form([-1, -1], [[1, 1]], [-inf], [8])
    point = crossover(form, Point(np.array([4.0, 4.0]), np.array([-1.0]), np.zeros(2)))
    assert sorted(point.x) == [0, 8]


def test_a_face_that_reaches_far_bounds_is_left_at_its_near_end():
    form = dense_form([1, -1], [[1, -1]], [3], [inf], 0, 1e20)
    assert crossover(form, Point(np.array([7e19, 7e19]), np.ones(1), np.zeros(2))).x.tolist() == [3, 0]


def test_shared_duals_go_to_one_row():
    form = dense_form([-2], [[1], [1]], [-inf, -inf], [3, 3])
    point = crossover(form, Point(np.array([3.0]), np.array([-1.0, -1.0]), np.zeros(1)))
    assert sorted(point.y) == [-2, 0]


def test_random_forms():
    for seed in (seed for seed in range(500) if seed % 7 < 4):
        form = random_form(seed, 40)
        assert_proved(form, crossover(form, interior_point(form)))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 1.0, 1e12, np.nan, inf]))
def test_any_point_leads_to_the_right_verdict(seed, size):
    form, rng = random_form(seed), np.random.default_rng(seed)
    m, n = form.A.shape
    assert_proved(form, crossover(form, Point(*(size * rng.normal(size=k) for k in (n, m, n)))))


@pytest.mark.parametrize("tolerance", [1e-8, 1e-5])
@pytest.mark.parametrize(("path", "expected"), problems("netlib", NETLIB.__contains__))
def test_netlib(path, expected, tolerance):
    form, _ = read_form(path)
    outcome = crossover(form, interior_point(form, tolerance))
    assert_proved(form, outcome)
    assert form.c @ outcome.x + form.offset == pytest.approx(float(expected), rel=1e-9)
    assert outcome.iterations < reoptimize(form, None).iterations or outcome.iterations < len(form.c) / 2


def test_a_deadline_leaves_a_basis():
    form = random_form(15, 200)
    outcome = crossover(form, interior_point(form), time.monotonic())
    assert outcome.status == "time_limit"
    assert_vertex(form, outcome)


def test_purify_goes_downhill_to_a_corner():
    problem = ipm.Problem([-16, -10, 0, 0], [[2, 2, 1, 0], [2, 1, 0, 1]], [8, 6])
    corners = [[2, 2, 0, 0], [3, 0, 2, 0], [0, 4, 0, 2]]
    assert purify(problem, [1, 1, 4, 3]).x.tolist() in corners
    assert purify(problem, [1.9, 2.0, 0.2, 0.2]).x.tolist() == corners[0]
    assert purify(problem, [0, 0, 8, 6]).x.tolist() == [0, 0, 8, 6]


def test_purify_finds_the_corner_of_free_variables():
    form = dense_form([0, 0], [[1, 1], [1, -1]], [-inf, -inf], [5, 1], -inf, inf)
    assert purify(form, [0, 0]).x.tolist() == [3, 2]


def test_purify_on_random_forms():
    for seed in (seed for seed in range(350) if seed % 7 < 4):
        form = random_form(seed)
        optimum = reoptimize(form, None).x
        flat = dense_form(0 * form.c, form.A.toarray(), form.row_lower, form.row_upper, form.lower, form.upper)
        x = 0.3 * optimum + 0.7 * reoptimize(flat, None).x
        vertex = purify(form, x)
        assert_vertex(form, vertex)
        assert errors(form, vertex.x, vertex.y)[0] <= 1e-9
        assert form.c @ vertex.x <= form.c @ x + 1e-7


@pytest.mark.parametrize(
    ("form", "x", "message"),
    [
        (FURNITURE, [3, 3], "violates row 0"),
        (FURNITURE, [1, -1], "bounds of variable 1"),
        (FURNITURE, [1], "has 1 entries"),
        (FURNITURE, [1, np.nan], "finite"),
        (dense_form([-1, 0], [[0, 1]], [-inf], [4]), [1, 1], "unbounded"),
    ],
)
def test_purify_refuses(form, x, message):
    with pytest.raises(InvalidValueError, match=message):
        purify(form, x)
