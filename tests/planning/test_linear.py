"""Linear verdicts on the numbers that planners have."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import lpmodel as lp
from ipm.linear import doubt
from ipm.verify.certificates import checked_farkas, checked_ray
from tests.planning.linear import FAMILIES, fault_of, model_of
from tests.support.programs import assert_farkas
from tests.support.reducible_forms import form_of


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(doubt, "WORK_PER_ENTRY", np.inf)


@pytest.mark.parametrize("family", range(len(FAMILIES)), ids=[family.__name__ for family in FAMILIES])
def test_a_sample_agrees_with_exact_arithmetic(family):
    models = map(model_of, range(family, 200, len(FAMILIES)))
    assert {m.name: fault for m in models if (fault := fault_of(m))} == {}


@pytest.mark.parametrize("seed", [0, 368, 390, 10075, 11335, 14285])
def test_models_whose_answer_hangs_on_the_twelfth_digit(seed):
    assert fault_of(model_of(seed)) is None
    assert "exact arithmetic" in model_of(seed).solve().message


def test_a_blend_of_rounded_shares_gets_a_verdict():
    for seed in range(24):
        rng = np.random.default_rng(seed)
        content, m = rng.dirichlet(np.ones(3), 8), lp.Model()
        x = m.variables("x", 8)
        m.add(x.sum() == 1000)
        m.add(content.round(8).T @ x == 1000 * (rng.dirichlet(np.ones(8)) @ content).round(8))
        m.minimize(rng.uniform(1, 9, 8) @ x)
        assert fault_of(m) is None


def test_a_steady_state_of_rounded_shares_is_found_wherever_there_is_one():
    found = 0
    for seed in range(32):
        rng = np.random.default_rng(seed)
        m = lp.Model()
        x, moves = m.variables("x", 5), rng.dirichlet(np.ones(5), (2, 5)).round(8)
        repair = m.variables("repair", 5, upper=np.inf if seed % 2 else 0)
        m.add(moves[0].T @ x + moves[1].T @ repair == x + repair)
        m.add(x.sum() + repair.sum() == 1)
        m.minimize(rng.uniform(1, 9, 5) @ x)
        assert fault_of(m) is None
        found += m.solve(exact=True).status == "optimal"
    assert found


def one_cent_short():
    m = lp.Model()
    ship = m.variables("ship", 3, 2)
    m.add(ship.sum(axis=1) <= [5199868.54, 4698374.16, 28078141.98], name="supply")
    m.add(ship.sum(axis=0) >= [37103779.49, 872605.20], name="demand")
    m.minimize((np.array([[4, 6], [5, 3], [2, 7]]) * ship).sum())
    return m


def assert_owns_up(s):
    if s.status != "infeasible":
        assert s.status == "optimal"
        assert sum(s.violations.values()) >= 0.00999
        assert f"misses {max(s.violations, key=s.violations.get)!r} by 0.0" in s.message


@pytest.mark.parametrize("options", [{}, {"presolve": False}, {"crossover": False}])
def test_a_missing_cent_is_a_conflict_or_is_named(options):
    assert_owns_up(one_cent_short().solve(**options))


def test_a_large_model_names_the_missing_cent_too(as_if_large):
    assert_owns_up(one_cent_short().solve())


def test_a_plan_within_the_tolerance_names_the_row_that_it_misses():
    m = lp.Model()
    x = m.variables("x", 2, lower=[1_200_000_000.02, 400_000_000])
    row = m.add(x.sum() <= 1.6e9)
    assert m.solve().status == "infeasible"  # nothing in a plain sum was rounded
    m.remove(row)
    m.add(0.5 * x[0] + x[1] <= 1e9, name="budget")
    s = m.solve()
    assert (s.status, s.violations) == ("optimal", {"budget": pytest.approx(0.01, rel=1e-4)})
    assert "misses 'budget' by 0.01" in s.message


@pytest.mark.parametrize("unit", [1e-12, 1e-9, 1e-6, 1, 1e9])
@pytest.mark.parametrize("options", [{}, {"presolve": False}, {"presolve": False, "crossover": False}])
def test_a_conflict_is_one_in_any_unit(unit, options, as_if_large):
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.add([x + 2 * y >= 3 * unit, 2 * x + y >= 3 * unit, x + y <= 1.9 * unit])
    m.minimize(x)
    assert m.solve(**options).status == "infeasible"


@pytest.mark.parametrize("loss", [1e-9, 1e-10, 1e-12, 1e-14])
def test_a_slight_slope_is_neither_a_conflict_nor_a_ray(loss):
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.add(x <= y)
    row = m.add(x - (1 - Fraction(str(loss))) * y >= 1)
    m.minimize(y)
    assert m.solve().objective == pytest.approx(1 / loss, rel=1e-6)
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.add([x >= y, x - (1 - Fraction(str(loss))) * y <= row.rhs])
    m.maximize(y)
    assert m.solve().objective == pytest.approx(1 / loss, rel=1e-6)


def test_a_residual_on_an_unbounded_variable_proves_nothing():
    A = [[1, -1], [1, -(1 - 1e-12)]]
    assert checked_farkas(form_of([0, 0], A, row_lower=[-np.inf, 1], row_upper=[0, np.inf]), np.r_[-1.0, 1]) is None
    assert checked_ray(form_of([0, -1], A, row_lower=[0, -np.inf], row_upper=[np.inf, 1]), np.ones(2)) is None


def test_dependent_rows_cannot_drown_the_row_that_matters():
    balance = form_of([0, 0], [[1, -1], [-1, 1], [1, 1]], row_lower=[0, 0, 1], row_upper=[0, 0, 1])
    assert checked_farkas(balance, np.array([1, 1, 1e-17])) is None


def test_thirds_that_fall_short_of_one_only_as_floats_leave_nothing_to_live_on():
    m = lp.Model()
    x = m.variables("x", 3)
    m.add(x - np.full((3, 3), 1 / 3) @ x >= 1)
    m.minimize(x.sum())
    assert m.solve().status == "infeasible"


@pytest.mark.parametrize(
    "impossible",
    [lambda x: lp.sum([]) == 1, lambda x: x[0] + x[1] <= -1, lambda x: [x[0] <= 3, x[1] <= 4, x[0] + x[1] >= 8]],
)
def test_a_row_that_cannot_be_met_needs_no_iteration(impossible):
    rng = np.random.default_rng(0)
    m = lp.Model()
    x = m.variables("x", 3000)
    places = rng.integers(0, 1000, 9000), np.arange(3000).repeat(3)
    m.add(sparse.csr_array((rng.uniform(1, 2, 9000), places), shape=(1000, 3000)) @ x <= 50)
    m.add(impossible(x))
    m.maximize(x.sum())
    s = m.solve()
    assert (s.status, s.iterations) == ("infeasible", 0)
    assert_farkas(m._program().minimization(), s._result.farkas)


def test_an_explanation_spells_out_only_what_is_shown_or_read(monkeypatch):
    from lpmodel.analysis import explanation

    m = lp.Model()
    m.add(m.variables("x", 6000, upper=1).sum() >= 7000, name="total")
    spelt, spell = [], explanation._bound_text
    monkeypatch.setattr(explanation, "_bound_text", lambda *bound: spelt.append(bound) or spell(*bound))
    why = m.solve().explain()
    assert (why.constraints, why.irreducible, len(why.bounds), len(spelt)) == (["total"], True, 6000, 40)
    assert why.algebra[-1] == "x[5999] <= 1  (its upper bound)"
