"""Each kind of cut fires on models of its kind, with untidy numbers, and keeps every plan that a peer can find."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.mip.audit import audited
from ipm.mip.cuts import separation
from ipm.mip.cuts.covers import KnapsackCovers
from ipm.mip.cuts.cut_sets import CutSets
from ipm.mip.cuts.cutter import SEPARATORS
from ipm.mip.cuts.flow_paths import FlowPaths
from ipm.mip.cuts.gomory import Gomory
from ipm.mip.cuts.implied_bounds import ImpliedBounds
from ipm.mip.cuts.mir import MixedIntegerRounding
from ipm.mip.cuts.point import Point
from ipm.mip.cuts.pool import CutPool
from ipm.mip.cuts.subtours import Subtours
from ipm.mip.cuts.zero_half import ZeroHalf
from ipm.mip.domain import Domain
from ipm.mip.relaxation import Relaxation
from tests.support import integer_models as models
from tests.support.highs import load
from tests.support.integer_forms import fixed_charges, knapsacks, mixed, packings
from tests.support.reducible_forms import form_of


def of(model, *arguments, **options):
    return lambda seed: models.parts(model(seed, *arguments, **options))


CASES = {
    "lots": (FlowPaths, of(models.lot_sizing)),
    "late lots": (FlowPaths, of(models.lot_sizing, backlog=True)),
    "walks": (FlowPaths, lambda seed: fixed_charges(seed, 5, 10, 1e4)),
    "dicuts": (CutSets, lambda seed: fixed_charges(seed, 6, 14, 1e4)),
    "modules by dicuts": (CutSets, of(models.modules)),
    "tours": (Subtours, of(models.routes, 6)),
    "vehicles": (Subtours, of(models.routes, 6, has_loads=True)),
    "cliques": (ImpliedBounds, lambda seed: packings(seed, 14)),
    "implied bounds": (ImpliedBounds, of(models.routes, 5, has_loads=True)),
    "covers": (KnapsackCovers, lambda seed: knapsacks(seed, 2, 10)),
    "odd cycles": (ZeroHalf, lambda seed: packings(seed, 14)),
    "parities": (ZeroHalf, of(models.lamps)),
    "setup times": (MixedIntegerRounding, of(models.setup_times)),
    "flow covers": (MixedIntegerRounding, lambda seed: fixed_charges(seed, 5, 12)),
    "modules by rounding": (MixedIntegerRounding, of(models.modules)),
    "roundings": (MixedIntegerRounding, mixed),
    "tableau": (Gomory, mixed),
    "tableau of lots": (Gomory, of(models.setup_times)),
}


def rounds(kinds, form, integer, count=4):
    """The relaxation after so many rounds with these separators, and the cuts that they found."""
    relaxation, cuts = Relaxation(form, Domain(form, integer), Monitor(Options())), []
    if not relaxation.solve(np.inf):
        return relaxation, cuts
    pool = CutPool(Point(relaxation))
    separators = [kind(pool) for kind in kinds]
    for _ in range(count):
        pool.point.load(relaxation, True)
        before = pool.count
        for separator in separators:
            separator.separate()
        rows, sides = pool.since(before)
        assert (rows @ relaxation.values > sides).all()
        cuts += zip(rows.toarray(), sides, strict=True)
        if (best := pool.best(100, 10_000)) is None:
            break
        relaxation.add_rows(*best[:2])
        if not relaxation.solve(np.inf):
            break
    return relaxation, cuts


def check_cuts(name, seed, most=3):
    """The peer pushes against some of the cuts as far as any plan goes. Returns how many."""
    kind, family = CASES[name]
    form, integer = family(seed)
    cuts = rounds([kind], form, integer)[1]
    picked = np.random.default_rng(seed).permutation(len(cuts))[:most]
    for row, side in (cuts[k] for k in picked):
        highs = load(replace(form, c=-row, offset=0.0), integer, mip_rel_gap=0.0, mip_feasibility_tolerance=1e-9)
        highs.run()
        if highs.getSolution().value_valid:
            assert row @ highs.getSolution().col_value <= side + 1e-5, (name, seed)
    return len(picked)


@pytest.mark.parametrize("name", CASES)
def test_cuts_cut_off_the_relaxation_and_no_plan(name):
    assert sum(check_cuts(name, seed) for seed in range(4)) >= 3


def in_other_units(form, integer, rng):
    """The same plans, with rows scaled and turned, columns turned and shifted, and continuous ones scaled."""
    m, n = form.A.shape
    rows = rng.choice([1, 1, -1, 0.3, -7, 1e3], m)
    columns = np.where(integer, rng.choice([1, 1, 1, -1], n), rng.choice([1, 1, 0.01, 30], n))
    shift = rng.choice([0, 0, 0, 0, 2, -5], n) * rng.integers(2)
    A, moved = rows[:, None] * form.A.toarray() * columns, form.A @ shift
    sides = np.sort(rows * (np.array([form.row_lower, form.row_upper]) - moved), axis=0)
    return form_of(
        form.c * columns, A, *sides, *np.sort((np.array([form.lower, form.upper]) - shift) / columns, axis=0)
    )


def check_all_kinds(seed):
    """Cuts from cuts of every kind keep the plans that are best for a few objectives. Returns how many there were."""
    rng = np.random.default_rng(seed)
    form, integer = list(CASES.values())[seed % len(CASES)][1](seed)
    form = in_other_units(form, integer, rng)
    cuts = rounds(SEPARATORS, form, integer, 6)[1]
    rows, sides = np.reshape([row for row, _ in cuts], (-1, len(integer))), np.array([side for _, side in cuts])
    for c in [form.c, form.c * rng.uniform(0.3, 3, len(integer)), *-rows[-1:]]:
        (highs := load(replace(form, c=c), integer, mip_feasibility_tolerance=1e-9, mip_max_nodes=20)).run()
        if highs.getSolution().value_valid:
            assert (rows @ highs.getSolution().col_value <= sides + 1e-5).all(), seed
    return len(cuts)


def test_all_kinds_together_keep_the_plans_in_any_units():
    assert sum(check_all_kinds(seed) for seed in range(len(CASES))) > 100


def test_cuts_in_the_tree_keep_the_optimum(monkeypatch):
    monkeypatch.setattr("ipm.mip.heuristics.schedule.HEURISTICS", ())
    monkeypatch.setattr(separation.Separation, "at_root", lambda *given: True)
    monkeypatch.setattr(separation, "LEAST_SHARE", 0.3)
    monkeypatch.setattr(separation, "MOST_IDLE_NODES", 2)
    in_tree, changes = separation.Separation.in_tree, []
    monkeypatch.setattr(separation.Separation, "in_tree", lambda *at: changes.append(made := in_tree(*at)) or made)
    for threads in (1, 2):
        m = models.setup_times(threads, 4, 8)
        s = m.solve(gap=0, threads=threads)
        assert s.objective == pytest.approx(optimum(*models.parts(m)))
        with audited(s.x, s.objective):
            assert m.solve(gap=0, threads=threads).objective == pytest.approx(s.objective)
    assert sum(changes) > 3


def test_every_separator_has_a_case():
    assert {kind for kind, _ in CASES.values()} == set(SEPARATORS)


def optimum(form, integer):
    (highs := load(form, integer, mip_rel_gap=0.0)).run()
    return highs.getInfo().objective_function_value


@pytest.mark.parametrize(("kind", "family"), [(FlowPaths, of(models.lot_sizing, 1, 12)), (ZeroHalf, of(models.lamps))])
def test_these_cuts_alone_reach_the_optimum(kind, family):
    for seed in range(4):
        assert rounds([kind], *family(seed), count=30)[0].objective == pytest.approx(optimum(*family(seed)))


@pytest.mark.parametrize("has_loads", [False, True])
def test_routes_agree_with_enumeration(has_loads):
    for seed in range(3):
        places, loads, capacity = models.customers(seed, 6, has_loads)
        best = min(
            models.length_of(places, order, returns, loads, capacity)
            for order in itertools.permutations(range(1, 6))
            for returns in itertools.product([False, True][: 1 + has_loads], repeat=4)
        )
        s = (m := models.routes(seed, 6, has_loads)).solve(gap=0)
        assert s.objective == pytest.approx(best)
        with audited(s.x, s.objective):
            assert m.solve(gap=0, presolve=False).objective == pytest.approx(best)


def test_the_pool_keeps_a_cut_once_and_offers_it_again():
    form, integer = models.parts(models.lot_sizing(0))
    relaxation = Relaxation(form, Domain(form, integer), Monitor(Options()))
    assert relaxation.solve(np.inf)
    separator = FlowPaths(pool := CutPool(Point(relaxation)))
    separator.separate()
    count, (rows, sides, _) = pool.count, pool.best(2, 1000)
    separator.separate()
    assert pool.count == count > 2 == len(sides)
    for _ in range(20):
        assert (pool.best(2, 1000)[0] != rows).nnz == 0
    assert pool.count == 2


def test_subtour_cuts_need_a_limit_on_the_ways_in():
    """Without one, the arcs of a set may outnumber its nodes."""
    m = lp.Model()
    arcs, rank = m.variables("arcs", 4, 4, binary=True), m.variables("rank", 4, upper=3)
    for i, j in itertools.permutations(range(4), 2):
        m.add(rank[i] - rank[j] + 4 * arcs[i, j] <= 3)
    m.maximize(arcs.sum())
    assert not rounds([Subtours], *models.parts(m))[1]
    assert m.solve().objective == pytest.approx(4 + 6)
