import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ipm
from tests.support.textbook import FOUR_ROWS, SIMPLEX, centred


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_the_central_path_passes_through_a_known_point(seed):
    problem, start = centred(seed)
    far, middle, near = ipm.central_path(problem, [1e9, 1, 1e-8])
    assert middle == pytest.approx(start["x0"], rel=1e-8) == ipm.central_path(problem, 1)
    assert far == pytest.approx(ipm.analytic_center(problem), rel=1e-5)
    assert problem.c @ near == pytest.approx(ipm.solve(problem).objective, abs=1e-5)


def test_the_centre_counts_both_bounds_and_no_free_or_fixed_variable():
    assert ipm.analytic_center(SIMPLEX) == pytest.approx([8 / 3] * 3)
    problem = ipm.Problem([1, 1, 1], [[1, 1, 1]], [10], lower=[1, None, 2], upper=[5, None, 2])
    assert ipm.analytic_center(problem) == pytest.approx([3, 5, 2])


@pytest.mark.parametrize(
    "problem",
    [
        ipm.Problem([1, 1], [[1, -1]], [1]),  # unbounded
        ipm.Problem([1, 1], [[1, 1]], [-1]),  # empty
        ipm.Problem([1, 1], [[1, 1], [2, 2]], [1, 3]),
        ipm.Problem([1, 1, 1], [[1, 1, 1], [1, 1, 0]], [1, 1]),  # no interior
        ipm.Problem([1, 1], [[1, 1]], [0]),
    ],
)
def test_no_centre(problem):
    with pytest.raises(ipm.Error, match="no analytic centre"):
        ipm.analytic_center(problem)


def test_an_unbounded_set_has_a_path_only_if_the_optima_are_bounded():
    x = ipm.central_path(ipm.Problem([1, 1], [[1, -1]], [0]), 3)
    assert x == pytest.approx([3, 3])
    with pytest.raises(ipm.Error, match="no central path"):
        ipm.central_path(ipm.Problem([-1, 0], [[1, -1]], [0]), 3)
    with pytest.raises(ipm.Error, match="must be positive"):
        ipm.central_path(SIMPLEX, [1, 0])


def test_purification_ends_at_a_vertex_that_costs_no_more():
    centre = ipm.analytic_center(FOUR_ROWS)
    vertex = ipm.purify(FOUR_ROWS, centre)
    assert np.count_nonzero(vertex) == 4 and FOUR_ROWS.A @ vertex == pytest.approx(FOUR_ROWS.b)
    assert FOUR_ROWS.c @ vertex <= FOUR_ROWS.c @ centre
    assert ipm.purify(FOUR_ROWS, ipm.central_path(FOUR_ROWS, 0.01))[:2] == pytest.approx([540, 252], rel=1e-13)
