import numpy as np
import pandas as pd
import pytest

import lpmodel as lp
from tests.support.models import value_at

POINT = np.arange(1.0, 7.0)
ARCS = [("a", "b"), ("a", "c"), ("b", "c")]


@pytest.fixture
def m():
    return lp.Model()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [[0, 1, 2], [0, 4, 5]]),
        ({"steps": -2}, [[3, 0, 0], [6, 0, 0]]),
        ({"steps": 0, "fill": 9}, [[1, 2, 3], [4, 5, 6]]),
        ({"steps": 5, "fill": 9}, [[9, 9, 9], [9, 9, 9]]),
        ({"fill": {"q": 8, "p": 7}}, [[7, 1, 2], [8, 4, 5]]),
        ({"wrap": True}, [[3, 1, 2], [6, 4, 5]]),
        ({"axis": 0, "fill": [7, 8, 9]}, [[7, 8, 9], [1, 2, 3]]),
    ],
)
def test_shift(m, options, expected):
    x = m.variables("x", ["p", "q"], ["Jan", "Feb", "Mar"])
    assert x.shift(**options).labels == x.labels
    assert value_at(m, x.shift(**options), POINT).tolist() == expected


def test_shift_fills_with_variables(m):
    stock, opening = m.variables("stock", 2), m.variable("opening")
    assert repr((stock.shift(fill=opening) - stock)[0]) == "-stock[0] + opening"


@pytest.mark.parametrize(
    "groups",
    [
        {"c": "north", "b": "south", "a": "north", "unused": "west"},
        pd.Series({"c": "north", "b": "south", "a": "north"}),
        ["north", "south", "north"],
        lambda label: "south" if label == "b" else "north",
    ],
)
def test_sums_by_group(m, groups):
    x = m.variables("x", ["a", "b", "c"], 2)
    sums = (x + 1).sum_by(groups)
    assert sums.labels[0] == ("north", "south")
    assert value_at(m, sums, POINT).tolist() == [[8, 10], [4, 5]]
    assert value_at(m, x.T.sum_by(groups, axis=1), POINT).tolist() == [[6, 3], [8, 4]]


def test_flow_over_arcs(m):
    nodes = ["a", "b", "c"]
    flow = m.variables("flow", ARCS, upper={("a", "b"): 3, ("a", "c"): 9, ("b", "c"): 9})
    m.add(flow.sum_by(0, labels=nodes) - flow.sum_by(1, labels=nodes) == {"a": 5, "b": 0, "c": -5}, name="node")
    m.minimize({("a", "b"): 1, ("a", "c"): 5, ("b", "c"): 1} @ flow)
    assert m.solve()[flow].to_dict() == {("a", "b"): 3, ("a", "c"): 2, ("b", "c"): 3}


def test_parts_and_axes_by_their_pandas_names(m):
    flow = m.variables("flow", pd.MultiIndex.from_tuples(ARCS, names=["tail", "head"]), pd.Index([1, 2], name="day"))
    assert value_at(m, flow.sum("day").sum_by("head"), POINT).tolist() == [3, 18]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda x: x.sum_by({ARCS[0]: 1}), "No group is given"),
        (lambda x: x.sum_by(dict.fromkeys(ARCS, float("nan"))), "No group is given"),
        (lambda x: x.sum_by([1, 2]), "each of the 3"),
        (lambda x: x.sum_by(2), "no part 2"),
        (lambda x: x.sum_by(1, labels=["b"]), "'c' are not among"),
        (lambda x: x.shift(0.5, 0), "whole number"),
        (lambda x: x.shift(1, 0, fill=[1, 2]), "does not fit"),
        (lambda x: x.shift(1, 0, fill=1, wrap=True), "not both"),
    ],
)
def test_slips(m, slip, words):
    with pytest.raises(lp.Error, match=words):
        slip(m.variables("x", ARCS))
