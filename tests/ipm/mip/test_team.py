"""Conflict analysis and the parallel search, under the audit and against HiGHS."""

import itertools
import signal
import threading

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.mip import restarts, team
from ipm.mip.audit import audited
from ipm.mip.incumbent import Incumbent
from ipm.mip.restarts import branch_and_bound
from tests.support import highs
from tests.support.integer_forms import fixed_charges, knapsacks


def job_shop(seed, jobs=5, machines=3, conditions=False):
    rng = np.random.default_rng(seed)
    hours, m = rng.uniform(0.5, 9, (jobs, machines)).round(2), lp.Model()
    start, end = m.variables("start", jobs, machines), m.variable("end")
    for job in range(jobs):
        route = rng.permutation(machines).tolist()
        for before, after in itertools.pairwise(route):
            m.add(start[job, before] + hours[job, before] <= start[job, after])
        m.add(start[job, route[-1]] + hours[job, route[-1]] <= end)
    for (a, b), k in itertools.product(itertools.combinations(range(jobs), 2), range(machines)):
        first = m.variable(f"first_{a}_{b}_{k}", binary=True)
        for i, j, is_on in ((a, b, first), (b, a, 1 - first)):
            if conditions:
                m.add(start[i, k] + hours[i, k] <= start[j, k], when=is_on)
            else:
                m.add(start[i, k] + hours[i, k] <= start[j, k] + 500 * (1 - is_on))
    m.minimize(end)
    return m


def batches(seed):
    """General integers in equations, so that clauses hold bounds and not just values."""
    rng, m = np.random.default_rng(seed), lp.Model()
    x, sizes = m.variables("x", 8, integer=True, upper=4), rng.integers(-9, 20, (2, 8)) / 10
    m.add(sizes @ x == (sizes @ rng.integers(0, 5, 8)).round(1))
    m.minimize(rng.uniform(-5, 9, 8).round(2) @ x)
    return m


def parts(m):
    program = m._program()
    return program.minimization(), program.integer


def solved(program, threads=1):
    incumbent = Incumbent(*program, 0.0, Monitor(Options(threads=threads, time_limit=60)))
    assert branch_and_bound(incumbent) == "optimal"
    return incumbent


@pytest.fixture
def no_luck(monkeypatch):
    """The optimum is found late, so that the audit follows it through most of the tree."""
    monkeypatch.setattr("ipm.mip.heuristics.schedule.Heuristics.at_root", lambda self, lp: None)
    monkeypatch.setattr("ipm.mip.heuristics.schedule.Heuristics.at_node", lambda self, lp: False)
    monkeypatch.setattr(restarts, "QUICK", restarts.QUICK._replace(rounds=0))


@pytest.fixture
def eager(monkeypatch):
    """Workers join at once, and meet often. Returns the list of those that joined."""
    joined, fork = [], Incumbent.fork
    monkeypatch.setattr(team, "LEAST_WORK", 0)
    monkeypatch.setattr(team, "SHORTEST_STINT", 5e4)
    monkeypatch.setattr(Incumbent, "fork", lambda self: joined.append(fork(self)) or joined[-1])
    return joined


FAMILIES = [
    lambda seed: parts(job_shop(seed)),
    lambda seed: parts(batches(seed)),
    lambda seed: knapsacks(seed, 3, 18),
    lambda seed: fixed_charges(seed, 8, 14, 1e6),
]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("family", FAMILIES)
def test_clauses_and_workers_keep_the_optimum(no_luck, eager, family, threads):
    learned = 0
    for seed in range(3):
        known = solved(program := family(seed), threads)
        assert known.objective == pytest.approx(highs.verdict(*program)[1], rel=1e-6, abs=1e-4)
        with audited(known.plan, known.objective):
            assert solved(program, threads).objective == pytest.approx(known.objective)
        learned += sum(each.successes for name, each in known.tally.counts.items() if name == "conflict analysis")
    assert learned > 0
    assert not eager or threads > 1


def test_clauses_through_conditions_without_a_big_m():
    for seed in range(3):
        expected = highs.verdict(*parts(job_shop(seed)))[1]
        s = job_shop(seed, conditions=True).solve(gap=0)
        assert s.objective == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("lacking", ["threads", "memory"])
def test_without_room_for_workers_the_search_goes_on_alone(eager, monkeypatch, lacking):
    program, asked = parts(job_shop(1, 7, 3)), []
    alone = solved(program)

    def refuse(wanted):
        asked.append(wanted)
        if lacking == "threads":
            raise RuntimeError("can't start new thread")
        return 1

    monkeypatch.setattr(
        *((threading.Thread, "start") if lacking == "threads" else (team, "affordable_threads")), refuse
    )
    assert solved(program, 2).objective == pytest.approx(alone.objective) and asked


def test_the_same_threads_give_the_same_bits(eager):
    program = parts(job_shop(1, 7, 3))
    runs = [solved(program, 2) for _ in range(3)]
    assert eager and len({(each.plan.tobytes(), each.nodes, each.monitor.iterations) for each in runs}) == 1


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
def test_a_stop_ends_all_workers_and_keeps_the_plan(eager, monkeypatch, status):
    absorb, before = Incumbent.absorb, threading.active_count()

    def absorbed(self, other):
        absorb(self, other)
        if self.plan is not None and self.nodes > 200 and self.monitor.deadline == np.inf:
            self.monitor.deadline = 0.0 if status == "time_limit" else 1e300
            if status == "interrupted":
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Incumbent, "absorb", absorbed)
    s = job_shop(0, 9, 3).solve(threads=2)
    assert (s.status, threading.active_count()) == (status, before)
    assert s.bound < s.best_plan.objective


def test_a_callback_hears_of_each_node_in_the_calling_thread(eager):
    heard = []
    s = job_shop(0, 6, 3).solve(threads=2, callback=lambda p: heard.append((p.nodes, threading.get_ident())))
    assert {nodes for nodes, _ in heard} >= set(range(1, s.nodes + 1))
    assert {thread for _, thread in heard} == {threading.get_ident()}
