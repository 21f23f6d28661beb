import pulp
import pytest

from lpmodel.adapters.pulp import Solver

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def workshop(sense=pulp.LpMaximize, category="Continuous"):
    problem = pulp.LpProblem("workshop", sense)
    tables, chairs = (pulp.LpVariable(name, 0, cat=category) for name in ("tables", "chairs"))
    stools, loan = pulp.LpVariable("stools", 0, 5), pulp.LpVariable("loan")
    problem += -sense * (16 * tables + 10 * chairs + stools - loan + 3)
    problem += 2 * tables + 2 * chairs + stools <= 9, "small"
    problem += 2 * tables + chairs + stools <= 6, "large"
    problem += tables + chairs >= 1, "least"
    problem += loan == tables - 4
    return problem


def report(problem):
    values = [number for variable in problem.variables() for number in (variable.varValue, variable.dj)]
    rows = [number for row in problem.constraints.values() for number in (row.pi, row.slack)]
    return [problem.status, problem.sol_status, pulp.value(problem.objective), *values, *rows]


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_values_duals_and_slacks_are_those_of_pulps_own_solver(sense):
    ours, theirs = workshop(sense), workshop(sense)
    assert ours.solve(Solver()) == theirs.solve(pulp.PULP_CBC_CMD(msg=False)) == pulp.LpStatusOptimal
    assert report(ours) == pytest.approx(report(theirs))


@pytest.mark.parametrize(("mip", "best"), [(True, 57), (False, 59.5)])
def test_integers_hold_unless_relaxed(mip, best):
    problem = workshop(category="Integer")
    problem.solve(Solver(mip=mip, gapRel=0, timeLimit=60).copy())
    assert pulp.value(problem.objective) == pytest.approx(best)


def test_a_problem_that_turns_infeasible_keeps_no_stale_values():
    problem, solver = workshop(), Solver()
    problem.solve(solver)
    problem += problem.variablesDict()["tables"] >= 4, "order"
    assert problem.solve(solver) == pulp.LpStatusInfeasible
    assert {variable.varValue for variable in problem.variables()} == {None}
    assert solver.solution.status == "infeasible"


def test_no_objective_and_no_limit():
    problem, x = pulp.LpProblem("any", pulp.LpMaximize), pulp.LpVariable("x")
    problem += x >= 2
    assert problem.solve(Solver()) == pulp.LpStatusOptimal
    assert x.value() >= 2
    problem.setObjective(x)
    assert problem.solve(Solver()) == pulp.LpStatusUnbounded


def test_sos_sets_are_refused():
    problem = workshop()
    problem.sos1["pick"] = dict.fromkeys(problem.variables(), 1)
    with pytest.raises(ValueError, match="SOS"):
        problem.solve(Solver())
