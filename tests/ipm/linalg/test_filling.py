import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import ipm

ARROW = [[4, 1, 2, 0.5, 2], [1, 0.5, 0, 0, 0], [2, 0, 3, 0, 0], [0.5, 0, 0, 0.625, 0], [2, 0, 0, 0, 16]]


def test_the_arrow_of_george_and_liu():
    fills = [ipm.fill(ARROW, ordering) for ordering in ("natural", "amd", [4, 3, 2, 1, 0])]
    assert [(fill.nonzeros, fill.added) for fill in fills] == [(15, 6), (9, 0), (9, 0)]


@given(st.integers(0, 10**6), st.sampled_from(["natural", "amd", "nested", "auto"]))
def test_the_pattern_is_that_of_a_dense_factor(seed, ordering):
    rng = np.random.default_rng(seed)
    links = np.triu(rng.random((14, 14)) * (rng.random((14, 14)) < 0.2), 1)
    matrix = 15 * np.eye(14) - links - links.T  # no entry of such a factor cancels
    fill = ipm.fill(sparse.csr_array(matrix), ordering)
    dense = np.linalg.cholesky(matrix[np.ix_(fill.permutation, fill.permutation)]) != 0
    assert fill.nonzeros == dense.sum() and (fill.factor().toarray() == dense).all()


@pytest.mark.parametrize(
    ("matrix", "ordering", "message"),
    [(ARROW, "best", "no ordering"), (ARROW, [0, 0, 1, 2, 3], "once"), ([[1, 2, 3]], "amd", "shape")],
)
def test_bad_input(matrix, ordering, message):
    with pytest.raises(ipm.Error, match=message):
        ipm.fill(matrix, ordering)
