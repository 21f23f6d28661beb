"""Agreement with HiGHS. Set LPMODEL_SEEDS to run more than the quick sample."""

import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpmodel.solver import solve
from tests.support.highs import verdict
from tests.support.programs import assert_verdict, program_of
from tests.support.random_forms import KINDS, random_form
from tests.support.reducible_forms import form_of

SEEDS = int(os.environ.get("LPMODEL_SEEDS", "140"))


@pytest.mark.parametrize("kind", KINDS)
def test_every_path_agrees_with_highs(kind):
    for seed in range(KINDS.index(kind), SEEDS, len(KINDS)):
        form = random_form(seed)
        truth = verdict(form)
        for presolve in (True, False):
            for crossover in (True, False):
                assert_verdict(form, solve(program_of(form), presolve=presolve, crossover=crossover), *truth)


@pytest.mark.parametrize("seed", [46, 60, 130, 305, 445, 1285])
def test_a_slight_infeasibility_is_not_hidden_by_a_huge_point(seed):
    form = random_form(seed)
    assert_verdict(form, solve(program_of(form), presolve=False, crossover=False), "infeasible", None)


@given(st.integers(0, 10_000).map(lambda k: len(KINDS) * k), st.integers(-6, 6), st.integers(-6, 6))
def test_the_units_of_cost_and_quantity_do_not_matter(seed, cost_exponent, size_exponent):
    form, money, size = random_form(seed, largest=12), 10.0**cost_exponent, 10.0**size_exponent
    sides = (size * side for side in (form.row_lower, form.row_upper, form.lower, form.upper))
    answer = solve(program_of(type(form)(money * form.c, form.A, *sides)))
    assert answer.status == "optimal"
    assert answer.objective / money / size == pytest.approx(verdict(form)[1] - form.offset, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("crossover", [True, False])
def test_a_tall_model_is_solved_through_its_dual(crossover, capsys):
    rng = np.random.default_rng(0)
    data, observed = rng.normal(size=(400, 5)), rng.normal(size=400)
    A = np.block([[data, -np.ones((400, 1))], [-data, -np.ones((400, 1))]])
    form = form_of(
        [0, 0, 0, 0, 0, 1],
        A,
        row_lower=-np.inf,
        row_upper=np.r_[observed, -observed],
        lower=[-np.inf, 0, -1, -1, -9, 0],
    )
    assert_verdict(form, solve(program_of(form), crossover=crossover, verbose=True), *verdict(form))
    assert "Solving the dual" in capsys.readouterr().out


def test_a_tall_infeasible_model_still_gets_its_certificate():
    rng = np.random.default_rng(1)
    form = form_of(
        np.ones(4),
        rng.normal(size=(400, 4)),
        row_lower=-np.inf,
        row_upper=np.full(400, -1.0),
        lower=np.full(4, -np.inf),
    )
    assert_verdict(form, solve(program_of(form)), "infeasible", None)
