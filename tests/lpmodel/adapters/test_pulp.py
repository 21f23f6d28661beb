import math

import pulp
import pytest

from lpmodel.adapters.pulp import IS_PULP_4, Solver

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
OPTIMAL, NOT_SOLVED, INFEASIBLE, UNBOUNDED, TIME_LIMIT = 1, 0, -1, -2, -4


def variable(problem, *arguments, **options):
    return getattr(problem, "add_variable", pulp.LpVariable)(*arguments, **options)


def rows(problem):
    return problem.constraints() if IS_PULP_4 else list(problem.constraints.values())


def status(problem, solver):
    outcome = problem.solve(solver)
    return outcome.status if IS_PULP_4 else outcome


def workshop(sense=pulp.LpMaximize, category="Continuous"):
    problem = pulp.LpProblem("workshop", sense)
    tables, chairs = (variable(problem, name, 0, cat=category) for name in ("tables", "chairs"))
    stools, loan = variable(problem, "stools", 0, 5), variable(problem, "loan")
    problem += -sense * (16 * tables + 10 * chairs + stools - loan + 3)
    problem += 2 * tables + 2 * chairs + stools <= 9, "small"
    problem += 2 * tables + chairs + stools <= 6, "large"
    problem += tables + chairs >= 1, "least"
    problem += loan == tables - 4
    return problem


def report(problem):
    values = [number for variable in problem.variables() for number in (variable.varValue, variable.dj)]
    return [pulp.value(problem.objective), *values, *(n for row in rows(problem) for n in (row.pi, row.slack))]


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_values_duals_and_slacks(sense):
    problem = workshop(sense)
    assert status(problem, Solver()) == OPTIMAL
    values = {each.name: (each.varValue, -sense * each.dj) for each in problem.variables()}
    assert values == {"tables": (1.5, 0), "chairs": (3, 0), "stools": (0, -6.5), "loan": (-2.5, 0)}
    assert [(-sense * row.pi, row.slack) for row in rows(problem)] == [(2.5, 0), (5, 0), (0, -3.5), (-1, 0)]


@pytest.mark.skipif(IS_PULP_4, reason="PuLP 4 comes without a solver")
@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_the_signs_are_those_of_pulps_own_solver(sense):
    ours, theirs = workshop(sense), workshop(sense)
    assert ours.solve(Solver()) == theirs.solve(pulp.PULP_CBC_CMD(msg=False)) == OPTIMAL
    assert (ours.status, ours.sol_status) == (theirs.status, theirs.sol_status)
    assert report(ours) == pytest.approx(report(theirs))


@pytest.mark.skipif(not IS_PULP_4, reason="earlier versions return only a status")
def test_the_statistics_of_pulp_4():
    problem = workshop(category="Integer")
    stats = problem.solve(Solver(gapRel=0))
    assert (stats.solver, stats.has_solution, stats.objective, stats.best_bound) == ("lpmodel", True, 57, 57)
    problem += problem.variablesDict()["chairs"] <= 0
    assert problem.resolve().objective == 52


@pytest.mark.parametrize(("mip", "best"), [(True, 57), (False, 59.5)])
def test_integers_hold_unless_relaxed(mip, best):
    problem = workshop(category="Integer")
    problem.solve(Solver(mip=mip, gapRel=0, timeLimit=60).copy())
    assert pulp.value(problem.objective) == pytest.approx(best)


def test_a_problem_that_turns_infeasible_keeps_no_stale_values():
    problem, solver = workshop(), Solver()
    problem.solve(solver)
    problem += problem.variablesDict()["tables"] >= 4, "order"
    assert status(problem, solver) == INFEASIBLE
    assert all(number is None or (IS_PULP_4 and math.isnan(number)) for number in report(problem))
    assert solver.solution.status == "infeasible"


def test_a_stopped_run():
    assert status(workshop(), Solver(timeLimit=0, presolve=False)) == (TIME_LIMIT if IS_PULP_4 else NOT_SOLVED)


def test_no_objective_and_no_limit():
    problem = pulp.LpProblem("any", pulp.LpMaximize)
    x = variable(problem, "x")
    problem += x >= 2
    assert status(problem, Solver()) == OPTIMAL
    assert x.value() >= 2
    problem.setObjective(x)
    assert status(problem, Solver()) == UNBOUNDED


def test_sos_sets_are_refused():
    problem = workshop()
    members = dict.fromkeys(problem.variables(), 1)
    if IS_PULP_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "pick", members)
    else:
        problem.sos1["pick"] = members
    with pytest.raises(ValueError, match="SOS"):
        problem.solve(Solver())
