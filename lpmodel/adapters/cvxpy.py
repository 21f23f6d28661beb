"""Solve a CVXPY problem: `problem.solve(solver=lpmodel.adapters.cvxpy.Solver())`."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from cvxpy import settings
from cvxpy.constraints import PSD, SOC, ExpCone, NonNeg, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from scipy import sparse

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.result import Result, Status
from lpmodel import solver
from lpmodel.adapters.arrays import require_convex
from lpmodel.adapters.cones import Cones, ConicForm
from lpmodel.errors import InvalidValueError

if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Unpack

    from lpmodel.types import SolveKeywords

__all__ = ["Solver"]

VERDICTS = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
}
# CVXPY reads these itself, and passes them on all the same.
NOT_OURS = ("use_quad_obj",)


class Answer(NamedTuple):
    result: Result
    duals: Floats | None


class Solver(ConicSolver):
    """Linear, quadratic, second-order, semidefinite and exponential cone programs, and linear ones with integers.

    Keywords, here or in `problem.solve`, are the options of `Model.solve`.
    """

    MIP_CAPABLE = True
    SUPPORTED_CONSTRAINTS = (Zero, NonNeg, SOC, PSD, ExpCone)
    MI_SUPPORTED_CONSTRAINTS = (Zero, NonNeg)
    EXP_CONE_ORDER = (0, 1, 2)

    def __init__(self, **options: "Unpack[SolveKeywords]") -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        """What CVXPY calls this solver in its messages."""
        return "LPMODEL"

    def import_solver(self) -> None:
        """Nothing is left to import: the solver is part of this library."""

    def supports_quad_obj(self) -> bool:
        """A quadratic objective is taken as it is, and not as a cone."""
        return True

    def cite(self, data: object) -> str:
        """The BibTeX entry that `problem.solve(bibtex=True)` prints."""
        return "@misc{lpmodel, title = {lpmodel}}"

    def solve_via_data(
        self,
        data: object,
        warm_start: bool,
        verbose: bool,
        solver_opts: "Mapping[str, object] | None",
        solver_cache: object = None,
    ) -> object:
        """Solve the arrays of `problem.get_problem_data`. The answer is for `invert`."""
        given = {name: value for name, value in (solver_opts or {}).items() if name not in NOT_OURS}
        return _solve(data, {"verbose": bool(verbose), **self._options, **given})

    def invert(self, solution: object, inverse_data: object) -> object:
        """The answer as CVXPY's `Solution`."""
        assert isinstance(solution, Answer)
        return _solution(*solution, inverse_data)


def _solve(data: Any, options: dict[str, object]) -> Answer:
    c, h, sizes = np.array(data[settings.C], float), np.array(data[settings.B], float), data[Solver.DIMS]
    G, P = -sparse.csr_array(data[settings.A], dtype=float), _quadratic(data.get(settings.P))
    G.eliminate_zeros()
    lower, upper, integer = _domains(data[settings.PARAM_PROB].x)
    # An inequality may have an infinite side. No other number may be infinite.
    limits, others = np.split(np.roll(h, -sizes.zero), [sizes.nonneg])
    finite = (c, G.data, others, *(() if P is None else (P.data,)))
    if not all(np.isfinite(part).all() for part in finite) or np.isnan(limits).any():
        raise InvalidValueError("The problem's data hold NaN or infinity. Check its constants and parameters.")
    order = _matrix_by_matrix(data[settings.PARAM_PROB].constraints, len(h))
    form = ConicForm(G[order], h[order], Cones(sizes.zero, sizes.nonneg, list(sizes.soc), list(sizes.psd), sizes.exp))
    program = form.program(c, P, (lower, upper), integer)
    if program.convex is not None and integer.any():
        raise SolverError("lpmodel takes integer variables only in a linear problem, and this objective is quadratic.")
    if options.get("relax") and integer.any():
        raise InvalidValueError(
            "relax=True cannot be used: CVXPY would round the answer. Make the variables continuous."
        )
    if P is not None:
        require_convex(P, "The objective", program.variable_names)
    result = solver.solve(program, **options)
    duals = form.duals(result)
    return Answer(result, None if duals is None else duals[np.argsort(order)])


def _matrix_by_matrix(constraints: list[Any], count: int) -> Indices:
    """The order of the members in which each matrix is together. In a stack of matrices, CVXPY interleaves them."""
    order, first = np.arange(count), 0
    for constraint in constraints:
        members = order[first : first + constraint.size]
        if isinstance(constraint, PSD):
            members[:] = members.reshape(constraint.shape[-1] ** 2, -1).T.ravel()
        first += constraint.size
    return order


def _quadratic(given: Any) -> sparse.csr_array | None:
    if given is None:
        return None
    P = sparse.csr_array(given, dtype=float)
    P = (P + P.T) / 2
    return P if P.nnz else None


def _domains(x: Any) -> tuple[Floats, Floats, Flags]:
    """CVXPY has turned all other bounds into rows."""
    binary, integer = np.zeros((2, x.size), bool)
    binary[np.array(x.boolean_idx, int)] = integer[np.array(x.integer_idx, int)] = True
    return np.where(binary, 0.0, -np.inf), np.where(binary, 1.0, np.inf), binary | integer


def _solution(result: Result, duals: Floats | None, inverse: Any) -> Any:
    extra: dict[str, object] = {"status": result.status, "message": result.message}
    if result.is_integer:
        bound = None if result.bound is None else result.bound + inverse[settings.OFFSET]
        extra |= {"bound": bound, "nodes": result.nodes}
    statistics = {
        settings.SOLVE_TIME: result.seconds,
        settings.NUM_ITERS: result.iterations,
        settings.EXTRA_STATS: extra,
    }
    constraints = inverse[Solver.EQ_CONSTR] + inverse[Solver.NEQ_CONSTR]
    by_constraint = {} if duals is None else get_dual_values(duals, extract_dual_value, constraints)
    for stack in (each for each in constraints if isinstance(each, PSD) and len(each.shape) > 2 and by_constraint):
        by_constraint[stack.id] = np.reshape(by_constraint[stack.id], stack.shape, order="F")
    status = VERDICTS.get(result.status, settings.USER_LIMIT)
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        failure = failure_solution(status, statistics)
        failure.dual_vars = by_constraint
        return failure
    if result.status is Status.NUMERICAL_TROUBLE or result.x is None or result.objective is None:
        # CVXPY has no status for a stop without values, and its own error would not give the cause.
        raise SolverError(f"lpmodel ended with {result.status.value!r} and no answer. {result.message}".strip())
    value, values = result.objective + inverse[settings.OFFSET], {inverse[Solver.VAR_ID]: result.x.copy()}
    return Solution(status, value, values, by_constraint or None, statistics)
