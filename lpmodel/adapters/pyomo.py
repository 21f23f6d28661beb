"""Solve a Pyomo model: importing this module registers `SolverFactory("lpmodel")`."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import numpy as np
from pyomo import core
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.kernel.block import IBlock
from pyomo.opt import (
    OptSolver,
    Solution,
    SolutionStatus,
    SolverFactory,
    SolverResults,
    SolverStatus,
    TerminationCondition,
)

from ipm.core.arrays import Floats
from ipm.core.result import Result, Status
from lpmodel import solver
from lpmodel.adapters.pyomo_inputs import Translation
from lpmodel.errors import InvalidTypeError, InvalidValueError
from lpmodel.model import from_program
from lpmodel.program import Program

__all__ = ["Solver"]

# Pyomo raises on loading an error, or an aborted run without values, and only logs a warning.
OUTCOMES = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
    Status.TIME_LIMIT: (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    Status.ITERATION_LIMIT: (SolverStatus.aborted, TerminationCondition.maxIterations),
    Status.INTERRUPTED: (SolverStatus.aborted, TerminationCondition.userInterrupt),
    Status.NUMERICAL_TROUBLE: (SolverStatus.error, TerminationCondition.error),
}
SUFFIXES = ("dual", "rc", "slack")
logger = logging.getLogger("pyomo.solvers")


@SolverFactory.register("lpmodel", doc="lpmodel's solver of linear, integer and convex quadratic models")
class Solver(OptSolver):
    """What `SolverFactory("lpmodel")` returns. Its `options` are those of `Model.solve`."""

    def __init__(self, **keywords: object) -> None:
        super().__init__(**{"type": "lpmodel"} | keywords)
        self._capabilities.update(
            dict.fromkeys(("linear", "integer", "quadratic_objective", "quadratic_constraint", "sos1", "sos2"), True)
        )

    def version(self) -> tuple[int, ...]:
        """That of lpmodel."""
        return tuple(int(part) for part in version("lpmodel").split(".") if part.isdigit())

    def warm_start_capable(self) -> bool:
        """With `warmstart=True`, the variables' values are the first plan of an integer model."""
        return True

    def solve(
        self,
        model: object,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        load_solutions: bool = True,
        warmstart: bool = False,
        options: Mapping[str, object] | None = None,
        options_string: str = "",
        suffixes: Sequence[str] | None = None,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
        report_timing: bool = False,
    ) -> object:
        """Return Pyomo's `SolverResults`, and fill in the values and the suffixes `dual`, `rc` and `slack`.

        The last three keywords have no effect, since no file is written.
        """
        settings = {
            "verbose": bool(tee),
            **self.options,
            **(options or {}),
            **self._options_string_to_dict(options_string),
        }
        if timelimit is not None:
            settings["time_limit"] = timelimit
        _require_concrete(model)
        wanted, translation = _wanted(model, suffixes or ()), Translation(model)
        if warmstart and (plan := _plan(translation)) is not None:
            settings["start"] = plan
        result = _solve(translation.program, settings)
        results = _results(translation.program, result)
        if result.x is not None and (result.status is Status.OPTIMAL or result.is_integer):
            _insert_solution(results, translation, result, wanted)
        elif results.solver.status == SolverStatus.aborted:
            results.solver.status = SolverStatus.warning
        if load_solutions:
            _load(model, results)
        return results


def _solve(program: Program, settings: dict[str, object]) -> Result:
    if not program.sets:
        return solver.solve(program, **settings)
    result, (m, n) = solver.solve(from_program(program)._program(), **settings), program.A.shape
    x, y, z = (None if part is None else part[:own] for part, own in ((result.x, n), (result.y, m), (result.z, n)))
    return replace(result, x=x, y=y, z=z)


def _require_concrete(model: Any) -> None:
    if not hasattr(model, "component_data_objects"):
        raise InvalidTypeError(
            f"lpmodel solves a Pyomo model, and this is a {type(model).__name__}. For a file, use lp.read."
        )
    if not isinstance(model, IBlock) and not model.is_constructed():
        raise InvalidValueError(f"The model {model.name!r} is abstract. Solve what its create_instance() returns.")


def _wanted(model: Any, asked: Sequence[str]) -> set[str]:
    if unknown := [name for name in asked if name not in SUFFIXES and name != ".*"]:
        raise InvalidValueError(f"lpmodel has no suffix {unknown[0]!r}. It has {', '.join(SUFFIXES)}.")
    declared = model.component_objects(core.Suffix, active=True, descend_into=False)
    return {*(SUFFIXES if ".*" in asked else asked), *(each.local_name for each in declared if each.import_enabled())}


def _plan(translation: Translation) -> Floats | None:
    values = np.array([variable.value for variable in translation.variables], float)
    program = translation.program
    return values if program.integer.any() and not program.sets and np.isfinite(values).all() else None


def _results(program: Program, result: Result) -> Any:
    results = SolverResults()
    about, problem = results.solver, results.problem
    about.name, (about.status, about.termination_condition) = "lpmodel", OUTCOMES[result.status]
    about.message = about.termination_message = result.message or result.status.value
    about.wallclock_time = result.seconds
    problem.sense = core.maximize if program.maximize else core.minimize
    problem.number_of_constraints, problem.number_of_variables = program.A.shape
    problem.number_of_nonzeros, problem.number_of_integer_variables = program.A.nnz, int(program.integer.sum())
    if result.is_integer:
        about.statistics.branch_and_bound.number_of_bounded_subproblems = result.nodes
        best, bound = result.objective, result.bound
    else:
        best = bound = result.objective if result.status is Status.OPTIMAL else None
    ends = -program.sign * np.inf if bound is None else bound, program.sign * np.inf if best is None else best
    problem.lower_bound, problem.upper_bound = reversed(ends) if program.maximize else ends
    return results


def _insert_solution(results: Any, translation: Translation, result: Result, wanted: set[str]) -> None:
    assert result.x is not None
    solution, symbols = Solution(), core.SymbolMap()
    solution.status = SolutionStatus.optimal if result.status is Status.OPTIMAL else SolutionStatus.stoppedByLimit
    solution.gap = result.gap or 0.0

    def enter(table: Any, prefix: str, components: list[Any], fields: dict[str, Floats | None]) -> None:
        columns = {name: values.tolist() for name, values in fields.items() if values is not None}
        for k, component in enumerate(components if columns else ()):
            if not getattr(component, "fixed", False):
                symbols.addSymbol(component, f"{prefix}{k}")
                table[f"{prefix}{k}"] = {name: values[k] for name, values in columns.items()}

    slacks = _slacks(translation.program, result.x) if "slack" in wanted else None
    enter(
        solution.variable, "x", translation.variables, {"Value": result.x, "Rc": result.z if "rc" in wanted else None}
    )
    enter(
        solution.constraint,
        "c",
        translation.constraints,
        {"Dual": result.y if "dual" in wanted else None, "Slack": slacks},
    )
    if translation.objective is not None:
        enter(solution.objective, "o", [translation.objective], {"Value": np.array([result.objective])})
    results.solution.insert(solution)
    # Blocks of pyomo.kernel look for the symbols in the first place, and other models in the second.
    solution.symbol_map = results._smap = symbols


def _slacks(program: Program, x: Floats) -> Floats:
    """As with Pyomo's other solvers, the side less the body. Of two sides, the farther one counts."""
    body = program.A @ x
    if program.convex is not None:
        body += program.convex.values(x, len(body))[:-1]
    to_lower, to_upper = (np.where(np.isinf(side), 0.0, side - body) for side in (program.row_lower, program.row_upper))
    return np.where(abs(to_upper) > abs(to_lower), to_upper, to_lower)


def _load(model: Any, results: Any) -> None:
    if isinstance(model, IBlock):
        if len(results.solution):
            model.load_solution(results.solution(0))
        else:
            logger.error("No solution is available")
    else:
        # Only a whole model has `solutions`, but one of its blocks can be solved too.
        (model.solutions if hasattr(model, "solutions") else ModelSolutions(model)).load_from(results)
    results.solution.clear()
