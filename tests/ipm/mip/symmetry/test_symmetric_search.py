"""Symmetric and nearly symmetric models, under the audit and against a peer."""

import itertools
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.mip import restarts, team
from ipm.mip.audit import LostPlanError, audited
from ipm.mip.completion import Completer
from ipm.mip.incumbent import Incumbent
from ipm.mip.restarts import branch_and_bound
from ipm.mip.symmetry import cliques, group, handling
from tests.support.symmetric_forms import bins, by_peer, edges, machines, marred, plants, rotations, shuffled


def solved(program, presolve=True, threads=1):
    """Under the audit, which follows the peer's optimum."""
    known, monitor = by_peer(*program), Monitor(Options(time_limit=60, threads=threads))
    if known:
        plan = Completer(*program, monitor, None).complete(known[0])[0]
    with audited(plan, program[0].c @ plan) if known else nullcontext():
        incumbent = Incumbent(*program, 0.0, monitor)
        branch_and_bound(incumbent, presolve)
    assert incumbent.bound == incumbent.objective == pytest.approx(known[1] if known else np.inf, rel=1e-6)
    return incumbent


@pytest.fixture(autouse=True)
def no_luck(monkeypatch):
    """With no heuristics and few cuts the optimum is found late, so that symmetry has the chance to lose it."""
    monkeypatch.setattr(Incumbent, "offer", lambda self, candidate, is_vertex=False: np.inf)
    monkeypatch.setattr(restarts, "QUICK", restarts.QUICK._replace(rounds=1))
    monkeypatch.setattr(handling, "TINY", 0)


@pytest.mark.parametrize("family", [bins, machines, plants, rotations, edges])
def test_the_optimum_survives(family):
    successes = Counter()
    for seed in range(8):
        program = marred(family(seed), seed) if seed >= 4 else family(seed)
        incumbent = solved(shuffled(program, seed), presolve=seed % 3 > 0)
        assert not (incumbent.audit and incumbent.audit.is_adrift)
        successes.update({name: each.successes for name, each in incumbent.tally.counts.items()})
    assert successes["symmetry: bounds in the tree"]
    assert successes["symmetry: cliques placed"] or family not in (bins, machines)


@pytest.mark.parametrize("seed", range(2))
def test_several_workers_keep_the_optimum(monkeypatch, seed):
    monkeypatch.setattr(team, "LEAST_WORK", 0)
    monkeypatch.setattr(team, "SHORTEST_STINT", 2e4)
    assert solved(plants(seed, width=5), threads=2).tally.counts["symmetry: bounds in the tree"].successes


@pytest.mark.parametrize("seed", range(2))
def test_a_restart_finds_the_symmetry_again(monkeypatch, seed):
    monkeypatch.setattr(restarts, "QUICK", restarts.QUICK._replace(nodes=5))
    monkeypatch.setattr(restarts.Search, "_is_far", lambda self, team, is_long: True)
    detections = solved(plants(seed, width=5)).tally.counts["symmetry: generators"]
    assert detections.calls > 1
    assert detections.successes == 3 * detections.calls


@pytest.mark.parametrize("seed", range(3))
def test_conditions_without_a_big_m_move_with_their_machines(seed):
    """A machine runs for as long as its longest job and a fifth of all its jobs; nothing bounds that time."""
    times, m = np.random.default_rng(seed).uniform(1, 9, 6).round(2), lp.Model()
    on, longest, end = m.variables("on", 6, 3, binary=True), m.variables("longest", 3, lower=-np.inf), m.variable("end")
    m.add(on.sum(axis=1) == 1)
    for job, machine in itertools.product(range(6), range(3)):
        m.add(longest[machine] >= times[job], when=on[job, machine])
    m.add(longest + 0.2 * times @ on <= end)
    m.minimize(end)
    loads = np.eye(3)[list(itertools.product(range(3), repeat=6))] * times[:, None]
    assert m.solve(gap=0).objective == pytest.approx((loads.max(axis=1) + 0.2 * loads.sum(axis=1)).max(axis=1).min())


def test_the_audit_names_a_false_order(monkeypatch):
    monkeypatch.setattr(group, "orbitopes", lambda *_: ([np.arange(24, dtype=np.int32)[:, None]], []))
    with pytest.raises(LostPlanError, match="lost by symmetry"):
        [solved(machines(seed), presolve=False) for seed in range(5)]


def test_the_audit_names_a_false_symmetry(monkeypatch):
    def blind_to_costs(problem, safe=group.graph_of):
        return safe(replace(problem, form=replace(problem.form, c=0 * problem.form.c)))

    monkeypatch.setattr(group, "graph_of", blind_to_costs)
    form, integer = machines(0)
    form.c[:6] = 0.1
    with pytest.raises(LostPlanError, match="lost by a symmetry"):
        solved((form, integer))


def test_the_audit_names_a_false_clique(monkeypatch):
    monkeypatch.setattr(cliques, "_placed", lambda domain, slots: slots[:, 0])
    with pytest.raises(LostPlanError, match="lost by placing a clique"):
        solved(machines(0))
