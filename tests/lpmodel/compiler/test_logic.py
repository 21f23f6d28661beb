"""Conditions: when=, either, semi-continuous variables, ordered sets, and terms that bend either way."""

import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import lpmodel as lp
from tests.support.conditional import KINDS, Conditional

DISCOUNT = [(0, 0), (100, 1000), (300, 2600), (500, 3600)]


@pytest.mark.parametrize("bounded", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_random_models_agree_with_trying_every_case(kind, bounded):
    for seed in range(4):
        problem = Conditional(kind, seed, bounded)
        status, objective = problem.optimum()
        m = problem.model
        s = m.solve(gap=0, exact=seed == 0)
        assert s.status == status
        if status == "optimal":
            assert float(s.objective) == pytest.approx(objective, abs=1e-6)
            assert float(s[m.objective]) == pytest.approx(objective, abs=1e-6)
            assert not s.violations
            relaxed = m.solve(relax=True)
            assert relaxed.status == "unbounded" or problem.sign * (relaxed.objective - objective) < 1e-6
        elif status == "unbounded":
            assert s.explain().direction
        else:
            why = s.explain()
            assert why.irreducible and set(why.constraints) <= set(m.constraint_names)
            assert set(why.variables) <= set(m.variable_names)


def plant():
    m = lp.Model("plant", nonconvex=True)
    make = m.variables("make", ["a", "b"], lower=20, upper=90, semicontinuous=True)
    run = m.variables("run", ["a", "b"], binary=True)
    m.add(make <= 0, name="idle", when=1 - run)
    m.add(make.sum() >= 10, name="demand")
    m.add(lp.either(make["a"] <= 5, make["a"] >= 30), name="mode")
    m.add(lp.sos1(make), name="one")
    m.minimize([1, 2] @ make + 7 * run.sum() + run["a"] * run["b"])
    return m


def test_a_model_prints_as_it_was_written():
    lines = [line.strip() for line in str(plant()).splitlines()]
    assert "idle[a]: make[a] <= 0, when 1 - run[a]" in lines
    assert "mode: either(make[a] <= 5, make[a] >= 30)" in lines
    assert "one: sos1(make[a], make[b])" in lines
    assert "20 <= make[b] <= 90, or 0" in lines
    assert "run[a] * run[b]" in lines[1]
    assert r"\text{when}" in plant()._repr_latex_()


@pytest.mark.parametrize("twin", [lambda m: m, lp.Model.copy, lambda m: pickle.loads(pickle.dumps(m))])
def test_copies_keep_their_conditions_and_are_edited_apart(twin):
    m = twin(plant())
    first = m.solve()
    assert (first.objective, first.x.tolist()) == (37, [30, 0, 1, 0])
    other = m.copy()
    other.remove("mode")
    assert other.solve().objective == 27
    other["make"].lower = 12
    other.add(other["make[a]"] >= 40, when=other["run[a]"])
    assert other.solve(start=first).objective == 31
    assert m.solve(start=first, exact=True).objective == 37
    assert pickle.loads(pickle.dumps(first)).slack("demand") == 20


@pytest.mark.parametrize("edited", [False, True])
def test_an_earlier_plan_is_held_from_the_start(edited):
    m, (i, j), hours = lp.Model(), np.triu_indices(6, 1), np.array([7, 3, 9, 4, 6, 5])
    begin = m.variables("begin", 6)
    m.add(lp.either(begin[i] + hours[i] <= begin[j], begin[j] + hours[j] <= begin[i]))
    m.minimize(begin.sum())
    first = m.solve()
    if edited:
        m.add(lp.either(begin[1] >= 50, begin[1] <= 1))
    stopped = m.solve(start=first, callback=lambda progress: True)
    assert stopped.status != "optimal" and stopped.best_plan.objective == first.objective == 3 + 7 + 12 + 18 + 25


@pytest.mark.parametrize("exact", [False, True])
def test_a_row_that_is_off_has_unlimited_slack(exact):
    s = plant().solve(exact=exact)
    assert s.slack("idle").to_dict() == {"a": np.inf, "b": 0}
    assert (s["idle[a]"], s.slack("mode"), s.slack("one"), s.violations) == (30, 0, 0, {})
    assert "_helper" not in str(s) and len(s.to_dict()) > 0


def test_conditions_survive_the_dropping_of_removed_rows():
    m = lp.Model()
    x, b = m.variable("x", upper=9), m.variable("b", binary=True)
    junk = m.add(x <= np.zeros(200), when=b)
    cap = m.add(x <= 4, name="cap", when=1 - b)
    m.remove(junk)
    m.maximize(x - 3 * b)
    assert repr(cap) == "cap: x <= 4, when 1 - b" and m.solve().objective == 6
    cap.rhs = 8
    assert m.solve().objective == 8


def test_a_shifted_switch_and_a_single_one_for_a_block():
    m = lp.Model()
    x, on = m.variables("x", 3, upper=9), m.variables("on", 3, binary=True, lower=[1, 0, 0])
    m.add(x <= 1, when=on.shift(1))
    m.add([x[0] <= 5, x[2] <= 7], when=on[0])
    m.maximize(x.sum())
    assert m.solve()[x].tolist() == [5, 1, 7]


def test_soft_conditions_are_missed_by_the_least():
    m = lp.Model()
    x, b = m.variable("x", lower=4, upper=5), m.variable("b", binary=True, lower=1)
    m.add(lp.either(x <= 1, x >= 7), name="outside", penalty=10)
    m.add(x <= 2, name="low", when=b, penalty=1)
    s = m.solve()
    assert (s.objective, s.violations) == (23, {"outside": 2, "low": 3})


def test_either_of_blocks_chooses_for_each_element():
    m = lp.Model()
    x = m.variables("x", ["p", "q", "r"], lower=None)
    rows = m.add(lp.either(x <= [1, 4, np.inf], lp.between(6, x, 7), x >= 20))
    m.minimize(abs(x - 4.5).sum())
    s = m.solve()
    assert s[x].tolist() == [6, 4, 4.5] and s.slack(rows["p"]) == 0


def test_sets_along_an_axis():
    m = lp.Model()
    x = m.variables("x", 2, 4, upper=[[5, 1, 4, 3], [1, 6, 2, 6]], dims=("set", "point"))
    rows = m.add(lp.sos2(x, axis="point"))
    m.maximize(x.sum())
    assert m.solve().objective == 15 and rows.shape == (2,)
    with pytest.raises(lp.Error, match="axis="):
        lp.sos2(x)


@pytest.mark.parametrize(("integer", "least"), [(False, Fraction(61, 3)), (True, 21)])
def test_semicontinuous_with_no_upper_bound(integer, least):
    m = lp.Model()
    x = m.variable("x", lower=Fraction(61, 3), semicontinuous=True, integer=integer)
    need = m.add(x >= 0)
    m.minimize(x)
    for need.rhs, best in ((0, 0), (1, least), (10**9, 10**9)):
        assert m.solve(exact=True)[x] == best


@pytest.mark.parametrize("unit", [1, 10**7])
def test_the_relaxation_of_a_discount_is_its_convex_envelope(unit):
    m = lp.Model(nonconvex=True)
    x = m.variable("x", upper=500 * unit)
    m.add(x == 200 * unit)
    m.minimize(lp.piecewise(x, [(amount * unit, cost) for amount, cost in DISCOUNT]))
    assert m.solve().objective == pytest.approx(1800)
    assert m.solve(relax=True).objective == pytest.approx(200 * 3600 / 500)


def test_the_flag_alone_adds_no_search():
    m = lp.Model(nonconvex=True)
    x = m.variable("x")
    need = m.add(x >= 150)
    m.minimize(abs(x - 1) - lp.piecewise(-x + 300, DISCOUNT))
    assert m.solve().dual(need) == pytest.approx(9)
    m.minimize(m.objective + (x - 1) ** 2)
    assert m.solve().objective == pytest.approx(149 - 1400 + 149**2)


def test_a_conflict_is_told_in_the_users_terms():
    m = lp.Model()
    batch, other = m.variable("batch", lower=20, upper=90, semicontinuous=True), m.variable("other")
    run = m.variable("run", binary=True)
    m.add(batch >= 5, name="order")
    m.add(batch <= 12, name="small", when=run)
    m.add(batch <= 0, name="idle", when=1 - run)
    m.add(other <= 3)
    why = m.solve().explain()
    assert why.irreducible and why.repair == [("order", 5, 0)]
    assert why.algebra == [
        "order: batch >= 5",
        "small: batch <= 12, when run",
        "idle: batch <= 0, when 1 - run",
        "batch >= 20, or 0  (its lower bound)",
    ]


@pytest.mark.parametrize("relax", [False, True])
def test_a_conflict_names_the_bounds_behind_a_big_m(relax):
    m = lp.Model(nonconvex=True)
    x, y = m.variable("x", lower=-2, upper=3), m.variable("y", upper=1)
    m.add(abs(x) >= 6, name="far")
    m.add(lp.either(y <= 0, y >= 1))
    why = m.solve(relax=relax).explain()
    assert (why.constraints, why.bounds) == (["far"], [("x", "lower"), ("x", "upper")])
    assert why.repair == [("far", 6, 3)]


def test_a_relaxation_keeps_the_rows_that_bounds_switch_on():
    m = lp.Model()
    x, b = m.variable("x", upper=9), m.variable("b", binary=True, lower=1)
    on, off = m.add(x <= 4, when=b), m.add(x <= 2, when=1 - b)
    m.maximize(3 * x)
    s = m.solve(relax=True)
    assert (s.objective, s.dual(on), s.dual(off), s.rhs_range(on)) == (12, 3, 0, (0, 9))


@pytest.mark.parametrize(
    "use",
    [
        "m.maximize(abs(x))",
        "m.add(lp.minimum(x, a) <= 1)",
        "m.minimize(lp.piecewise(x, DISCOUNT))",
        "abs(abs(x) - 1)",
        "lp.piecewise(x, [0, 1, 2, 3], [0, 2, 1, 5])",
        "m.minimize(a * x)",
        "m.add(a * b <= 0)",
        "m.add((1 - a) * x == 2)",
    ],
)
def test_without_the_flag_the_error_names_it(use):
    m = lp.Model()
    x, a, b = m.variable("x"), m.variable("a", binary=True), m.variable("b", binary=True)
    with pytest.raises(lp.NotConvexError, match="nonconvex=True"):
        eval(use, globals(), {"m": m, "x": x, "a": a, "b": b})


@pytest.mark.parametrize(
    ("use", "words"),
    [
        ("m.add(x <= 1, when=x)", "is `x`. It takes a variable made with binary=True"),
        ("m.add(x <= 1, when=2 * b)", "is `2 b`"),
        ("m.add(x <= 1, when=x >= 3)", "lp.either"),
        ("m.add(x <= 1, when=lp.Model().variable('c', binary=True))", "belongs to"),
        ("lp.either(x <= 1)", "two or more"),
        ("lp.either([x <= 1, b <= 0], x >= 3)", "between groups"),
        ("lp.sos1(x)", "a block or a list"),
        ("m.add(x * x * b <= 1)", "not linear"),
        ("lp.entropy(abs(x))", "must be linear"),
        ("m.dual(relax=True)", "without conditions, and when= of 'cap'"),
        ("m.compile(relax=True)", "without conditions"),
        ("lp.to_sympy(m.constraint('cap'))", "when="),
        ("m.minimize(x**2), m.solve()", "curved term.*without conditions"),
        ("m.remove('cap'), m.minimize(lp.exp(-abs(x))), m.solve()", "curved term.*abs"),
        ("m.remove('cap'), m.add(lp.either(x**2 <= 1, x >= 3)), m.solve()", "curved term.*either"),
        ("setattr(b, 'integer', False), m.solve()", "needs 'b' to be binary"),
    ],
)
def test_what_cannot_be_done_is_refused(use, words):
    m = lp.Model(nonconvex=True)
    x, b = m.variable("x"), m.variable("b", binary=True)
    m.add(x <= 1, name="cap", when=b)
    with pytest.raises(lp.Error, match=words):
        eval(use, globals(), {"m": m, "x": x, "b": b})


def test_sympy_gets_the_same_function():
    m = lp.Model(nonconvex=True)
    formula = lp.to_sympy(m.variable("b", binary=True) * lp.piecewise(m.variable("x"), DISCOUNT))
    assert [formula.subs({"x": x, "b": 1}) for x in (-1, 200, 600)] == [-10, 1800, 4100]


def test_a_model_without_conditions_loads_none_of_this():
    script = (
        "import sys, lpmodel as lp; m = lp.Model(); x = m.variable('x'); m.add(x >= 1, penalty=2); m.minimize(x); "
        "print(m, m.solve()); assert not [k for k in sys.modules if k.endswith(('.logic', '.switches', '.choices'))]"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_a_fixed_semicontinuous_variable_has_one_value():
    m = plant()
    m.remove("demand")
    m["make[b]"].fix(25)
    assert m.solve()["make[b]"] == 25
    m["make[b]"].fix(0)
    m.maximize(m["make[b]"])
    assert m.solve().objective == 0
    m["make[b]"].unfix()
    assert m.solve().objective == 90 and "20 <= make[b] <= 90, or 0" in str(m)
    with pytest.raises(lp.Error, match="cannot be fixed at 5"):
        m["make[b]"].fix(5)


def test_goals_prices_and_partial_starts_keep_the_conditions():
    m = plant()
    m.constraint("demand").rhs = 40
    s = m.solve(start={m["make"]: [40, 0]})
    assert (s.objective, s.fixed().dual("demand"), s.fixed().slack("idle[a]")) == (47, 1, np.inf)
    m.then_maximize(m["make[b]"], within=1)
    assert m.solve().objectives == pytest.approx([94, 43.5])
