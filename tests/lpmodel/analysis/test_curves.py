from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import lpmodel as lp
from lpmodel.model import from_program
from tests.support.highs import verdict
from tests.support.programs import program_of
from tests.support.random_forms import KINDS, random_form


def furniture():
    m = lp.Model()
    x = m.variables("x", ["tables", "chairs"])
    m.add(2 * x.sum() <= 8, name="small")
    m.add([2, 1] @ x <= 6, name="large")
    m.maximize([16, 10] @ x)
    return m.solve()


def test_the_furniture_curves():
    pieces, price = furniture().rhs_curve("large", -5, 12), furniture().cost_curve("x[tables]")
    assert (pieces.points, pieces.objectives, pieces.slopes) == ((0, 4, 8, 12), (0, 40, 64, 64), (10, 6, 0))
    assert (price.breakpoints, price.slopes) == ((10, 20), (0, 2, 3))
    assert price.plot().axes[0].lines[0].get_xydata().tolist() == [[0, 40], [10, 40], [20, 60], [32, 96]]


def assert_traces(curve, form_at):
    """HiGHS agrees at each point and half way between, and each breakpoint really is one."""
    for at in (*curve.points, *((a + b) / 2 for a, b in pairwise(curve.points))):
        assert verdict(form_at(at))[1] == pytest.approx(np.interp(at, curve.points, curve.objectives), abs=1e-6)
    assert all(abs(a - b) > 1e-9 for a, b in pairwise(curve.slopes))
    for end, beyond in ((curve.points[0], -0.01), (curve.points[-1], 0.01)):
        assert abs(end) == 300 or verdict(form_at(end + beyond))[0] != "optimal"


@pytest.mark.parametrize("seed", [seed for seed in range(105) if seed % len(KINDS) < 3])
def test_curves_agree_with_highs(seed):
    form = random_form(seed, 12)
    s = from_program(program_of(form)).solve()
    assert_traces(s.cost_curve("x0", -300, 300), lambda cost: replace(form, c=np.r_[cost, form.c[1:]]))
    for i in np.flatnonzero(np.isfinite(form.row_lower) | np.isfinite(form.row_upper))[:2]:
        curve = s.rhs_curve(f"r{i}", -300, 300)

        def moved(side, i=i, now=curve.now):
            lower, upper = (
                np.where((np.arange(len(old)) == i) & (old == now), side, old)
                for old in (form.row_lower, form.row_upper)
            )
            return replace(form, row_lower=lower, row_upper=upper)

        assert_traces(curve, moved)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.cost_curve("x"), "Index the block"),
        (lambda s: s.rhs_curve("large", 9, 3), "above"),
        (lambda s: s.rhs_curve("large", 0, np.inf), "finite"),
        (lambda s: s.rhs_curve("large", -9, -3), "no optimum"),
    ],
)
def test_a_curve_that_cannot_be_had_says_why(call, words):
    with pytest.raises(ValueError, match=words):
        call(furniture())
