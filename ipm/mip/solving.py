"""The path of a program with integer variables."""

from dataclasses import replace

import numpy as np

from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import Residuals, Result, Status
from ipm.linear.vertex import by_simplex
from ipm.methods.registry import refuse_interior_options
from ipm.mip.incumbent import Incumbent
from ipm.mip.restarts import branch_and_bound

NO_WHOLE_PLAN = "The constraints can be met with fractions, but not with whole numbers."
UNFINISHED = (
    "Part of the search could not be finished. Give every integer variable finite bounds, and keep the coefficients "
    "of each constraint within a few orders of magnitude."
)


def solve_integer(instance: Instance, options: SolveOptions, monitor: Monitor) -> Result:
    refuse_interior_options(options, "An integer model is solved by branch and bound", allowed=("method",))
    incumbent = Incumbent(instance.minimization(), instance.integer, options.gap, monitor)
    start = options.start if isinstance(options.start, np.ndarray) else None
    status = branch_and_bound(incumbent, options.presolve, start)
    if status is Status.UNBOUNDED:
        return _unbounded(incumbent, options)
    if status is Status.INFEASIBLE:
        return _infeasible(incumbent)
    if status is Status.NUMERICAL_TROUBLE:
        monitor.note(UNFINISHED)
    result = Result(status, bound=instance.sign * incumbent.bound + 0.0, gap=incumbent.gap, nodes=incumbent.nodes)
    if incumbent.plan is None:
        return result
    objective, residuals = instance.sign * incumbent.objective + 0.0, Residuals(incumbent.violation, 0.0, incumbent.gap)
    return replace(result, objective=objective, x=incumbent.plan, residuals=residuals)


def _infeasible(incumbent: Incumbent) -> Result:
    """There is a certificate only if fractions do not help either."""
    relaxation = by_simplex(incumbent.form, None, incumbent.monitor)
    if relaxation.status in (Status.OPTIMAL, Status.UNBOUNDED):
        incumbent.monitor.note(NO_WHOLE_PLAN)
    return Result(Status.INFEASIBLE, farkas=relaxation.farkas, nodes=incumbent.nodes)


def _unbounded(incumbent: Incumbent, options: SolveOptions) -> Result:
    """With rational data, a ray of the relaxation leads from any plan to ever better ones (Meyer, 1974)."""
    form, monitor = incumbent.form, incumbent.monitor
    monitor.log("The relaxation is unbounded. Searching for any plan, with no objective.")
    any_plan = Incumbent(replace(form, c=np.zeros_like(form.c)), incumbent.integer, options.gap, monitor)
    status = branch_and_bound(any_plan, options.presolve)
    if status is Status.INFEASIBLE:
        return _infeasible(any_plan)
    if status is not Status.OPTIMAL:
        return Result(status, bound=monitor.sign * -np.inf, gap=np.inf, nodes=any_plan.nodes)
    relaxation = by_simplex(form, None, monitor)
    is_contradicted = relaxation.status in (Status.OPTIMAL, Status.INFEASIBLE)
    status = Status.NUMERICAL_TROUBLE if is_contradicted else relaxation.status
    return Result(status, ray=relaxation.ray, nodes=any_plan.nodes)
