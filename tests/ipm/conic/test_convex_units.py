"""A convex model has the same verdict in any units."""

import numpy as np
import pytest

import lpmodel as lp
from tests.planning import convex as planning


@pytest.mark.parametrize("seed", range(len(planning.FAMILIES) * len(planning.STYLES)))
def test_planning_models(seed):
    grade, report = planning.check(seed)
    assert grade == "right", report


def optimum(m):
    s = m.solve()
    assert s.status == "optimal", s.message
    return s


@pytest.mark.parametrize("size", [1e-8, 1e-3, 1e4, 1e8, 1e12])
def test_a_square_below_a_variable(size):
    m = lp.Model()
    x, t = m.variable("x"), m.variable("t")
    least, square = m.add(x >= size), m.add(x**2 <= t)
    m.minimize(t)
    s = optimum(m)
    assert s.objective == pytest.approx(size**2, rel=1e-7, abs=0)
    assert (s.dual(least), abs(s.dual(square))) == pytest.approx((2 * size, 1), rel=1e-5, abs=0)


@pytest.mark.parametrize("total", [1e-6, 10, 10000, 1e9])
def test_a_total_split_between_two_squares(total):
    m = lp.Model()
    x, y, t = m.variable("x"), m.variable("y"), m.variable("t")
    m.add(x + y == total)
    m.add(x**2 + 3 * y**2 <= t)
    m.minimize(t)
    assert optimum(m).objective == pytest.approx(0.75 * total**2, rel=1e-7, abs=0)


@pytest.mark.parametrize("budget", [1e-6, 1, 1e9])
def test_returns_that_saturate(budget):
    m = lp.Model()
    x = m.variables("x", 3)
    m.add(x.sum() <= budget)
    m.maximize(budget * ([1, 2, 3] @ (1 - lp.exp(-3 * x / budget))))
    assert optimum(m).objective == pytest.approx(budget * (6 - 3 * 6 ** (1 / 3) / np.e), rel=1e-7, abs=0)


@pytest.mark.parametrize(("start", "end"), [(0, 1), (0, 10), (1, 100), (0, 1000), (20, 60)])
@pytest.mark.parametrize("degree", [6, 8])
@pytest.mark.parametrize("loss", [lp.sum_squares, lp.norm])
def test_least_squares_on_a_raw_polynomial(start, end, degree, loss):
    t = np.linspace(start, end, 60)
    data = 50 * np.sin(5 * t / end) + np.random.default_rng(0).normal(size=60)
    fitted = np.polynomial.Polynomial.fit(t, data, degree)(t)
    m, powers = lp.Model(), np.vander(t, degree + 1)
    weights = m.variables("weights", degree + 1, lower=None)
    m.minimize(loss(powers @ weights - data))
    assert powers @ optimum(m)[weights] == pytest.approx(fitted, abs=1e-3)


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_a_matrix_inequality_alone(size):
    m = lp.Model()
    X = m.symmetric("X", 2)
    cone = m.add(X >> size * np.eye(2))
    m.minimize(lp.trace(X))
    s = optimum(m)
    assert s.objective == pytest.approx(2 * size, rel=1e-7, abs=0)
    assert np.asarray(s.dual(cone)) == pytest.approx(np.eye(2), abs=1e-6)


@pytest.mark.parametrize("size", [1e-6, 1, 1e3, 1e9])
@pytest.mark.parametrize("form", ["squares", "norm", "row"])
def test_an_optimum_of_zero(size, form):
    m, target = lp.Model(), size * np.array([1, 2, 3.5])
    x, t = m.variables("x", 3), m.variable("t")
    m.add(x.sum() == target.sum())
    if form == "row":
        m.add(lp.sum_squares(x - target) <= t)
    m.minimize({"squares": lp.sum_squares(x - target), "norm": lp.norm(x - target), "row": t}[form])
    assert optimum(m)[x] == pytest.approx(target, rel=1e-4, abs=0)


@pytest.mark.parametrize("size", [1e3, 1e6])
@pytest.mark.parametrize("in_row", [False, True])
def test_a_small_miss_of_a_large_target(size, in_row):
    m = lp.Model()
    x, t = m.variable("x", upper=size - 1), m.variable("t")
    if in_row:
        m.add((x - size) ** 2 <= t)
    m.minimize(t if in_row else (x - size) ** 2)
    assert optimum(m).objective == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("gain", [1e-4, 1e-9, 1e-14])
def test_a_small_gain_without_a_limit_is_unbounded(gain):
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.minimize((x - 1) ** 2 - gain * y)
    assert m.solve().status == "unbounded"


@pytest.mark.parametrize("bend", [1e-6, 1e-12, 1e-18])
def test_a_slight_bend_stops_a_ray(bend):
    m = lp.Model()
    x, y = m.variable("x"), m.variable("y")
    m.add(y <= x + 1)
    m.minimize(bend * x**2 - y)
    assert optimum(m).objective == pytest.approx(-1 - 1 / (4 * bend), rel=1e-6)


@pytest.mark.parametrize("share", [1e-4, 1e-7, 1e-9])
def test_rows_that_meet_far_away_are_not_infeasible(share):
    m = lp.Model()
    x, y, z = m.variable("x"), m.variable("y"), m.variable("z")
    m.add(x - y >= 1)
    m.add(x <= (1 + share) * y)
    m.minimize(y + z**2)
    s = m.solve()
    assert s.status == "numerical_trouble" or s.objective == pytest.approx(1 / share, rel=1e-3)


@pytest.mark.parametrize("size", [1e-12, 1e-6, 1e9])
@pytest.mark.parametrize("curve", [lp.norm, lambda x: lp.sum_squares(x)])
def test_a_conflict_in_any_units(size, curve):
    m = lp.Model()
    x = m.variables("x", 2)
    m.add(x.sum() >= 1.5 * size)
    m.add(curve(x) <= (size if curve is lp.norm else size**2))
    m.minimize(x[0])
    assert m.solve().status == "infeasible"


def test_an_exponential_is_never_negative():
    m = lp.Model()
    x, y = m.variable("x", lower=None), m.variable("y")
    m.add(lp.exp(x) + y <= -1)
    m.minimize(y)
    assert m.solve().status == "infeasible"


@pytest.mark.parametrize("level", [-30, 25, 40])
def test_a_level_of_utility_sets_the_size_of_the_solution(level):
    m = lp.Model()
    x = m.variables("x", 2)
    m.add(lp.log(x).sum() >= 2 * level)
    m.minimize([1, 4] @ x)
    assert optimum(m).objective == pytest.approx(4 * np.exp(level), rel=1e-6, abs=0)


@pytest.mark.parametrize("size", [1e-9, 1, 1e9, 1e12])
def test_a_solution_of_zero(size):
    m = lp.Model()
    x = m.variables("x", 2)
    m.add(x.sum() <= size)
    m.minimize(lp.sum_squares(x))
    assert optimum(m)[x] == pytest.approx([0, 0], abs=1e-6 * size)


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_a_small_ball_is_not_met_by_a_tolerance(size):
    m = lp.Model()
    x = m.variables("x", 2)
    m.add(lp.sum_squares(x - size) <= 1e-8 * size**2)
    m.add(x[0] >= 1.0002 * size)
    assert m.solve().status == "infeasible"
