import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import lpmodel as lp
from lpmodel.algebra.numbers.narrow_floats import widened, widened_number


@pytest.mark.parametrize("meant", [0.2, -0.1, 1 / 3, 2 / 7, 100 / 3, 1 / 365, 12345.67, 1e-9, 1e11, 0, 2**24, np.inf])
def test_a_float32_means_what_was_typed(meant):
    assert widened(np.float32([meant])).tolist() == [meant]


def test_a_computed_float32_keeps_its_bits():
    computed = np.float32([np.pi, 0.12345677, 0.9, 1 - np.float32(0.9)])
    assert widened(computed).tolist() == computed.tolist()


@pytest.mark.parametrize(("kind", "bits"), [(np.float16, np.uint16), (np.float32, np.uint32)])
def test_every_value_rounds_back_to_itself(kind, bits):
    values = np.random.default_rng(0).integers(np.iinfo(bits).max, size=100_000, dtype=bits).view(kind)
    values = np.append(values[~np.isnan(values)], kind([np.nan, np.finfo(kind).max]))
    np.testing.assert_array_equal(widened(values).astype(kind), values)
    np.testing.assert_array_equal(np.array([widened(value[None])[0] for value in values[:2000]], kind), values[:2000])


def test_one_number_means_the_same_as_in_an_array():
    rng = np.random.default_rng(0)
    top, bottom = rng.integers(-200, 200, 2000), rng.integers(1, 200, 2000)
    values = np.float32([*(rng.normal(size=4000) * 10.0 ** rng.integers(-12, 12, 4000)), *(top / bottom), np.inf])
    assert [widened_number(value) for value in values] == [widened(value[None]).item() for value in values]


@pytest.mark.parametrize("count", [3, 5])
@pytest.mark.parametrize(
    "write",
    [
        lambda x, shares: x == shares,
        lambda x, shares: x == shares[0],
        lambda x, shares: x == shares[0, ...],
        lambda x, shares: x == list(shares),
        lambda x, shares: x == pd.Series(shares),
        lambda x, shares: x[:, None] >= pd.DataFrame({0: shares, 1: 0.0}),
        lambda x, shares: x >= [shares, np.zeros(len(shares))],
        lambda x, shares: x[0] - 1 + shares.size * (shares[0] * x.sum()) == x[0],
        lambda x, shares: x == sparse.diags_array(shares) @ (0 * x + x.sum()),
    ],
)
def test_float32_shares_add_up(write, count):
    m = lp.Model()
    x = m.variables("x", count)
    m.add(x.sum() == 1)
    m.add(write(x, np.full(count, 1 / count, np.float32)))
    s = m.solve()
    assert (s.status, s[x.sum()]) == ("optimal", pytest.approx(1, rel=1e-14))
