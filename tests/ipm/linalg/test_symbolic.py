import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import splu

from ipm.core.errors import InvalidTypeError, InvalidValueError
from ipm.linalg.symbolic import ORDERINGS, analyse, estimate
from tests.support.symmetric import grid, lower_triangle, random_system


def pattern(matrix):
    return lower_triangle(matrix)[:2]


def counts_by_elimination(matrix, order):
    filled = matrix.toarray()[np.ix_(order, order)] != 0
    for k in range(len(order)):
        filled[k:, k:] |= np.outer(filled[k:, k], filled[k:, k])
    return np.tril(filled).sum(axis=0)


def arrow(n):
    matrix = sp.lil_array(sp.eye_array(n))
    matrix[0, :] = matrix[:, 0] = 1
    return matrix


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([3, 20, 120]), st.sampled_from(ORDERINGS))
def test_the_counts_are_those_of_elimination_by_hand(seed, largest, ordering):
    matrix, _ = random_system(seed, largest)
    symbolic = analyse(*pattern(matrix), ordering)
    assert sorted(symbolic.permutation) == list(range(matrix.shape[0]))
    counts = counts_by_elimination(matrix, symbolic.permutation)
    assert (symbolic.nonzeros, symbolic.flops) == (counts.sum(), (counts**2).sum())


@pytest.mark.parametrize("ordering", ["amd", "nested"])
@pytest.mark.parametrize("seed", range(20))
def test_the_counts_are_exact_with_hubs_of_every_size(seed, ordering):
    rng = np.random.default_rng(seed)
    pull = rng.pareto(1.0 + seed / 20, 200) + 0.2
    linked = rng.random((200, 200)) < np.outer(pull, pull) / pull.sum()
    matrix = sp.csc_array(linked | linked.T | np.eye(200, dtype=bool), dtype=float)
    symbolic = analyse(*pattern(matrix), ordering)
    counts = counts_by_elimination(matrix, symbolic.permutation)
    assert (symbolic.nonzeros, symbolic.flops) == (counts.sum(), (counts**2).sum())


def test_a_tree_of_hubs_makes_no_fill():
    children = np.arange(1, 60_000)
    edges = sp.csc_array((np.ones(59_999), (children, (children - 1) // 40)), shape=(60_000, 60_000))
    assert estimate(*pattern(edges + edges.T + sp.eye_array(60_000))).nonzeros == 119_999


def test_the_arrow_of_george_and_liu():
    assert analyse(*pattern(arrow(5)), "natural").nonzeros == 15
    assert analyse(*pattern(arrow(5))).nonzeros == 9


def test_a_dense_row_goes_last():
    symbolic = analyse(*pattern(arrow(2000)))
    assert 0 in symbolic.permutation[-2:] and symbolic.nonzeros == 3999


def test_a_shuffled_path_makes_no_fill():
    order = np.random.default_rng(0).permutation(5000)
    assert analyse(*pattern(grid(5000)[order][:, order])).nonzeros == 9999


@pytest.mark.parametrize("matrix", [grid(60, 60), grid(12, 12, 12), random_system(4, 2000)[0]])
def test_the_fill_is_no_worse_than_by_superlus_minimum_degree(matrix):
    peer = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    assert estimate(*pattern(matrix)).nonzeros <= 1.05 * peer.L.nnz


def test_dissection_is_used_only_where_it_pays(monkeypatch):
    cube = pattern(grid(26, 26, 26))
    assert analyse(*cube).flops < 0.9 * analyse(*cube, "amd").flops
    monkeypatch.delattr("ipm.linalg.ordering.separator_heights")
    strip = pattern(grid(5, 5000))
    assert analyse(*strip).flops == estimate(*strip).flops


def test_an_estimate_is_reused_for_its_own_pattern_only():
    first = estimate(*pattern(grid(9, 9)))
    assert analyse(*pattern(grid(9, 9)), estimate=first).nonzeros == first.nonzeros
    order = np.roll(np.arange(81), 1)
    for other in (grid(81), grid(9, 9)[order][:, order]):
        with pytest.raises(InvalidValueError, match="another pattern"):
            analyse(*pattern(other), estimate=first)


@pytest.mark.parametrize(
    ("starts", "rows", "message"),
    [
        ([0, 2, 3], [1, 0, 1], "Column 0"),
        ([0, 1, 1], [0], "Column 1"),
        ([0, 1, 3], [0, 1, 0], "Column 1"),
        ([0, 3, 4], [0, 1, 1, 1], "Column 0"),
        ([0, 2, 3], [0, 2, 1], "outside"),
        ([0, 2, 9], [0, 1, 1], "9 entries"),
    ],
)
def test_a_malformed_pattern_is_refused(starts, rows, message):
    with pytest.raises(InvalidValueError, match=message):
        analyse(np.array(starts, np.int32), np.array(rows, np.int32))


def test_bad_arguments_are_refused():
    with pytest.raises(InvalidValueError, match="auto, amd, nested, natural"):
        analyse(*pattern(grid(3)), "best")
    with pytest.raises(InvalidTypeError, match="int64"):
        analyse(np.array([0, 1], np.int64), np.array([0], np.int32))


def test_a_deadline_stops_a_long_analysis_only():
    assert analyse(*pattern(grid(9, 9)), deadline=0.0).size == 81
    ends = np.random.default_rng(0).integers(0, 30_000, (2, 200_000))
    edges = sp.csc_array((np.ones(200_000), ends), shape=(30_000, 30_000))
    with pytest.raises(TimeoutError):
        estimate(*pattern(edges + edges.T + sp.eye_array(30_000)), deadline=0.0)
    with pytest.raises(TimeoutError):
        analyse(*pattern(grid(9, 9)), "nested", deadline=0.0)
