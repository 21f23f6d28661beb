"""Each heuristic alone, the kernels that they are built from, and their budget."""

import functools
import itertools

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.mip.cutoff import Cutoff
from ipm.mip.domain import Domain
from ipm.mip.heuristics import schedule
from ipm.mip.heuristics.base import Scene
from ipm.mip.heuristics.fixing import fix_in_order
from ipm.mip.heuristics.neighbourhoods import WindowAlong
from ipm.mip.heuristics.walk import Walk
from ipm.mip.incumbent import Incumbent
from ipm.mip.relaxation import Relaxation
from ipm.mip.restarts import branch_and_bound
from ipm.mip.subproblem import Subproblem
from tests.support.highs import verdict


def parts(m):
    program = m._program()
    return program.minimization(), program.integer


def depots(seed, sites=12, shops=25):
    """Each shop is served by one open site, which may hire more room."""
    rng, m = np.random.default_rng(seed), lp.Model()
    serves, opens = m.variables("serves", sites, shops, binary=True), m.variables("opens", sites, binary=True)
    hired = m.variables("hired", sites, upper=9.5)
    m.add(serves.sum(axis=0) == 1)
    m.add(serves @ rng.uniform(5, 35, shops).round(2) <= rng.uniform(60, 140, sites).round(1) * opens + hired)
    m.minimize(
        (rng.uniform(1, 90, (sites, shops)) * serves).sum() + rng.uniform(90, 400, sites) @ opens + 7.3 * hired.sum()
    )
    return parts(m)


@functools.cache
def solved_depots(seed):
    form, integer = depots(seed, 6, 13)
    return form, integer, verdict(form, integer)[1]


def queens(size):
    m = lp.Model()
    queen = m.variables("queen", size, size, binary=True)
    m.add(queen.sum(axis=0) == 1)
    m.add(queen.sum(axis=1) == 1)
    i, j = np.indices((size, size))
    for line, k in itertools.product((i + j, i - j + size - 1), range(2 * size - 1)):
        m.add(((line == k) * queen).sum() <= 1)
    return parts(m)


def scene_of(form, integer):
    problem, incumbent = Subproblem.whole(form, integer), Incumbent(form, integer, 0.0, Monitor(Options()))
    scene = Scene(problem, incumbent, Cutoff(problem, incumbent), None, 0)
    scene.domain = Domain(form, integer)
    return scene


def walk_from_zero(form, integer, work=2_000_000):
    walk = Walk(Domain(form, integer), (form.lower, form.upper), np.zeros(len(integer)), 0.0, 1)
    x = walk.search(np.inf, work, work, np.inf)
    assert x is None or ((form.A @ x <= form.row_upper + 1e-6) & (form.A @ x >= form.row_lower - 1e-6)).all()
    return x


@pytest.mark.parametrize("kind", schedule.HEURISTICS, ids=lambda kind: kind.name)
def test_each_heuristic_alone_finds_plans_and_keeps_the_optimum(kind, monkeypatch):
    monkeypatch.setattr(schedule, "HEURISTICS", (kind,))
    monkeypatch.setattr(schedule, "LARGE", 0)
    monkeypatch.setattr("ipm.mip.restarts.INTERIOR_ROWS", 0)
    monkeypatch.setattr(schedule, "EARLY_WORK", 10_000)
    monkeypatch.setattr(schedule, "LEAST_EAGERNESS", 1.0)
    monkeypatch.setattr(schedule, "EAGER_SHARE", 2.0)
    for seed in range(6):
        form, integer, optimum = solved_depots(seed)
        incumbent = Incumbent(form, integer, 0.0, Monitor(Options()))
        poor = walk_from_zero(form, integer, 3000) if getattr(kind, "needs_plan", False) else None
        assert branch_and_bound(incumbent, start=poor) == "optimal"
        assert incumbent.objective == pytest.approx(optimum, abs=1e-4)
        if kind.name in incumbent.tally.counts and incumbent.tally.counts[kind.name].successes:
            return
    pytest.fail("It found no plan.")


def test_the_heuristics_leave_the_root_as_they_found_it():
    scene = scene_of(*depots(0))
    domain, heuristics = scene.domain, schedule.Heuristics(scene.problem, scene.incumbent, scene.cutoff, None)
    root = Relaxation(scene.problem.form, domain, scene.incumbent.monitor)
    assert domain.propagate() and root.solve(np.inf)
    before = root.objective, root.values.copy(), domain.lowers.copy(), domain.uppers.copy()
    heuristics.credit = 1e7
    heuristics.round(root)
    heuristics.at_root(root)
    assert scene.incumbent.tally.counts["diving"].calls
    for now, then in zip((root.objective, root.values, domain.lowers, domain.uppers), before, strict=True):
        assert now == pytest.approx(then)


def test_a_large_vertex_is_checked_but_not_solved_again(monkeypatch):
    monkeypatch.setattr("ipm.mip.completion.LARGE", 0)
    m = lp.Model()
    make, buy, run = m.variable("make"), m.variable("buy"), m.variable("run", binary=True)
    m.add(make <= 1e9 * run)
    m.add(make + buy >= 2.5)
    m.minimize(run + 6 * make + 7 * buy)

    def objective(point, is_vertex):
        return scene_of(*parts(m)).incumbent.offer(np.array(point), is_vertex)

    assert objective([0, 2.5, 1], True) == 18.5
    assert objective([0, 2.5, 1], False) == 16
    assert objective([2.5, 0, 2.5e-9], True) == 17.5  # nothing leaks past the big M
    assert objective([2.4, 0, 1], True) == 16


def test_a_walk_places_eight_queens_and_gives_up_on_three():
    assert walk_from_zero(*queens(8)).sum() == 8
    assert walk_from_zero(*queens(3)) is None


def test_a_walk_goes_on_to_the_best_cover():
    for seed in range(3):
        rng, m = np.random.default_rng(seed), lp.Model()
        takes = m.variables("takes", 60, binary=True)
        m.add((1.0 * (rng.random((40, 60)) < 0.15)) @ takes >= 1)
        m.minimize(rng.uniform(1, 9, 60).round(2) @ takes)
        form, integer = parts(m)
        assert form.c @ walk_from_zero(form, integer) == pytest.approx(verdict(form, integer)[1])


def test_a_walk_changes_choices_until_a_planted_colouring_is_found():
    rng, m = np.random.default_rng(0), lp.Model()
    planted, paint = rng.integers(4, size=60), m.variables("paint", 60, 4, binary=True)
    m.add(paint.sum(axis=1) == 1)
    for a, b in itertools.combinations(range(60), 2):
        if planted[a] != planted[b] and rng.random() < 0.25:
            m.add(paint[a] + paint[b] <= 1)
    assert walk_from_zero(*parts(m), 20_000_000).sum() == 60


def test_fixing_steps_aside_and_names_what_is_stuck():
    m = lp.Model()
    x = m.variables("x", 5, binary=True)
    m.add(x[0] + x[1] == 1)
    m.add(x[1] + x[2] == 1)
    m.add(x[0] + x[2] == 1)
    m.add(x[3] + x[4] <= 1)
    m.add(x[3] <= x[4])
    domain = Domain(*parts(m))
    assert domain.propagate()
    assert list(fix_in_order(domain, np.array([3, 0, 4], np.int32), np.ones(5), 10_000, np.inf)) == [0]
    assert (list(domain.lowers), list(domain.uppers)) == ([0, 0, 0, 0, 1], [1, 1, 1, 0, 1])


def test_a_window_along_short_rows_stays_with_one_product():
    m = lp.Model()
    make, stock, run = m.variables("make", 30, 6), m.variables("stock", 30, 6), m.variables("run", 30, 6, binary=True)
    m.add(stock.shift(1) + make - stock == 10)
    m.add(make <= 60 * run)
    m.add(make.sum(axis=0) <= 1000)
    form, integer = parts(m)
    window = WindowAlong(scene_of(form, integer))
    window.size, window.centres = 12, 1
    part = window.around(np.zeros(len(integer)), np.zeros(len(integer)))
    assert (part.form.lower < part.form.upper)[integer].reshape(30, 6).sum(axis=1).max() == 6
