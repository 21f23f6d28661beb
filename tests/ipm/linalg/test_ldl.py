import gc
import signal
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from ipm.core.errors import InvalidTypeError, InvalidValueError, TooLargeError
from ipm.linalg.ldl import Factor
from ipm.linalg.symbolic import ORDERINGS, analyse
from tests.support.symmetric import grid, lower_triangle, random_system


def prepared(matrix, ordering="amd", threads=1):
    """A factor, and the arguments of its `factor`."""
    starts, rows, values = lower_triangle(matrix)
    n = matrix.shape[0]
    factor = Factor(analyse(starts, rows, ordering), np.sign(matrix.diagonal()).astype(np.int8), threads)
    return factor, (values, np.zeros(n), np.ones(n))


def checked_solution(matrix, ordering="amd", threads=1):
    factor, arguments = prepared(matrix, ordering, threads)
    factor.factor(3 * arguments[0], *arguments[1:])  # must leave no trace
    assert factor.factor(*arguments) == 0
    rhs = np.cos(np.arange(matrix.shape[0]))
    x = rhs.copy()
    factor.solve(x)
    assert np.abs(matrix @ x - rhs).max() < 1e-9
    return x


def workers():
    return [thread for thread in threading.enumerate() if thread.name == "ipm-worker"]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([4, 30, 150, 500]), st.sampled_from(ORDERINGS), st.integers(1, 3))
def test_solves_definite_and_quasi_definite_systems(seed, largest, ordering, threads):
    checked_solution(random_system(seed, largest)[0], ordering, threads)


@pytest.mark.parametrize("n", [1, 2, 5, 33, 191, 192, 193, 385, 700])
def test_dense_matrices_of_one_or_more_panels(n):
    B = np.random.default_rng(n).normal(size=(n, n))
    checked_solution(sp.csc_array(B @ B.T / n + np.eye(n)), threads=2)


@pytest.mark.parametrize("ordering", ["amd", "nested"])
@pytest.mark.parametrize("matrix", [grid(17, 17, 17), grid(130, 130), grid(3, 9000), random_system(5, 3000)[0]])
def test_the_same_threads_give_the_same_bits(matrix, ordering):
    results = [checked_solution(matrix, ordering, threads) for threads in (1, 2, 2, 5, 5)]
    assert np.array_equal(results[1], results[2]) and np.array_equal(results[3], results[4])
    assert np.allclose(results[0], results[1], rtol=0, atol=1e-10)


def test_two_python_threads_factor_at_once():
    matrix = grid(14, 14, 14)
    alone = checked_solution(matrix, threads=2)
    with ThreadPoolExecutor(2) as pool:
        assert all(np.array_equal(x, alone) for x in pool.map(lambda _: checked_solution(matrix, threads=2), range(6)))


def test_an_empty_matrix():
    factor = Factor(analyse(np.zeros(1, np.int32), np.zeros(0, np.int32)), np.zeros(0, np.int8), 2)
    assert factor.factor(np.zeros(0), np.zeros(0), np.zeros(0)) == 0
    factor.solve(np.zeros(0))


def test_a_huge_replacement_drops_a_dependent_row():
    A = np.array([[1.0, 2, 0], [0, 1, 1], [1, 3, 1]])
    factor, (values, _, _) = prepared(sp.csc_array(A @ A.T))
    assert factor.factor(values, np.full(3, 1e-10), np.full(3, 1e128)) == 1
    rhs = A @ A.T @ [1.0, 2, 3]
    x = rhs.copy()
    factor.solve(x)
    assert np.allclose(A @ A.T @ x, rhs) and np.abs(x).min() < 1e-100


def test_repairs_follow_the_callers_order_and_signs():
    symbolic = analyse(np.arange(5, dtype=np.int32), np.arange(4, dtype=np.int32))
    factor = Factor(symbolic, np.array([1, -1, 1, -1], np.int8), 1)
    assert factor.factor(np.array([2, 3, np.nan, -1.0]), np.array([0, 0, 0, 1.0]), np.array([9, 4, 5, 8.0])) == 3
    x = np.ones(4)
    factor.solve(x)
    assert x.tolist() == [1 / 2, -1 / 4, 1 / 5, -1 / 8]


def test_a_factor_too_large_is_refused_with_its_size():
    n = 2_000_000  # an arrow that points the wrong way fills completely
    starts, rows = np.r_[0, n + np.arange(n)].astype(np.int32), np.r_[0:n, 1:n].astype(np.int32)
    symbolic = analyse(starts, rows, "natural")
    assert symbolic.nonzeros == n * (n + 1) // 2
    with pytest.raises(TooLargeError, match=r"2,000,001,000,000 nonzeros needs 16,\d{3}\.\d\d GB"):
        Factor(symbolic, np.ones(n, np.int8), 1)


@pytest.mark.parametrize("matrix", [grid(15, 15, 15), grid(2, 9000)])
def test_the_predicted_bytes_bound_the_allocation_closely(matrix):
    symbolic, signs = analyse(*lower_triangle(matrix)[:2]), np.ones(matrix.shape[0], np.int8)
    tracemalloc.start()
    Factor(symbolic, signs, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= symbolic.bytes <= 1.6 * peak


@pytest.mark.parametrize("threads", [1, 2])
def test_a_deadline_stops_a_long_factorization_and_the_next_one_works(threads):
    matrix = grid(30, 30, 30)
    factor, arguments = prepared(matrix, threads=threads)
    with pytest.raises(TimeoutError):
        factor.factor(*arguments, deadline=time.monotonic())
    x = matrix @ np.ones(30**3)
    with pytest.raises(InvalidValueError, match="no factorization"):
        factor.solve(x)
    factor.factor(*arguments, deadline=time.monotonic() + 1000)
    factor.solve(x)
    assert np.allclose(x, 1)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_a_signal_stops_a_long_factorization():
    factor, arguments = prepared(grid(32, 32, 32), threads=2)
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    factor.factor(*arguments)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
            factor.factor(*arguments)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    with pytest.raises(InvalidValueError, match="no factorization"):
        factor.solve(np.ones(32**3))


def test_workers_end_with_the_factor_and_small_factors_have_none():
    gc.collect()
    before = set(workers())
    small = prepared(grid(10, 10), threads=4)[0]
    assert not small.large and set(workers()) <= before
    closed, arguments = prepared(grid(14, 14, 14), threads=2)
    dropped = prepared(grid(14, 14, 14), threads=2)
    started = set(workers()) - before
    assert len(started) == 2
    closed.close()
    del dropped
    for thread in started:
        thread.join(10)
    assert set(workers()) <= before
    assert closed.factor(*arguments) == 0


def test_bad_arguments_are_refused():
    symbolic = analyse(*lower_triangle(grid(3))[:2])
    with pytest.raises(InvalidValueError, match="signs"):
        Factor(symbolic, np.array([1, 0, 1], np.int8), 1)
    with pytest.raises(InvalidValueError, match="thread"):
        Factor(symbolic, np.ones(3, np.int8), 0)
    factor, (values, floor, replacement) = prepared(grid(3))
    with pytest.raises(InvalidValueError, match="5 entries"):
        factor.factor(values[:4], floor, replacement)
    with pytest.raises(InvalidTypeError):
        factor.solve(np.ones(3, np.float32))


@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("threads", [1, 2])
def test_runs_of_like_panels_with_odd_ones_among_them(width, threads):
    """Scenarios, which all lean on the same 70 unknowns but for a few that lack one."""
    rng = np.random.default_rng(width)
    leans = np.ones((300, 70))
    leans[rng.integers(300, size=30), rng.integers(70, size=30)] = 0
    border = np.repeat(leans, width, axis=0) * rng.normal(size=(300 * width, 70))
    own = sp.block_diag([np.eye(width) + 0.1] * 300)
    matrix = sp.csc_array(sp.block_array([[own, border], [border.T, -np.eye(70)]]))
    assert len({checked_solution(matrix, threads=threads).tobytes() for _ in range(5)}) == 1
