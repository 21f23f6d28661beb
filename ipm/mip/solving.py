"""The path of a program with integer variables."""

from dataclasses import replace

import numpy as np

from ipm.core.instance import Indicators, Instance
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import Residuals, Result, Status
from ipm.linear.vertex import by_simplex
from ipm.methods.registry import refuse_interior_options
from ipm.mip.incumbent import Incumbent
from ipm.mip.restarts import branch_and_bound, whole_problem

NO_WHOLE_PLAN = "The constraints can be met with fractions, but not with whole numbers."
NO_CHOICE = "The constraints can be met, but not together with the conditions and whole numbers."
UNFINISHED = (
    "Part of the search could not be finished. Give every integer variable finite bounds, and keep the coefficients "
    "of each constraint within a few orders of magnitude."
)


def solve_integer(instance: Instance, options: SolveOptions, monitor: Monitor) -> Result:
    refuse_interior_options(options, "An integer model is solved by branch and bound", allowed=("method",))
    incumbent = _new_incumbent(instance, options, monitor)
    start = options.start if isinstance(options.start, np.ndarray) else None
    status = branch_and_bound(incumbent, options.presolve, start)
    if status is Status.UNBOUNDED:
        return _unbounded(instance, incumbent, options)
    if status is Status.INFEASIBLE:
        return _infeasible(instance, incumbent)
    if status is Status.NUMERICAL_TROUBLE:
        monitor.note(UNFINISHED)
    result = Result(status, bound=instance.sign * incumbent.bound + 0.0, gap=incumbent.gap, nodes=incumbent.nodes)
    if incumbent.plan is None:
        return result
    objective, residuals = instance.sign * incumbent.objective + 0.0, Residuals(incumbent.violation, 0.0, incumbent.gap)
    return replace(result, objective=objective, x=incumbent.plan, residuals=residuals)


def _new_incumbent(instance: Instance, options: SolveOptions, monitor: Monitor) -> Incumbent:
    """A variable that may be a fraction switches nothing on, unless its bounds do."""
    indicators, integer = instance.indicators, instance.integer
    if indicators is not None and not (whole := integer[indicators.columns]).all():
        instance = replace(instance, indicators=Indicators(*(part[~whole] for part in indicators))).unconditional()
        indicators = Indicators(*(part[whole] for part in indicators))
    return Incumbent(instance.minimization(), integer, options.gap, monitor, indicators)


def _infeasible(instance: Instance, incumbent: Incumbent) -> Result:
    """There is a certificate only if fractions do not help either."""
    relaxation = by_simplex(instance.unconditional().minimization(), None, incumbent.monitor)
    if relaxation.status in (Status.OPTIMAL, Status.UNBOUNDED):
        incumbent.monitor.note(NO_WHOLE_PLAN if instance.indicators is None else NO_CHOICE)
    return Result(Status.INFEASIBLE, farkas=relaxation.farkas, nodes=incumbent.nodes)


def _unbounded(instance: Instance, incumbent: Incumbent, options: SolveOptions) -> Result:
    """With rational data, a ray of the relaxation leads from any plan to ever better ones (Meyer, 1974).

    One that needs the slack of a switch does so only while that is off, so the two cases are solved apart.
    """
    monitor, problem = incumbent.monitor, whole_problem(incumbent)
    monitor.log("The relaxation is unbounded. Searching for any plan, with no objective.")
    any_plan = _new_incumbent(replace(instance, c=np.zeros_like(instance.c)), options, monitor)
    status = branch_and_bound(any_plan, options.presolve)
    if status is Status.INFEASIBLE:
        return _infeasible(instance, any_plan)
    if status is not Status.OPTIMAL:
        return Result(status, bound=monitor.sign * -np.inf, gap=np.inf, nodes=any_plan.nodes)
    relaxation = by_simplex(problem.form, None, monitor)
    if relaxation.ray is None:
        is_contradicted = relaxation.status in (Status.OPTIMAL, Status.INFEASIBLE)
        return Result(Status.NUMERICAL_TROUBLE if is_contradicted else relaxation.status, nodes=any_plan.nodes)
    assert any_plan.plan is not None
    binaries, values, slacks = problem.switches
    blocking = binaries[(relaxation.ray[slacks] > 0) & (any_plan.plan[binaries] == values)]
    if not len(blocking):
        return Result(Status.UNBOUNDED, ray=relaxation.ray[: len(instance.c)], nodes=any_plan.nodes)
    return _by_cases(instance, int(blocking[0]), float(any_plan.plan[blocking[0]]), options, monitor)


def _by_cases(instance: Instance, binary: int, feasible: float, options: SolveOptions, monitor: Monitor) -> Result:
    """The better of the results for the two values of a binary. There is a plan with its `feasible` value."""
    results, notes = [], len(monitor.notes)
    for value in (1.0 - feasible, feasible):
        lower, upper = instance.lower.copy(), instance.upper.copy()
        lower[binary], upper[binary] = max(lower[binary], value), min(upper[binary], value)
        results.append(result := solve_integer(replace(instance, lower=lower, upper=upper), options, monitor))
        if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            break
        del monitor.notes[notes:]
    nodes, sign = sum(each.nodes for each in results), instance.sign
    if result.status is Status.UNBOUNDED:
        return replace(result, nodes=nodes)
    best = min(results, key=lambda each: np.inf if each.objective is None else sign * each.objective)
    if result.status is not Status.OPTIMAL or best.objective is None:
        status = Status.NUMERICAL_TROUBLE if result.status is Status.INFEASIBLE else result.status
        return replace(best, status=status, farkas=None, bound=sign * -np.inf, gap=np.inf, nodes=nodes)
    bound = sign * min(sign * each.bound for each in results if each.bound is not None)
    gap = abs(best.objective - bound) / abs(best.objective) if best.objective else 0.0
    return replace(best, bound=bound, gap=gap, nodes=nodes)
