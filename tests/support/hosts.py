"""Programs that embed the solver. Each runs as a child process, `python -m tests.support.hosts NAME`, and asserts."""

import contextlib
import os
import resource
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import lpmodel as lp
from ipm.linalg.ldl import Factor
from ipm.linalg.symbolic import analyse
from tests.support.symmetric import grid, lower_triangle

MIB = 2**20


@contextlib.contextmanager
def spare_memory(size):
    before = resource.getrlimit(resource.RLIMIT_AS)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + int(size), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def under_rising_limits(work, limits):
    """What the work returned under each limit, with None for a MemoryError."""
    np.setbufsize(16)  # NumPy 2.4 itself crashes if it cannot get the buffer in which a ufunc converts an operand
    outcomes = []
    for size in limits:
        try:
            with spare_memory(size):
                outcome = work()
        except MemoryError:
            outcome = None
        except SystemError as error:  # what CPython 3.11 raises where its own stack of frames cannot grow
            assert "without exception set" in str(error) or "without setting an exception" in str(error)
            outcome = None
        outcomes.append(outcome)
    return outcomes


def mesh_cover(side, integer):
    """Choose the fewest nodes of a cubic mesh that touch every edge. It is bipartite, so that is half of them."""
    edges = sp.coo_array(sp.triu(grid(side, side, side), 1))
    model = lp.Model()
    x = model.variables("x", side**3, upper=1, integer=integer)
    model.add(x[edges.row] + x[edges.col] >= 1)
    model.minimize(x.sum())
    return model


def solves_short_of_memory(side, integer):
    model = mesh_cover(side, integer)
    limits = [0, *np.geomspace(MIB / 4, 64 * MIB, 14), 200 * MIB, 900 * MIB]
    outcomes = under_rising_limits(lambda: round(model.solve(threads=3).objective, 3), limits)
    assert set(outcomes) == {None, side**3 / 2} and outcomes[-1], outcomes


def linear_short_of_memory():
    solves_short_of_memory(14, False)


def integer_short_of_memory():
    solves_short_of_memory(10, True)


def ordering_short_of_memory():
    pattern = lower_triangle(grid(24, 24, 24))[:2]
    outcomes = under_rising_limits(lambda: analyse(*pattern, "nested").flops, [*range(0, 4 * MIB, MIB // 2), 64 * MIB])
    assert set(outcomes) == {None, analyse(*pattern, "nested").flops}, outcomes


def threads_short_of_memory():
    matrix = grid(20, 20, 20)
    *pattern, values = lower_triangle(matrix)
    symbolic, ones = analyse(*pattern), np.ones(matrix.shape[0])

    def work():
        factor, x = Factor(symbolic, ones.astype(np.int8), 4), matrix @ ones
        with contextlib.closing(factor):
            factor.factor(values, 0 * ones, ones)
            factor.solve(x)
            assert np.allclose(x, 1)
            return threading.active_count()

    threads = under_rising_limits(work, [*range(0, 120 * MIB, 8 * MIB), 250 * MIB, 450 * MIB, 2000 * MIB])
    assert 1 in threads and threads[-1] == 4, threads


def signals_while_ordering():
    pattern, caught = lower_triangle(grid(24, 24, 24))[:2], []
    expected = analyse(*pattern, "nested").flops
    signal.signal(signal.SIGTERM, lambda number, frame: caught.append(number))

    def pester(until):
        while not until():
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(0.002)

    with ThreadPoolExecutor(1) as pool:
        ordering = pool.submit(analyse, *pattern, "nested")
        pester(ordering.done)
        assert ordering.result().flops == expected and caught
        caught.clear()
        done = threading.Event()
        pool.submit(pester, done.is_set)
        try:
            assert analyse(*pattern, "nested").flops == expected and caught
        finally:
            done.set()


def handler_raises_while_threads_factor():
    matrix = grid(28, 28, 28)
    *pattern, values = lower_triangle(matrix)
    ones = np.ones(matrix.shape[0])
    factor, x = Factor(analyse(*pattern, "amd"), ones.astype(np.int8), 2), matrix @ ones
    signal.signal(signal.SIGALRM, lambda number, frame: sys.exit())
    factor.factor(values, 0 * ones, ones)
    for delay in (0.001, 0.01, 0.03):
        with contextlib.suppress(SystemExit):
            signal.setitimer(signal.ITIMER_REAL, delay)
            while True:
                factor.factor(values, 0 * ones, ones)
    factor.factor(values, 0 * ones, ones)
    factor.solve(x)
    factor.close()
    assert np.allclose(x, 1) and threading.active_count() == 1


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    print("survived")
