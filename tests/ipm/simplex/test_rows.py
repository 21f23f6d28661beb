import numpy as np
import pytest
from scipy import sparse

from ipm.core.errors import InvalidValueError
from ipm.core.form import Place
from ipm.simplex.solver import Simplex
from tests.support.highs import verdict
from tests.support.random_forms import random_form
from tests.support.vertices import assert_proved, dense_form, inf


def test_rows_come_and_go():
    optima = 0
    for seed in range(120):
        rng, simplex = np.random.default_rng(seed), Simplex(random_form(seed))
        outcome = simplex.solve()
        for _ in range(3):
            if outcome.status != "optimal":
                break
            kept = rng.random(simplex.m) < np.where(outcome.basis.rows == Place.BASIC, 0.6, 0.95)
            rows = rng.normal(size=(3, simplex.n)) * (rng.random((3, simplex.n)) < 0.5) * [[1e-3], [1], [1e4]]
            expected, work = np.vstack((simplex.form.A.toarray()[kept], rows)), simplex.work
            simplex.keep_rows(kept)
            simplex.add_rows(sparse.csr_array(rows), rows @ (outcome.x + 0.05 * rng.normal(size=simplex.n)))
            assert np.array_equal(simplex.form.A.toarray(), expected)
            outcome, (status, objective) = simplex.solve(), verdict(simplex.form)
            assert_proved(simplex.form, outcome)
            assert simplex.work > work
            if status == "optimal":
                optima += 1
                assert simplex.form.c @ outcome.x + simplex.form.offset == pytest.approx(objective, rel=1e-7, abs=1e-6)
    assert optima > 50


def test_basis_and_changed_bounds_outlast_a_change_of_rows():
    simplex = Simplex(dense_form([-16, -10], [[2, 2], [2, 1], [1, 1]], [-inf] * 3, [8, 6, 50]))
    simplex.set_bounds(0, 0, 1)
    assert simplex.solve().x.tolist() == [1, 3]
    simplex.keep_rows(np.array([True, True, False]))
    simplex.add_rows(sparse.csr_array([[0.0, 1.0]]), np.array([9.0]))
    outcome = simplex.solve()
    assert (outcome.x.tolist(), outcome.iterations) == ([1, 3], 0)


@pytest.mark.parametrize(("row", "side"), [([1.0], 1.0), ([np.nan, 1.0], 1.0), ([1.0, 1.0], np.nan)])
def test_a_bad_row_changes_nothing(row, side):
    simplex = Simplex(dense_form([-16, -10], [[2, 2], [2, 1]], [-inf, -inf], [8, 6]))
    with pytest.raises(InvalidValueError):
        simplex.add_rows(sparse.csr_array([row]), np.array([side]))
    assert simplex.solve().x.tolist() == [2, 2]
