"""Runs of crossover and of the simplex method, each judged on the user's model."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from ipm.forms.step import Chain
from ipm.general import Basis, GeneralForm, Point
from ipm.linalg.threads import blas_threads
from ipm.methods.judge import Judge
from ipm.methods.watch import Watch
from ipm.result import Result, Status
from ipm.vertex import Outcome, crossover, reoptimize

# A basis with fewer rows has no dense block for which BLAS would start threads.
THREADED_ROWS = 100


def to_vertex(chain: Chain, point: Point, watch: Watch) -> Result:
    """Cross over from a nearly optimal point at the end of the chain, and confirm the basis at its origin."""
    with _one_blas_thread(chain.form):
        outcome = crossover(chain.form, point, watch.deadline)
        watch.log(f"crossover: {outcome.pivots:,} pivots")
        if outcome.status in (Status.TIME_LIMIT, Status.INTERRUPTED):
            return Result(outcome.status)
        if chain.steps:
            basis = chain.undo(outcome.point).basis if outcome.point is not None else None
            outcome = reoptimize(chain.origin, basis, watch.deadline)
    return _judged(outcome, chain.origin, watch)


def by_simplex(form: GeneralForm, basis: Basis | None, watch: Watch) -> Result:
    """Solve from a basis, or from none. Each pivot counts as an iteration."""
    limit = watch.options.max_iterations
    with _one_blas_thread(form):
        outcome = reoptimize(form, basis, watch.deadline, None if limit is None else max(limit - watch.iterations, 0))
    watch.iterations += outcome.pivots
    watch.log(f"simplex: {outcome.pivots:,} pivots")
    return _judged(outcome, form, watch)


def _one_blas_thread(form: GeneralForm) -> AbstractContextManager[None]:
    """The bits of a threaded BLAS call depend on the number of threads."""
    return blas_threads(1) if form.A.shape[0] >= THREADED_ROWS else nullcontext()


def _judged(outcome: Outcome, form: GeneralForm, watch: Watch) -> Result:
    judge, trouble = Judge(Chain(form), watch.options.tolerance, watch.deadline), Result(Status.NUMERICAL_TROUBLE)
    if outcome.farkas is not None:
        return judge.farkas(outcome.farkas) or trouble
    if outcome.point is None:
        return Result(outcome.status)
    result = judge.point(outcome.point)
    if outcome.ray is not None:
        is_feasible = result.residuals is not None and result.residuals.primal <= judge.tolerance
        return (judge.ray(outcome.ray) if is_feasible else None) or trouble
    if outcome.status is Status.OPTIMAL and result.status is Status.OPTIMAL:
        # The simplex method's reduced costs are exactly zero on the basis, where c - A'y leaves rounding.
        return replace(result, z=outcome.point.z, basis=outcome.point.basis)
    return result if outcome.status is Status.OPTIMAL else replace(result, status=outcome.status)
