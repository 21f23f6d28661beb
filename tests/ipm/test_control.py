"""Options, limits, the log, and what makes a solve safe to embed."""

import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import lpmodel as lp
from ipm.linear import vertex
from lpmodel.solver import solve


def packing(seed=0, rows=60, columns=150, density=0.1):
    rng = np.random.default_rng(seed)
    m = lp.Model("packing")
    x = m.variables("x", columns, upper=10)
    m.add(sparse.random_array((rows, columns), density=density, random_state=rng) @ x <= rng.uniform(5, 9, rows))
    m.maximize(rng.uniform(1, 2, columns) @ x)
    return m


def test_a_solve_is_silent_unless_asked(capfd):
    packing().solve()
    assert capfd.readouterr() == ("", "")


def test_the_log_has_a_line_per_iteration_in_the_users_sense(capsys):
    s = packing().solve(verbose=True)
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if line.split()[0].isdigit()]
    assert [int(line[0]) for line in lines] == list(range(s.iterations + 1))
    assert float(lines[-1][1]) == pytest.approx(s.objective)


def test_the_callback_sees_each_iteration_and_can_stop_the_run():
    seen = []
    s = packing().solve(callback=seen.append)
    assert [progress.iteration for progress in seen] == list(range(1, s.iterations + 1))
    assert seen[-1].objective == pytest.approx(s.objective)
    stopped = packing().solve(callback=lambda progress: progress.iteration == 2)
    assert (stopped.status, stopped.iterations) == ("interrupted", 2)


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        packing().solve(callback=lambda progress: 1 / 0)


@pytest.mark.parametrize(
    ("options", "status", "iterations"),
    [
        ({"max_iterations": 3}, "iteration_limit", 3),
        ({"max_iterations": np.int64(0)}, "iteration_limit", 0),
        ({"time_limit": 0}, "time_limit", 0),
        ({"callback": lambda progress: signal.raise_signal(signal.SIGINT)}, "interrupted", 1),
    ],
)
def test_a_stopped_run_says_why_and_offers_no_optimum(options, status, iterations):
    s = packing().solve(**options)
    assert (s.status, s.iterations) == (status, iterations)
    with pytest.raises(lp.NoSolutionError, match=status):
        s.x


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"tolerance": 0}, ValueError, "between 0 and 1"),
        ({"tolerance": float("nan")}, ValueError, "tolerance=nan"),
        ({"tolerance": "1e-8"}, TypeError, "tolerance='1e-8'"),
        ({"time_limit": -1}, ValueError, "0 seconds or more"),
        ({"max_iterations": 2.5}, TypeError, "max_iterations=2.5"),
        ({"threads": 0}, ValueError, "1 or more"),
        ({"threads": True}, TypeError, "threads=True"),
        ({"callback": 3}, TypeError, "a function of one argument"),
        ({"method": "simplex"}, ValueError, "mehrotra"),
        ({"timelimit": 3}, TypeError, "Did you mean 'time_limit'"),
    ],
)
def test_a_bad_option_is_named(options, error, words):
    with pytest.raises(error, match=words) as caught:
        solve(packing()._program(), **options)
    assert isinstance(caught.value, lp.Error)


@pytest.mark.parametrize("presolve", [True, False])
def test_a_time_limit_that_falls_in_crossover_leaves_the_interior_point(presolve, monkeypatch):
    m, crossover = packing(), vertex.crossover
    m.add(m["x"][:9] <= 5)  # for presolve to take out
    best = m.solve().objective
    monkeypatch.setattr(vertex, "crossover", lambda *given: replace(crossover(*given), status=lp.Status.TIME_LIMIT))
    s = m.solve(presolve=presolve, time_limit=99)
    assert (s.status, s.last_point.objective) == ("time_limit", pytest.approx(best))


def test_a_tighter_tolerance_is_met():
    assert max(packing().solve(tolerance=1e-11, crossover=False).residuals) <= 1e-11


@pytest.mark.parametrize("threads", [1, 2])
def test_solves_at_once_give_the_same_bits_as_one_at_a_time(threads):
    models = [packing(seed, rows=500, columns=900, density=0.02) for seed in (1, 2)]

    def bits(model):
        s = model.solve(threads=threads, crossover=False)
        return s.x.tobytes(), s.y.tobytes()

    alone = [bits(model) for model in models]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(bits, models)) == alone


@pytest.mark.parametrize("options", [{}, {"presolve": False}, {"crossover": False}])
@pytest.mark.parametrize("row", [lambda x, miss: lp.sum([]) == miss, lambda x, miss: x <= -miss])
@pytest.mark.parametrize("upper", [0, 5])
def test_a_side_that_is_off_by_rounding_makes_no_conflict(options, row, upper):
    for miss, status in ((0.1 + 0.2 - 0.3, "optimal"), (1e-6, "infeasible")):
        m = lp.Model()
        x, y = m.variable("x", upper=upper), m.variable("y", 2, 2)
        m.add(row(x, miss))
        m.minimize(x + y)
        assert m.solve(**options).status == status
