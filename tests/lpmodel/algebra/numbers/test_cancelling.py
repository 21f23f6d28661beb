"""What is only the rounding of terms that cancel is no coefficient, and a small coefficient is one."""

from fractions import Fraction as F

import numpy as np
import pytest
from scipy.sparse import csr_array

import lpmodel as lp

# Ways to write the sum of weights[k] * x.
SUMS = {
    "scalars": lambda x, weights: sum(weight * x[0] for weight in weights),
    "lp.sum": lambda x, weights: lp.sum(weight * x[0] for weight in weights),
    "blocks": lambda x, weights: sum(weight * x for weight in weights).sum(),
    "axis": lambda x, weights: (np.array(weights) * x[0]).sum(),
    "product": lambda x, weights: weights @ x[[0] * len(weights)],
    "sparse": lambda x, weights: (csr_array([weights]) @ (1 * x)[[0] * len(weights)])[0],
    "groups": lambda x, weights: (np.array(weights) * x[0]).sum_by([0] * len(weights))[0],
    "running": lambda x, weights: (np.array(weights) * x[0]).cumsum()[-1],
    "merged at each step": lambda x, weights: sum(weight * x[0] + 0 * x[[0] * 5000].sum() for weight in weights),
}
WEIGHTS = [
    ([0.1, 0.2, -0.3], 0),
    ([1000.1, -1000, -0.1], 0),
    ([5199868.54, 4698374.16, -9898242.7], 0),
    ([1e-11, 2e-11, -3e-11], 0),
    ([1 / 7] * 7 + [-1], 0),
    ([0.1] * 30 + [-3], 0),
    ([1e-10], 1e-10),
    ([1e-300], 1e-300),
    ([1.000000001, -1], 1e-9),
    ([1e15 + 1, -1e15], 1),
    ([5199868.54, 4698374.16, -9898242.69], 0.01),
]


@pytest.mark.parametrize("way", SUMS)
@pytest.mark.parametrize(("weights", "total"), WEIGHTS)
def test_rows_and_objectives(way, weights, total):
    m = lp.Model()
    e = SUMS[way](m.variables("x", 1), weights)
    m.add(e <= 1)
    m.minimize(e)
    program = m._program()
    assert (program.A.toarray().item(), program.c.item(), program.A.nnz) == (total, total, total != 0)


@pytest.mark.parametrize("way", [way for way in SUMS if way != "merged at each step"])
def test_a_small_term_outlasts_large_ones(way):
    m = lp.Model()
    m.add(SUMS[way](m.variables("x", 1), [1e10 + 0.5, 1e-10, -1e10 - 0.5]) <= 1)
    assert m._program().A.toarray().item() == 1e-10


@pytest.mark.parametrize("exact", [False, True])
def test_a_row_that_cancels_binds_nothing(exact):
    m = lp.Model()
    x = m.variable("x", upper=9)
    row = m.add(0.1 * x + 0.2 * x <= 0.3 * x, name="shares")
    m.maximize(x)
    assert (m.solve(exact=exact).objective, repr(row)) == (9, "shares: 0 <= 0")


def test_an_edit_that_cancels_a_cost_leaves_no_ray():
    m = lp.Model()
    x = m.variable("x")
    m.maximize(0.1 * x + 0.2 * x)
    m.maximize(m.objective - 0.3 * x)
    assert m.solve().objective == m.dual().solve().objective == 0


@pytest.mark.parametrize("block", [False, True])
@pytest.mark.parametrize(
    "write",
    [
        lambda x: x + 0.1 + 0.2 <= 0.3,
        lambda x: (x + 0.1) + (x + 0.2) <= x + 0.3,
        lambda x: 3 * (x + 0.1) <= 0.3,
        lambda x: x + 1e9 + 0.1 - 1e9 <= 0.1,
        lambda x: sum([0.1] * 1000, x) <= 100,
        lambda x: (np.ones(3) * x + [0.1, 0.2, -0.3]).sum() <= 0,
    ],
)
def test_constants(write, block):
    m = lp.Model()
    m.add(write(m.variables("x", 1) if block else m.variable("x")))
    assert m._program().row_upper.tolist() == [0]


def test_a_product_of_dense_matrices_has_the_zeros_of_the_exact_one():
    rng = np.random.default_rng(0)
    A, B = rng.integers(-3, 4, (2, 40, 40))
    m = lp.Model()
    m.add(A / 10 @ (B / 10 @ m.variables("x", 40)) <= 1)
    assert (A @ B == 0).any()
    np.testing.assert_allclose(m._program().A.toarray(), A @ B / 100, rtol=1e-15)


def test_random_decimals_sum_as_fractions_do():
    rng = np.random.default_rng(1)
    for _ in range(300):
        unit = F(10) ** int(rng.integers(-12, 3))
        terms = [int(k) * unit for k in rng.integers(-(10**9), 10**9, rng.integers(2, 9))]
        total = int(rng.integers(-1, 2)) * unit
        m = lp.Model()
        x = m.variable("x")
        m.add(lp.sum(float(term) * x for term in terms) <= float(sum(terms) - total) * x)
        assert m._program().A.toarray().item() == float(total)


def test_an_lp_file(tmp_path):
    path = tmp_path / "shares.lp"
    path.write_text(
        "Minimize\n 0.1 y + 0.2 y - 0.3 y - x + [ 0.1 x * y + 0.2 x * y - 0.3 y * x ] / 2\nSubject To\n"
        " a: 0.1 x + 0.2 x - 0.3 x + 0.1 + 0.2 <= 0.3\n b: 1.000000001 x - x <= 1\nBounds\n x <= 9\nEnd\n"
    )
    program = lp.read(path)._program()
    assert (program.c.tolist(), program.A.toarray().tolist()) == ([0, -1], [[0, 0], [0, 1e-9]])
    assert (program.row_upper.tolist(), program.convex) == ([0, 1], None)
