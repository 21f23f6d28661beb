"""Small models with known duals and verdicts, under every way of solving them."""

import math

import pytest
from pytest import approx

import lpmodel as lp

WAYS = [{"presolve": presolve, "crossover": crossover} for presolve in (True, False) for crossover in (True, False)]


def near(value):
    return approx(value, rel=1e-6, abs=1e-6)


@pytest.fixture
def m():
    return lp.Model()


@pytest.fixture(params=WAYS, ids=str)
def solve(request, m):
    return lambda: m.solve(**request.param)


def test_terms_that_cancel(m, solve):
    x = m.variable("x", upper=4)
    m.add(x - x >= 0)
    m.maximize(x)
    assert solve().objective == near(4)


def test_an_empty_sum(m, solve):
    m.minimize(m.variable("x"))
    kept = m.add(lp.sum([]) <= 30)
    assert solve().dual(kept) == near(0)
    m.add(lp.sum([]) >= 30, name="need")
    assert solve().status == "infeasible"
    assert list(solve().explain().constraints) == ["need"]


def test_a_constant_in_the_objective(m, solve):
    x = m.variable("x")
    m.add(x <= 6)
    m.maximize(3 * x - 10)
    assert solve().objective == near(8)


def test_an_old_solution_keeps_its_values(m, solve):
    x = m.variable("x")
    cap = m.add(x <= 6, name="cap")
    m.maximize(x)
    old = solve()
    m.add(x <= 2)
    cap.rhs, x.upper = 1, 0.5
    m.remove(cap)
    assert solve()[x] == near(0.5)
    assert (old[x], old.dual("cap"), old.dual(cap), old.slack(cap)) == near((6, 1, 1, 0))


def test_a_variable_in_no_row(m, solve):
    x, z = m.variable("x"), m.variable("z", 1, 5)
    m.add(x >= 1)
    m.minimize(x)
    assert 1 <= solve()[z] <= 5


def test_values_of_an_infeasible_model_raise(m, solve):
    x = m.variable("x", upper=2)
    row = m.add(x >= 6)
    s = solve()
    for read in (lambda: s[x], lambda: s.objective, lambda: s.x, lambda: s.dual(row), lambda: s.slack(row)):
        with pytest.raises(lp.NoSolutionError, match="infeasible"):
            read()


@pytest.mark.parametrize(
    ("sense", "costs", "row", "expected"),
    [
        ("minimize", (3, 5), lambda x, y: x + y == 4, (12, 3, 2)),
        ("maximize", (5, 2), lambda x, y: x + y <= 6, (30, 5, -3)),
        ("minimize", (3, 5), lambda x, y: x + y >= 4, (12, 3, 2)),
        ("minimize", (3, 5), lambda x, y: -x - y <= -4, (12, -3, 2)),
        ("minimize", (3, 5), lambda x, y: 4 <= x + y, (12, 3, 2)),  # noqa: SIM300
        ("minimize", (3, 5), lambda x, y: 4 - y <= x, (12, -3, 2)),
        ("minimize", (3, 5), lambda x, y: x >= 4 - y, (12, 3, 2)),
        ("minimize", (3, 5), lambda x, y: 4 - y == x, (12, -3, 2)),
        ("minimize", (3, 5), lambda x, y: lp.between(4, x + y, 9), (12, 3, 2)),
        ("maximize", (5, 2), lambda x, y: lp.between(5, x + y + 1, 7), (30, 5, -3)),
    ],
)
@pytest.mark.parametrize("block", [False, True])
def test_one_sign_rule(m, solve, sense, costs, row, expected, block):
    x, y = (m.variables(name, 1) if block else m.variable(name) for name in "xy")
    added = m.add(row(x, y))
    getattr(m, sense)(costs[0] * x + costs[1] * y)
    s = solve()
    assert (s.objective, *s.y, s.reduced_cost(y[0] if block else y)) == near(expected)
    assert s.dual(added) == near(expected[1])


def test_the_dual_of_a_row_that_is_a_bound(m, solve):
    x, y = m.variable("x"), m.variable("y")
    cap, lim = m.add(x + y <= 7), m.add(x <= 2)
    m.maximize(4 * x + 3 * y)
    s = solve()
    assert (s.objective, s.dual(cap), s.dual(lim), s.reduced_cost(x)) == near((23, 3, 1, 0))


def test_a_repeated_row_shares_its_dual(m, solve):
    x = m.variable("x")
    m.add(x <= 3), m.add(x <= 3)
    m.maximize(2 * x)
    assert solve().y.sum() == near(2)


@pytest.mark.parametrize("presolve", [True, False])
def test_ranges_of_right_sides(m, presolve):
    x, y, _ = m.variable("x"), m.variable("y"), m.variable("unused", lower=None)
    rows = m.add(x + y <= 7), m.add(x <= 2), m.add(y <= 20)
    m.maximize(4 * x + 3 * y)
    s = m.solve(presolve=presolve)
    assert [s.rhs_range(row) for row in rows] == [(2, 22), (0, 7), (5, math.inf)]
    assert s.cost_range(y) == (0, 4)


@pytest.mark.parametrize("presolve", [True, False])
def test_the_report_says_what_is_not_unique(m, presolve):
    x, y = m.variable("x"), m.variable("y")
    m.add(x + y <= 8)
    m.maximize(x + y)
    s = m.solve(presolve=presolve)
    assert (sorted(s.x), s.sensitivity().other_optima, s.sensitivity().other_duals) == ([0, 8], True, False)
    m.add(x <= 3), m.add(x <= 3)
    m.maximize(2 * x - y)
    report = m.solve(presolve=presolve).sensitivity()
    assert (report.other_optima, report.other_duals) == (False, True)


def test_unbounded_through_an_equation(m, solve):
    a, b, s = (m.variable(name) for name in "abs")
    m.add(a - b + s == -3)
    m.minimize(2 * a - 2 * b)
    assert solve().status == "unbounded"


def test_unbounded_by_a_variable_in_no_row(m, solve):
    x, y = m.variable("x"), m.variable("y")
    m.add(y <= 4)
    m.maximize(x + y)
    assert solve().status == "unbounded"
    assert list(solve().explain().variables) == ["x"]


def test_a_zero_row_that_cannot_hold(m, solve):
    x = m.variable("x")
    m.add(0 * x == 5), m.add(2 * x == 4)
    m.minimize(x)
    assert solve().status == "infeasible"


def test_all_variables_fixed(m, solve):
    row = m.add(m.variable("x", 4, 4) + m.variable("y", 3, 3) <= 5)
    assert solve().status == "infeasible"
    row.rhs = 7
    assert solve().status == "optimal"


def test_a_free_variable_held_by_a_singleton_row(m, solve):
    x, y = m.variable("x"), m.variable("y", lower=None)
    row = m.add(-4 * y <= -10)
    m.minimize(2 * x + 3 * y)
    s = solve()
    assert (s.objective, s.dual(row)) == near((7.5, -0.75))


def test_transport_with_dependent_equations(m, solve):
    ship = m.variables("ship", 2, 2)
    m.add(ship.sum(axis=1) == [30000, 20000])
    demand = m.add(ship.sum(axis=0) == [25000, 25000])
    m.minimize((ship * [[4, 6], [5, 3]]).sum())
    assert solve().objective == near(190000)
    demand[1].rhs = 25001
    assert solve().status == "infeasible"


def test_a_large_penalty(m, solve):
    x, s = m.variable("x", upper=100), m.variable("s", upper=100)
    m.add(x - s <= 40)
    m.minimize(-30 * x + 1e7 * s)
    assert solve().objective == near(-1200)


def test_no_coefficient_is_dropped(m, solve):
    x = m.variable("x")
    m.add(1e-10 * x <= 2), m.add(x <= 1e12)
    m.maximize(x)
    assert solve().objective == near(2e10)


def test_many_optima(m, solve):
    x, y = m.variable("x"), m.variable("y")
    m.add(x + y <= 8)
    m.maximize(x + y)
    assert solve().objective == near(8)


def test_no_objective(m, solve):
    x, y = m.variable("x"), m.variable("y")
    m.add([2 * x + y >= 10, x + 3 * y >= 15, 3 * x + 2 * y <= 18])
    s = solve()
    a, b = s.x
    assert s.objective == 0
    assert min(2 * a + b - 10, a + 3 * b - 15, 18 - 3 * a - 2 * b, a, b) >= -1e-7


def test_infeasible_with_an_infeasible_dual(m, solve):
    x, y = m.variable("x"), m.variable("y")
    m.add(x - y <= 2, name="near"), m.add(x - y >= 5, name="far")
    m.minimize(x - 3 * y)
    assert solve().status == "infeasible"
    assert list(solve().explain().constraints) == ["near", "far"]


def test_no_variables_and_no_rows(m, solve):
    m.minimize(7)
    assert solve().objective == 7
    m.maximize(m.variable("x", upper=3))
    assert solve().objective == near(3)


def test_the_default_lower_bound(m, solve):
    cash = m.variable("cash")
    m.add(cash <= -50)
    assert solve().status == "infeasible"
    assert "default lower bound" in str(solve().explain())
    cash.lower = -math.inf
    assert solve().status == "optimal"


def test_bounds_that_cross(m, solve):
    m.variable("cash", upper=-50)
    assert solve().status == "infeasible"
