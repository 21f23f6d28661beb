"""What users of NumPy, pandas and PuLP write first."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import lpmodel as lp

POINT = np.array([[1.0, 5, 2], [4, 0.5, 3]])
FOODS = pd.DataFrame({"cost": [3.0, 1, 2], "kind": list("aba")}, index=["rice", "corn", "oat"])


def test_a_shape_is_not_taken_for_labels_in_silence():
    with pytest.warns(lp.ModelWarning, match=r"\*shape"):
        assert lp.Model().variables("x", (2, 3)).shape == (2,)


def test_an_array_of_variables_is_pointed_to_stack():
    m = lp.Model()
    both = np.array([m.variable("x"), m.variable("y")])
    with pytest.raises(TypeError, match=r"lp\.stack"):
        m.add(np.eye(2) @ both <= 1)
    assert m.add(lp.stack(np.eye(2) @ both) <= 1).shape == (2,)


def test_adding_to_a_model_is_pointed_to_add():
    m = lp.Model()
    with pytest.raises(TypeError, match=r"m\.add"):
        m += m.variable("x") <= 1


def test_between_with_one_finite_side_has_that_as_its_right_side():
    m = lp.Model()
    rows = m.add(lp.between([1, -math.inf], m.variables("x", 2), [math.inf, 2]))
    assert rows.rhs.tolist() == [1, 2]
    rows.rhs = [-math.inf, math.inf]
    rows.rhs = [3, 4]
    assert (rows.lower.tolist(), rows.upper.tolist()) == ([3, -math.inf], [math.inf, 4])
    with pytest.raises(ValueError, match="two sides"):
        m.add(lp.between(1, m["x"][0], 2)).rhs = 5


def test_a_label_is_quoted_only_where_it_could_be_misread():
    m = lp.Model()
    m.variables("x", ["Flour (Enriched)", "Baker's yeast", "Beans, dried"])
    assert m.variable_names == ["x[Flour (Enriched)]", "x[Baker's yeast]", "x['Beans, dried']"]
    awkward = ["a", "(a", "a)", "(a)", "'a", "a'", "'a'", "a,a", "'a,a'", ("a",), ("a", "a"), ("a)", "a"), ("a", "a)")]
    m.variables("y", awkward, awkward)
    assert len(set(m.variable_names)) == 3 + len(awkward) ** 2


def added_in_place(x):
    total = np.ones(3)
    total += x[0]
    return total


@pytest.mark.parametrize(
    "write",
    [
        np.log,
        np.exp,
        np.sqrt,
        np.square,
        np.mean,
        np.max,
        added_in_place,
        lambda x: np.abs(x - 2).mean(axis=0),
        lambda x: np.maximum(2, x) + np.minimum(x, [1, 2, 3]),
        lambda x: x.min(axis=1),
        lambda x: np.cumsum(2 * x + 1, axis=0) - abs(x - 2).cumsum(1),
        lambda x: x[0].cumsum(),
        lambda x: 2**x + 3 ** x[0, 0],
        lambda x: np.ma.array(POINT) * x,
        lambda x: sparse.dok_array(POINT * (POINT > 1)) - x,
        lambda x: sparse.csr_array(POINT) * x + sparse.coo_array(POINT) * x[0] + POINT,
        lambda x: x / (x - x + 2) + (x - x + 3) * x,
    ],
)
def test_a_block_takes_what_an_array_takes(write):
    m = lp.Model()
    x = m.variables("x", 2, 3, lower=POINT, upper=POINT)
    assert m.solve()[write(x)] == pytest.approx(write(POINT))


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (np.linalg.norm, r"lp\.norm"),
        (lambda x: np.hstack([x, x]), r"lp\.stack"),
        (lambda x: np.sum(x, 0, float), r"numpy\.sum"),
        (lambda x: np.max(x, keepdims=True), r"numpy\.max"),
        (np.add.reduce, r"numpy\.add\.reduce"),
        (lambda x: x[0, 0] >> 0, "square matrices"),
        (lambda x: x.cumsum(), "One axis"),
        (lambda x: x[:0].mean(), "no elements"),
        (lambda x: (-2) ** x, "positive number"),
        (lambda x: lp.sum(x[0, 0], x[0, 1]), "one list"),
        (lambda x: lp.sqrt(lp.sum_squares(x)), r"lp\.norm"),
        (lambda x: pd.Series(x[0]), r"dict\(block\)"),
    ],
)
def test_what_a_block_does_not_take_has_a_remedy(write, words):
    with pytest.raises(lp.Error, match=words):
        write(lp.Model().variables("x", 2, 3))


def test_a_term_without_variables_is_a_number():
    m = lp.Model()
    x = m.variable("x", upper=2)
    m.maximize(lp.maximum(Fraction(1, 3), 0) * lp.maximum([x]) + abs(x - x - 3) - lp.minimum([5, 1], 2).sum())
    assert m.solve(exact=True).objective == Fraction(2, 3)


def test_a_binary_stays_one_until_it_is_made_continuous():
    m = lp.Model()
    on = m.variables("on", 3, binary=True)
    on.integer = [True, True, False]
    on.upper, on[0].lower = 2.5, None
    m.maximize([-1, 1, 1] @ on)
    assert (m.solve()[on].tolist(), on.integer.tolist()) == ([0, 1, 2.5], [True, True, False])
    single = m.variable("single", binary=True)
    single.upper = None
    assert (single.upper, m.variable("off", upper=0, binary=True).upper) == (1, 0)
    single.integer = False
    assert not single.integer


def test_a_series_gives_the_labels_that_it_is_about():
    m, numbered = lp.Model(), FOODS.reset_index()
    for k, given in enumerate([FOODS.cost, numbered["index"], m.variables("x", FOODS.index)]):
        assert m.variables(f"x{k}", given).keys() == ["rice", "corn", "oat"]
    assert m.variables("year", pd.Series([2030, 2031])).keys() == [2030, 2031]
    for doubtful in (FOODS, FOODS.kind, numbered.cost, pd.Series({2030: 5, 2031: 7})):
        with pytest.raises(lp.Error, match=r"\.index"):
            m.variables("y", doubtful)


def test_pandas_keeps_the_labels_of_a_result_or_is_warned():
    m, frame = lp.Model(), FOODS[::-1].copy()
    buy = m.variables("buy", FOODS.index, lower=FOODS.cost, upper=FOODS.cost)
    values = m.solve()[buy]
    frame["buy"] = values
    assert frame.buy.to_dict() == pd.Series(values).to_dict() == FOODS.cost.to_dict()
    assert values == pytest.approx(values.astype(int))
    assert frame.cost @ values == values @ frame.cost == (frame[["cost"]].T @ values)["cost"] == 14
    with pytest.warns(lp.ModelWarning, match="by position"):
        pd.DataFrame({"buy": values, "cost": frame.cost})
    with pytest.raises(lp.Error, match=r"\.any"):
        bool(values > 1)


def test_the_parts_of_a_key_may_come_in_another_order_than_the_axes():
    ship = lp.Model().variables("ship", ["a", "b"], ["u"], upper={("u", "b"): 2, ("u", "a"): 1})
    assert ship.upper.to_dict() == {("a", "u"): 1, ("b", "u"): 2}


def test_constraints_of_several_shapes_are_added_and_read_together():
    m = lp.Model()
    x, y = m.variables("x", ["a", "b"]), m.variable("y")
    rows = m.add([x <= [1, Fraction(1, 3)], x[:1] >= 0, y == 2], name="all")
    named = m.add({"low": x >= -1, "high": y <= 9})
    m.maximize(3 * x.sum() + y)
    s = m.solve(exact=True)
    assert (s.objective, s.dual(rows).tolist(), s.slack(named)["low", "a"]) == (6, [3, 3, 0, 1], 2)
    assert s.dual([rows[3], "all[0]"]).tolist() == [1, 3]
    assert s.reduced_cost({"y": y}).to_dict() == {"y": 0}
    assert s[["y", rows[0]]].tolist() == [2, 1]


def test_a_sum_goes_through_nested_lists_but_not_through_blocks():
    x = lp.Model().variables("x", 2, 2)
    nested = [[x[0, 0], x[0, 1]], [x[1, 0]], {"last": x[1, 1]}]
    for items in (nested, (iter(row) for row in x), np.array([list(row) for row in x])):
        assert repr(lp.sum(items)) == repr(x.sum())
    assert repr(lp.sum([x[0], x[1], [1, 2]])) == repr(x.sum(axis=0) + np.array([1, 2]))


def test_a_bound_is_not_taken_for_an_axis_in_silence():
    with pytest.warns(lp.ModelWarning, match="lower=0"):
        lp.Model().variables("x", FOODS.index, 0, 10)


def test_whole_numbers_as_labels_do_not_reorder_an_operand_without_labels():
    m = lp.Model()
    plain, numbered = m.variables("p", 3, lower=[1, 2, 3]), m.variables("n", [2, 0, 1], lower=[10, 20, 30])
    m.minimize(plain.sum() + numbered.sum())
    s = m.solve()
    assert s[plain + numbered].to_dict() == s[numbered + plain].to_dict() == {2: 11, 0: 22, 1: 33}
    assert s[plain @ numbered] == s[numbered @ plain] == s[plain] @ s[numbered] == 140
    assert s[lp.maximum(plain, {2: 0, 0: 5, 1: 0})].tolist() == [5, 2, 3]
    assert s[plain.sum_by([1, 0, 1]) * [10, 1]].to_dict() == {0: 20, 1: 4}


def test_a_series_of_constraints_keeps_its_labels():
    m = lp.Model()
    buy = m.variables("buy", FOODS.index)
    m.add(pd.Series({food: buy[food] <= 1 for food in FOODS.index}), name="cap")
    assert m.constraint_names == ["cap[rice]", "cap[corn]", "cap[oat]"]


def test_numpy_dot_pairs_values_as_it_pairs_their_block():
    m = lp.Model()
    buy = m.variables("buy", sorted(FOODS.index), lower=[1, 10, 100])
    m.minimize(np.dot(FOODS.cost, buy))
    s = m.solve()
    assert np.dot(FOODS.cost, s[buy]) == np.dot(s[buy], FOODS.cost) == s.objective == 321
    assert np.concatenate([s[buy], [0]]).tolist() == [1, 10, 100, 0]


def test_the_functions_of_python_are_pointed_to_ours():
    x = lp.Model().variable("x")
    with pytest.raises(TypeError, match=r"lp\.maximum"):
        max(x, 0)
    with pytest.raises(TypeError, match=r"lp\.log"):
        math.log(x)
