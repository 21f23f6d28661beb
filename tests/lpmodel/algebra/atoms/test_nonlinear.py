import pickle
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import lpmodel as lp


@pytest.fixture
def m():
    return lp.Model()


@pytest.mark.parametrize("write", [lambda x, d: abs(x - d).sum(), lambda x, d: sum(abs(x - each) for each in d)])
def test_least_absolute_deviation_is_the_median(m, write):
    data = np.random.default_rng(0).normal(size=21)
    x = m.variable("x", lower=None)
    m.minimize(write(x, data))
    s = m.solve()
    assert (s[x], s.objective, s[m.objective]) == approx((np.median(data), *[abs(data - np.median(data)).sum()] * 2))
    assert (s.x.shape, s.y.shape, list(m.variable_names)) == ((1,), (0,), ["x"])


@pytest.mark.parametrize("seed", range(5))
def test_a_minimax_fit_agrees_with_its_textbook_form(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(6, 2)), rng.normal(size=6)
    m = lp.Model()
    m.minimize(lp.maximum(abs(A @ m.variables("x", 2, lower=None) - b)))
    rows = np.c_[np.r_[A, -A], -np.ones(12)]
    assert m.solve().objective == approx(linprog([0, 0, 1], rows, np.r_[b, -b], bounds=(None, None)).fun)


def test_rows_report_the_atoms_not_their_helpers(m):
    x, y = m.variable("x", lower=None), m.variable("y")
    near = m.add(2 * abs(x - 3) + 1 <= 5, name="near")
    loose = m.add(y >= abs(x) - 20, name="loose")
    m.add(lp.minimum(x, 4) >= y, name="cap")
    m.maximize(x + y)
    s = m.solve()
    assert (s.objective, *s.x, *s.y) == approx((9, 5, 4, 0.5, 0, -1))
    assert (s[near], s.slack(near), s[loose], s.slack(loose)) == approx((4, 0, -1, 19))
    assert repr(near) == "near: 2 abs(x - 3) <= 4"
    assert "cap: minimum(x, 4) - y >= 0" in str(m)
    assert "abs" not in str(s)
    near.rhs = 2
    m.remove("cap")
    y.upper = 1
    assert pickle.loads(pickle.dumps(m)).solve().objective == approx(5)
    assert m._program().A.shape == (6, 4)


def test_blocks_keep_their_labels(m):
    x = m.variables("x", ["a", "b"], ["u", "v", "w"])
    x.lower = x.upper = values = np.array([[1, 5, 2], [4, 0, 3]])
    s = m.solve()
    assert s[lp.maximum(x, axis=1)].to_dict() == {"a": 5, "b": 4}
    assert s[lp.minimum(x, axis=0)].to_dict() == {"u": 1, "v": 0, "w": 2}
    assert s[lp.maximum({"b": 1, "a": 3}, x)].to_numpy().tolist() == np.maximum(values, [[3], [1]]).tolist()
    gap = abs(x - 2)
    assert s[[1, 2] @ gap + gap["b"] - x["a"]].to_numpy().tolist() == [6, 4, 1]
    assert s[gap.shift(fill=9).T.sum_by([0, 0, 1])].to_numpy().tolist() == [[10, 11], [3, 2]]
    assert s[lp.stack([gap["a", "v"], 7, abs(x["b", "u"])])].tolist() == [3, 7, 4]
    assert s[lp.sum(gap) / 2 + lp.maximum(v for v in x["a"])] == 9.5


def test_lists_of_constraints_and_between(m):
    x = m.variables("x", 3, lower=None)
    rows = m.add(abs(x[i] - i) <= 1 for i in range(3))
    m.add(lp.between(None, lp.maximum(x), 2.5))
    m.maximize(x.sum())
    s = m.solve()
    assert (*s[x], *s.dual(rows)) == approx((1, 2, 2.5, 1, 1, 0))


def test_piecewise_costs_and_revenues(m):
    x = m.variable("x")
    cost = lp.piecewise(x, [0, 10, 20], [0, 10, 40])
    revenue = lp.piecewise(x, [(0, 0), (25, 100), (30, 105)])
    m.maximize(revenue - cost)
    s = m.solve()
    assert (s[x], s[cost], s[revenue], s.objective) == approx((25, 55, 100, 45))
    assert s[lp.piecewise(x, {0: 1, 1: 3, 2: 5})] == approx(51)


def test_piecewise_interpolates(m):
    at, breakpoints = np.linspace(-1, 1, 17), np.linspace(-1, 1, 7)
    x = m.variables("x", 17, lower=at, upper=at)
    for values in (np.exp(breakpoints), -(breakpoints**2), np.maximum(0.3 * breakpoints + 0.1, 0)):
        assert m.solve()[lp.piecewise(x, breakpoints, values)] == approx(np.interp(at, breakpoints, values))


def test_the_slopes_of_a_piecewise_function_are_exact(m):
    m.minimize(lp.piecewise(m.variable("x"), [0, 3, 4], [0, 1, 2]))
    assert {(0, 0): Fraction(1, 3)} == m._program(exact=True).exact.A


def test_deep_nesting_needs_no_recursion(m):
    inflow = m.variables("inflow", 120, lower=2)
    queue = 0
    for each in inflow:
        queue = lp.maximum(queue + each - 1, 0)
    m.minimize(queue)
    s = pickle.loads(pickle.dumps(m)).solve()
    assert s.objective == s[queue] == approx(120)
    assert len(str(m)) < 2000


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda m, x: m.maximize(abs(x)), r"maximize is not convex, because of abs\(x\)"),
        (lambda m, x: m.minimize(x - abs(x)), "negative coefficient"),
        (lambda m, x: m.minimize(lp.minimum(x, 1)), "is concave"),
        (lambda m, x: m.add(abs(x) >= 1, name="away"), "'away' is not convex.*binary"),
        (lambda m, x: m.add(abs(x) == 1), "not convex"),
        (lambda m, x: m.add(x <= lp.maximum(x, 1)), "not convex"),
        (lambda m, x: m.add(abs(x) * [1, -1] <= 1), "not convex"),
        (lambda m, x: m.add(lp.between(1, abs(x), 2)), "not convex"),
        (lambda m, x: m.maximize(lp.piecewise(x, [0, 1, 2], [0, 1, 3])), "piecewise"),
        (lambda m, x: lp.maximum(lp.minimum(x, 1), 0), "linear or convex"),
        (lambda m, x: abs(abs(x) - 1), "must be linear"),
        (lambda m, x: lp.piecewise(x, [0, 1, 2, 3], [0, 1, 3, 4]), "rises at 1 and falls at 2"),
        (lambda m, x: lp.piecewise(x, [0, 1, 1], [0, 1, 3]), "must rise"),
        (lambda m, x: lp.piecewise(x, [0], [0]), "two or more"),
        (lambda m, x: lp.piecewise(x, [0, 1], [0, 1, 2]), "as many"),
        (lambda m, x: lp.piecewise(x, 3, 4), "two or more"),
        (lambda m, x: lp.maximum([]), "of nothing"),
        (lambda m, x: abs(x) * x, "not linear"),
        (lambda m, x: x / abs(x), "not linear"),
        (lambda m, x: max(x, 1), "< or >"),
        (lambda m, x: m.minimize(abs(lp.Model("other").variable("y"))), "'y'.*'other'"),
        (lambda m, x: lp.maximum(x, lp.Model("other").variable("y")), "different models"),
    ],
)
def test_what_is_not_convex_is_explained(m, slip, words):
    with pytest.raises(lp.Error, match=words):
        slip(m, m.variable("x"))
    assert not m.constraint_names


def test_an_edit_cannot_slip_in_a_nonconvex_side(m):
    m.add(abs(m.variable("x")) <= 2, name="near").lower = 1
    with pytest.raises(lp.NotConvexError, match="'near'"):
        m.solve()
