"""Solve a PuLP problem: `problem.solve(lpmodel.adapters.pulp.Solver())`."""

import math
import operator
from typing import TYPE_CHECKING, Any

import pulp

from ipm.core.result import Status
from lpmodel.algebra.expressions.functions import sum as total
from lpmodel.errors import InvalidValueError
from lpmodel.model import Model
from lpmodel.solution import Solution

if TYPE_CHECKING:
    from typing import Unpack

    from lpmodel.types import SolveKeywords

    class PulpKeywords(SolveKeywords, total=False):
        warmStart: bool
        keepFiles: bool


__all__ = ["Solver"]

SENSES = {pulp.LpConstraintLE: operator.le, pulp.LpConstraintGE: operator.ge, pulp.LpConstraintEQ: operator.eq}
# PuLP 4 keeps its model in a compiled core, and a solve returns statistics where it used to set the problem's status.
IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
VERDICTS = {Status.OPTIMAL: "Optimal", Status.INFEASIBLE: "Infeasible", Status.UNBOUNDED: "Unbounded"}
STOPS = {
    Status.TIME_LIMIT: "TimeLimit",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.INTERRUPTED: "Interrupted",
    Status.NUMERICAL_TROUBLE: "NumericalError",
}
# Keywords of PuLP's own solvers that cannot change an answer.
WITHOUT_EFFECT = ("warmStart", "keepFiles")


class Solver(pulp.LpSolver):
    """Fills in `varValue`, `dj`, `pi` and `slack`. Further keywords go to `Model.solve`.

    After a solve, `solution` holds our own answer under PuLP's names, with `explain()` and `sensitivity()`.
    """

    name = "lpmodel"

    def __init__(
        self,
        mip: bool = True,
        msg: object = False,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        **options: "Unpack[PulpKeywords]",
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit)
        given: dict[str, Any] = {name: value for name, value in options.items() if name not in WITHOUT_EFFECT}
        self._options = given if gapRel is None else given | {"gap": gapRel}
        self.solution: Solution | None = None

    def available(self) -> bool:
        """Always: the solver is part of this library."""
        return True

    def copy(self) -> "Solver":
        """A solver with the same settings."""
        return Solver(self.mip, self.msg, self.timeLimit, **self._options)

    def actualSolve(self, problem: pulp.LpProblem) -> object:
        """What `problem.solve` calls. It returns PuLP's status, or from PuLP 4 on its statistics."""
        start = pulp.apis.core.clocks() if IS_PULP_4 else None
        variables, constraints = problem.variables(), _constraints(problem)
        model = _translated(problem, variables, constraints)
        settings = {"relax": not self.mip, "verbose": bool(self.msg), "time_limit": self.timeLimit}
        self.solution = solution = model.solve(**settings | self._options)
        result = solution._result
        has_plan = result.x is not None and (solution.status == Status.OPTIMAL or result.is_integer)
        x, y, z = (part if has_plan else None for part in (result.x, result.y, result.z))
        for j, variable in enumerate(variables):
            _assign(variable, "varValue", None if x is None else float(x[j]))
            _assign(variable, "dj", None if z is None else float(z[j]))
        for i, (_, constraint) in enumerate(constraints):
            # As with PuLP's default solver, a slack is the right side less the left, whatever the sense.
            _assign(constraint, "slack", 0.0 - constraint.value() if has_plan else None)
            _assign(constraint, "pi", None if y is None else float(y[i]))
        if IS_PULP_4:
            status = pulp.LpSolveStatus[(VERDICTS | STOPS)[solution.status]]
            return self.buildStats(problem, status, has_plan, start=start, best_bound=result.bound)
        status = getattr(pulp, "LpStatus" + VERDICTS.get(solution.status, "NotSolved"))
        stopped_with_plan = has_plan and solution.status != Status.OPTIMAL
        problem.assignStatus(status, pulp.LpSolutionIntegerFeasible if stopped_with_plan else None)
        return status


def _assign(owner: Any, field: str, value: float | None) -> None:
    """Where PuLP 4 ignores None, NaN replaces what an earlier solve left."""
    setattr(owner, field, value)
    if value is None and getattr(owner, field) is not None:
        setattr(owner, field, math.nan)


def _constraints(problem: Any) -> list[tuple[str, Any]]:
    """With their names. PuLP 3.3 moved the dict, and warns of any use of the old attribute."""
    if IS_PULP_4:
        return [(constraint.name, constraint) for constraint in problem.constraints()]
    return list((problem._constraints if hasattr(problem, "_constraints") else problem.constraints).items())


def _translated(problem: Any, variables: list[Any], constraints: list[tuple[str, Any]]) -> Model:
    if problem.has_sos() if IS_PULP_4 else problem.sos1 or problem.sos2:
        raise InvalidValueError(f"{problem.name!r} has SOS sets, which lpmodel cannot solve. Use binary variables.")
    model = Model(problem.name)
    key = operator.attrgetter("id") if IS_PULP_4 else id  # PuLP 4 makes a new object each time it hands a variable out
    ours = {
        key(variable): model.variable(
            variable.name, variable.lowBound, variable.upBound, integer=variable.cat == pulp.LpInteger
        )
        for variable in variables
    }

    def terms(expression: Any) -> Any:
        return total(coefficient * ours[key(variable)] for variable, coefficient in expression.items())

    for name, constraint in constraints:
        model.add(SENSES[constraint.sense](terms(constraint), -constraint.constant), name=name)
    set_objective = model.maximize if problem.sense == pulp.LpMaximize else model.minimize
    if problem.objective is not None:
        set_objective(terms(problem.objective) + problem.objective.constant)
    return model
