"""What a linear solve tries, in order, until a status is earned. `s.message` reports each change of method."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ipm.core.form import GeneralForm
from ipm.core.monitor import Monitor
from ipm.core.result import Result, Status, is_settled, kkt_error, point_of
from ipm.core.step import Chain
from ipm.linear.vertex import by_simplex, to_vertex
from ipm.methods.driver import can_resume, run_method
from ipm.methods.handover import Handover
from ipm.methods.registry import METHODS
from ipm.verify.judge import Judge

# A point this accurate is no sign of infeasibility, and one this accurate is a better start for the simplex than none.
NEARLY_FEASIBLE, WORTH_CROSSING_OVER = 1e-7, 1e-2

# From a result in trouble to a better one, or to the same if the fallback does not apply.
Fallback = Callable[[Chain, Result, Monitor], Result]


def sturdier_method(chain: Chain, troubled: Result, monitor: Monitor) -> Result:
    name = monitor.options.method
    if (fallback := METHODS[name].fallback) is None:
        return troubled
    monitor.note(f"The {name} method reached no verdict, so the {fallback} method took over.")
    if can_resume(chain, monitor):
        troubled = _more_accurate(_run(fallback, chain, monitor, resume=True), troubled)
        if is_settled(troubled):
            return troubled
        monitor.log("Starting afresh.")
    return _more_accurate(_run(fallback, chain, monitor), troubled)


def feasibility_then_ray(chain: Chain, troubled: Result, monitor: Monitor) -> Result:
    """Ask the two questions apart, whose certificates can blur each other."""
    name = monitor.options.method
    is_homogeneous = "homogeneous" in (name, METHODS[name].fallback)
    if not is_homogeneous or kkt_error(troubled) <= NEARLY_FEASIBLE or not chain.origin.c.any():
        return troubled
    monitor.log("Dropping the objective, which can blur a certificate of infeasibility.")
    feasibility = run_method("homogeneous", _without_objective(chain), monitor)
    if feasibility.status is Status.OPTIMAL:
        return _steepest_ray(chain.origin, monitor) or troubled
    return Result(feasibility.status, farkas=feasibility.farkas) if is_settled(feasibility) else troubled


def without_presolve(chain: Chain, troubled: Result, monitor: Monitor) -> Result:
    monitor.note("The presolved model gave no verdict that holds for the original, which was solved instead.")
    return _more_accurate(solve_chain(Chain(chain.origin), monitor), troubled)


def simplex_method(chain: Chain, troubled: Result, monitor: Monitor) -> Result:
    monitor.note("No interior point earned a verdict, so the simplex method took over.")
    if kkt_error(troubled) <= WORTH_CROSSING_OVER:
        return _more_accurate(to_vertex(Chain(chain.origin), point_of(troubled), monitor), troubled)
    return _more_accurate(by_simplex(chain.origin, None, monitor), troubled)


INTERIOR_FALLBACKS = (sturdier_method, feasibility_then_ray)
# The default method's, after crossover has failed too. Crossover has itself gone back to the original, so the first is
# left out after it. Beyond these, `ipm.engine` lets exact arithmetic decide a small instance (see `doubt`).
LAST_RESORTS = (without_presolve, simplex_method)


def solve_chain(chain: Chain, monitor: Monitor, usable: float = 0.0, handover: Handover | None = None) -> Result:
    """Solve the form at the end of the chain by interior point methods. The result is about the chain's origin."""
    first = _run(monitor.options.method, chain, monitor, handover=handover)
    return fall_back(INTERIOR_FALLBACKS, chain, first, monitor, usable)


def fall_back(
    fallbacks: Iterable[Fallback], chain: Chain, result: Result, monitor: Monitor, usable: float = -1.0
) -> Result:
    """A point whose residuals are at most `usable` calls for no fallback, even if it earns no status."""
    for fallback in fallbacks:
        if is_settled(result, usable):
            break
        result = fallback(chain, result, monitor)
    return result


def confirm_unbounded(result: Result, chain: Chain, monitor: Monitor) -> Result:
    """A ray shows only that the dual is infeasible. The problem may be infeasible as well."""
    if result.status is not Status.UNBOUNDED:
        return result
    monitor.log("Found an improving ray; looking for a feasible point to start it from.")
    feasibility = solve_chain(_without_objective(chain), monitor)
    return result if feasibility.status is Status.OPTIMAL else Result(feasibility.status, farkas=feasibility.farkas)


def _run(method: str, chain: Chain, monitor: Monitor, resume: bool = False, handover: Handover | None = None) -> Result:
    return confirm_unbounded(run_method(method, chain, monitor, resume, handover), chain, monitor)


def _steepest_ray(form: GeneralForm, monitor: Monitor) -> Result | None:
    """The best direction of length at most 1 is a bounded problem, so it keeps the digits that a divergence loses."""
    monitor.log("Looking for an improving ray directly.")
    row_lower, row_upper = (np.where(np.isfinite(side), 0.0, side) for side in (form.row_lower, form.row_upper))
    lower, upper = (np.where(np.isfinite(side), 0.0, np.sign(side)) for side in (form.lower, form.upper))
    best = run_method("homogeneous", Chain(GeneralForm(form.c, form.A, row_lower, row_upper, lower, upper)), monitor)
    return None if best.x is None else Judge(Chain(form), monitor.options.tolerance, monitor.deadline).ray(best.x)


def _without_objective(chain: Chain) -> Chain:
    return Chain(replace(chain.origin, c=np.zeros_like(chain.origin.c), offset=0.0))


def _more_accurate(later: Result, earlier: Result) -> Result:
    """The later result, unless it too is in trouble and has the worse point."""
    return later if is_settled(later) or earlier.residuals is None or kkt_error(later) < kkt_error(earlier) else earlier
