"""Proofs of integer programs, against enumeration in fractions."""

from fractions import Fraction

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.options import Options, SolveOptions
from ipm.core.result import is_proved
from ipm.engine import solve
from ipm.exact import proving
from ipm.exact.allowance import Allowance
from ipm.exact.tree import Tree
from tests.ipm.mip.test_indicators import enumerated, random_instance
from tests.planning.integer import case_of
from tests.support.integer_forms import brute_force, knapsacks, tiny


def instance_of(form, integer):
    return Instance(form.c, form.A, form.row_lower, form.row_upper, form.lower, form.upper, integer)


@pytest.mark.parametrize("part", range(4))
def test_planning_models_are_proved(part):
    for seed in range(part, 88, 4):
        case = case_of(seed)
        s = case.model()[0].solve(exact=True)
        assert s.proved
        assert s.status == "infeasible" if case.plan is None else s.objective == case.optimum


@pytest.mark.parametrize("claimed", [None, Fraction(10**4)])
def test_the_tree_alone_finds_the_optimum_from_a_false_one(claimed):
    for seed in range(60):
        form, integer = tiny(seed)
        if (form.A.data * 30 % 3).round(9).any():  # thirds are not meant as their floats
            continue
        tree = Tree(instance_of(form, integer), claimed, Allowance(), Monitor(Options()))
        tree.search(np.inf)
        expected = brute_force(form)
        assert tree.plan is None if expected is None else tree.best == pytest.approx(expected)


def test_conditions_are_proved():
    for seed in range(30):
        instance = random_instance(seed)
        status, objective, _ = enumerated(instance)
        result = solve(instance, SolveOptions(exact=True))
        assert is_proved(result) or status == "unbounded"
        if result.status == status == "optimal":
            assert result.objective == pytest.approx(objective, abs=1e-6)
        else:  # a float that is not its decimal may make the exact model infeasible
            assert result.status == status or (instance.A.data % 1).any()


def test_a_difference_that_floats_cannot_see_is_decided():
    m = lp.Model()
    x = m.variables("x", 2, binary=True)
    m.add(x.sum() <= 1)
    for better in (0, 1):
        m.maximize(x.sum() + Fraction(1, 10**20) * x[better])
        s = m.solve(exact=True)
        assert (s.proved, s[x[better]], s.objective) == (True, 1, 1 + Fraction(1, 10**20))


def test_a_proof_that_takes_too_long_leaves_the_exact_plan_and_the_reason(monkeypatch):
    monkeypatch.setattr(proving, "WORK_FACTOR", 0)
    instance = instance_of(*knapsacks(0))
    result = solve(instance, SolveOptions(exact=True))
    assert (result.status, is_proved(result)) == ("optimal", False)
    assert result.exact.objective == solve(instance, SolveOptions()).objective
    assert "times the work of the search" in result.message
