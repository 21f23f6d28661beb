"""Flow path cuts and implied integers."""

import numpy as np
import pytest

import lpmodel as lp
from ipm.mip.audit import audited
from ipm.mip.presolve import tightened
from ipm.mip.subproblem import Subproblem
from tests.support.highs import load
from tests.support.integer_models import lot_sizing, parts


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
