import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import lpmodel as lp
from tests.support.models import furniture, rows_of

INF = math.inf
PLAN = """NAME plan
ROWS
 N cost
 G need
 L cap[1]
COLUMNS
 corn cost 2 need 1
 corn cap[1] 1
 rice cost 3 need 1
RHS
 rhs need 10 cap[1] 4
ENDATA
"""


def test_the_furniture_model():
    m = furniture()
    s = m.solve()
    assert s.status == "optimal" == lp.Status.OPTIMAL
    assert (s.objective, s[m["tables"]], s["chairs"], s[m["tables"] + m["chairs"] + 1]) == approx((52, 2, 2, 5))
    assert (s.dual("small"), s.dual(m.constraint("large")), s["small"]) == approx((2, 6, 8))
    assert (s.slack("small"), s.reduced_cost("tables")) == approx((0, 0), abs=1e-6)
    assert (*s.x, *s.y) == approx((2, 2, 2, 6))
    assert max(s.residuals) < 1e-8


def test_bounds_of_every_kind():
    m = lp.Model()
    m.variable("a", None, None), m.variable("b", -INF, 3), m.variable("c", 2, 2), m.variable("d", binary=True)
    m.variables("e", ["p", "q"], lower={"q": None, "p": -1}, upper=[np.int64(5), None], integer=[True, False])
    m.variables("f", 2, lower=[0, 1], binary=True)
    program = m._program()
    assert program.lower.tolist() == [-INF, -INF, 2, 0, -1, -INF, 0, 1]
    assert program.upper.tolist() == [INF, 3, 2, 1, 5, INF, 1, 1]
    assert program.integer.tolist() == [0, 0, 0, 1, 1, 0, 1, 1]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda m: m.variable("x", lower=math.nan), "lower bound of 'x' is NaN"),
        (lambda m: m.variable("x", lower=INF), "no value reaches"),
        (lambda m: m.variable("x", upper="3"), "text"),
        (lambda m: m.variable("x", upper=[1, 2]), "does not fit"),
        (lambda m: m.variable("x", integer="no"), "integer="),
        (lambda m: m.variable(3), "is text"),
        (lambda m: m.variable(""), "empty"),
        (lambda m: m.variables("x"), "m.variable"),
        (lambda m: m.variables("x", -1), "length -1"),
        (lambda m: m.variables("x", 2.5), "length or a sequence"),
        (lambda m: m.variables("x", "abc"), "length or a sequence"),
        (lambda m: m.variables("x", ["a", "b", "a"]), "'a' comes twice"),
        (lambda m: m.variables("x", [[1, 2]]), "tuples"),
        (lambda m: m.variables("x", 10**6, 10**6), "a model holds"),
        (lambda m: m.variables("x", 2, upper=[1, 2, 3]), "do not match"),
        (lambda m: m.variables("x", 2, upper=np.ones((2, 2))), "does not fit"),
        (lambda m: m.minimize([1, 2]), r"\.sum\(\)"),
        (lambda m: m.minimize(None), "None"),
        (lambda m: m.solve(tolerance="tight"), "tolerance"),
        (lambda m: m.solve(exact="no"), "exact="),
        (lambda m: m.solve(time_limt=3), "time_limit"),
        (lambda m: m["x"], "no variable named 'x'"),
    ],
)
def test_a_refused_call_leaves_the_model_as_it_was(slip, words):
    m = lp.Model()
    with pytest.raises(lp.Error, match=words):
        slip(m)
    assert m.variable("x").name == "x"
    assert len(m.variable_names) == 1


def test_editing_bounds():
    m = lp.Model()
    x, y = m.variables("x", ["a", "b"], 2), m.variables("y", 2, upper=1)
    x.upper = {"b": 2, "a": 1}
    x["a", 1].upper = 7
    x[:, 0].lower = None
    y.upper += 1
    assert x.upper.to_numpy().tolist() == [[1, 7], [2, 2]]
    assert m._program().lower.tolist() == [-INF, 0, -INF, 0, 0, 0]
    assert y.upper.tolist() == [2, 2]


def test_an_edit_that_would_not_reach_the_model_raises():
    m = lp.Model()
    x, y, z = m.variable("x"), m.variables("y", 2), m.variables("z", ["a"])
    row, rows = m.add(x <= 1), m.add(y <= 1)
    for target in (x, y, row, rows, m, x + 1, y + 1, x <= 1):
        with pytest.raises(AttributeError):
            target.ub = 3
    for values, key in ((y.upper, 0), (rows.rhs, 0), (z.upper, "a"), (y, 0)):
        with pytest.raises((TypeError, ValueError)):
            values[key] = 3


def test_editing_sides():
    m = lp.Model()
    x = m.variable("x")
    at_most, at_least, equal = m.add(x + 2 <= 5), m.add(x >= 1), m.add(x == 2)
    ranged = m.add(lp.between(0, x, 9))
    assert (at_most.rhs, at_least.rhs, equal.rhs) == (3, 1, 2)
    at_most.rhs, at_least.rhs, equal.rhs, ranged.upper = 7, -1, 4, 8
    assert rows_of(m) == [(-INF, [1], 7), (-1, [1], INF), (4, [1], 4), (0, [1], 8)]
    for row, value, words in ((ranged, 1, r"\.lower or \.upper"), (equal, INF, "reaches"), (at_most, math.nan, "NaN")):
        with pytest.raises(ValueError, match=words):
            row.rhs = value
    assert equal.lower == equal.upper == 4
    ranged.lower = None
    assert ranged.rhs == 8


def test_a_list_or_dict_of_constraints_is_a_block():
    m = lp.Model()
    x = m.variables("x", ["a", "b"])
    mixed = m.add({"low": x["a"] >= 1, "high": x["b"] + 1 <= 3}, name="r")
    m.add((x * k <= {"b": 1, "a": 2} for k in (1, 2)), name="g")
    m.add([], name="none")
    mixed.rhs = {"high": 5, "low": 4}
    assert list(m.constraint_names) == ["r[low]", "r[high]", "g[0,a]", "g[0,b]", "g[1,a]", "g[1,b]"]
    assert rows_of(m)[:4] == [(4, [1, 0], INF), (-INF, [0, 1], 5), (-INF, [1, 0], 2), (-INF, [0, 1], 1)]


def test_removing_rows():
    m = lp.Model()
    x = m.variables("x", 3)
    caps, total = m.add(x <= [1, 2, 3], name="cap"), m.add(x.sum() <= 10, name="total")
    m.maximize(x @ [3, 1, 2])
    m.remove(caps[1])
    s = m.solve()
    assert list(m.constraint_names) == ["cap[0]", "cap[2]", "total"]
    assert (*s.y, s.dual(total), s.dual(caps[2]), s.dual("cap[2]")) == approx((2, 1, 1, 1, 1, 1))
    for slip in (lambda: s.dual(caps[1]), lambda: m.remove(caps[1]), lambda: setattr(caps[1], "rhs", 1)):
        with pytest.raises(lp.Error, match=r"'cap\[1\]' was removed"):
            slip()
    m.remove(["total"])
    m.add(x.sum() <= 5, name="total")
    assert (m.solve()["x[1]"], s["x[1]"], s["total"]) == approx((1, 6, 10))


def test_an_added_constraint_stands_for_its_row():
    m = furniture()
    limit = m["tables"] <= 1
    with pytest.raises(lp.Error, match="is not in the model"):
        m.solve().dual(limit)
    m.add(limit)
    assert m.solve().dual(limit) == approx(6)
    m.remove(limit)
    assert m.solve().objective == approx(52)


@pytest.mark.parametrize("clone", [lp.Model.copy, copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_is_edited_apart(clone):
    m = furniture()
    tables, small = m["tables"], m.constraint("small")
    twin = clone(m)
    twin.constraint("large").rhs = 7
    twin["chairs"].upper = 0.5
    stools, shelves = twin.variable("stools"), m.variable("shelves")
    twin.add(tables + stools <= 3)
    s = twin.solve()
    assert (m.solve().objective, s.objective, s[tables], s.slack(small)) == approx((52, 53, 3, 1))
    for slip in (
        lambda: twin.add(shelves <= 1),
        lambda: m.add(stools <= 1),
        lambda: stools + shelves,
        lambda: s[shelves],
    ):
        with pytest.raises(lp.Error, match=r"stools|shelves"):
            slip()


def test_a_solution_does_not_know_what_came_later():
    m = furniture()
    s = m.solve()
    stools = m.variable("stools")
    row = m.add(stools <= 1, name="late")
    for slip in (lambda: s[stools], lambda: s[stools + 1], lambda: s.dual(row)):
        with pytest.raises(lp.Error, match="added after"):
            slip()
    with pytest.raises(KeyError, match="Did you mean 'tables'"):
        s["table"]


def test_a_pickled_solution_is_read_with_the_original_variables():
    m = lp.Model()
    x = m.variables("x", ["a", "b"], upper=[1, 2])
    rows = m.add(2 * x <= 3, name="cap")
    m.maximize(x.sum())
    s = pickle.loads(pickle.dumps(m.solve()))
    assert s[x].to_dict() == approx({"a": 1, "b": 1.5})
    assert s.dual(rows)["b"] == approx(0.5)
    twin, y, twin_rows, half = pickle.loads(pickle.dumps((m, x, rows, x / 2)))
    y["a"].upper, twin_rows.rhs = 5, 8
    assert twin.solve()[half].to_numpy() == approx([2, 1])
    assert x["a"].upper == 1


def test_changing_what_a_solution_returns_does_not_change_it():
    m = lp.Model()
    x = m.variables("x", 2, lower=1)
    m.minimize(x.sum())
    s = m.solve()
    s.x[:] = s[x][:] = 9
    assert s[x] == approx([1, 1])


def test_a_stopped_run_offers_its_last_point():
    rng = np.random.default_rng(0)
    m = lp.Model()
    x = m.variables("x", 20)
    m.add(rng.random((10, 20)) @ x <= 1)
    m.maximize(rng.random(20) @ x)
    s = m.solve(max_iterations=1)
    assert s.status == "iteration_limit"
    with pytest.raises(lp.NoSolutionError, match=r"iteration_limit.*last_point"):
        s[x]
    assert s.last_point[x].shape == (20,)


def test_relax_drops_integrality():
    m = lp.Model()
    x = m.variable("x", integer=True)
    m.add(2 * x <= 3)
    m.maximize(x)
    assert m.solve(relax=True)[x] == approx(1.5)
    assert m.compile(relax=True).A.shape[0] == 1


def test_a_model_from_a_file_is_edited_and_extended(tmp_path):
    (tmp_path / "plan.mps").write_text(PLAN)
    m = lp.read(tmp_path / "plan.mps")
    first = m.solve()
    assert (first.objective, first["corn"], first.dual("cap[1]")) == approx((26, 4, -1))
    m.constraint("need").rhs = 12
    m["rice"].upper = 5
    oats = m.variable("oats")
    m.add(m.constraint("need").expression + oats >= 12, name="wider")
    m.remove("need")
    m.minimize(m.objective + 4 * oats)
    s = pickle.loads(pickle.dumps(m)).solve()
    assert (s.objective, s[oats], s.dual("wider"), first.dual("need")) == approx((35, 3, 4, 3))
    for slip in (lambda: m.variable("corn"), lambda: m.add(oats * [1, 1] <= 1, name="cap")):
        with pytest.raises(ValueError, match="already has"):
            slip()


def test_a_start_follows_edits_and_names():
    m = furniture()
    first = m.solve()
    again = m.solve(start=first)
    assert (again.objective, again.iterations) == (52, 0)
    assert furniture().solve(start=pickle.loads(pickle.dumps(first))).iterations == 0
    m.remove("small")
    stools = m.variable("stools", upper=1)
    m.add(m["chairs"] + stools <= 3)
    m.maximize(m.objective + 3 * stools)
    assert m.solve(start=first).objective == approx(m.solve().objective) == approx(55)
    assert m.solve(start=m.solve(crossover=False)).objective == approx(55)


def test_a_start_must_fit():
    other = lp.Model("other")
    other.variable("x")
    for start, words in ((other.solve(), "no variable in common"), ([2, 2], "earlier solution")):
        with pytest.raises(lp.Error, match=words):
            furniture().solve(start=start)


@pytest.mark.parametrize("name", ["plan.mps", "plan.lp.gz"])
def test_a_written_model_reads_back(tmp_path, name):
    m = furniture()
    m.add(abs(m["tables"] - 3) + abs(m["tables"] - 3) <= 1, name="near", penalty=1)
    m.write(tmp_path / name)
    s = lp.read(tmp_path / name).solve()
    assert (s.objective, s["tables"], s.dual("near")) == approx((51, 2, 1))


def test_a_block_that_has_lost_rows_reads_as_the_rest():
    m = lp.Model()
    x, y = m.variables("x", 3, upper=9), m.variables("y", ["p", "q"], 2, upper=9)
    caps, grid = m.add(x <= [1, 2, 3], name="cap"), m.add(y <= 1, name="grid")
    m.maximize(x @ [3, 1, 2] + (y * [[4, 5], [6, 7]]).sum())
    m.remove([caps[0], grid["q", 1]])
    s = m.solve()
    assert s.dual("cap").to_dict() == s.dual(caps).to_dict() == {1: 1, 2: 2}
    assert s.dual("grid").to_dict() == {("p", 0): 4, ("p", 1): 5, ("q", 0): 6}
    m.constraint("cap").rhs = {2: 5, 1: 4}
    assert m.solve()[x].tolist() == [9, 4, 5]
    m.remove([caps, "grid"])
    assert not m.constraint_names


@pytest.mark.parametrize("kind", [iter, np.array, pd.Index, lambda names: dict.fromkeys(names).keys(), tuple])
def test_names_come_in_any_collection(kind):
    m = furniture()
    assert m.solve().dual(m.constraint_names).tolist() == [2, 6]
    m.remove(kind(["small", "large"]))
    assert not m.constraint_names


def test_a_start_cannot_cover_helper_variables():
    m = lp.Model()
    m.add(m.variable("x") >= 1, penalty=2)
    with pytest.raises(lp.Error, match="penalties"):
        m.solve(method="affine", x0=[2])
