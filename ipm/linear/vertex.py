"""Runs of crossover and of the simplex method, each judged on the user's model."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from ipm.core.form import Basis, GeneralForm, Point
from ipm.core.monitor import Monitor
from ipm.core.result import UNDECIDED, Result, Status, amended, point_of
from ipm.core.step import Chain
from ipm.linalg.threads import blas_threads
from ipm.simplex.confirmation import confirmed
from ipm.simplex.crossover import crossover
from ipm.simplex.lu.dense import calls_blas
from ipm.simplex.solver import reoptimize
from ipm.verify.judge import Judge

# A model with fewer rows is checked by hand, and its factors cost next to nothing. Its values get their very last bits.
RESTORED_ROWS = 20


def to_vertex(chain: Chain, point: Point, monitor: Monitor, earlier: Point | None = None) -> Result:
    """Cross over from a nearly optimal point at the end of the chain, and confirm the basis at its origin."""
    with one_blas_thread(chain.form):
        outcome = crossover(chain.form, point, monitor.deadline, earlier)
        monitor.log(f"crossover: {outcome.iterations:,} pivots")
        return at_origin(chain, outcome, monitor)


def at_origin(chain: Chain, outcome: Result, monitor: Monitor) -> Result:
    """Carry a basis back from the end of the chain, and confirm it. The caller holds `one_blas_thread`."""
    if outcome.status in (Status.TIME_LIMIT, Status.INTERRUPTED):
        return Result(outcome.status)
    if chain.steps:
        point = chain.undo(point_of(outcome)) if outcome.x is not None else None
        if point and outcome.status is Status.OPTIMAL and (result := _as_restored(chain.origin, point, monitor)):
            return result
        outcome = reoptimize(chain.origin, point.basis if point else None, monitor.deadline)
    return _judged(outcome, chain.origin, monitor)


def _as_restored(form: GeneralForm, point: Point, monitor: Monitor) -> Result | None:
    """The result, if the vertex needs no solve with its basis."""
    if len(point.y) < RESTORED_ROWS or (clean := confirmed(form, point)) is None:
        return None
    result = Judge(Chain(form), monitor.options.tolerance, monitor.deadline).point(clean)
    return amended(result, z=clean.z, basis=clean.basis) if result.status is Status.OPTIMAL else None


def by_simplex(form: GeneralForm, basis: Basis | None, monitor: Monitor) -> Result:
    """Solve from a basis, or from none. Each pivot counts as an iteration."""
    limit = monitor.options.max_iterations
    with one_blas_thread(form):
        outcome = reoptimize(
            form, basis, monitor.deadline, None if limit is None else max(limit - monitor.iterations, 0)
        )
    monitor.iterations += outcome.iterations
    monitor.log(f"simplex: {outcome.iterations:,} pivots")
    return _judged(outcome, form, monitor)


def one_blas_thread(form: GeneralForm) -> AbstractContextManager[None]:
    """The bits of a threaded BLAS call depend on the number of threads."""
    return blas_threads(1) if calls_blas(len(form.row_lower), len(form.A.data)) else nullcontext()


def _judged(outcome: Result, form: GeneralForm, monitor: Monitor) -> Result:
    judge = Judge(Chain(form), monitor.options.tolerance, monitor.deadline)
    if outcome.farkas is not None:
        return judge.farkas(outcome.farkas) or UNDECIDED
    if outcome.x is None:
        return Result(outcome.status)
    result = judge.point(point_of(outcome))
    if outcome.ray is not None:
        is_feasible = result.residuals is not None and result.residuals.primal <= judge.tolerance
        return (judge.ray(outcome.ray) if is_feasible else None) or UNDECIDED
    if outcome.status is Status.OPTIMAL and result.status is Status.OPTIMAL:
        # The simplex method's reduced costs are exactly zero on the basis, where c - A'y leaves rounding.
        return amended(result, z=outcome.z, basis=outcome.basis)
    return result if outcome.status is Status.OPTIMAL else replace(result, status=outcome.status)
