"""Explanations of verdicts that hold only in exact arithmetic."""

from fractions import Fraction

import pytest

import lpmodel as lp

TINY = Fraction(1, 10**30)


@pytest.mark.parametrize("distance", [lambda y: y, abs])
def test_a_conflict_that_rounding_hides_is_irreducible(distance):
    m = lp.Model()
    x, y, z = m.variable("x", upper=0.1), m.variable("y"), m.variable("z", lower=None)
    m.add(x + z <= 9, name="idle")
    m.add(distance(y) <= 0.2, name="cap")
    m.add(x + y >= 0.1 + 0.2, name="need")
    why = m.solve(exact=True).explain()
    assert (why.constraints, why.bounds, why.irreducible) == (["cap", "need"], [("x", "upper")], True)


def test_bounds_that_cross_by_less_than_rounding():
    m = lp.Model()
    m.add(m.variable("x", lower=1 + TINY, upper=1) + m.variable("y") <= 9)
    why = m.solve(exact=True).explain()
    assert (why.constraints, why.bounds) == ([], [("x", "lower"), ("x", "upper")])


def test_a_gain_that_rounding_hides_has_its_direction():
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.add(x - y <= 1)
    m.maximize((1 + TINY) * x - y)
    why = m.solve(exact=True).explain()
    assert why.direction == {"x": 1, "y": 1}
    assert "objective rises:" in why.text
