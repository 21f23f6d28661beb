"""The path of a program with integer variables."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from ipm.general import Basis, GeneralForm
from ipm.integer import Record, branch_and_bound
from ipm.methods.table import refuse_interior_options
from ipm.methods.watch import Watch
from ipm.result import Residuals, Status
from lpmodel.answer import Answer
from lpmodel.program import Program
from lpmodel.solver.corner import by_simplex
from lpmodel.solver.linear import solve_linear
from lpmodel.solver.options import SolveOptions

# With fewer rows the dual simplex method solves a relaxation about as fast.
INTERIOR_ROWS = 2000
NO_WHOLE_PLAN = "The constraints can be met with fractions, but not with whole numbers."
UNFINISHED = (
    "Part of the search could not be finished. Give every integer variable finite bounds, and keep the coefficients "
    "of each constraint within a few orders of magnitude."
)


def solve_integer(program: Program, options: SolveOptions, watch: Watch) -> Answer:
    refuse_interior_options(options, "An integer model is solved by branch and bound", allowed=("method",))
    record = Record(program.minimization(), program.integer, options.gap, watch)
    start = options.start if isinstance(options.start, np.ndarray) else None
    status = branch_and_bound(record, options.presolve, partial(_first_basis, options, watch), start)
    if status is Status.UNBOUNDED:
        return _unbounded(record, options)
    if status is Status.INFEASIBLE:
        return _infeasible(record)
    if status is Status.NUMERICAL_TROUBLE:
        watch.note(UNFINISHED)
    answer = Answer(status, bound=program.sign * record.bound + 0.0, gap=record.gap, nodes=record.nodes)
    if record.plan is None:
        return answer
    objective, residuals = program.sign * record.objective + 0.0, Residuals(record.violation, 0.0, record.gap)
    return replace(answer, objective=objective, x=record.plan, residuals=residuals)


def _first_basis(options: SolveOptions, watch: Watch, form: GeneralForm) -> Basis | None:
    """Solve a large relaxation by the interior point method, and any relaxation if the user named a method."""
    if form.A.shape[0] < INTERIOR_ROWS and options.method == "mehrotra":
        return None
    seconds = max(watch.deadline - time.monotonic(), 0.0)
    plain = SolveOptions(method=options.method, time_limit=seconds, threads=options.threads, presolve=options.presolve)
    result = solve_linear(form, plain, Watch(plain))
    if result.status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    return result.basis


def _infeasible(record: Record) -> Answer:
    """There is a certificate only if fractions do not help either."""
    relaxation = by_simplex(record.form, None, record.watch)
    if relaxation.status in (Status.OPTIMAL, Status.UNBOUNDED):
        record.watch.note(NO_WHOLE_PLAN)
    return Answer(Status.INFEASIBLE, farkas=relaxation.farkas, nodes=record.nodes)


def _unbounded(record: Record, options: SolveOptions) -> Answer:
    """With rational data, a ray of the relaxation leads from any plan to ever better ones (Meyer, 1974)."""
    form, watch = record.form, record.watch
    watch.log("The relaxation is unbounded. Searching for any plan, with no objective.")
    any_plan = Record(replace(form, c=np.zeros_like(form.c)), record.integer, options.gap, watch)
    status = branch_and_bound(any_plan, options.presolve)
    if status is Status.INFEASIBLE:
        return _infeasible(any_plan)
    if status is not Status.OPTIMAL:
        return Answer(status, bound=watch.sign * -np.inf, gap=np.inf, nodes=any_plan.nodes)
    relaxation = by_simplex(form, None, watch)
    is_contradicted = relaxation.status in (Status.OPTIMAL, Status.INFEASIBLE)
    status = Status.NUMERICAL_TROUBLE if is_contradicted else relaxation.status
    return Answer(status, ray=relaxation.ray, nodes=any_plan.nodes)
