"""The front door for smooth convex problems that are given as callables."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ipm.conic.barrier import solve_smooth
from ipm.conic.driver import refuse_linear_options
from ipm.conic.feasibility import find_feasible
from ipm.conic.problem import ConicProblem, by_columns, zero_matrix
from ipm.conic.sparse import stack_sides
from ipm.conic.squares import negative_direction
from ipm.core.arrays import Floats
from ipm.core.errors import InvalidTypeError, InvalidValueError
from ipm.core.form import GeneralForm, Point
from ipm.core.monitor import Monitor
from ipm.core.options import Options
from ipm.core.problem import Problem, finite_vector
from ipm.core.result import Result, Status
from ipm.native.scans import peak
from ipm.verify.certificates import bounds_cross, checked_farkas
from ipm.verify.judge import CUTS
from ipm.verify.kkt import measure

if TYPE_CHECKING:
    from typing import SupportsFloat, Unpack

    from ipm.core.types import BoundsLike, MatrixLike, RunKeywords, VectorLike, checks_its_arguments
else:
    from typing import no_type_check as checks_its_arguments

# A start on or beyond a bound moves inside by this share of the bound's size, or of the room between the bounds.
PUSH = 0.01
# A sum of tangents vanishes at this share of its terms. No simplex step cleans these multipliers to the last digit.
DUST = 1e-12


@dataclass(frozen=True)
class Smooth:
    """A twice differentiable convex function of a vector x: callables for its value, gradient and Hessian.

    The Hessian is a square array, a SciPy sparse matrix, or the vector of its diagonal. The callables are only called
    strictly within the bounds on x. Outside of its domain, a function may return NaN or infinity as its value.
    """

    value: Callable[[Floats], "SupportsFloat"]
    gradient: Callable[[Floats], "VectorLike"]
    hessian: Callable[[Floats], "MatrixLike | VectorLike"]


@checks_its_arguments
def minimize(
    objective: Smooth,
    x0: "VectorLike",
    *,
    A: "MatrixLike | None" = None,
    b: "VectorLike | None" = None,
    lower: "BoundsLike" = None,
    upper: "BoundsLike" = None,
    constraints: Iterable[Smooth] | Smooth = (),
    **options: "Unpack[RunKeywords]",
) -> Result:
    """min f(x)  subject to  Ax = b,  g(x) <= 0 for each of `constraints`,  lower <= x <= upper, by the barrier method.

    x0 need not be feasible, but every function must be finite there. The result's `y` holds d(objective)/d(right side)
    for the equations and then for the constraints. The options are those of `solve` that set limits and report.

    >>> entropy = ipm.Smooth(lambda x: x @ np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x)
    >>> ipm.minimize(entropy, [1, 2], A=[[1, 1]], b=[1], lower=0).x.round(6)
    array([0.5, 0.5])
    """
    x0 = finite_vector("x0", x0)
    if (A is None) != (b is None):
        raise InvalidValueError("The equations Ax = b need both A and b. Pass both, or neither.")
    linear = Problem(np.zeros(len(x0)), [] if A is None else A, [] if b is None else b, lower, upper)._general()
    monitor = Monitor(Options.checked(options))
    refuse_linear_options(monitor.options, is_smooth=True)
    posed = _Posed(linear, objective, [constraints] if isinstance(constraints, Smooth) else list(constraints), monitor)
    if bounds_cross(linear):
        return Result(Status.INFEASIBLE, farkas=np.zeros(len(posed.form.row_lower)))
    try:
        with np.errstate(all="ignore"):
            verdict = _solve(posed, _inside(x0, linear.lower, linear.upper), monitor)
    except TimeoutError:
        verdict = Result(Status.TIME_LIMIT)
    except KeyboardInterrupt:
        verdict = Result(Status.INTERRUPTED)
    return replace(verdict, message=" ".join(monitor.notes), iterations=monitor.iterations)


def _solve(posed: "_Posed", x0: Floats, monitor: Monitor) -> Result:
    verdict = solve_smooth(posed.problem, posed, x0, posed, monitor)
    if verdict.status is not Status.NUMERICAL_TROUBLE or not len(posed.rows):
        return verdict
    monitor.log("Dropping the objective, to see whether any point is feasible.")
    later = find_feasible(posed.problem, posed, x0, posed, monitor)
    if later.status in (Status.INFEASIBLE, Status.OPTIMAL):
        return later
    return replace(verdict, status=later.status)


def _inside(x: Floats, lower: Floats, upper: Floats) -> Floats:
    room = upper - lower
    x = np.where(x <= lower, lower + PUSH * np.minimum(1 + np.abs(lower), room), x)
    return np.where(x >= upper, upper - PUSH * np.minimum(1 + np.abs(upper), room), x)


class _Posed:
    """The user's problem, as the barrier method's `Functions` and as its `Judge`.

    A convex function lies above its tangents, so the linear program of the tangents at x is a relaxation that is exact
    at x. What proves x optimal for that program, or proves it infeasible, holds for the problem too.
    """

    def __init__(self, linear: GeneralForm, objective: Any, constraints: list, monitor: Monitor) -> None:
        (m, self.n), count = linear.A.shape, len(constraints)
        self.linear, self.tolerance = linear, monitor.options.tolerance
        self.steepest = 0.0  # the objective's slope at the start
        self.named = {f"constraints[{k}]": each for k, each in enumerate(constraints)} | {"The objective": objective}
        for name, function in self.named.items():
            if not isinstance(function, Smooth) or not all(map(callable, vars(function).values())):
                raise InvalidTypeError(f"{name} must be an ipm.Smooth(value, gradient, hessian) of three callables.")
        self.form = self._with_rows(sparse.csr_array((count, self.n)), np.zeros(count))
        A, b, equations, self.origins, self.signs = stack_sides(self.form)
        self.problem = ConicProblem(zero_matrix(self.n), linear.c, A, b, equations, len(b))
        self.rows = equations + np.arange(count)
        self.guards = np.arange(equations + count, len(b))
        self.sides, self.is_fixed = m + count + self.n, linear.lower == linear.upper

    def _with_rows(self, rows: sparse.csr_array, upper: Floats) -> GeneralForm:
        A, b, sides = by_columns(sparse.vstack((self.linear.A, rows))), self.linear.b, np.full(len(upper), -math.inf)
        return replace(self.linear, A=A, row_lower=np.append(b, sides), row_upper=np.append(b, upper))

    def _call(self, name: str, part: str, x: Floats, *shapes: tuple[int, ...]) -> Any:
        given = getattr(self.named[name], part)(x.copy())
        result = given if sparse.issparse(given) and part == "hessian" else np.asarray(given)
        if result.shape not in shapes or result.dtype.kind not in "iuf":
            raise InvalidValueError(
                f"{name}'s {part} returned {result.dtype} of shape {result.shape}. "
                f"It must return real numbers of shape {' or '.join(map(str, shapes))}."
            )
        return result.astype(float)

    def values(self, x: Floats) -> Floats:
        return np.array([self._call(name, "value", x, (), (1,)).item() for name in self.named])

    def jacobian(self, x: Floats) -> sparse.csr_array:
        gradients = np.array([self._call(name, "gradient", x, (self.n,)) for name in self.named])
        self.steepest = self.steepest or peak(gradients[-1])
        return sparse.csr_array(gradients)

    def hessian(self, x: Floats, weights: Floats) -> sparse.csr_array:
        total = sparse.csr_array((self.n, self.n))
        for name, weight in zip(self.named, weights, strict=True):
            given = self._call(name, "hessian", x, (self.n, self.n), (self.n,))
            matrix = sparse.csr_array(sparse.diags_array(given) if given.ndim == 1 else (given + given.T) / 2)
            if np.isfinite(matrix.data).all() and negative_direction(matrix) is not None:
                raise InvalidValueError(
                    f"{name} is not convex: its Hessian has a negative eigenvalue at x = "
                    f"{np.array2string(x, threshold=8)}. Bound x to a region where it is convex."
                )
            total += weight * matrix
        return total

    def _tangents(self, x: Floats) -> GeneralForm:
        jacobian = self.jacobian(x)
        constants = self.values(x) - jacobian @ x
        form = self._with_rows(jacobian[:-1], -constants[:-1])
        return replace(form, c=jacobian[[-1]].toarray()[0], offset=float(constants[-1]))

    def _with_slope(self, form: GeneralForm, x: Floats) -> GeneralForm:
        """A gradient that vanishes is no measure of its own error. The cost of a last variable, fixed at 0, is one."""
        bend = abs(self.hessian(x, np.eye(1, len(self.named), len(self.named) - 1)[0])) @ np.abs(x)
        A = by_columns(sparse.hstack((form.A, sparse.csc_array((form.A.shape[0], 1)))))
        c = np.append(form.c, min(1.0, max(self.steepest, peak(bend))))
        return replace(form, c=c, A=A, lower=np.append(form.lower, 0.0), upper=np.append(form.upper, 0.0))

    def _row_duals(self, z: Floats) -> Floats:
        return np.bincount(self.origins, -self.signs * z, self.sides)[: -self.n or None].astype(float)

    def point(self, point: Point) -> Result:
        x = np.where(self.is_fixed, self.linear.lower, point.x)
        padded = np.append(x, 0.0)
        form, duals = self._with_slope(self._tangents(x), x), self._row_duals(point.y)
        point, objective, residuals = measure(form, Point(padded, duals, padded), self.tolerance)
        status = Status.OPTIMAL if max(residuals) <= self.tolerance else Status.NUMERICAL_TROUBLE
        return Result(status, "", point.x[:-1], point.y, point.z[:-1], objective, residuals)

    def farkas(self, z: Floats, x: Floats) -> Result | None:
        tangents = self._tangents(x)
        y = self._row_duals(z)
        y /= np.abs(y).max(initial=0.0) or 1.0
        for cut in CUTS:
            if (proof := checked_farkas(tangents, np.where(np.abs(y) > cut, y, 0.0), DUST)) is not None:
                return Result(Status.INFEASIBLE, farkas=proof)
        return None

    def ray(self, ray: Floats) -> Result | None:
        """No number of evaluations shows that a function falls for ever."""
        return None
