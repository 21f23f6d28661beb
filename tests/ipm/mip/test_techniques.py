"""Flow path cuts and implied integers."""

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.mip.audit import audited
from ipm.mip.cuts.flow_paths import FlowPathSeparator
from ipm.mip.cuts.pool import CutPool
from ipm.mip.domain import Domain
from ipm.mip.presolve import tightened
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem
from tests.support.highs import load, verdict
from tests.support.integer_forms import fixed_charges


def lot_sizing(seed, products=1, periods=7, backlog=False):
    rng = np.random.default_rng(seed)
    m, shape = lp.Model(), (products, periods)
    make, stock = m.variables("make", *shape), m.variables("stock", *shape, lower=rng.choice([0, 0, 5]))
    run, late = m.variables("run", *shape, binary=True), m.variables("late", *shape, upper=60 * backlog)
    kept = rng.choice([1, 1, 0.97]) * stock.shift(1) - late.shift(1)
    m.add(kept + make - stock + late == rng.uniform(0, 90, shape).round(2) * (rng.random(shape) < 0.8))
    m.add(make <= 1000 * run)
    m.add(make.sum(axis=0) <= 1000)
    m.minimize((rng.integers(50, 400, shape) * run + stock + 3 * late).sum() + 20 * late[:, -1].sum())
    return m


def parts(m):
    program = m._program()
    return program.minimization(), program.integer


def flow_cuts(form, integer):
    domain = Domain(form, integer)
    relaxation = Relaxation(form, domain, Monitor(Options()))
    assert relaxation.solve(np.inf)
    FlowPathSeparator(pool := CutPool(relaxation), domain).separate()
    return relaxation.values, *pool.found()


@pytest.mark.parametrize(
    "family", [lambda seed: parts(lot_sizing(seed, backlog=seed % 2)), lambda seed: fixed_charges(seed, 5, 10, 1e4)]
)
def test_flow_cuts_cut_off_the_relaxation_and_no_plan(family):
    count = 0
    for seed in range(6):
        form, integer = family(seed)
        x, rows, sides = flow_cuts(form, integer)
        assert (rows @ x > sides).all()
        for row, side in list(zip(rows.toarray(), sides, strict=True))[::3]:
            status, least = verdict(type(form)(-row, *list(vars(form).values())[1:]), integer)
            assert status == "optimal" and -least <= side + 1e-3
            count += 1
    assert count > 6


def test_lot_sizing_without_capacities_needs_no_branch():
    for seed in range(5):
        m = lot_sizing(seed, 3, 12)
        form, integer = parts(m)
        (highs := load(form, integer, mip_rel_gap=0.0)).run()
        best = highs.getInfo().objective_function_value
        s = m.solve(start={"run": np.rint(highs.getSolution().col_value)[integer].reshape(3, 12)})
        assert (s.objective, s.nodes <= 3) == (pytest.approx(best), True)
        with audited(s.x, s.objective):
            assert m.solve(presolve=False).objective == pytest.approx(best)


def spreading(hours):
    m = lp.Model()
    takes = m.variables("takes", len(hours), 4, binary=True)
    most, least = m.variable("most"), m.variable("least")
    m.add(takes.sum(axis=1) == 1)
    m.add(hours @ takes <= most)
    m.add(hours @ takes >= least)
    m.minimize(most - least)
    return m


def test_the_spread_of_whole_loads_is_whole():
    hours = np.array([12, 7, 19, 23, 5, 14, 9, 17, 21, 8, 11, 16, 6, 13, 20])  # 201 in all
    s = spreading(hours).solve(max_iterations=20_000)
    assert (s.status, s.objective) == ("optimal", 1)
    assert not tightened(Subproblem.whole(*parts(spreading(hours + 0.5)))).integer.all()


def test_the_log_ends_with_the_count_of_each_technique(capsys):
    lot_sizing(0, 3, 12).solve(verbose=True)
    row = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("flow path cuts"))
    calls, cuts = (int(word.replace(",", "")) for word in row.split()[3:5])
    assert 0 < calls <= cuts
