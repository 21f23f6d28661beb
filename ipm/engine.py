"""The one door of the engine: `solve`, and the tools that an analysis of its result needs.

Callers import nothing else but `ipm.core` and `ipm.native`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from ipm.core.errors import InvalidValueError
from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import Result, Status, amended
from ipm.forms.bounded import to_bounded as to_bounded
from ipm.forms.standard import to_standard as to_standard
from ipm.linear.doubt import work_to_decide
from ipm.linear.solving import solve_linear
from ipm.methods.driver import check_choices
from ipm.methods.registry import METHODS as METHODS
from ipm.native.scans import has_any, signed
from ipm.simplex.solver import Simplex as Simplex
from ipm.simplex.solver import reoptimize as reoptimize
from ipm.verify.certificates import checked_farkas as checked_farkas
from ipm.verify.certificates import checked_ray as checked_ray
from ipm.verify.misses import noticed_misses

if TYPE_CHECKING:
    from ipm.conic.squares import negative_direction as negative_direction
    from ipm.exact.rational import RationalForm as RationalForm
    from ipm.exact.rational import rational_form as rational_form
    from ipm.exact.solving import is_infeasible as is_infeasible
    from ipm.forms.karmarkar import to_karmarkar as to_karmarkar
    from ipm.linalg.filling import fill as fill
    from ipm.linalg.gauss_seidel import gauss_seidel as gauss_seidel
    from ipm.methods.centring import central_points as central_points
    from ipm.simplex.ranging import Ranging as Ranging

# The tools that a linear solve does not load are imported when they are first asked for.
_TOOLS = {
    "Ranging": "simplex.ranging",
    "RationalForm": "exact.rational",
    "central_points": "methods.centring",
    "fill": "linalg.filling",
    "gauss_seidel": "linalg.gauss_seidel",
    "is_infeasible": "exact.solving",
    "negative_direction": "conic.squares",
    "rational_form": "exact.rational",
    "to_karmarkar": "forms.karmarkar",
}
NO_VERDICT = (
    "No verdict passed its check. Choose units that bring the coefficients closer together, set bounds, or pass a "
    "looser tolerance=."
)


def __getattr__(name: str) -> object:
    if name not in _TOOLS:
        raise AttributeError(f"module 'ipm.engine' has no attribute {name!r}")
    return getattr(import_module(f"ipm.{_TOOLS[name]}"), name)


def solve(instance: Instance, options: SolveOptions, exact_instance: Callable[[], Instance] | None = None) -> Result:
    """`exact_instance` gives the same instance with its exact values, should floating point not decide it."""
    monitor = Monitor(options, instance.sign)
    check_choices(monitor.options)
    if options.exact and instance.convex is not None:
        raise InvalidValueError("exact=True needs a linear model: the optimum of this one need not be a fraction.")
    if options.exact and not options.crossover:
        raise InvalidValueError("exact=True proves a vertex, and crossover=False asks for none. Leave one of them out.")
    is_integer = not options.relax and has_any(instance.integer)
    if not is_integer:
        instance = instance.unconditional()
    try:
        result = _in_floating_point(instance, is_integer, options, monitor)
        if options.exact:
            from ipm.exact.proving import proved

            result = proved(instance, result, monitor)
        else:
            result = _with_misses(instance, result)
            if not is_integer and instance.convex is None and (work := work_to_decide(instance, result, options)):
                from ipm.exact.deciding import decided

                decision = decided(exact_instance or (lambda: instance), result, work, monitor)
                result = result if decision is result else _with_misses(instance, decision)
    except KeyboardInterrupt:
        result = Result(Status.INTERRUPTED, is_integer=is_integer)
    if result.status is Status.NUMERICAL_TROUBLE and not monitor.notes:
        monitor.note(NO_VERDICT)
    if options.verbose:
        monitor.log(f"{result.status} after {monitor.iterations} iterations and {monitor.seconds:.2f} s")
    return amended(
        result,
        message=" ".join(monitor.notes),
        iterations=monitor.iterations,
        seconds=monitor.seconds,
        trace=monitor.trace(),
    )


def _in_floating_point(instance: Instance, is_integer: bool, options: SolveOptions, monitor: Monitor) -> Result:
    if instance.convex is not None:
        return _convex_solver()(instance, instance.convex, options, monitor)
    if is_integer:
        from ipm.mip.solving import solve_integer  # a linear model need not wait for this import

        return replace(solve_integer(instance, options, monitor), is_integer=True)
    return _in_users_sense(solve_linear(instance.minimization(), options, monitor), instance.sign)


@cache
def _convex_solver() -> Callable[..., Result]:
    from ipm.conic.solving import solve_convex  # a linear model loads none of this

    return solve_convex


def _with_misses(instance: Instance, result: Result) -> Result:
    if result.status is Status.OPTIMAL and (misses := noticed_misses(instance.unconditional(result.x), result)):
        return amended(result, misses=misses)
    return result


def _in_users_sense(result: Result, sign: float) -> Result:
    objective = None if result.objective is None else sign * result.objective + 0.0  # the sum turns -0.0 into 0.0
    y = None if result.y is None else signed(result.y, sign)
    z = None if result.z is None else signed(result.z, sign)
    return amended(result, objective=objective, y=y, z=z)
