"""The sliced products, against SciPy's."""

import numpy as np
import pytest
from scipy import sparse

from ipm.core.errors import InvalidValueError
from ipm.core.form import compressed
from ipm.linalg.thread_pool import ThreadPool
from ipm.newton.products import Products


def uneven_matrix(m, n, rng):
    """Empty, short and long rows and columns, in any order."""
    count = 4 * (m + n) if m and n else 0
    rows, columns = (size * rng.random(count) ** 3 for size in (m, n))
    places = rng.permutation(m)[rows.astype(int)], rng.permutation(n)[columns.astype(int)]
    A = sparse.csc_array((rng.normal(size=count), places), shape=(m, n))
    return compressed(A.data, A.indices, A.indptr, A.shape)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize(("m", "n"), [(0, 3), (3, 0), (1, 1), (2, 7), (5, 300), (300, 5), (200, 900), (900, 30_000)])
def test_each_pass_agrees_with_scipy(m, n, threads):
    rng = np.random.default_rng(m + n)
    A, pool = uneven_matrix(m, n, rng), ThreadPool(threads)
    theta, f, y, g = rng.random(n), rng.normal(size=n), rng.normal(size=m), rng.normal(size=m)
    products, x, (reduced, multiplied, expanded, corrected) = Products(A, pool), np.empty(n), np.tile(g, (4, 1))
    products.reduce_to_rows(theta, f, reduced)
    products.multiply(theta, y, multiplied)
    products.expand_to_columns(theta, y, f, x, expanded)
    first = x.copy()
    products.correct_columns(theta, y, x, corrected)
    pool.close()
    prices = theta * (A.T @ y)
    assert reduced == pytest.approx(g + A @ (theta * f)) and multiplied == pytest.approx(g + A @ prices)
    assert first == pytest.approx(prices - theta * f) and expanded == pytest.approx(g - A @ first)
    assert x == pytest.approx(first + prices) and corrected == pytest.approx(g - A @ x)


@pytest.mark.parametrize("kept", [[-1], [2, 1], [1, 1], [7]])
def test_kept_columns_out_of_order_or_range_are_refused(kept):
    with pytest.raises(InvalidValueError, match="kept columns must rise"):
        Products(uneven_matrix(2, 7, np.random.default_rng(0)), None, np.array(kept, np.int32))
