import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import ipm

PLATE = [[1, -0.25, -0.25, 0], [-0.25, 1, 0, -0.25], [-0.25, 0, 1, -0.25], [0, -0.25, -0.25, 1]], [50, 50, 25, 25]


def test_sweeps_match_the_hand_calculation():
    start = [100] * 4
    assert ipm.gauss_seidel(*PLATE, start, sweeps=0).tolist() == start
    assert ipm.gauss_seidel(*PLATE, start, sweeps=1).tolist() == [100, 100, 75, 68.75]
    assert ipm.gauss_seidel(*PLATE, start, sweeps=2).tolist() == [93.75, 90.625, 65.625, 64.0625]
    assert ipm.gauss_seidel(*PLATE) == pytest.approx([87.5, 87.5, 62.5, 62.5])


@given(st.integers(0, 10**6))
def test_a_productive_economy_converges(seed):
    rng = np.random.default_rng(seed)
    C = rng.random((8, 8)) * (rng.random((8, 8)) < 0.4) + 0.01 * np.eye(8)
    A = np.eye(8) - 0.9 * C / np.abs(np.linalg.eigvals(C)).max()
    b = rng.random(8) * (rng.random(8) < 0.7)
    assert ipm.gauss_seidel(sparse.csr_array(A), b) == pytest.approx(np.linalg.solve(A, b), rel=1e-8, abs=1e-10)


@pytest.mark.parametrize(
    ("A", "b", "options", "message"),
    [
        ([[1, 3], [3, 1]], [1, 1], {}, "diverges"),
        ([[0, 1], [1, 1]], [1, 1], {}, r"A\[0, 0\] is zero"),
        ([[1, 0, 0], [0, 1, 0]], [1, 1], {}, "shape"),
        ([[1]], [1], {"x0": [1, 2]}, "x0 has 2 entries"),
        ([[1]], [1], {"sweeps": -1}, "sweeps=-1"),
        ([[1]], [1], {"tolerance": 0}, "tolerance=0"),
    ],
)
def test_what_cannot_work_says_why(A, b, options, message):
    with pytest.raises(ipm.Error, match=message):
        ipm.gauss_seidel(A, b, **options)
