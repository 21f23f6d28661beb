from dataclasses import replace

import numpy as np
import pytest

from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.mip.domain import Domain
from ipm.mip.relaxation import Relaxation
from tests.support.highs import verdict
from tests.support.vertices import dense_form, inf


@pytest.mark.parametrize("seed", range(6))
def test_a_relaxation_follows_its_bounds_down_and_up(seed):
    """Most of these solves only update the one before, so an error would stay and add up."""
    rng, (m, n) = np.random.default_rng(seed), (25, 40)
    A = (rng.normal(size=(m, n)) * 10.0 ** rng.integers(-1, 3, n)).round(2) * (rng.random((m, n)) < 0.25)
    c, sides = rng.normal(size=n).round(2) * (rng.random(n) < 0.3 + 0.14 * seed), A @ rng.uniform(1, 5, n)
    form = dense_form(c, A, np.where(np.arange(m) < 5, sides, -inf), sides, 0, 6)
    domain = Domain(form, np.ones(n, bool))
    lp, marks, optima = Relaxation(form, domain, Monitor(SolveOptions())), [], 0
    for _ in range(70):
        marks.append(domain.mark)
        for j in rng.choice(n, 2, replace=False):
            at = float(rng.integers(domain.lowers[j], domain.uppers[j] + 1))
            domain.tighten(j, at if rng.random() < 0.6 else -inf, at if rng.random() < 0.6 else inf)
        status, objective = verdict(replace(form, lower=domain.lowers.copy(), upper=domain.uppers.copy()))
        assert lp.solve(inf) == (status == "optimal")
        if status == "optimal":
            optima += 1
            assert (lp.objective, lp.bound) == pytest.approx((objective, objective), abs=1e-7)
        else:
            domain.undo(marks[back := rng.integers(len(marks))])
            del marks[back:]
    assert optima > 20
