"""`scipy.optimize.linprog`'s arguments and result, on our engine."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.core.result import Result, Status
from lpmodel import solver
from lpmodel.adapters.arrays import numbered_program
from lpmodel.adapters.linprog_inputs import NO_BOUND, UnreadableError, bounds_of, kinds_of, rows, vector
from lpmodel.adapters.linprog_rounding import has_single_precision, loosened, restored
from lpmodel.errors import InvalidValueError, ModelWarning
from lpmodel.model import from_program
from lpmodel.program import Program

if TYPE_CHECKING:
    from ipm.core.types import BoundsLike, MatrixLike, VectorLike, checks_its_arguments
else:
    from typing import no_type_check as checks_its_arguments

HIGHS_METHODS = ("highs", "highs-ds", "highs-ipm")
SCIPY_METHODS = (*HIGHS_METHODS, "interior-point", "revised simplex", "simplex")
OUR_OPTIONS = {
    "maxiter": "max_iterations",
    "disp": "verbose",
    "presolve": "presolve",
    "time_limit": "time_limit",
    "mip_rel_gap": "gap",
}
TOLERANCES = ("tol", "primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance")
# These tune the insides of SciPy's solvers, and cannot change a right answer.
TUNING = {
    *("simplex_dual_edge_weight_strategy", "autoscale", "rr", "rr_method", "bland", "maxupdate", "mast", "pivot"),
    *("alpha0", "beta", "sparse", "lstsq", "sym_pos", "cholesky", "pc", "ip", "permc_spec"),
}
OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INTERRUPTED: (1, "The solve was interrupted."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.NUMERICAL_TROUBLE: (4, "Numerical difficulties encountered."),
}
NO_POINT = (Status.INFEASIBLE, Status.NUMERICAL_TROUBLE)


class LinprogResult(dict[str, object]):
    """A dict whose entries are also its attributes, as in SciPy's `OptimizeResult`."""

    x: Floats | None
    fun: float | None
    success: bool
    status: int
    message: str
    nit: int
    slack: Floats | None
    con: Floats | None
    ineqlin: "LinprogResult"
    eqlin: "LinprogResult"
    lower: "LinprogResult"
    upper: "LinprogResult"
    residual: Floats | None
    marginals: Floats | None
    mip_node_count: int | None
    mip_dual_bound: float | None
    mip_gap: float | None

    def __getattr__(self, name: str) -> object:
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        indent = "\n" + " " * (width + 2)
        return "\n".join(f"{name:>{width}}: " + str(value).replace("\n", indent) for name, value in self.items())


@checks_its_arguments
def linprog(
    c: "VectorLike",
    A_ub: "MatrixLike | None" = None,
    b_ub: "VectorLike | float | None" = None,
    A_eq: "MatrixLike | None" = None,
    b_eq: "VectorLike | float | None" = None,
    bounds: "Sequence[BoundsLike] | np.ndarray | None" = (0, None),
    method: str = "highs",
    callback: Callable[[LinprogResult], object] | None = None,
    options: Mapping[str, object] | None = None,
    x0: "VectorLike | None" = None,
    integrality: "VectorLike | int | None" = None,
) -> LinprogResult:
    """Minimize c @ x subject to A_ub @ x <= b_ub, A_eq @ x == b_eq and the bounds, as SciPy's function does.

    Each of SciPy's method names runs our default method, and ours are taken too. `x0` is unused, as by SciPy's default.

    >>> result = lp.linprog([-1, -2], A_ub=[[1, 1]], b_ub=[8], bounds=(0, 5))
    >>> result.fun, result.x
    (-13.0, array([3., 5.]))
    """
    given = A_ub, b_ub, A_eq, b_eq, bounds
    costs = vector("c", c)
    count = len(costs)
    if not count:
        raise UnreadableError("linprog: c is empty. Give a cost for each variable.")
    (A_ub, b_ub), (A_eq, b_eq) = rows("ub", A_ub, b_ub, count), rows("eq", A_eq, b_eq, count)
    (lower, upper), kinds = bounds_of(bounds, count), kinds_of(integrality, count)
    row_lower = np.concatenate((np.full(len(b_ub), -np.inf), b_eq))
    row_upper = np.concatenate((np.where(b_ub < NO_BOUND, b_ub, np.inf), b_eq))
    A = sparse.vstack([A_ub, A_eq], format="csr")
    program = numbered_program(costs, A, (row_lower, row_upper), (lower, upper), kinds % 2 == 1)
    settings = settings_of(method, options or {})
    if callback is not None:
        if str(method).lower() in HIGHS_METHODS or kinds.any():
            raise UnsupportedError(
                "linprog: as in SciPy, a callback needs method='interior-point' or the like, and no integrality. "
                "Otherwise use lp.Model and m.solve(callback=)."
            )
        settings["trace"] = True
    result = solve_as_scipy(program, kinds, settings, given)
    for iteration, iterate in enumerate(result.trace or ()):
        assert callback is not None
        callback(_progress(program, iterate.x, iteration, len(b_ub)))
    return _scipy_result(program, result, len(b_ub))


class UnsupportedError(InvalidValueError, NotImplementedError):
    """What SciPy too refuses with NotImplementedError."""


def solve_as_scipy(program: Program, kinds: np.ndarray, settings: dict[str, Any], given: tuple[Any, ...]) -> Result:
    """With SciPy's four kinds of variable, and its tolerance for single precision in the data that were `given`."""
    program = _with_switches(program, kinds >= 2)
    result = solver.solve(program, **settings)
    if result.status not in NO_POINT or not any(map(has_single_precision, given)):
        return result
    if "time_limit" in settings:
        settings = settings | {"time_limit": max(settings["time_limit"] - result.seconds, 0.0)}
    second = solver.solve(loosened(program), **settings)
    return result if second.status in NO_POINT else restored(second, program)


def settings_of(method: Any, options: Mapping[str, Any], caller: str = "linprog") -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    settings = {ours: given[theirs] for theirs, ours in OUR_OPTIONS.items() if theirs in given}
    settings |= {name: bool(settings[name]) for name in ("verbose", "presolve") if name in settings}
    if isinstance(limit := settings.get("max_iterations"), float) and limit.is_integer():
        settings["max_iterations"] = int(limit)
    if tolerances := [given[name] for name in TOLERANCES if name in given]:
        settings["tolerance"] = min(max(min(tolerances), 1e-12), 1e-8)
    if str(method).lower() not in SCIPY_METHODS:
        settings["method"] = method
    if unknown := sorted(given.keys() - {*OUR_OPTIONS, *TOLERANCES, *TUNING}):
        warnings.warn(f"{caller} does not know these options, and ignores them: {unknown}", ModelWarning, stacklevel=3)
    return settings


def _with_switches(program: Program, semi: np.ndarray) -> Program:
    """Let each marked variable be zero as well as within its bounds."""
    return from_program(replace(program, semicontinuous=semi))._program() if semi.any() else program


def _scipy_result(program: Program, result: Result, inequalities: int) -> LinprogResult:
    (m, n), (code, sentence) = program.A.shape, OUTCOMES[result.status]
    fields = LinprogResult(message=f"{sentence} {result.message}".strip(), success=code == 0, status=code)
    fields.update(fun=None, x=None, nit=result.iterations, crossover_nit=0, slack=None, con=None)
    fields.update({name: _side(None, None) for name in ("lower", "upper", "eqlin", "ineqlin")})
    is_integer = result.is_integer
    if result.x is None or (code and not is_integer):
        return fields
    x = result.x[:n]
    y, z = (np.zeros(m), np.zeros(n)) if result.y is None or result.z is None else (result.y, result.z)
    slack, con = np.split(program.row_upper - program.A @ x, [inequalities])
    fields.update(fun=result.objective, x=x, slack=slack, con=con)
    fields.update(ineqlin=_side(slack, y[:inequalities]), eqlin=_side(con, y[inequalities:]))
    fields.update(lower=_side(x - program.lower, np.maximum(z, 0)), upper=_side(program.upper - x, np.minimum(z, 0)))
    fields.update(mip_node_count=result.nodes, mip_dual_bound=result.bound or 0.0, mip_gap=result.gap or 0.0)
    return fields


def _progress(program: Program, x: Floats, iteration: int, inequalities: int) -> LinprogResult:
    slack, con = np.split(program.row_upper - program.A @ x, [inequalities])
    progress = LinprogResult(x=x, fun=float(program.c @ x), slack=slack, con=con, nit=iteration)
    progress.update(phase=1, status=0, success=False, complete=False, message="")
    return progress


def _side(residual: Floats | None, marginals: Floats | None) -> LinprogResult:
    return LinprogResult(residual=residual, marginals=marginals)
