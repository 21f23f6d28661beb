"""Long tables join on their levels, tuple keys make tables, and `lp.sparse` admits gaps."""

import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lpmodel as lp
from tests.support.models import value_at

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

LEVELS = ["origin", "dest", "product"]
ROUTES = pd.MultiIndex.from_tuples([("a", "b", "p"), ("a", "c", "q"), ("b", "c", "p"), ("a", "b", "q")], names=LEVELS)
PRICE = pd.Series({"q": 3, "p": 2, "r": 9}).rename_axis("product")
TOLL = pd.DataFrame([[1, 2], [0, 4]], pd.Index(["a", "b"], name="origin"), pd.Index(["b", "c"], name="dest"))
USAGE = {("wood", "table"): 4, ("wood", "chair"): 1, ("hours", "table"): 2, ("hours", "chair"): 3}


@pytest.fixture
def m():
    return lp.Model()


@pytest.fixture(params=[ROUTES, list(ROUTES)], ids=["index", "list"])
def flow(m, request):
    return m.variables("flow", request.param, dims=LEVELS)


def ones(m, block):
    return value_at(m, block, np.ones(len(m.variable_names))).tolist()


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (PRICE, [2, 3, 2, 3]),
        (PRICE.to_dict(), [2, 3, 2, 3]),
        (xr.DataArray(PRICE), [2, 3, 2, 3]),
        (TOLL, [1, 2, 4, 1]),
        (TOLL.T, [1, 2, 4, 1]),
        (TOLL.T.stack(), [1, 2, 4, 1]),
        (TOLL.stack().to_dict(), [1, 2, 4, 1]),
        (TOLL.to_dict("index"), [1, 2, 4, 1]),
        ({"a": 5, "b": 6}, [5, 5, 6, 5]),
        (lp.sparse({"q": 3}), [0, 3, 0, 3]),
        (lp.sparse(PRICE[["p"]], fill=7), [2, 7, 2, 7]),
        (lp.sparse({("a", "c"): 5}, fill=1), [1, 5, 1, 1]),
        (lp.sparse({("b", "c", "p"): 5}), [0, 0, 5, 0]),
        (lp.sparse({"a": {"c": 5}, "b": {"c": None}}), [0, 5, 0, 0]),
        (lp.sparse(TOLL.where(TOLL > 1)), [0, 2, 4, 0]),
        (lp.sparse({}), [0, 0, 0, 0]),
    ],
)
def test_every_use_of_data_over_levels(m, flow, data, expected):
    row, edited = m.add(data >= flow, penalty=data), m.add(flow >= 0)
    flow.lower = flow.upper = edited.rhs = data
    two_sided = m.add(lp.between(data, flow, None))
    s = m.solve()
    read = [s[flow], flow.upper, row.rhs, row.penalty, edited.rhs, two_sided.lower, data + 0 * s[flow]]
    read += [s[lp.maximum(0 * flow, data)], s[data + 0 * abs(flow)], s[data * (0 * flow + 1)]]
    assert [values.tolist() for values in read] == [expected] * len(read)
    assert {values.dims for values in read} == {flow.dims}


@pytest.mark.parametrize("data", [PRICE, PRICE.to_dict(), lp.sparse({"q": 1}, fill=2), TOLL.stack()])
def test_a_product_over_levels_is_the_sum_of_the_join(m, flow, data):
    flow.lower = flow.upper = [1, 10, 100, 1000]
    s = m.solve()
    assert s[data @ flow] == s[flow @ data] == data @ s[flow] == s[flow] @ data == s[(data * flow).sum()]


@pytest.mark.parametrize("seed", range(3))
def test_joins_and_sums_agree_with_pandas(m, seed):
    rng = np.random.default_rng(seed)
    names = ["i", "j", "k", "day"]
    every = pd.MultiIndex.from_product([[2, 0, 1]] * 4, names=names)
    keys = every.droplevel("day").unique()
    keys = keys[rng.permutation(len(keys))[:15]]
    x = m.variables("x", keys, [2, 0, 1], dims=names)
    point = rng.integers(1, 99, x.size)
    frame = pd.DataFrame([(*key, day) for (key, day), _ in x.items()], columns=names).assign(x=point)
    x.lower = x.upper = point.reshape(x.shape)
    values = m.solve()[x]
    for on in [list(rng.permutation(each)) for count in (1, 2, 3) for each in combinations(names, count)]:
        on = [str(name) for name in on]
        table = every.to_frame(index=False)[on].drop_duplicates().sample(frac=1, random_state=seed)
        table = table.merge(frame[on].drop_duplicates()) if {"i", "j", "k"} <= set(on) else table
        table["w"] = rng.integers(1, 99, len(table))
        merged = frame.merge(table, how="left")
        expected = (merged.w * merged.x).tolist()
        assert value_at(m, table.set_index(on).w * x, point).ravel().tolist() == expected
        assert (values * table.set_index(on).w).to_numpy().ravel().tolist() == expected
        gone = [name for name in names if name not in on]
        for how in ("sum", "mean", "max"):
            found = getattr(values, how)(gone)
            flat = [np.hstack([key] if found.ndim == 1 else key).tolist() for key in found.to_dict()]
            truth = frame.groupby([name for name in names if name in on]).x.agg(how)
            assert found.values() == pytest.approx([truth[tuple(key) if key[1:] else key[0]] for key in flat])
            if how != "max":
                assert value_at(m, getattr(x, how)(gone), point) == pytest.approx(found.to_numpy())


def test_a_block_over_a_level(m, flow):
    opened, stock = m.variables("open", ["b", "a", "z"], dims="origin"), m.variables("stock", ["p", "q"])
    assert repr((flow <= 9 * opened)._body["b", "c", "p"]) == "flow[b,c,p] - 9 open[b]"
    assert repr((opened - flow)["a", "c", "q"]) == "-flow[a,c,q] + open[a]"
    assert repr((abs(stock) + flow)["a", "c", "q"]) == "abs(stock[q]) + flow[a,c,q]"


def test_data_with_an_axis_or_a_level_more(m, flow):
    by_month = pd.DataFrame({"Jan": PRICE, "Feb": 10 * PRICE}).rename_axis(columns="month")
    assert (flow * by_month).dims == (tuple(LEVELS), "month")
    assert ones(m, (flow * by_month).sum(LEVELS)) == ones(m, flow @ by_month) == [10, 100]
    make = m.variables("make", ["table", "chair"], dims="item")
    usage = pd.Series(USAGE).rename_axis(["resource", "item"]).iloc[:-1]
    assert repr((usage * make).sum("item")) == "[wood]  4 make[table] + make[chair]\n[hours]  2 make[table]"
    assert repr(lp.sparse(usage.swaplevel()) @ make) == repr((usage * make).sum("item"))


@pytest.mark.parametrize("wrap", [dict, pd.Series, lp.sparse, lambda data: lp.sparse(data, fill=9)])
def test_tuple_keys_are_a_table(m, wrap):
    make, price = m.variables("make", ["chair", "table"]), m.variables("price", ["hours", "wood"])
    make.lower, price.lower = [1, 10], [1, 10]
    m.minimize(make.sum() + price.sum())
    s = m.solve()
    for used in (s[wrap(USAGE) @ make], s[(wrap(USAGE) * make).sum(axis=1)], wrap(USAGE) @ s[make]):
        assert used.to_dict() == {"wood": 41, "hours": 23}
    for cost in (s[price @ wrap(USAGE)], s[(price * wrap(USAGE)).sum(axis=0)], s[price] @ wrap(USAGE)):
        assert cost.to_dict() == {"table": 42, "chair": 13}
    assert s[wrap(USAGE) @ abs(make)].to_dict() == {"wood": 41, "hours": 23}


def test_gaps_in_a_table(m):
    ship = m.variables("ship", ["a", "b"], ["c", "d"], upper=lp.sparse({("a", "d"): 4}, fill=None))
    assert ship.upper.tolist() == [[np.inf, 4], [np.inf, np.inf]]
    assert ones(m, lp.sparse({"d": 2}) * ship) == [[0, 2], [0, 2]]
    assert ones(m, lp.sparse({"b": {"c": 3}, "a": {"d": 2}}) * ship) == [[0, 2], [3, 0]]
    assert ones(m, lp.sparse({("r", "b"): 3}) @ ship) == [[3, 3]]
    assert ones(m, ship @ lp.sparse({("d", "r"): 3}, fill=1)) == [[4], [4]]
    assert ones(m, ship + lp.sparse(ship[["b"], ["c"]], fill=5)) == [[6, 6], [2, 6]]
    assert ones(m, lp.sparse(pd.Series([0.2], ["a"], dtype="float32")) * ship) == [[0.2, 0.2], [0, 0]]
    assert m.variables("y", ["a", "b"], integer=lp.sparse({"b": True})).integer.tolist() == [False, True]
    assert ones(m, ship.shift(fill=lp.sparse({"b": 7}))) == [[0, 1], [7, 1]]


def test_results_group_as_variables_do(m, flow):
    flow.lower = flow.upper = [1, 10, 100, 1000]
    s = m.solve()
    region = pd.Series({"c": "south", "b": "north"}, name="region").rename_axis("dest")
    for group, expected in [
        (lambda x: x.sum(["origin", "dest"]), {"p": 101, "q": 1010}),
        (lambda x: x.sum_by(["product", "dest"]), {("p", "b"): 1, ("q", "c"): 10, ("p", "c"): 100, ("q", "b"): 1000}),
        (lambda x: x.sum_by("origin", labels=["c", "b", "a"]), {"c": 0, "b": 100, "a": 1011}),
        (lambda x: x.sum_by(region), {"north": 1001, "south": 110}),
        (lambda x: x.sum_by(region.to_dict()), {"north": 1001, "south": 110}),
        (lambda x: x.mean(["dest", "product"]), {"a": 337, "b": 100}),
    ]:
        assert s[group(flow)].to_dict() == pytest.approx(expected)
        assert group(s[flow]).to_dict() == expected
        assert group(s[flow]).dims == group(flow).dims
    assert (s[flow] > 5).sum("dest").sum("product").to_dict() == {"a": 2, "b": 1}
    assert s[flow].to_pandas().index.equals(ROUTES)


def test_a_solution_gives_pandas_whatever_it_can_read(m, flow):
    plain, one = m.variables("plain", 2, 3, lower=4, upper=4), m.variable("one", 5, 5)
    s = m.solve()
    assert s.to_pandas(flow).equals(s[flow].to_pandas())
    assert s.to_pandas("plain").equals(pd.DataFrame(np.full(plain.shape, 4.0)))
    assert (s.to_pandas(one).to_dict(), s.to_pandas(2 * one).to_dict()) == ({"one": 5}, {"2 one": 10})
    with pytest.raises(lp.Error, match="one of 'variables', 'constraints'"):
        s.to_pandas("rows")


def test_exact_copies_and_pickles(m, flow):
    third = lp.sparse({"p": Fraction(1, 3)}, fill=Fraction(1, 7))
    m.add(flow >= third, name="least")
    m.minimize({"p": 0.1, "q": Fraction(2, 3)} @ flow)
    for twin in (m, m.copy(), pickle.loads(pickle.dumps(m))):
        s = pickle.loads(pickle.dumps(twin.solve(exact=True)))
        assert s.objective == Fraction(1, 15) + Fraction(4, 21)
        assert s["flow"].sum_by("product").to_dict() == {"p": Fraction(2, 3), "q": Fraction(2, 7)}
        assert s["flow"].mean(["origin", "dest"])["q"] == Fraction(1, 7)
        assert "least[a,c,q]: flow[a,c,q] >= 0.142857" in str(twin)
    assert repr(pickle.loads(pickle.dumps(lp.sparse({"p": 1})))) == "sparse({'p': 1}, fill=0)"


def test_a_long_table_is_never_spelled_out(m):
    index = pd.MultiIndex.from_product([range(30), list("abc")], names=["plant", "market"])
    x = m.variables("x", index, upper=pd.Series(1.0, index[::-1]))
    m.add(x.sum("plant") >= {"a": 1, "b": 1, "c": 1})
    m.minimize((pd.Series(2.0, index.levels[0]) * x).sum())
    assert m.solve()[x].sum("plant").tolist() == [1, 1, 1]
    assert not {"spelled", "positions"} & {*vars(x._axes[0]), *vars(x._axes[0].labels)}
    assert x.labels == (tuple(index),)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda m, x: x * PRICE[["p", "r"]], "along 'product' the data lacks 'q'. Add .* lp.sparse"),
        (lambda m, x: x * {"a": 1, "b": 2, "c": 3}, "'origin' or of 'dest'"),
        (lambda m, x: x * lp.sparse({"b": 2}), "'origin' or of 'dest'"),
        (lambda m, x: x * PRICE.rename_axis("item"), "belongs to the level 'product'"),
        (lambda m, x: m.variables("y", list(ROUTES)) * PRICE, "name the parts with dims="),
        (lambda m, x: x * TOLL.stack().rename_axis(["origin", "hub"]), r"unstack\('hub'\)"),
        (lambda m, x: x * lp.sparse(PRICE), "has the extra 'r'. lp.sparse fills gaps"),
        (lambda m, x: x * lp.sparse({"P": 1}), "has the extra 'P'"),
        (lambda m, x: x * lp.sparse({("aa", "c"): 1}), "has the extra 'aa'"),
        (lambda m, x: x * lp.sparse({("b", "b", "p"): 1}), r"has the extra \('b', 'b', 'p'\)"),
        (lambda m, x: m.variables("y", ["q", "p", "z"], dims="product") * pd.Series(1, ROUTES), "data lacks 'z'"),
        (lambda m, x: x.sum("product") == m.variables("y", TOLL.index, TOLL.columns), r"lacks \('b', 'b'\)"),
        (lambda m, x: m.variables("y", TOLL.index, TOLL.columns) == x.sum("product"), r"lacks \('b', 'b'\)"),
        (lambda m, x: m.variables("y", [("a", 0), ("a", 1), ("b", 1)], dims=("i", "t")) * pd.Series([1, 2, 3]), "row"),
        (lambda m, x: dict(list(USAGE.items())[1:]) @ m.variables("y", ["table", "chair"]), "'wood', 'table'.*sparse"),
        (lambda m, x: USAGE @ m.variables("y", ["wood", "hours"]), "Swap the sides"),
        (lambda m, x: lp.sparse(USAGE) @ m.variables("y", ["table", "desk"]), "has the extra 'chair'"),
        (lambda m, x: TOLL.stack().to_dict() * m.variables("y", ["a", "b", "c"]), "fits as well"),
        (lambda m, x: 2 * lp.sparse(PRICE), "inside it"),
        (lambda m, x: lp.sparse(x) - lp.sparse(x), "meets none"),
        (lambda m, x: lp.sparse(PRICE, fill="0"), "one number"),
        (lambda m, x: x * lp.sparse({"p": 1}, fill=None), "is None"),
    ],
)
def test_what_does_not_join(m, flow, slip, words):
    with pytest.raises(lp.Error, match=words):
        slip(m, flow)


def test_a_demand_with_no_variable_is_not_dropped_in_silence(flow):
    assert (flow.sum("product") <= TOLL + 1)._upper.floats.tolist() == [2, 3, 5]
    with pytest.warns(lp.ModelWarning, match=r"asks for 1 at \[b,b\]"):
        _ = flow.sum("product") >= TOLL + 1
