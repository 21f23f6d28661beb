"""Branch and bound against brute force and HiGHS."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.mip.effort import QUICK
from ipm.mip.incumbent import Incumbent
from ipm.mip.restarts import branch_and_bound
from tests.planning import integer as planning
from tests.support import highs
from tests.support.data import problems
from tests.support.integer_forms import brute_force, fixed_charges, knapsacks, mixed, packings, tiny

MANY_NODES = {"bell3a", "enigma", "lseu", "stein27"}  # left to the benchmarks
both_ways = pytest.mark.parametrize("presolve", [True, False])


def optimum(form, integer, presolve=True):
    """The objective of a plan that is checked here, or None for the verdict that there is none."""
    incumbent = Incumbent(form, integer, 0.0, Monitor(Options(time_limit=60)))
    status = branch_and_bound(incumbent, presolve)
    if status == "infeasible":
        return None
    assert status == "optimal"
    x, rows = incumbent.plan, form.A @ incumbent.plan
    assert (x[integer] == np.rint(x[integer])).all()
    assert (form.lower <= x).all() and (x <= form.upper).all()
    assert (form.row_lower - 1e-8 <= rows).all() and (rows <= form.row_upper + 1e-8).all()
    assert incumbent.objective == pytest.approx(form.c @ x + form.offset)
    assert incumbent.bound == pytest.approx(incumbent.objective)
    return incumbent.objective


@both_ways
@settings(max_examples=100, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6))
def test_tiny_programs_agree_with_brute_force(presolve, seed):
    form, integer = tiny(seed)
    assert optimum(form, integer, presolve) == pytest.approx(brute_force(form))


@pytest.mark.parametrize(("family", "count"), [(mixed, 25), (knapsacks, 5), (fixed_charges, 8), (packings, 6)])
def test_programs_agree_with_highs(family, count):
    for seed in range(count):
        form, integer = family(seed)
        expected = pytest.approx(highs.verdict(form, integer)[1], abs=1e-4)
        assert optimum(form, integer, True) == expected, seed
        assert optimum(form, integer, False) == expected, seed


def test_a_restart_with_more_cuts_keeps_the_optimum(monkeypatch):
    programs = [family(seed) for family in (knapsacks, fixed_charges, packings) for seed in range(2)]
    expected = [optimum(*program) for program in programs]
    monkeypatch.setattr("ipm.mip.restarts.QUICK", QUICK._replace(rounds=0, nodes=2))
    assert [optimum(*program) for program in programs] == pytest.approx(expected)


@both_ways
@pytest.mark.parametrize("big", [1e7, 1e9, 1e12])
def test_the_size_of_a_big_m_changes_nothing(big, presolve):
    for seed in range(4):
        expected = highs.verdict(*fixed_charges(seed, 6, 12, big=200))[1]
        assert optimum(*fixed_charges(seed, 6, 12, big=big), presolve) == pytest.approx(expected)


@pytest.mark.parametrize(("path", "expected"), problems("integer", lambda name: name not in MANY_NODES))
def test_miplib(path, expected):
    assert optimum(*highs.read_form(path)) == pytest.approx(float(expected), rel=1e-8)


def test_branching_does_not_creep_through_a_wide_integer():
    """Orders of millions beside big Ms of 1e9: a step of one unit looks as promising as the choice of a price tier."""
    assert planning.check(13963, max_iterations=2000) == "optimal"
