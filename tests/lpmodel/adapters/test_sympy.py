from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import lpmodel as lp
from lpmodel.adapters.sympy import from_sympy, to_sympy

X, Y = sympy.symbols("x y")
rationals = st.fractions(-9, 9, max_denominator=12).map(sympy.Rational)


def model():
    m = lp.Model()
    return m, m.variable("x"), m.variable("y")


def test_a_model_written_in_sympy_solves():
    m, _, _ = model()
    m.add(from_sympy([2 * (X + Y) <= 8, (2 * X + Y <= 6) & (sympy.Abs(X - Y) <= 1), sympy.oo >= X], m))
    m.maximize(from_sympy(16 * X + 10.0 * Y, m))
    assert m.solve().objective == 52


@given(rationals, rationals, rationals, st.sampled_from([sympy.Le, sympy.Ge, sympy.Eq]))
def test_a_round_trip_is_exact(a, b, c, relation):
    m, _, _ = model()
    assert to_sympy(from_sympy(a * X + b * Y + c, m)) == a * X + b * Y + c
    assert to_sympy(from_sympy(relation(a * X + b * Y, c), m)) == relation(a * X + b * Y, c)


def test_rows_ranges_and_blocks_convert():
    m, x, y = model()
    z = m.variables("z", 2)
    assert to_sympy(0.1 * x + y / 3) == X / 10 + Y / 3
    assert to_sympy(m.add(x + 2 <= 5)) == (X <= 3)
    assert to_sympy(lp.between(Fraction(1, 3), x, 2)) == sympy.Ge(X, sympy.Rational(1, 3)) & (X <= 2)
    first, second = sympy.Symbol("z[0]"), sympy.Symbol("z[1]")
    assert to_sympy(2 * z >= [1, 2]) == to_sympy(m.add(2 * z >= [1, 2])) == [2 * first >= 1, 2 * second >= 2]
    i = sympy.Symbol("i", integer=True)
    assert to_sympy(from_sympy(sympy.Sum(sympy.IndexedBase("z")[i], (i, 0, 1)), m)) == first + second


@pytest.mark.parametrize(
    ("item", "error", "words"),
    [
        (X < 1, TypeError, "<=, >= and =="),
        (X == 1, TypeError, r"Eq\(left, right\)"),
        (sympy.sin(X), ValueError, r"sin\(x\) cannot be converted"),
        (sympy.I * X, ValueError, "I cannot be converted"),
        (sympy.Symbol("w"), KeyError, "w"),
    ],
)
def test_what_has_no_counterpart_is_refused(item, error, words):
    with pytest.raises(error, match=words):
        from_sympy(item, model()[0])


@pytest.mark.parametrize(
    "formula",
    [X * Y + sympy.Abs(X - 1) / 3, sympy.Max(X, 2 * Y, 1) ** 2, sympy.log(X) + sympy.sqrt(Y + 1) - sympy.exp(-X)],
    ids=["product", "maximum", "smooth"],
)
def test_convex_terms_make_the_round_trip(formula):
    assert to_sympy(from_sympy(formula, model()[0])) == formula


def test_terms_that_sympy_spells_out():
    m, x, y = model()
    terms = [lp.norm([x, y]), lp.entropy(x), lp.piecewise(x, [0, 1, 2], [0, 1, 3]), m.add(x <= Fraction(1, 3))]
    third = sympy.Rational(1, 3)
    assert to_sympy(terms) == [sympy.sqrt(X**2 + Y**2), -X * sympy.log(X), sympy.Max(X, 2 * X - 1), sympy.Le(X, third)]


@pytest.mark.parametrize(
    "formula", [sympy.sqrt(X**2 + 4 * (Y - 1) ** 2 + 9), 2 * (X + 1) * sympy.log(X + 1), X ** sympy.Rational(1, 3)]
)
def test_norms_entropies_and_roots_go_there_and_back(formula):
    assert sympy.simplify(to_sympy(from_sympy(formula, model()[0])) - formula) == 0
