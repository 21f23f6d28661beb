"""Square roots of semidefinite matrices, and directions in which others are negative."""

import numpy as np
import pytest
from scipy import sparse

from ipm.conic.squares import negative_direction, square_root


def chain(n, middle=2.0):
    return sparse.diags_array([-1.0, middle, -1.0], offsets=[-1, 0, 1], shape=(n, n))


def low_rank():
    F = np.random.default_rng(0).normal(size=(3, 8)) * np.logspace(-3, 3, 8)
    return sparse.coo_array(F.T @ F)


@pytest.mark.parametrize(
    "Q", [chain(5), chain(900) @ chain(900), low_rank(), sparse.block_diag([low_rank(), [[0.0]], [[4.0]], chain(3)])]
)
def test_a_semidefinite_matrix_is_a_sum_of_squares(Q):
    Q = sparse.coo_array(Q)
    F, sizes = square_root(Q), np.sqrt(Q.diagonal())
    assert negative_direction(Q) is None
    assert (np.abs((F.T @ F - Q).toarray()) <= 1e-9 * np.outer(sizes, sizes)).all()
    assert F.nnz <= 2 * Q.nnz


@pytest.mark.parametrize(
    "Q", [[[1, 0], [0, -1e-9]], [[0, 1], [1, 0]], [[1e6, 1e-3], [1e-3, 0]], [[1, 2], [2, 1]], chain(900, 1.9)]
)
def test_an_indefinite_matrix_has_a_negative_direction(Q):
    Q = sparse.coo_array(Q, dtype=float)
    direction = negative_direction(Q)
    assert direction @ (Q @ direction) < 0


def test_rounding_is_forgiven():
    assert negative_direction(sparse.coo_array([[1.0, 1.000001], [1.000001, 1.0]])) is None
