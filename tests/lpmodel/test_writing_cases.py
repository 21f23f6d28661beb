"""Inputs that other modeling libraries turn into a wrong model."""

import math
import operator
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from pytest import approx
from scipy import sparse

import lpmodel as lp
from tests.support.models import rows_of

INF = math.inf


@pytest.fixture
def m():
    return lp.Model("plan")


@pytest.mark.parametrize("shape", [None, 3])
def test_a_constraint_has_no_truth_value(m, shape):
    x, y, z = (m.variable(name) if shape is None else m.variables(name, shape) for name in "xyz")
    for slip in (lambda: 2 <= x <= 9, lambda: (x == 1) or (x == 6), lambda: 1 if x <= 3 else 0, lambda: x == y == z):
        with pytest.raises(TypeError, match=r"lp\.between") as caught:
            slip()
        assert isinstance(caught.value, lp.Error)


@pytest.mark.parametrize("shape", [None, 3])
@pytest.mark.parametrize("compare", [operator.ne, operator.gt, operator.lt])
def test_other_comparisons_name_the_allowed_operators(m, shape, compare):
    x = m.variable("x") if shape is None else m.variables("x", shape)
    for left, right in ((x + x, 7), (x, 2.5), (2.5, x), (np.float64(1), x)):
        with pytest.raises(TypeError, match="<=, >= and =="):
            compare(left, right)


SQUARE = np.array([[1.0, 2.0], [0.0, 4.0]])
OPERANDS = [
    np.float64(12),
    np.int32(3),
    np.array(2.0),
    Fraction(1, 4),
    Decimal("2.5"),
    sympy.Rational(1, 3),
    [1, 2],
    np.array([1, 2]),
    SQUARE,
    sparse.csr_array(SQUARE),
    sparse.coo_array(SQUARE),
    sparse.csc_matrix(SQUARE),
    pd.Series([3.0, 5.0]),
    pd.DataFrame(SQUARE),
    {1: 5, 0: 3},
]


@pytest.mark.parametrize("data", OPERANDS, ids=lambda data: type(data).__name__)
@pytest.mark.parametrize("shape", [(), (2, 2)])
def test_an_operand_on_the_left_is_the_same_as_on_the_right(data, shape):
    def rows(write):
        m = lp.Model()
        m.add(write(m.variables("x", *shape) if shape else m.variable("x")))
        return rows_of(m)

    assert rows(lambda x: data >= x) == rows(lambda x: x <= data)
    assert rows(lambda x: data <= x) == rows(lambda x: x >= data)
    assert rows(lambda x: data == x) == rows(lambda x: x == data)
    assert rows(lambda x: data + x <= 1) == rows(lambda x: x + data <= 1)
    assert rows(lambda x: data - x <= 1) == rows(lambda x: -(x - data) <= 1)
    assert rows(lambda x: data * x <= 1) == rows(lambda x: x * data <= 1)


@pytest.mark.parametrize("kind", [np.array, np.ndarray.tolist, sparse.csr_array, sparse.csc_matrix, pd.DataFrame])
def test_matrix_products_take_every_kind_of_matrix(m, kind):
    x = m.variables("x", 2)
    m.add(kind(SQUARE) @ x <= 1)
    m.add(x @ kind(SQUARE) <= 1)
    assert [row for _, row, _ in rows_of(m)] == [*SQUARE.tolist(), *SQUARE.T.tolist()]


def test_pandas_on_the_left_of_a_matrix_product_pairs_by_label(m):
    x = m.variables("x", ["rice", "corn"])
    table = pd.DataFrame({"corn": [1, 2], "rice": [3, 4]}, index=["iron", "zinc"])
    m.add(table @ x >= pd.Series({"zinc": 6, "iron": 5}), name="need")
    m.add(pd.Series({"corn": 7, "rice": 8}) @ x <= 9, name="cost")
    assert rows_of(m) == [(5, [3, 1], INF), (6, [4, 2], INF), (-INF, [8, 7], 9)]
    assert list(m.constraint_names) == ["need[iron]", "need[zinc]", "cost"]
    assert (table @ pd.Series({"rice": 1, "corn": 0})).tolist() == [3, 4]


def test_the_star_of_a_matrix_class_is_never_guessed(m):
    with pytest.raises(TypeError, match="A @ x"):
        sparse.csr_matrix(SQUARE) * m.variables("x", 2)


def test_expressions_never_change(m):
    x, y = m.variable("x"), m.variable("y")
    a = 2 * x
    b = a + 5
    c = a
    c += y
    d = c + x
    e = c + 7 * y  # both extend the terms of c
    assert [repr(each) for each in (a, b, c, d, e)] == ["2 x", "2 x + 5", "2 x + y", "3 x + y", "2 x + 8 y"]


def test_blocks_never_change(m):
    x, y = m.variables("x", 2), m.variables("y", 2)
    a = 2 * x + y
    b = a
    b += y
    c, d = b + x, b - 5 * y
    assert [repr(each[0]) for each in (a, b, c, d)] == [
        "2 x[0] + y[0]",
        "2 x[0] + 2 y[0]",
        "3 x[0] + 2 y[0]",
        "2 x[0] - 3 y[0]",
    ]


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
def test_rows_do_not_follow_later_edits_of_an_array(m, kind):
    A, b, weights = kind(SQUARE), np.array([1.0, 2.0]), np.array([3.0, 4.0])
    x = m.variables("x", 2, upper=b)
    m.add(A @ x <= b)
    m.add(weights * x >= b)
    m.minimize(weights @ x)
    before = str(m)
    A *= 5
    b[:] = weights[:] = 9
    if kind is not np.array:
        A.indices[:] = 0
    assert str(m) == before


def test_long_sums_need_neither_copies_nor_recursion(m):
    n = 100_000
    x = m.variables("x", n)
    variables = [x[i] for i in range(n)]
    running = backwards = 0
    for variable in variables:
        running += variable / 3
        backwards = variable + backwards
    for total, coefficient in ((sum(variables), 1), (lp.sum(variables), 1), (running, 1 / 3), (backwards, 1)):
        m.minimize(total)
        assert (m._program().c == coefficient).all()
    # Each step saw the buffer of the step before, but for the few times that it had to grow.
    steps = [sum(variables[:100])]
    for variable in variables[100:3000]:
        steps.append(steps[-1] + variable)
    assert len({id(step._arrays()[0].base) for step in steps}) < 20


def test_a_long_sum_of_blocks_needs_no_recursion(m):
    x = m.variables("x", sys.getrecursionlimit() + 200, 2)
    m.add(sum(x) <= 1)
    assert m._program().A.sum(axis=1).tolist() == [len(x), len(x)]


@pytest.mark.parametrize("shape", [None, 2])
def test_repeated_doubling_stays_small(m, shape):
    total = m.variable("x") if shape is None else m.variables("x", shape)
    for _ in range(100):
        total = total + total
    m.add(total <= 1)
    assert m._program().A.max() == 2.0**100


@pytest.mark.parametrize(
    ("slip", "kind", "words"),
    [
        (lambda x, b: math.nan * x, ValueError, "coefficient of `x` is NaN"),
        (lambda x, b: None * x, TypeError, "coefficient of `x` is None"),
        (lambda x, b: "3" * x, TypeError, "coefficient of `x` is the text '3'"),
        (lambda x, b: x * 1j, TypeError, "real number"),
        (lambda x, b: INF * x, ValueError, "coefficient of `x` is inf"),
        (lambda x, b: x + INF, ValueError, "added to `x` is inf"),
        (lambda x, b: x / 0, ZeroDivisionError, "divisor of `x` is zero"),
        (lambda x, b: 1 / x, TypeError, "Division by `x` is not linear"),
        (lambda x, b: x <= math.nan, ValueError, "constraint on `x` is NaN"),
        (lambda x, b: x <= None, TypeError, "constraint on `x` is None"),
        (lambda x, b: x == INF, ValueError, "is inf"),
        (lambda x, b: x >= INF, ValueError, "no value reaches"),
        (lambda x, b: 1e200 * x * 1e200, ValueError, "largest float"),
        (lambda x, b: 1e200 * b * 1e200, ValueError, "largest float"),
        (lambda x, b: 10**400 * x, ValueError, "too large"),
        (lambda x, b: lp.sum([x, None]), TypeError, "None"),
        (lambda x, b: lp.sum([x, math.nan]), ValueError, "NaN"),
        (lambda x, b: b * [1, math.nan], ValueError, r"b\[rice\].* at \[1\] is NaN"),
        (lambda x, b: b * {"rice": 1, "corn": None}, TypeError, r"at \[corn\] is None"),
        (lambda x, b: b * pd.Series({"rice": "1", "corn": "2"}), TypeError, r"at \[rice\] is the text"),
        (lambda x, b: b * pd.Series({"rice": 1, "corn": None}, dtype="Int64"), (TypeError, ValueError), r"\[corn\]"),
        (lambda x, b: b * np.ma.array([1, 2], mask=[0, 1]), ValueError, r"at \[1\] is NaN"),
        (lambda x, b: b / [1, 0], ValueError, r"at \[corn\] is zero"),
        (lambda x, b: np.array([[1, INF]]) @ b, ValueError, r"at \[0,1\] is inf"),
        (lambda x, b: sparse.csr_array([[0, math.nan]]) @ b, ValueError, r"at \[0,1\] is NaN"),
        (lambda x, b: b * {1, 2}, TypeError, "no order"),
        (lambda x, b: (x <= 1) + x, TypeError, "not a number or an expression"),
        (lambda x, b: float(x), TypeError, "until the model is solved"),
    ],
)
def test_a_bad_number_is_refused_where_it_is_written(m, slip, kind, words):
    with pytest.raises(kind, match=words) as caught:
        slip(m.variable("x"), m.variables("b", ["rice", "corn"]))
    assert isinstance(caught.value, lp.Error)


def test_an_infinite_side_is_no_limit(m):
    x = m.variable("x", upper=4)
    rows = [m.add(x <= INF), m.add(x + 1 >= -INF), m.add(x * np.ones(2) <= [INF, 9])]
    m.maximize(x)
    assert m.solve().objective == approx(4)
    rows[0].rhs = 3
    assert m.solve().objective == approx(3)


def test_a_name_is_used_once(m):
    x = m.variable("x")
    m.variables("b", 2)
    m.variable("c[1]")
    m.add(x <= 1, name="cap")
    for slip in (
        lambda: m.variable("x"),
        lambda: m.variables("x", 2),
        lambda: m.variable("b"),
        lambda: m.variable("b[1]"),
        lambda: m.variables("c", 2),
        lambda: m.add(x <= 2, name="cap"),
        lambda: m.add(m["b"] <= 2, name="cap"),
    ):
        with pytest.raises(ValueError, match="already has"):
            slip()
    assert list(m.variable_names) == ["x", "b[0]", "b[1]", "c[1]"]
    assert list(m.constraint_names) == ["cap"]


def test_similar_names_stay_distinct(m):
    m.variable("oat-bran"), m.variable("oat bran")
    m.variables("a", ["oat-bran", "oat bran"])
    m.variables("b", [2, 21], [13, 3])
    m.variables("c", [(2, 13), (21, 3)])
    m.variables("d", ["x,y", "x"], ["z", "y,z"])
    m.variables("e", [1, "1", (1,), "(1)", "", "''"])
    m.variables("f", [("a",), ("a", "b")], [("b", "c"), ("c",)])
    names = list(m.variable_names)
    assert len(set(names)) == len(names)
    assert [m[name].name for name in names] == names


def test_a_variable_of_another_model_is_named_with_both_models(m):
    other = lp.Model("other")
    x, y, block = m.variable("x"), other.variable("y"), other.variables("y2", 2)
    for slip in (
        lambda: x + y,
        lambda: x <= y,
        lambda: x + block,
        lambda: lp.sum([x, y]),
        lambda: lp.stack([x, y]),
        lambda: m.add(y <= 1),
        lambda: m.add(block <= 1),
        lambda: m.minimize(y),
        lambda: m.solve()[y],
        lambda: m.solve()[2 * y],
    ):
        with pytest.raises(lp.Error) as caught:
            slip()
        assert all(word in str(caught.value) for word in ("'y", "'plan'", "'other'"))


def test_add_says_what_it_expected(m):
    x, y = m.variable("x"), m.variable("y")
    for given in (x + y, True, np.True_, None, "x <= 1", [x <= 1, False], m.variables("b", 2)):
        with pytest.raises(TypeError, match="Expected a constraint"):
            m.add(given)
    assert rows_of(m) == []


def test_labels_pair_by_label(m):
    x = m.variables("x", ["rice", "corn"])
    m.add(x - {"corn": 9, "rice": 2} <= 0)
    assert rows_of(m) == [(-INF, [1, 0], 2), (-INF, [0, 1], 9)]
    with pytest.raises(ValueError, match="lacks 'rice'"):
        x - {"corn": 9}
    with pytest.raises(ValueError, match="extra 'oats'"):
        x - pd.Series({"corn": 9, "rice": 2, "oats": 1})


def test_a_column_never_broadcasts_against_a_vector(m):
    x, A, b = m.variables("x", 2), np.ones((3, 2)), np.ones((3, 1))
    for slip in (lambda: A @ x >= b, lambda: A @ x - b, lambda: lp.between(b, A @ x, 9), lambda: b * (A @ x)):
        with pytest.raises(ValueError, match=r"\(3,\) and \(3, 1\)"):
            slip()


def test_variables_are_keys(m):
    x, y = m.variables("x", 3), m.variable("y")
    prices = {x[0]: 1, x[1]: 2, y: 3}
    assert (prices[x[0]], prices[m["x[1]"]], prices[y]) == (1, 2, 3)
    assert x[2] not in prices
    assert len({x[0], x[0], x[-3], x[1], lp.Model().variable("x")}) == 3
