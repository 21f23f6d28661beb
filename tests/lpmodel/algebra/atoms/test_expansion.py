"""Products multiplied out, against dense arithmetic."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from lpmodel.algebra.atoms.expansion import multiplied_out


@pytest.mark.parametrize("seed", range(30))
def test_it_is_the_symmetric_product(seed):
    rng = np.random.default_rng(seed)
    shape, density = rng.integers(0, 25, 2), rng.random()
    L, R = (rng.normal(size=shape) * (rng.random(shape) < density) for _ in range(2))
    Q = multiplied_out(csr_array(L), csr_array(R))
    assert Q.has_canonical_format
    assert np.array_equal(Q.toarray(), Q.toarray().T)
    assert np.allclose(Q.toarray(), L.T @ R + R.T @ L, rtol=0, atol=1e-12)


def test_only_the_rounding_of_terms_that_cancel_is_left_out():
    left = csr_array([[0.1, 0, 0], [0.2, 0, 0], [-0.3, 0, 0], [1e-30, 0, 0]])
    right = csr_array([[0, 1.0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1]])
    assert multiplied_out(left, right).todok().keys() == {(0, 2), (2, 0)}
