from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import lpmodel as lp
from tests.support.conditions import assert_optimal
from tests.support.models import furniture


def test_the_dual_of_the_furniture_model():
    assert str(furniture().dual()).splitlines()[1:] == [
        "minimize 8 small + 6 large",
        "subject to",
        "  tables: 2 small + 2 large >= 16",
        "  chairs: 2 small + large >= 10",
        "with",
        "  small >= 0",
        "  large >= 0",
    ]
    assert str(furniture().dual().dual()).splitlines()[1:] == str(furniture()).splitlines()[1:]


def limits(rng, inside):
    """Sides of every kind around a point, some of them zero."""
    lower, upper = (inside + sign * rng.choice([0, 1, 2, np.inf], len(inside)) for sign in (-1, 1))
    return lower, upper


@settings(max_examples=20)
@given(st.integers(0, 9999), st.booleans())
def test_the_dual_solves_the_primal(seed, maximize):
    rng = np.random.default_rng(seed)
    A, point = rng.integers(-3, 4, (5, 4)), rng.integers(-1, 2, 4)
    m = lp.Model()
    lower, upper = limits(rng, point)
    x = m.variables("x", 4, lower=lower, upper=upper)
    low, high = limits(rng, A @ point)
    rows = m.add(lp.between(low, A @ x, high), name="row")
    m.remove(rows[: seed % 2])
    (m.maximize if maximize else m.minimize)(rng.integers(-3, 4, 4) @ x + 7)
    primal, dual = m.solve(), m.dual().solve()
    assert (primal.status, dual.status) in (("optimal", "optimal"), ("unbounded", "infeasible"))
    if primal.status == "optimal":
        assert dual.objective == approx(primal.objective)
        program, y = m._program(), np.array([dual[name] for name in m.constraint_names])
        assert_optimal(program.minimization(), dual.dual("x"), program.sign * y)


def test_blocks_keep_their_labels_and_numbers_stay_exact():
    m = lp.Model()
    x = m.variables("x", ["corn", "milk"], upper=[Fraction(1, 3), None])
    m.add(x / 3 >= {"corn": 0.1, "milk": 1}, name="need")
    m.minimize(x.sum())
    dual = m.dual()
    assert dual.solve()["need"].to_dict() == approx(m.solve().dual("need").to_dict())
    assert list(dual.variable_names) == ["need[corn]", "need[milk]", "x[corn].upper"]
    exact = dual._program(exact=True).exact
    assert (exact.c, exact.A[1, 1]) == ({2: Fraction(1, 3)}, Fraction(1, 3))


def test_atoms_and_penalties_are_dualized_too():
    m = furniture()
    m.add(abs(m["tables"] - 3) <= 0.5, penalty=1)
    assert m.dual().solve().objective == approx(m.solve().objective) == approx(51.5)


def test_an_integer_model_has_no_dual():
    m = furniture()
    m.variable("on", binary=True)
    with pytest.raises(lp.Error, match="'on' is an integer"):
        m.dual()
    assert m.dual(relax=True).solve().objective == approx(52)
