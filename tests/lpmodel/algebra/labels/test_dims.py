"""Axes pair by name first, and keep their names."""

import copy
import pickle
import subprocess
import sys
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lpmodel as lp
from tests.support.models import value_at

pytestmark = pytest.mark.filterwarnings("error::lpmodel.errors.ModelWarning")

ORIGIN, DEST = pd.Index(["A", "B"], name="origin"), pd.Index(["A", "B"], name="dest")
ARCS = pd.MultiIndex.from_product([ORIGIN, DEST])
FRAME = pd.DataFrame([[1.0, 2], [3, 4]], ORIGIN, DEST)
TOLL = pd.Series([1.0, 100], ORIGIN)
POINT = np.array([1.0, 10, 100, 1000])
PERIODS = pd.MultiIndex.from_product([["a", "b"], [1, 2]], names=["product", "month"])


@pytest.fixture
def m():
    return lp.Model()


@pytest.fixture
def x(m):
    return m.variables("x", ORIGIN, DEST)


def fixed(m, x):
    x.lower = x.upper = POINT.reshape(x.shape)
    return m.solve()


@pytest.mark.parametrize("toll", [TOLL, TOLL[::-1], xr.DataArray(TOLL)])
def test_a_vector_runs_along_the_axis_of_its_name(m, x, toll):
    m.add(x["A", "B"] >= 1)
    for cost in (toll * x, x * toll, x / (1 / toll), toll * abs(x)):
        m.minimize(cost.sum())
        assert m.solve().objective == 1


TABLES = {
    "frame": FRAME,
    "turned": FRAME.T,
    "half named": FRAME.T.rename_axis(columns=None),
    "array": xr.DataArray(FRAME).T,
    "array without labels": xr.DataArray(FRAME.to_numpy().T, dims=("dest", "origin")),
    "long": FRAME.stack(),
    "swapped": FRAME.stack().swaplevel(),
    "half swapped": FRAME.T.stack().rename_axis(["dest", None]),
}


@pytest.mark.parametrize(
    ("axes", "table"),
    [*(((ORIGIN, DEST), name) for name in TABLES), *(((ARCS,), name) for name in ("long", "swapped", "half swapped"))],
)
def test_every_use_of_a_table(m, axes, table):
    data, expected = TABLES[table], [1, 2, 3, 4]
    x = m.variables("x", *axes, upper=data)
    zero = np.zeros(4)
    assert value_at(m, data * x, np.ones(4)).ravel().tolist() == expected
    assert value_at(m, data - x, zero).ravel().tolist() == value_at(m, x + data, zero).ravel().tolist() == expected
    row, edited = m.add(data >= x, penalty=data), m.add(x >= 0)
    x.lower = edited.rhs = edited.penalty = data
    two_sided = m.add(lp.between(data, x, None))
    s = m.solve()
    read = [x.upper, x.lower, row.rhs, row.penalty, edited.rhs, edited.penalty, two_sided.lower]
    read += [s[lp.maximum(0 * x, data)], data + 0 * s[x], 0 * s[x] + data]
    assert [values.to_numpy().ravel().tolist() for values in read] == [expected] * len(read)


@pytest.mark.parametrize("axes", [((ORIGIN, DEST), (DEST, ORIGIN)), ((ARCS,), (ARCS.swaplevel(),))])
def test_blocks_with_blocks(m, axes):
    x, y = m.variables("x", *axes[0]), m.variables("y", *axes[1])
    for both in (x + y, 1 * x + 1 * y, lp.stack([x, y]).sum(0)):
        assert repr(both["A", "B"]) == "x[A,B] + y[B,A]"
    x.lower, y["B", "A"].upper = 1, 1
    m.add(x <= y)
    m.minimize((abs(x) - 0 * y + abs(y) * 0).sum() + (x @ y if x.ndim == 1 else 0) * 0)
    x["A", "B"].lower = 2
    assert m.solve().status == "infeasible"


def test_any_order_of_three_axes_with_the_same_labels(m):
    x = m.variables("x", *[[0, 1]] * 3, dims=("i", "j", "k"))
    cube = xr.DataArray(np.arange(8.0).reshape(2, 2, 2), dict.fromkeys("ijk", (0, 1)) | {d: [0, 1] for d in "ijk"})
    for names in [*permutations("ijk", 1), *permutations("ijk", 2), *permutations("ijk")]:
        data = cube.sum([name for name in "ijk" if name not in names]).transpose(*names)
        for given in (data, data.to_series()):
            assert (value_at(m, given * x, np.ones(8)) == (0 * cube + data).to_numpy()).all()


def test_levels_beside_an_axis(m):
    x = m.variables("x", ARCS, pd.Index(["A", "B"], name="hub"))
    long = pd.Series(
        np.arange(8.0), pd.MultiIndex.from_tuples(product("AB", repeat=3), names=["origin", "dest", "hub"])
    )
    for order in permutations(range(3)):
        assert value_at(m, long.reorder_levels(order) * x, np.ones(8)).ravel().tolist() == list(range(8))


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (
            lambda m, x: m.variables("y", ORIGIN, ["C", "D"]) * TOLL.set_axis(pd.Index(["C", "D"], name="origin")),
            "along 'origin'",
        ),
        (lambda m, x: x + m.variables("y", DEST, DEST.rename("hub")), "do not fit"),
        (lambda m, x: x @ TOLL, "not the two named 'origin'"),
        (lambda m, x: TOLL.rename_axis("dest") @ x, "not the two named 'dest'"),
        (lambda m, x: fixed(m, x)[x] @ TOLL, "not the two named 'origin'"),
        (lambda m, x: x.sum("plant"), "'origin', 'dest'"),
        (lambda m, x: m.variables("y", ARCS).max("dest"), "a whole axis"),
        (lambda m, x: m.variables("y", 2, 2, dims="i"), "2 axes"),
        (lambda m, x: m.variables("y", 2, 2, dims=("i", "i")), "a name of its own"),
        (lambda m, x: m.variables("y", ARCS, dims=[("i", "j", "k")]), "do not have 3"),
        (lambda m, x: m.variables("y", 2, dims=[3]), "is text"),
    ],
)
def test_contradictions(m, x, slip, words):
    with pytest.raises(lp.Error, match=words):
        slip(m, x)


@pytest.mark.parametrize(
    ("doubt", "words"),
    [
        (lambda m, x: x * TOLL.rename_axis("city"), "paired with the last"),
        (lambda m, x: x.T * FRAME, ".T changes nothing"),
        (lambda m, x: FRAME @ m.variables("y", ORIGIN), "not the two named 'origin'"),
        (lambda m, x: x[TOLL.rename_axis("dest") > 1], "mask over 'dest'"),
        (lambda m, x: m.variables("y", PERIODS).shift(1), "axis='month'"),
        (lambda m, x: m.variables("y", list(PERIODS)).cumsum(), "dims="),
        (lambda m, x: m.variables("y", PERIODS[[0, 1, 3, 2]]).cumsum("month"), "sort them"),
        (lambda m, x: m.variables("y", [("a", "b", 1), ("a", "c", 1)]).sum_by([0, 2]), r"sum_by\(\(0, 2\)\)"),
    ],
)
def test_what_could_mean_two_things_warns_at_the_users_line(m, x, doubt, words):
    with pytest.warns(lp.ModelWarning, match=words) as caught:
        doubt(m, x)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("write", "expected"),
    [
        (lambda x: x - x.T, [[0, -90], [90, 0]]),
        (lambda x: (x.T - 2 * x) * FRAME, [[-1, 160], [-570, -4000]]),
        (lambda x: x[:, :] - x.T[["A", "B"]], [[0, -90], [90, 0]]),
        (lambda x: x.sum("dest") - x.sum("origin"), [-90, 90]),
        (lambda x: x["A"] * TOLL.rename_axis("city"), [1, 1000]),
        (lambda x: x * {"A": 1, "B": 0}, [[1, 0], [100, 0]]),
        (lambda x: x["A"][:, None] - x["A"][None, :], [[0, -9], [9, 0]]),
        (lambda x: TOLL @ x, [10001, 100010]),
        (lambda x: FRAME @ x["A"], [21, 43]),
        (lambda x: x[FRAME.T == 2], [10]),
    ],
)
def test_what_names_leave_as_it_is_written(m, x, write, expected):
    s = fixed(m, x)
    assert s[write(x)].tolist() == write(s[x]).tolist() == expected


def test_a_column_against_a_block_with_its_labels_is_a_table_of_all_pairs(m, x):
    assert fixed(m, x)[x["A"][:, None] - x["A"]].tolist() == [[0, -9], [9, 0]]


def test_a_product_with_swapped_levels(m):
    flow = m.variables("flow", ARCS)
    s = fixed(m, flow)
    assert s[TABLES["swapped"] @ flow] == s[flow @ TABLES["swapped"]] == TABLES["swapped"] @ s[flow] == 4321
    assert s[flow[ARCS[[1]].swaplevel()]].tolist() == [10]
    assert s[flow.sum_by(TABLES["swapped"])].to_dict() == {1: 1, 2: 10, 3: 100, 4: 1000}


@pytest.mark.parametrize("axes", [(2, 3), (["p", "q"], ["a", "b", "c"])])
def test_names_survive(m, axes):
    x = m.variables("x", *axes, dims=("plant", "market"))
    row = m.add(x.sum("plant") >= 1, name="demand")
    s = m.solve()
    whole = [x[:, 1:], x[..., [0, 1]], 2 * x + 1, abs(x), x.shift(axis="plant"), x.cumsum("market"), s[x], s[x] * 2]
    whole += [x.upper, m.copy()["x"], copy.deepcopy(x), *pickle.loads(pickle.dumps([x, x + 1, s[x]]))]
    whole += [m.variables("y", *axes) + x, pickle.loads(pickle.dumps(s))["x"]]
    assert {block.dims for block in whole} == {("plant", "market")}
    markets = [x[0], x.mean("plant"), x.max("plant"), [1, 1] @ x, row, s.dual(row), s[x].sum("plant")]
    assert {block.dims for block in [*markets, m.dual()["demand"]]} == {("market",)}
    assert (x.T.dims, x[:, None].dims) == (("market", "plant"), ("plant", None, "market"))
    assert [index.name for index in s[x].to_pandas().axes] == ["plant", "market"]


def test_names_of_levels_survive(m, x):
    flow = m.variables("flow", list(product("ab", "cd", "ef")), 2, dims=("origin", "dest", "product", "day"))
    assert flow.dims == (("origin", "dest", "product"), "day")
    assert flow["a", :, :, 0].dims == flow.sum(["origin", "day"]).dims == (("dest", "product"),)
    assert flow.T.sum_by(["product", "origin"]).dims == ("day", ("product", "origin"))
    assert flow.sum_by("dest").dims == ("dest", "day")
    assert x.sum_by(pd.Series(["n", "s"], DEST, name="region")).dims == ("origin", "region")
    rows = m.add(pd.Series([x[arc] <= 1 for arc in ARCS], ARCS))
    assert m.solve()[x[FRAME > 1]].to_pandas().index.names == list(rows.dims[0]) == ["origin", "dest"]


def test_stock_stays_with_its_product(m):
    make, stock = m.variables("make", PERIODS), m.variables("stock", PERIODS)
    m.minimize([1, 1, 9, 9] @ make)
    balance = m.add(stock.shift(1, axis="month") + make - stock == [0, 0, 10, 0])
    assert m.solve().objective == 90
    m.remove(balance)
    m.add(stock.shift(1, axis=0) + make - stock == [0, 0, 10, 0])
    assert m.solve().objective == 10


@pytest.mark.parametrize("seed", range(5))
def test_moves_within_groups_agree_with_pandas(m, seed):
    rng = np.random.default_rng(seed)
    index = pd.MultiIndex.from_product([range(4), list("ab"), list("pq")], names=["month", "site", "product"])
    index = index[rng.random(16) < 0.7]
    x = m.variables("x", 2, index)
    point = rng.integers(1, 99, x.size)
    frame = pd.DataFrame(point.reshape(2, -1).T, index)
    groups = frame.groupby(["site", "product"], sort=False)
    for ours, theirs in [
        (x.shift(1, "month"), groups.shift(1, fill_value=0)),
        (x.shift(-2, "month", fill=7), groups.shift(-2, fill_value=7)),
        (x.shift(1, "month", wrap=True), groups.transform(lambda each: np.roll(each, 1))),
        (x.cumsum("month"), groups.cumsum()),
        (x.sum("month"), groups.sum()),
    ]:
        assert value_at(m, ours, point).T.tolist() == theirs.to_numpy().tolist()


def test_each_group_has_its_own_fill(m):
    stock = m.variables("stock", PERIODS)
    assert value_at(m, stock.shift(1, "month", fill={"b": 7, "a": 5}), POINT).tolist() == [5, 1, 7, 100]


def test_a_data_array_on_the_left(m, x):
    toll, y = xr.DataArray(TOLL), m.variable("y", 2, 2)
    s = fixed(m, x)
    assert (s[toll * y].tolist(), s[toll @ x].tolist(), m.add(toll <= y).lower.tolist()) == (
        [2, 200],
        [10001, 100010],
        [1, 100],
    )
    assert s[xr.Dataset({"toll": toll}) * y]["toll"].tolist() == [2, 200]
    assert (toll + toll).to_numpy().tolist() == [2, 200]
    with pytest.raises(lp.Error, match="on the right"):
        toll += x[0]


def test_xarray_that_comes_after_the_model_is_refused_once():
    script = """
import lpmodel as lp
x = lp.Model().variable("x")
import xarray
try:
    xarray.DataArray([1, 2]) <= x
except lp.Error:
    print((xarray.DataArray([1, 2]) * x).sum())
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "3 x\n"


@pytest.mark.parametrize("form", [lambda hours: hours, lambda hours: list(hours.to_pydatetime())])
def test_the_night_on_which_clocks_go_back(m, form):
    hours = pd.date_range("2025-10-26", periods=5, freq="h", tz="Europe/Berlin")
    price = pd.Series(np.arange(5.0), hours.tz_convert("UTC"))[::-1]
    x = m.variables("x", form(hours), upper=price)
    y = m.variables("y", [("a", hour) for hour in form(hours)], upper=pd.concat({"a": price}))
    z = m.variables("z", ["a"], form(hours), upper=pd.concat({"a": price}))
    assert x.upper.tolist() == y.upper.tolist() == z.upper["a"].tolist() == [0, 1, 2, 3, 4]
    assert [x[hour].upper for hour in price.index] == [y[:, hour]["a"].upper for hour in price.index] == [4, 3, 2, 1, 0]
    assert x.sum_by(price).size == y.sum_by(1).size == 5
    assert len(set(m.variable_names)) == 15
