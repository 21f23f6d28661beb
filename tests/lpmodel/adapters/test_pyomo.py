import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo import gdp
from scipy import optimize

import lpmodel as lp
import lpmodel.adapters.pyomo

ENDED = pyo.TerminationCondition


def solve(model, **keywords):
    return pyo.SolverFactory("lpmodel").solve(model, **keywords)


def with_suffixes():
    m = pyo.ConcreteModel()
    m.dual, m.rc, m.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
    return m


def furniture(domain=pyo.NonNegativeReals):
    m = with_suffixes()
    m.tables, m.chairs = pyo.Var(domain=domain), pyo.Var(domain=domain)
    m.small = pyo.Constraint(expr=2 * m.tables + 2 * m.chairs <= 8)
    m.large = pyo.Constraint(expr=2 * m.tables + m.chairs <= 6)
    m.profit = pyo.Objective(expr=16 * m.tables + 10 * m.chairs, sense=pyo.maximize)
    return m


@pytest.mark.parametrize("seed", range(12))
def test_values_and_suffixes_are_those_of_highs(seed):
    rng = np.random.default_rng(seed)
    A, b, c, sign = rng.normal(size=(5, 4)), 1 + rng.random(5), rng.normal(size=4), (-1) ** seed
    m = with_suffixes()
    m.x, m.shift, m.price = pyo.Var(range(4), bounds=(-1, 2)), pyo.Var(), pyo.Param(initialize=2, mutable=True)
    m.shift.fix(3)
    m.part = pyo.Block()
    m.part.rows = pyo.Constraint(range(5), rule=lambda _, i: sum(A[i, j] * m.x[j] for j in m.x) + m.shift <= b[i] + 3)
    m.off = pyo.Constraint(expr=m.x[0] >= 9)
    m.off.deactivate()
    m.goal = pyo.Objective(expr=sign * sum(c[j] * m.x[j] for j in m.x) + m.price * m.shift, sense=sign)
    results, peer = solve(m), optimize.linprog(c, A, b, bounds=(-1, 2))
    assert pyo.check_optimal_termination(results)
    assert results.problem.lower_bound == results.problem.upper_bound == pytest.approx(sign * peer.fun + 6)
    assert [x.value for x in m.x.values()] == pytest.approx(peer.x)
    assert [m.dual[row] for row in m.part.rows.values()] == pytest.approx(sign * peer.ineqlin.marginals)
    assert [m.slack[row] for row in m.part.rows.values()] == pytest.approx(peer.slack, abs=1e-9)
    assert [m.rc[x] for x in m.x.values()] == pytest.approx(sign * (peer.lower.marginals + peer.upper.marginals))


def test_quadratic_terms_in_the_objective_and_in_rows():
    m = with_suffixes()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.disc = pyo.Constraint(expr=-(m.x**2) - m.y**2 >= -2)
    m.loose = pyo.Constraint(expr=m.x**2 + m.x * m.y + m.y**2 <= 10)
    m.goal = pyo.Objective(expr=-((m.x - 3) ** 2) - (m.y - 3) ** 2, sense=pyo.maximize)
    assert solve(m).problem.lower_bound == pytest.approx(-8)
    assert (m.x.value, m.y.value, m.dual[m.disc], m.slack[m.loose]) == pytest.approx((1, 1, -2, 7), abs=1e-3)


def test_an_integer_plan_leaves_no_duals_of_an_earlier_solve():
    m = furniture()
    m.small.set_value(2 * m.tables + 2 * m.chairs <= 9)
    solve(m)
    assert (m.tables.value, m.dual[m.large]) == (1.5, 6)
    m.tables.domain = m.chairs.domain = pyo.NonNegativeIntegers
    assert solve(m).problem.upper_bound == 52
    assert (m.tables.value, m.chairs.value, m.slack[m.small], len(m.dual)) == (2, 2, 1, 0)


@pytest.mark.parametrize(("level", "fixed", "best"), [(1, None, 5), (2, None, 7), (2, 0, 5), (2, 1, 7), (1, 1, 3)])
def test_the_neighbours_in_a_set_go_by_weight(level, fixed, best):
    m, worth = with_suffixes(), {"a": 5, "b": 4, "c": 3, "d": 0}
    m.x = pyo.Var(list(worth), bounds=(0, 1))
    m.set = pyo.SOSConstraint(var=m.x, sos=level, weights={"a": 1, "d": 2, "c": 3, "b": 4})
    m.row = pyo.Constraint(expr=m.x["d"] + m.x["a"] + m.x["b"] <= 9)
    m.goal = pyo.Objective(expr=sum(worth[k] * m.x[k] for k in worth), sense=pyo.maximize)
    if fixed is not None:
        m.x["c"].fix(fixed)
    solve(m)
    assert (m.goal(), m.slack[m.row]) == (best, 9 - m.row())


def test_a_piecewise_cost_that_is_not_convex():
    m = pyo.ConcreteModel()
    m.x, m.cost = pyo.Var(bounds=(0, 30)), pyo.Var()
    m.curve = pyo.Piecewise(m.cost, m.x, pw_pts=[0, 10, 20, 30], f_rule=[0, 50, 80, 90], pw_constr_type="EQ")
    m.need, m.goal = pyo.Constraint(expr=m.x >= 15), pyo.Objective(expr=m.cost)
    solve(m)
    assert m.cost.value == pytest.approx(65)


def test_the_answer_can_be_loaded_later():
    m = furniture()
    results = solve(m, load_solutions=False)
    assert m.tables.value is None
    m.solutions.load_from(results)
    assert (m.tables.value, m.dual[m.large]) == (2, 6)


def test_a_block_alone_and_a_kernel_model():
    m = pyo.ConcreteModel()
    m.x, m.part = pyo.Var(bounds=(1, 4)), pyo.Block()
    m.outside, m.part.goal = pyo.Constraint(expr=m.x >= 3), pyo.Objective(expr=m.x)
    solve(m.part)
    k = pmo.block()
    k.x, k.dual = pmo.variable(), pmo.suffix(direction=pmo.suffix.IMPORT)
    k.row, k.goal = pmo.constraint(2 * k.x >= 3), pmo.objective(k.x)
    solve(k)
    assert (m.x.value, k.x.value, k.dual[k.row]) == (1, 1.5, 0.5)


def test_verdicts_load_nothing():
    m = furniture()
    m.order = pyo.Constraint(expr=m.tables >= 9)
    assert (solve(m).solver.termination_condition, m.tables.value) == (ENDED.infeasible, None)
    m.small.deactivate(), m.large.deactivate()
    assert (solve(m).solver.termination_condition, m.tables.value) == (ENDED.unbounded, None)


def test_a_model_without_free_variables():
    m = furniture()
    m.tables.fix(1), m.chairs.fix(1)
    assert solve(m).problem.lower_bound == 26
    m.tables.fix(9)
    assert solve(m).solver.termination_condition == ENDED.infeasible
    assert pyo.check_optimal_termination(solve(pyo.ConcreteModel()))


def test_a_time_limit_with_and_without_a_plan():
    A, m = np.random.default_rng(0).integers(1, 99, (4, 30)), pyo.ConcreteModel()
    m.x = pyo.Var(range(30), domain=pyo.Binary)
    m.rows = pyo.Constraint(range(4), rule=lambda m, i: sum(A[i, j] * m.x[j] for j in m.x) == A[i, ::2].sum())
    m.goal = pyo.Objective(expr=sum(m.x.values()))
    assert (solve(m, timelimit=0).solver.termination_condition, m.x[0].value) == (ENDED.maxTimeLimit, None)
    m.x.set_values({j: 1 - j % 2 for j in m.x})
    results = solve(m, warmstart=True, options={"time_limit": 0})
    assert (results.solver.termination_condition, results.problem.upper_bound) == (ENDED.maxTimeLimit, 15)


def test_options_and_output(capsys):
    solver = pyo.SolverFactory("lpmodel", options={"relax": True})
    m = furniture(pyo.NonNegativeIntegers)
    solver.solve(m)
    assert (m.dual[m.large], capsys.readouterr().out) == (6, "")
    solver.solve(m, tee=True, options_string="relax=False")
    assert "optimal after" in capsys.readouterr().out and not m.dual and dict(solver.options) == {"relax": True}
    solver.options["gaps"] = 0.1
    with pytest.raises(TypeError, match="Did you mean 'gap'"):
        solver.solve(m)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.tables * m.chairs <= 1), "The constraint 'extra' is not convex"),
        (lambda m: pyo.Constraint(expr=m.tables**2 >= 1), "The constraint 'extra' is not convex"),
        (lambda m: pyo.Constraint(expr=m.tables**2 == 1), "'extra' is quadratic and has two sides"),
        (lambda m: pyo.Constraint(expr=pyo.exp(m.tables) <= 9), "'extra' is neither linear nor quadratic"),
        (lambda m: pyo.Constraint(expr=np.nan * m.tables <= 9), "'extra' holds NaN"),
        (lambda m: pyo.Objective(expr=m.tables), "'profit' and 'extra' are both active"),
        (lambda m: gdp.Disjunction(expr=[[m.tables <= 1], [m.chairs <= 1]]), "cannot solve 'extra"),
        (lambda m: pyo.LogicalConstraint(expr=m.yes), "cannot solve 'extra'"),
        (lambda m: pyo.SOSConstraint(var=m.pair, sos=3), "'extra' is an SOS of type 3"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(make, message):
    m = furniture()
    m.yes, m.pair = pyo.BooleanVar(), pyo.Var([1, 2])
    m.extra = make(m)
    with pytest.raises(lp.Error, match=message):
        solve(m)
