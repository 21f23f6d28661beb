import numpy as np
import pytest
from scipy import sparse

from ipm.linalg.normal import NormalProduct
from ipm.linalg.parallel import in_parallel
from ipm.linalg.symbolic import analyse
from ipm.linalg.thread_pool import ThreadPool
from tests.support.symmetric import grid, lower_triangle


def test_outcomes_keep_their_order_and_an_error_reaches_the_caller():
    assert in_parallel(lambda k: k * k, range(50), 3) == [k * k for k in range(50)]
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda k: 1 / (k - 7), range(50), 3)


def test_threads_do_not_change_a_dissection():
    pattern = lower_triangle(grid(12, 12, 12))[:2]
    assert np.array_equal(analyse(*pattern, "nested", threads=3).permutation, analyse(*pattern, "nested").permutation)


@pytest.mark.parametrize("density", [0.1, 0.9])
def test_threads_do_not_change_the_normal_matrix(density):
    rng = np.random.default_rng(0)
    A = sparse.random_array((403, 900), density=density, random_state=rng, format="csc")
    product, weights, pool = NormalProduct(A), rng.random(900), ThreadPool(3)
    alone, shared = np.empty((2, product.nonzeros))
    product.fill(weights, alone)
    product.use_threads(pool)
    product.fill(weights, shared)
    pool.close()
    assert np.array_equal(alone, shared)
