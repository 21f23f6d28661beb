from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import ipm
from ipm.core.step import Chain
from ipm.forms.bounded import to_bounded
from tests.support.highs import verdict
from tests.support.programs import assert_verdict
from tests.support.random_forms import random_form

METHODS = pytest.mark.parametrize("method", ["mehrotra", "homogeneous"])


@METHODS
def test_values_duals_and_reduced_costs(method):
    result = ipm.solve(ipm.Problem([-16, -10, 0, 0], [[2, 2, 1, 0], [2, 1, 0, 1]], [8, 6]), method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-52))
    assert np.r_[result.x, result.y, result.z] == pytest.approx([2, 2, 0, 0, -2, -6, 0, 0, 2, 6], abs=1e-6)


@METHODS
@pytest.mark.parametrize("system", ["normal", "augmented"])
def test_the_engine_alone_agrees_with_highs(method, system):
    for seed in (*range(35), 82, 96, 138):
        form = replace(to_bounded(Chain(random_form(seed)), scale=False).form, offset=0.0)
        problem = ipm.Problem(form.c, form.A, form.b, form.lower, form.upper)
        assert_verdict(form, ipm.solve(problem, method=method, system=system), *verdict(form))


@METHODS
@pytest.mark.parametrize(
    ("data", "status", "objective"),
    [
        (([1, 1], [[1, 1], [1, -1]], [4, 2], None, None), "optimal", 4),
        (([1, 2], [[1, 1]], [4], None, None), "unbounded", None),
        (([1, -1], [], [], [2, None], [None, 5]), "optimal", -3),
        (([3, 1], [[1, 1], [2, 2], [0, 0]], [4, 8, 0]), "optimal", 4),
        (([3, 1], [[1, 1], [2, 2]], [4, 9]), "infeasible", None),
        (([3, 1], [[1, 1]], [4], [1, 3], [1, 3]), "optimal", 6),
        (([3, 1], [[1, 1]], [5], [1, 3], [1, 3]), "infeasible", None),
        (([1], [[1]], [1], 2, 1), "infeasible", None),
        (([], [], []), "optimal", 0),
    ],
    ids=["free", "free-ray", "no-rows", "dependent", "contradictory", "fixed", "fixed-wrong", "crossed", "empty"],
)
def test_edge_cases(data, status, objective, method):
    result = ipm.solve(ipm.Problem(*data), method=method)
    assert (result.status, result.objective) == (status, pytest.approx(objective, abs=1e-7))


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        (([1, np.nan], [[1, 1]], [1]), ValueError, r"c\[1\] is nan"),
        (([1, 1], [[1, np.inf]], [1]), ValueError, r"A\[0, 1\] is inf"),
        (([1, 1], [[1, 1]], [[1]]), ValueError, r"b has shape \(1, 1\)"),
        (([1, 1], [[1, 1, 1]], [1]), ValueError, r"call for \(1, 2\)"),
        ((["1", "1"], [[1, 1]], [1]), TypeError, "c must be an array of real numbers"),
        (([1, 1], sparse.csr_array([[1j, 1]]), [1]), TypeError, "A must be an array of real numbers"),
        (([1, 1], [[1, 1]], [1], [0, 0, 0]), ValueError, "one for each variable"),
        (([1, 1], [[1, 1]], [1], np.inf), ValueError, r"lower\[0\] is inf"),
    ],
)
def test_bad_data_is_named(data, error, words):
    with pytest.raises(error, match=words) as caught:
        ipm.Problem(*data)
    assert isinstance(caught.value, ipm.Error)


def test_a_corrupt_sparse_matrix_is_refused():
    A = sparse.csr_array([[1.0, 1.0]])
    A.indices[1] = 1_000_000
    with pytest.raises(ValueError, match="not a valid sparse matrix"):
        ipm.Problem([1, 1], A, [1])
