"""Blocks against NumPy: an expression's value at a point is what the same operations make of the point."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import sparse

import lpmodel as lp
from tests.support.models import rows_of, value_at

PLANTS, MARKETS = ["Odense", "Aarhus"], ["Kiel", "Oslo", "Riga"]
COST = np.array([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]])


def data(rng, *shape):
    return rng.integers(-2, 3, shape) * 0.5


STEPS = [
    lambda e, rng: e + data(rng, *e.shape),
    lambda e, rng: data(rng, e.shape[-1]) - e,
    lambda e, rng: data(rng, *e.shape) * e,
    lambda e, rng: e / (3 + data(rng, e.shape[-1])),
    lambda e, rng: e + e[::-1] - 2 * e,
    lambda e, rng: e - e.sum(),
    lambda e, rng: e[0] + e,
    lambda e, rng: e.T,
    lambda e, rng: e[rng.integers(0, len(e), 4)],
    lambda e, rng: e[..., ::2],
    lambda e, rng: e[np.arange(len(e)) % 3 == 0],
    lambda e, rng: e.sum(axis=int(rng.integers(e.ndim))) if e.ndim > 1 else e[:, None] + e[None, :],
    lambda e, rng: e - e.sum(axis=-1, keepdims=True),
    lambda e, rng: data(rng, 3, len(e)) @ e,
    lambda e, rng: e @ data(rng, e.shape[-1], 2),
    lambda e, rng: sparse.csr_array(data(rng, 3, len(e))) @ e,
    lambda e, rng: e @ sparse.csc_array(data(rng, e.shape[-1], 4)),
    lambda e, rng: data(rng, len(e)) @ e if e.ndim > 1 else -e,
    lambda e, rng: e.ravel(),
    lambda e, rng: sum(e) if e.ndim > 1 else e * np.sum(data(rng, 2)) + np.sum(e),
]


@given(st.lists(st.sampled_from(STEPS), max_size=6), st.integers(0, 99))
def test_any_chain_of_operations_agrees_with_numpy(steps, seed):
    m = lp.Model()
    point = np.random.default_rng(seed).random((3, 4))
    ours, theirs = m.variables("x", 3, 4), point
    for k, step in enumerate(steps):
        ours, theirs = (step(each, np.random.default_rng([seed, k])) for each in (ours, theirs))
    assert ours.shape == theirs.shape
    assert value_at(m, ours, point.ravel()) == approx(theirs, abs=1e-9)


def test_a_product_of_dense_matrices_is_not_expanded():
    rng = np.random.default_rng(0)
    m = lp.Model()
    A, B, point = data(rng, 40, 40), data(rng, 40, 40), rng.random(40)
    assert value_at(m, A @ (B @ m.variables("x", 40) + 1), point) == approx(A @ (B @ point + 1))


@pytest.fixture
def m():
    return lp.Model()


@pytest.fixture
def ship(m):
    return m.variables("ship", PLANTS, MARKETS)


FRAME = pd.DataFrame(COST, index=PLANTS, columns=MARKETS)


@pytest.mark.parametrize(
    "cost",
    [
        COST,
        FRAME,
        FRAME.T,
        FRAME.iloc[::-1, ::-1],
        FRAME.stack().iloc[::-1],
        FRAME.stack().to_dict(),
        FRAME.to_dict(),
        FRAME.T.to_dict(),
        {"Aarhus": [4, 5, 6], "Odense": [1, 2, 3]},
        {"Aarhus": {"Riga": 6, "Kiel": 4, "Oslo": 5}, "Odense": {"Kiel": 1, "Oslo": 2, "Riga": 3}},
    ],
)
def test_a_table_in_any_container(m, ship, cost):
    m.minimize((cost * ship).sum())
    assert m._program().c.tolist() == COST.ravel().tolist()


def test_labels_choose_the_axis(m, ship):
    assert value_at(m, ship * {"Aarhus": 10, "Odense": 1}, np.ones(6)).tolist() == [[1, 1, 1], [10, 10, 10]]
    assert value_at(m, ship - ship.sum(axis=1), COST.ravel()).tolist() == (COST - [[6], [15]]).tolist()
    assert value_at(m, ship + ship.T, COST.ravel()).tolist() == (2 * COST).tolist()
    assert value_at(m, ship[::-1] + ship, COST.ravel()).tolist() == (2 * COST[::-1]).tolist()


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda ship: ship * {"Odense": 1, "Aalborg": 2}, "lacks 'Aarhus' and has the extra 'Aalborg'"),
        (lambda ship: ship * FRAME.stack().iloc[1:], r"lacks \('Odense', 'Kiel'\)"),
        (lambda ship: ship * {"Odense": {"Kiel": 1}, "Aarhus": {"Oslo": 1}}, "not alike"),
        (lambda ship: ship * [[1, 2, 3], [4]], "not alike"),
        (lambda ship: ship * pd.Series([1, 2, 3]), "set_index"),
        (lambda ship: ship * pd.Series([1, 2], index=["Odense", "Odense"]), "comes twice"),
        (lambda ship: ship * [1, 2], "do not match"),
        (lambda ship: ship.ravel()[:2] * {"a": 1, "b": 2}, "has no labels"),
        (lambda ship: ship[:, 1:] - ship[:, :-1], "shift"),
        (lambda ship: ship.sum(axis=0) + ship.sum(axis=1), "lacks"),
        (lambda ship: FRAME @ ship, "lacks"),
        (lambda ship: COST @ ship, "inner lengths"),
        (lambda ship: ship.sum(axis=2), "no axis 2"),
        (lambda ship: ship["Odens", "Kiel"], "Did you mean 'Odense'"),
        (lambda ship: ship["Odense", "Kiel", 0], "too many"),
        (lambda ship: ship["Odense":"Aarhus"], "counts positions"),
        (lambda ship: ship.ravel()[6], "out of bounds"),
        (lambda ship: np.sin(ship), "numpy.sin"),
    ],
)
def test_operands_and_keys_that_do_not_fit(ship, slip, words):
    with pytest.raises((lp.Error, TypeError), match=words):
        slip(ship)


def test_indexing_by_label(ship):
    assert ship["Aarhus", "Oslo"].name == ship["Aarhus"]["Oslo"].name == ship[-1, 1].name == "ship[Aarhus,Oslo]"
    assert ship[:, ["Riga", "Kiel"]].labels == (("Odense", "Aarhus"), ("Riga", "Kiel"))
    assert ship[..., "Kiel"].keys() == PLANTS
    assert ship[FRAME.iloc[::-1] > 4].keys() == [("Aarhus", "Oslo"), ("Aarhus", "Riga")]
    assert ship[pd.Series({"Aarhus": True, "Odense": False})].labels[0] == ("Aarhus",)
    assert ("Odense", "Kiel") in ship
    assert ("Kiel", "Odense") not in ship


def test_integer_labels_are_never_positions(m):
    x = m.variables("x", [2030, 2031, 1])
    assert (x[1].name, x[1:].keys()) == ("x[1]", [2031, 1])
    for key in (0, -1, slice(2030, None)):
        with pytest.raises(lp.Error):
            x[key]


def test_tuple_labels(m):
    arcs = [("a", "b"), ("a", "c"), ("b", "c")]
    flow, timed = m.variables("flow", arcs), m.variables("timed", arcs, 2)
    assert flow["a", "c"].name == "flow[a,c]"
    assert timed["a", "c", 1].name == timed[("a", "c"), 1].name == timed["a", "c"][1].name == "timed[a,c,1]"
    assert repr(flow["a", :].sum()) == "flow[a,b] + flow[a,c]"
    assert repr(timed[:, "c", 0].sum()) == "timed[a,c,0] + timed[b,c,0]"
    assert repr(flow[:, "a"].sum()) == "0"
    weights = {(*arc, t): 10 * k + t for t in (1, 0) for k, arc in enumerate(arcs)}
    assert value_at(m, timed * weights, np.ones(9)).tolist() == [[0, 1], [10, 11], [20, 21]]


def test_lists_of_expressions_are_operands(m):
    x, a, b = m.variables("x", 2), m.variable("a"), m.variable("b")
    m.add(x <= [a, 2 * b + 1])
    m.add([1, 2] @ lp.stack([a, b]) >= 3)
    assert rows_of(m) == [(-math.inf, [1, 0, -1, 0], 0), (-math.inf, [0, 1, 0, -2], 1), (3, [0, 0, 1, 2], math.inf)]
    assert lp.stack({"p": x, "q": 2 * x})["q", 1]._lists() == ([1], [2.0])
    assert repr(lp.sum({"p": a, "q": b})) == "a + b"
    assert repr(lp.sum([x, a, 1])[0]) == "x[0] + a + 1"


def test_empty_blocks(m):
    x, y = m.variables("x", 0), m.variables("y", 2, [])
    m.add(x <= 1), m.add(y.sum(axis=1) <= 1), m.add(np.zeros((1, 0)) @ x <= 2)
    m.minimize(x.sum())
    s = m.solve()
    assert (s[x].shape, s[y].shape, len(s.y)) == ((0,), (2, 0), 3)


def test_a_set_of_labels_has_one_order(m):
    assert m.variables("x", {"b", "c", "a"}).keys() == ["a", "b", "c"]


def test_results_keep_their_labels(m, ship):
    plain = m.variables("plain", 2, 2, lower=1, upper=1)
    ship.lower = ship.upper = FRAME
    s = m.solve()
    values = s[ship]
    assert type(s[plain]) is np.ndarray
    assert values["Aarhus", "Kiel"] == s["ship"]["Aarhus"]["Kiel"] == approx(4)
    pd.testing.assert_frame_equal(values.to_pandas(), FRAME)
    assert values.to_dict() == approx(FRAME.stack().to_dict())
    assert dict(values.sum(axis=1)) == approx({"Odense": 6, "Aarhus": 15})
    assert np.asarray(FRAME.T * values) == approx(COST**2)
    assert values @ {"Riga": 1, "Kiel": 0, "Oslo": 0} == approx({"Odense": 3, "Aarhus": 6})
    assert np.allclose(values, COST)
    assert (abs(values - COST) < 1e-6).all()
    assert ship[values > 5.5].keys() == [("Aarhus", "Riga")]
    assert value_at(m, ship - values.T, np.zeros(10)) == approx(-COST)


@pytest.mark.parametrize("repeats", [False, True])
def test_a_matrix_of_many_windows_of_columns(m, repeats):
    x = m.variables("x", 200, 200, upper=3)
    m.variables("y", 5, lower=-1)
    m.add(x.sum(axis=0) <= 1)
    weights = np.random.default_rng(0).integers(1 - repeats, 3, x.shape)
    m.add((weights * x).sum(axis=1) + (x[:, 0] if repeats else 0) >= 1)
    point = np.random.default_rng(1).random(x.shape)
    expected = np.r_[point.sum(axis=0), (weights * point).sum(axis=1) + repeats * point[:, 0]]
    program = m._program()
    assert program.A @ np.r_[point.ravel(), np.ones(5)] == approx(expected)
    assert program.A.has_canonical_format
    assert program.A.data.all()
    x[0, 1].upper = 4
    for lower, upper, count in ((program.lower, program.upper, 0), (m._program().lower, m._program().upper, 1)):
        assert (lower.sum(), upper[:-5].sum(), upper[-1]) == (-5, 3 * x.size + count, math.inf)
