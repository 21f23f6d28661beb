"""Convex models from the user's side, against closed forms, Clarabel and finite differences."""

import clarabel
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csc_array

import lpmodel as lp


def solved(m):
    s = m.solve(tolerance=1e-9)
    assert s.status == "optimal", s.message
    assert s[m.objective] == pytest.approx(s.objective, abs=1e-6)
    return s


def slope(m, row, step=1e-3):
    """d(objective)/d(right side), by central differences."""
    side, objectives = row.rhs, []
    for change in (step, -step):
        row.rhs = side + change
        objectives.append(m.solve().objective)
    row.rhs = side
    return (objectives[0] - objectives[1]) / (2 * step)


@pytest.mark.parametrize(
    "misfit",
    [lp.sum_squares, lp.norm, lambda e: e @ e, lambda e: lp.norm(e) ** 2, lambda e: lp.sum(r * (2 * r) for r in e)],
)
def test_least_squares(misfit):
    rng, m = np.random.default_rng(0), lp.Model()
    A, b, x = rng.normal(size=(8, 3)), rng.normal(size=8), m.variables("x", 3, lower=None)
    m.minimize(misfit(A @ x - b))
    assert_allclose(solved(m)[x], np.linalg.lstsq(A, b)[0], atol=1e-4)


def test_the_portfolio_of_least_variance():
    covariance, m = np.array([[4, 1, 0], [1, 3, -1], [0, -1, 2.0]]), lp.Model()
    x = m.variables("x", 3, lower=None)
    budget = m.add(x.sum() == 1)
    m.minimize(x @ covariance @ x)
    s, weights = solved(m), np.linalg.solve(covariance, np.ones(3))
    assert_allclose(s[x], weights / weights.sum(), atol=1e-7)
    assert s.dual(budget) == pytest.approx(2 / weights.sum())


def test_maximum_entropy_is_a_gibbs_distribution():
    faces, m = np.arange(1, 7), lp.Model()
    gibbs = np.exp(0.3 * faces) / np.exp(0.3 * faces).sum()
    p = m.variables("p", 6)
    m.add(p.sum() == 1)
    mean = m.add(faces @ p == faces @ gibbs)
    m.maximize(lp.entropy(p).sum())
    s = solved(m)
    assert_allclose(s[p], gibbs, atol=1e-6)
    assert s.dual(mean) == pytest.approx(-0.3, abs=1e-6)


def test_cobb_douglas_demand():
    shares, prices, m = {"food": 0.3, "rent": 0.7}, {"rent": 5, "food": 2}, lp.Model()
    buy = m.variables("buy", shares)
    m.add(prices @ buy <= 100, name="income")
    m.maximize(shares @ lp.log(buy))
    s = solved(m)
    assert s[buy].to_dict() == pytest.approx({"food": 15, "rent": 14}, rel=1e-5)
    assert s.dual("income") == pytest.approx(1 / 100, rel=1e-5)


@pytest.mark.parametrize(
    ("write", "best"),
    [
        (lambda x: lp.exp(x) - 2 * x, np.log(2)),
        (lambda x: x + 4 * x**-1, 2),
        (lambda x: x - 3 * lp.sqrt(x), 2.25),
        (lambda x: x**3 - 12 * x, 2),
        (lambda x: x**1.5 - 3 * x, 4),
        (lambda x: (x - 5) ** 4 + 4 * x, 4),
        (lambda x: abs(x - 5) ** 3 + 3 * x, 4),
        (lambda x: lp.maximum(3 - x, 0) ** 2 + x, 2.5),
        (lambda x: lp.maximum((x - 1) ** 2, x * (x - 6) + 9), 2),
        (lambda x: -lp.log(lp.minimum(x, 6 - 2 * x)), 2),
        (lambda x: lp.exp(x**2) - 2 * np.e * x, 1),
        (lambda x: 2 * (x - 1) ** 2 - (x + 1) ** 2, 3),
        (lambda x: lp.norm([abs(x - 1), x - 5]), 3),
    ],
)
def test_functions_of_one_variable(write, best):
    m = lp.Model()
    x = m.variable("x")
    m.minimize(write(x))
    assert solved(m)[x] == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_eigenvalue_and_its_dual_matrix(sign):
    C, m = np.array([[2, 1, 0], [1, 3, -1], [0, -1, 1.0]]), lp.Model()
    eigenvalues, vectors = np.linalg.eigh(C)
    gone, X = m.add(m.variable("unused", upper=1) <= 5), m.symmetric("X", list("abc"))
    unit, cone = m.add(lp.trace(X) == 1), m.add(X >> 0, name="cone")
    m.remove(gone)
    (m.minimize if sign > 0 else m.maximize)(sign * lp.trace(C @ X))
    s = solved(m)
    assert (s.objective, s.dual(unit)) == pytest.approx((sign * eigenvalues[0],) * 2, abs=1e-6)
    assert_allclose(s["X"], np.outer(vectors[:, 0], vectors[:, 0]), atol=1e-4)
    assert_allclose(s.dual(cone), sign * (C - eigenvalues[0] * np.eye(3)), atol=1e-5)
    assert s.dual("cone")["a", "b"] == pytest.approx(sign, abs=1e-5) and s.slack(cone) == pytest.approx(0, abs=1e-6)
    assert s.y[-1] == pytest.approx(slope(m, cone), rel=1e-4)


def test_a_matrix_inequality_that_does_not_bind():
    m = lp.Model()
    t = m.variable("t", lower=None)
    C = np.array([[2.0, 1.0], [1.0, 2.0]])
    both = m.add([t * np.eye(2) >> C, lp.stack([[t, 1], [1, t]]) >> 0], name="both")
    m.minimize(t)
    s = solved(m)
    assert_allclose(s.slack(both), [0, 2], atol=1e-6)
    assert_allclose(s.dual(both[0]), np.full((2, 2), 0.5), atol=1e-5)
    with pytest.raises(lp.Error, match="one by one"):
        s.dual(both)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "write",
    [
        lambda x: lp.sum_squares(x - 1) <= 2,
        lambda x: (x[0] - 1) * (x[1] + 2) + 3 * (x @ x) <= 6,
        lambda x: 1 - x[0] - x @ np.array([[2, 1], [1, 2]]) @ x >= -3,
        lambda x: lp.norm(x - 1) + 0.5 * x[0] <= 3,
        lambda x: lp.log(5 - x).sum() >= 1,
        lambda x: lp.exp(x).sum() + abs(x[0] - x[1]) + x[0] ** 2 <= 9,
    ],
)
def test_a_dual_is_the_slope_of_the_objective(write, sign):
    m = lp.Model()
    x = m.variables("x", 2, lower=-5)
    row, loose = m.add(write(x)), m.add((x[0] - 1) * (x[0] + 1) <= 99)
    (m.maximize if sign > 0 else m.minimize)(sign * (x[0] + 2 * x[1]))
    s = solved(m)
    assert s.dual(row) == pytest.approx(slope(m, row), rel=1e-3)
    assert (s[row], s.slack(row)) == pytest.approx((row.rhs, 0), abs=1e-6)
    assert s.slack(loose) == pytest.approx(100 - s[x[0]] ** 2) and s.dual(loose) == pytest.approx(0, abs=1e-6)


def test_a_soft_curved_constraint():
    m = lp.Model()
    x = m.variable("x")
    row = m.add(x**2 <= 1, penalty=0.25)
    m.maximize(x)
    s = m.solve()
    assert (s[x], s.violation(row), s.objective) == pytest.approx((2, 3, 1.25), abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_a_random_model_agrees_with_clarabel(seed):
    rng, m = np.random.default_rng(seed), lp.Model()
    R, F, A = rng.normal(size=(3, 3, 4))
    c, g, d = rng.normal(size=4), rng.normal(size=3), rng.normal(size=4) / 3
    S = [each + each.T for each in rng.normal(size=(4, 3, 3))]
    x = m.variables("x", 4, lower=None)
    rows = m.add(A @ x <= 1)
    m.add(lp.norm(F @ x + g) <= d @ x + np.linalg.norm(g) + 0.2)
    m.add(sum(x[j] * S[j] for j in range(4)) << np.eye(3))
    m.minimize(x @ (R.T @ R) @ x / 2 + 5 * c @ x)

    i, j = np.tril_indices(3)
    scale = np.where(i == j, 1, np.sqrt(2))
    G = np.vstack([A, -d, -F, np.array([each[i, j] * scale for each in S]).T])
    h = np.r_[np.ones(3), np.linalg.norm(g) + 0.2, g, i == j]
    cones = [clarabel.NonnegativeConeT(3), clarabel.SecondOrderConeT(4), clarabel.PSDTriangleConeT(3)]
    quiet = clarabel.DefaultSettings()
    quiet.verbose = False
    peer = clarabel.DefaultSolver(csc_array(np.triu(R.T @ R)), 5 * c, csc_array(G), h, cones, quiet).solve()
    s = solved(m)
    assert s.objective == pytest.approx(peer.obj_val, abs=1e-6)
    assert_allclose(s.dual(rows), -np.array(peer.z[:3]), atol=1e-3)


def test_models_without_an_optimum():
    m = lp.Model()
    x, X = m.variables("x", 2), m.symmetric("X", 2)
    m.maximize(x[0] - x[1] ** 2)
    assert m.solve().status == "unbounded"
    m.add(X >> 0, name="cone")
    m.add(lp.norm(x) + lp.trace(X) <= -1, name="ball")
    s = m.solve()
    why = s.explain()
    assert (s.status, why.constraints, why.bounds, why.irreducible) == ("infeasible", ["cone", "ball"], [], True)


def test_a_conflict_with_a_curved_constraint_is_named_as_it_was_written():
    m = lp.Model()
    x, y = m.variables("x", 2, upper=[9, 0.25]), m.variable("y")
    m.remove(m.add(y >= 5))
    m.add([y**2 <= 4, lp.sum_squares(x) + 2 <= 2.5, x.sum() == 1], name="row")
    m.minimize(lp.norm([x[0], y]))
    assert m.solve().explain().algebra == [
        "row[1]: x[0]**2 + x[1]**2 <= 0.5",
        "row[2]: x[0] + x[1] == 1",
        "x[1] <= 0.25  (its upper bound)",
    ]


@pytest.mark.parametrize(
    "ask",
    [
        lambda m: m.solve().rhs_range("row"),
        lambda m: m.solve().cost_range("x"),
        lambda m: m.solve().rhs_curve("row", 0, 1),
        lambda m: m.solve().sensitivity(),
        lambda m: m.solve(exact=True),
        lambda m: m.solve(start=m.solve()),
        lambda m: m.solve(method="karmarkar"),
        lambda m: (m.variable("n", integer=True), m.solve()),
        lambda m: m.dual(),
        lambda m: m.compile(),
    ],
)
def test_what_needs_a_linear_model_says_so(ask):
    m = lp.Model()
    x = m.variable("x")
    m.add(x <= 1, name="row")
    m.minimize((x - 2) ** 2)
    with pytest.raises(lp.Error, match=r"linear|for a convex model"):
        ask(m)


def test_a_removed_row_beside_curved_and_piecewise_terms():
    m = lp.Model()
    x = m.variable("x")
    m.remove(m.add(x >= 9))
    m.add(x**2 <= 16, name="reach")
    m.minimize(abs(x - 3))
    assert m.solve().slack("reach") == pytest.approx(7, abs=1e-5)
