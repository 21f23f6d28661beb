"""Proved answers, checked once more in plain fractions."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import lpmodel as lp
from ipm.core.result import is_proved
from ipm.exact.allowance import Allowance
from ipm.exact.pivoting import Claim, ExactSimplex
from ipm.exact.proof import Proof
from ipm.exact.rational import rational_form
from lpmodel.formats import read_program
from lpmodel.program import Program
from lpmodel.solver import solve
from tests.support import highs
from tests.support.data import problems
from tests.support.models import furniture
from tests.support.random_forms import KINDS, random_form

HAIR = Fraction(1, 10**30)


def exactly(model, **options):
    return solve(model._program(exact=True), exact=True, **options)


def program_of(form):
    m, n = form.A.shape
    bounds = form.row_lower, form.row_upper, form.lower, form.upper
    return Program(form.c, form.A, *bounds, np.zeros(n, bool), [""] * n, [""] * m, offset=form.offset)


def decimals(values):
    return [Fraction(repr(value)) if math.isfinite(value) else value for value in np.ravel(values).tolist()]


def assert_proved(program, answer):
    """Weak duality, for a minimization with no exact values of its own."""
    A, exact, (m, n) = program.A.tocoo(), answer.exact, program.A.shape
    entries = list(zip(A.row.tolist(), A.col.tolist(), decimals(A.data), strict=True))
    lower, upper = decimals(np.r_[program.lower, program.row_lower]), decimals(np.r_[program.upper, program.row_upper])
    c = decimals(program.c)

    def with_rows(x):
        rows = [0] * m
        for i, j, a in entries:
            rows[i] += a * x[j]
        return [*x, *rows]

    def dual_bound(costs, y):
        z = list(costs)
        for i, j, a in entries:
            z[j] -= a * y[i]
        return z, sum(d * (low if d > 0 else high) for d, low, high in zip([*z, *y], lower, upper, strict=True) if d)

    if answer.status == "optimal":
        z, bound = dual_bound(c, exact.y)
        assert all(low <= x <= high for low, x, high in zip(lower, with_rows(exact.x), upper, strict=True))
        assert c @ exact.x == bound == exact.objective - decimals(program.offset)[0]
        assert z == exact.z.tolist()
    elif answer.status == "infeasible":
        assert dual_bound([0] * n, exact.farkas)[1] > 0
    else:
        assert answer.status == "unbounded" and c @ exact.ray < 0
        ahead = zip(with_rows(exact.ray), lower, upper, strict=True)
        assert all(math.isinf(high if rate > 0 else low) for rate, low, high in ahead if rate)


def test_the_diet():
    m = lp.Model()
    x = m.variables("x", 3, upper=10)
    m.add(lp.between([5000, 2000], np.array([[107, 500, 0], [72, 121, 65]]) @ x, [50000, 2250]))
    m.minimize(np.array([0.18, 0.23, 0.05]) @ x)
    exact = exactly(m).exact
    assert exact.objective == Fraction(63, 20)
    assert exact.x.tolist() == [Fraction(35, 18), 10, 10]
    assert exact.y.tolist() == [0, Fraction(1, 400)]
    assert exact.z.tolist() == [0, Fraction(-29, 400), Fraction(-9, 80)]
    assert {type(value) for value in (*exact.x, *exact.y, *exact.z, *exact.activities)} == {Fraction}


def test_a_maximum_keeps_its_signs():
    answer = exactly(furniture())
    assert (answer.exact.objective, answer.exact.y.tolist(), answer.y.tolist()) == (52, [2, 6], [2.0, 6.0])


def test_a_model_without_variables():
    m = lp.Model()
    m.minimize(Fraction(1, 3))
    assert exactly(m).exact.objective == Fraction(1, 3)


def test_a_tie_in_floating_point_is_broken():
    m = lp.Model()
    x = m.variables("x", 3)
    m.add(x.sum() <= 1)
    for best in range(3):
        m.maximize(x.sum() + HAIR * x[best])
        assert exactly(m).exact.x.tolist() == [k == best for k in range(3)]


@pytest.mark.parametrize(("change", "status"), [(HAIR, "infeasible"), (0, "optimal"), (-HAIR, "optimal")])
def test_feasibility_by_a_hair(change, status):
    m = lp.Model()
    x, y = m.variable("x", upper=0.1), m.variable("y", upper=0.2)
    m.add(x + y >= Fraction(3, 10) + change)
    assert exactly(m).status == status


@pytest.mark.parametrize(("change", "status"), [(HAIR, "unbounded"), (0, "optimal"), (-HAIR, "optimal")])
def test_boundedness_by_a_hair(change, status):
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.add(x - y <= 1)
    m.maximize((1 + change) * x - y)
    assert exactly(m).status == status


def test_rows_that_are_parallel_only_as_floats():
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.add(x - y >= 1)
    last = m.add(x - (1 + HAIR) * y <= 0)
    m.minimize(y)
    answer = exactly(m)
    assert answer.exact.objective == 1 / HAIR and "floating point the status was infeasible" in answer.message
    m.remove(last)
    m.add(x - (1 - HAIR) * y <= 2)
    m.maximize(y)
    assert exactly(m).exact.objective == 1 / HAIR


def test_bounds_that_cross_by_a_hair():
    m = lp.Model()
    m.add(m.variable("x", upper=1) >= 0)
    m["x"].lower = 1 + HAIR
    assert exactly(m).status == "infeasible"


@pytest.mark.parametrize("seed", range(56))
def test_every_verdict_is_proved(seed):
    program = program_of(random_form(seed, 12))
    assert_proved(program, answer := solve(program, exact=True))
    assert is_proved(answer)


@pytest.mark.parametrize("seed", [seed for seed in range(42) if KINDS[seed % 7] != "badly-scaled"])
def test_exact_pivots_alone_solve_from_any_places(seed):
    floats = random_form(seed, 10)
    form, places = (
        rational_form(program_of(floats), Allowance()),
        np.random.default_rng(seed).integers(0, 4, sum(floats.A.shape)),
    )
    claim = ExactSimplex(form, places.tolist(), Allowance()).solve()
    proof, (status, objective) = Proof(form, claim, Allowance()), highs.verdict(floats)
    assert proof.holds and claim.status == status
    assert objective is None or proof.cost(claim.x) + form.offset == pytest.approx(objective)


def test_false_claims_are_rejected():
    form, one = rational_form(furniture()._program(), Allowance()), Fraction(1)
    true = Claim(lp.Status.OPTIMAL, [2 * one, 2 * one], [-2 * one, -6 * one])
    assert Proof(form, true, Allowance()).holds
    for false in (
        replace(true, x=[2 + HAIR, 2 * one]),
        replace(true, x=[2 - HAIR, 2 * one]),
        replace(true, y=[HAIR - 2, -6 * one]),
        Claim(lp.Status.INFEASIBLE, y=[-one, -one]),
        Claim(lp.Status.INFEASIBLE, y=[one, one]),
        Claim(lp.Status.UNBOUNDED, true.x, ray=[one, -2 * one]),
        Claim(lp.Status.UNBOUNDED, true.x, ray=[0 * one, 0 * one]),
    ):
        assert not Proof(form, false, Allowance()).holds


@pytest.mark.parametrize(
    ("path", "expected"), problems("netlib", {"afiro", "kb2", "boeing2", "e226", "israel"}.__contains__)
)
def test_netlib(path, expected):
    program = read_program(path)
    answer = solve(program, exact=True)
    assert_proved(program, answer)
    assert answer.objective == pytest.approx(float(expected), rel=1e-10)


def test_an_integer_optimum_is_exact_and_proved():
    m = lp.Model()
    x, y = m.variable("x", integer=True, upper=2.5), m.variable("y")
    m.add(x + 3 * y <= 3)
    m.maximize(x + y / 7)
    answer = exactly(m)
    assert (answer.exact.x.tolist(), answer.exact.objective) == ([2, Fraction(1, 3)], Fraction(43, 21))
    assert answer.exact.y is None and is_proved(answer) and not answer.message
    assert exactly(m, relax=True).exact.y.tolist() == [Fraction(1, 21)]


def test_integer_verdicts():
    m = lp.Model()
    x = m.variable("x", integer=True)
    row = m.add(x / 3 == 1 / 3)
    inexact = exactly(m)
    assert inexact.status == "infeasible" and is_proved(inexact) and "Fraction(1, 3)" in inexact.message
    row.rhs = 0.5
    assert exactly(m).status == "infeasible" and is_proved(exactly(m))
    row.rhs = -1
    assert exactly(m).exact.farkas.tolist() == [-1]


def test_a_limit_leaves_no_claim_of_proof():
    m = lp.Model()
    x = m.variables("x", 8, upper=1)
    m.add(x.sum() <= 4)
    m.maximize(lp.sum((1 + k % 2 * HAIR) * x[k] for k in range(8)))
    answer = exactly(m, max_iterations=exactly(m).iterations - 1)
    assert (answer.status, answer.exact) == ("iteration_limit", None)


def test_an_interior_point_cannot_be_proved():
    with pytest.raises(lp.Error, match="crossover=False"):
        exactly(furniture(), crossover=False)
