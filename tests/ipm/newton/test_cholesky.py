from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from ipm.core.form import compressed
from ipm.newton.cholesky import SparseCholesky


def matrix(rng, rows, dense_columns=0, repeated_rows=0):
    A = np.hstack([np.eye(rows), sparse.random_array((rows, rows), density=2 / rows, random_state=rng).toarray()])
    A = np.hstack([A, rng.normal(size=(rows, dense_columns))])
    A = sparse.csc_array(np.vstack([A, A[:repeated_rows]]))
    return compressed(A.data, A.indices, A.indptr, A.shape)


def assert_solves(A, system, rng):
    (m, n), h = A.shape, 10.0 ** rng.uniform(-4, 4, A.shape[1])
    f, g, dx, dy = rng.normal(size=n), A @ rng.normal(size=n), np.empty(n), np.empty(m)
    with closing(SparseCholesky(A, system)) as newton:
        newton.factor(h)
        newton.solve(f, g, dx, dy, 1e-10)
    assert A @ dx == pytest.approx(g, abs=1e-7)
    assert A.T @ dy - h * dx == pytest.approx(f, abs=1e-7 * np.abs(dy).max())
    return newton.description


@given(st.integers(0, 999), st.integers(3, 40), st.integers(0, 3), st.sampled_from(["auto", "normal", "augmented"]))
def test_both_blocks_hold_even_with_dependent_rows(seed, rows, repeated, system):
    rng = np.random.default_rng(seed)
    assert_solves(matrix(rng, rows, dense_columns=1, repeated_rows=repeated), system, rng)


def test_dense_columns_stay_out_of_the_normal_equations():
    rng = np.random.default_rng(0)
    assert "over 3 long columns" in assert_solves(matrix(rng, 400, dense_columns=3), "auto", rng)
    assert "normal equations" in assert_solves(matrix(rng, 400), "auto", rng)


def test_a_tall_matrix_keeps_all_but_its_slacks():
    rng = np.random.default_rng(0)
    tall = sparse.random_array((1500, 500), density=0.007, random_state=rng)
    A = sparse.hstack([tall, sparse.eye_array(1500)], format="csc")
    A = compressed(A.data, A.indices, A.indptr, A.shape)
    kept = int(assert_solves(A, "auto", rng).partition("over ")[2].split()[0])
    assert kept > 450
