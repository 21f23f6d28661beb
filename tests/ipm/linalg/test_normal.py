import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from ipm.core.errors import InvalidValueError
from ipm.linalg.normal import NormalProduct
from ipm.linalg.symbolic import analyse
from tests.support.symmetric import random_sparse


def assert_product(A):
    m, n = A.shape
    product = NormalProduct(A)
    assert analyse(product.starts, product.rows, "natural").size == m  # which checks the layout
    pattern = (A != 0).astype(float)
    assert len(product.rows) == sp.tril(pattern @ pattern.T + sp.eye_array(m)).nnz
    values = np.full(len(product.rows) + 1, np.nan)
    for seed in (0, 1):
        weights = np.random.default_rng(seed).uniform(0, 2, n)
        product.fill(weights, values)
        ours = sp.csc_array((values[:-1], product.rows, product.starts), shape=(m, m))
        assert np.abs((ours - sp.tril((A * weights) @ A.T)).data).max(initial=0) < 1e-9
    assert np.isnan(values[-1])


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 300), st.integers(1, 300), st.sampled_from([0.2, 2, 6, 30, 150]))
def test_equals_the_product_by_scipy(seed, m, n, per_column):
    assert_product(random_sparse(np.random.default_rng(seed), m, n, per_column))


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (3, 3)])
def test_a_matrix_without_entries_gives_a_zero_diagonal(shape):
    product = NormalProduct(sp.csc_array(shape))
    values = np.ones(shape[0])
    product.fill(np.ones(shape[1]), values)
    assert product.rows.tolist() == list(range(shape[0])) and not values.any()


def test_unsorted_rows_are_refused():
    with pytest.raises(InvalidValueError, match="column 0"):
        NormalProduct(sp.csc_array(([1.0, 1.0], np.array([1, 0], np.int32), np.array([0, 2], np.int32)), shape=(2, 1)))


@pytest.mark.parametrize(("m", "n", "density"), [(40, 3, 1), (70, 200, 1), (1100, 70, 0.5), (30, 9000, 0.95)])
def test_dense_matrices_beside_sparse_ones(m, n, density):
    rng = np.random.default_rng(m)
    dense = sp.csc_array(rng.normal(size=(m, n)) * (rng.random((m, n)) < density))
    assert_product(sp.csc_array(sp.hstack([sp.block_diag([dense, dense]), random_sparse(rng, 2 * m, 50, 3)])))


def test_a_deadline_stops_a_long_search_for_the_pattern_only():
    blocks = sp.csc_array(sp.block_diag([np.ones((600, 100))] * 3, "csc"))
    with pytest.raises(TimeoutError):
        NormalProduct(blocks, deadline=0.0)
    assert NormalProduct(blocks[:20], deadline=0.0).nonzeros == 210
