"""The checks that a status must pass, on points that ought to fail them."""

import numpy as np
import pytest

from ipm.core.form import Point, compressed
from ipm.verify.certificates import checked_farkas, checked_ray
from ipm.verify.kkt import measure
from tests.support.reducible_forms import form_of

FURNITURE = form_of([-16, -10], [[2, 2], [2, 1]], row_lower=-np.inf, row_upper=[8, 6])


def residuals(form, x, y):
    return measure(form, Point(np.array(x, float), np.array(y, float), np.zeros(len(x))), 1e-8)[2]


@pytest.mark.parametrize(
    ("x", "y", "failing"),
    [
        ([2, 2], [-2, -6], set()),
        ([2.5, 1.2], [-2, -6], {"primal"}),
        ([2, 2], [-0.5, -8], {"dual"}),
        ([1, 1], [-2, -6], {"gap"}),
        ([np.nan, 2], [-2, -6], {"primal", "dual", "gap"}),
        ([2, 2], [np.nan, -6], {"primal", "dual", "gap"}),
    ],
)
def test_each_condition_fails_on_its_own(x, y, failing):
    assert {name for name, error in residuals(FURNITURE, x, y)._asdict().items() if error > 1e-8} == failing


def test_a_large_bound_elsewhere_excuses_no_violation():
    assert (
        residuals(form_of([0], [[1e-10], [1]], row_lower=-np.inf, row_upper=[2, 1e12]), [2.1e10], [0, 0]).primal > 1e-3
    )


def test_a_huge_point_cannot_hide_a_violation():
    form = form_of([0, 0], [[1, -1], [1, -1]], row_lower=[-np.inf, 2.01], row_upper=[2, np.inf])
    assert residuals(form, [1e13 + 2, 1e13], [0, 0]).primal > 1e-6


def test_farkas_multipliers():
    conflict = form_of([0, 0], [[1, -1], [1, -1]], row_lower=[-np.inf, 5], row_upper=[2, np.inf])
    assert checked_farkas(conflict, np.array([-1.0, 1.0])).tolist() == [-1, 1]
    assert checked_farkas(conflict, np.array([-1.0, 1.001])) is None
    assert checked_farkas(conflict, np.zeros(2)) is None
    assert checked_farkas(form_of([0], [[1e-10]], row_lower=2, row_upper=np.inf), np.ones(1)) is None
    rounded = form_of([0], [[1], [1]], row_lower=[0.1 + 0.2, -np.inf], row_upper=[np.inf, 0.3])
    assert checked_farkas(rounded, np.array([1.0, -1.0])) is None


def test_rays():
    wedge = form_of([-1, 0], [[1, -1]], row_lower=-np.inf, row_upper=[3])
    assert checked_ray(wedge, np.ones(2)).tolist() == [1, 1]
    assert checked_ray(wedge, np.array([1, 0.999])) is None
    assert checked_ray(wedge, np.array([0.0, 1.0])) is None
    assert checked_ray(form_of([-1], [[1e-10]], row_lower=-np.inf, row_upper=[2]), np.ones(1)) is None


def test_a_matrix_made_without_scipys_constructor_is_a_whole_one():
    A = compressed(np.array([1.0, 2.0, 3.0]), np.array([0, 2, 1]), np.array([0, 2, 3]), (3, 2))
    A.check_format()
    assert A.indices.dtype == A.indptr.dtype == np.int32
    assert (A.T @ A.tocsr()).toarray().tolist() == [[5, 0], [0, 9]]
