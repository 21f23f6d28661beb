"""The result that `exact=True` asks for, of a linear or an integer instance."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.result import ExactResult, Result, Status
from ipm.core.stop import Stop
from ipm.exact.allowance import Allowance
from ipm.exact.rational import rational_form
from ipm.exact.solving import STOPPED, proved_claim, proved_linear, result_of
from ipm.exact.tree import Tree

# The proof of an integer program may take this many times the pivots and nodes of its search, and of a small one.
WORK_FACTOR, SMALL_SEARCH = 200, 200
DECIMALS = "A float means its shortest decimal, so write a number such as a third as Fraction(1, 3)."
PLAN_PROVED = (
    "The plan is proved feasible in rational arithmetic, and the best one with these integer values. That no other "
    "integer values do better is not proved: {}."
)
PLAN_INEXACT = f"The best plan meets the constraints within the tolerance, but not exactly. {DECIMALS}"
REASONS = {
    Status.TIME_LIMIT: "the proof met the time limit",
    Status.ITERATION_LIMIT: "the proof met the iteration limit",
    Status.NUMERICAL_TROUBLE: f"the proof took over {WORK_FACTOR} times the work of the search, or found no end",
}


def proved(instance: Instance, rough: Result, monitor: Monitor) -> Result:
    """Its notes replace those on how the rough result came about."""
    if rough.status in STOPPED:
        return rough
    limit = monitor.options.max_iterations
    allowance = Allowance(monitor.deadline, most_pivots=math.inf if limit is None else limit - monitor.iterations)
    try:
        if rough.is_integer:
            return _integer(instance, rough, allowance, monitor)
        result = proved_linear(instance, rough.basis, allowance, monitor)
    except (Stop, KeyboardInterrupt) as stop:
        monitor.notes = [f"The proof was not finished. In floating point the status was {rough.status}."]
        status = stop.status if isinstance(stop, Stop) else Status.INTERRUPTED
        return replace(rough, status=status, farkas=None, ray=None)
    finally:
        monitor.iterations += allowance.pivots
    is_corrected = result.status is not rough.status
    monitor.notes = [f"In floating point the status was {rough.status}. {DECIMALS}"] if is_corrected else []
    return result


def _integer(instance: Instance, rough: Result, allowance: Allowance, monitor: Monitor) -> Result:
    """Make the plan exact, and then search again, exactly, for a better one. That search may give up."""
    if rough.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        monitor.note("This is not proved: the search for whole numbers ran in floating point.")
        return rough
    if rough.x is None and (fractions := _completed(instance, None, allowance, monitor)).status is Status.INFEASIBLE:
        monitor.notes = []
        return replace(fractions, is_integer=True, nodes=rough.nodes)
    plan = None if rough.x is None else _completed(instance, rough.x, allowance, monitor).exact
    best = None if plan is None or plan.objective is None else int(instance.sign) * plan.objective
    tree, reason = None, ""
    try:
        tree = Tree(instance, best, allowance, monitor)
        tree.search(WORK_FACTOR * (rough.nodes + monitor.iterations + SMALL_SEARCH))
        monitor.log(f"exact: proved after {tree.nodes:,} nodes and {monitor.seconds:.2f} s")
    except Stop as stop:
        if stop.status not in REASONS:
            raise
        reason = REASONS[stop.status]
    if tree is not None and tree.plan is not None:
        plan = _completed(instance, np.array(tree.plan, float), Allowance(), monitor).exact
        if plan is None or plan.objective is None:  # whole values beyond the reach of floats
            return _without_plan(rough, "the best plan has no form in floating point", monitor)
    if plan is None or plan.objective is None:
        return _without_plan(rough, reason, monitor)
    monitor.notes = [PLAN_PROVED.format(reason)] if reason else []
    objective, exact = float(plan.objective), replace(plan, y=None, z=None, is_best=not reason)
    bound, gap = (rough.bound, rough.gap) if reason and rough.gap else (objective, 0.0)
    status = rough.status if reason and rough.x is not None else Status.NUMERICAL_TROUBLE if reason else Status.OPTIMAL
    x = np.array(plan.x, float)
    return replace(rough, status=status, objective=objective, x=x, bound=bound, gap=gap, farkas=None, exact=exact)


def _without_plan(rough: Result, reason: str, monitor: Monitor) -> Result:
    if rough.x is not None:
        monitor.notes = [PLAN_INEXACT if reason else f"In floating point the status was optimal. {DECIMALS}"]
    if not reason:
        return Result(Status.INFEASIBLE, is_integer=True, nodes=rough.nodes, exact=ExactResult())
    if rough.x is None:
        monitor.note(f"This is not proved: {reason}.")
    return rough if rough.x is None else replace(rough, status=Status.NUMERICAL_TROUBLE)


def _completed(instance: Instance, plan: Floats | None, allowance: Allowance, monitor: Monitor) -> Result:
    """The exact result of the linear program with the integers of this plan; with no plan, of the relaxation."""
    instance = instance.unconditional(plan)
    form, floats = rational_form(instance, allowance), instance.minimization()
    if plan is not None:
        for j in np.flatnonzero(instance.integer).tolist():
            value = Fraction(int(plan[j]))
            form.lower[j], form.upper[j] = max(form.lower[j], value), min(form.upper[j], value)
        lower, upper = (np.where(instance.integer, plan, bound) for bound in (floats.lower, floats.upper))
        floats = replace(floats, lower=lower, upper=upper)
    claim, proof, _ = proved_claim(form, floats, None, allowance, monitor)
    return result_of(instance, claim, proof)
