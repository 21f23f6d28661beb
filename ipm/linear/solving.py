"""The path of a linear program: presolve, the interior point method, crossover, and the way back."""

from dataclasses import replace

from ipm.core.form import Basis, GeneralForm
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import UNDECIDED, Result, Status, is_settled, kkt_error, point_of
from ipm.core.step import Chain
from ipm.forms.dual import Dual, dual_is_cheaper
from ipm.linear.fallbacks import LAST_RESORTS, confirm_unbounded, fall_back, solve_chain
from ipm.linear.race import race
from ipm.linear.vertex import by_simplex, to_vertex
from ipm.methods.driver import run_method
from ipm.methods.handover import Handover
from ipm.methods.registry import refuse_interior_options
from ipm.presolve import Postsolve, presolve
from ipm.verify.certificates import bounds_cross
from ipm.verify.judge import Judge

# Crossover finishes a point this accurate sooner than a second interior point run would improve on it.
USABLE_BY_CROSSOVER = 1e-5
# The default method may hand over at this many times the tolerance, unless someone looks at its iterates.
# With fewer rows than these a step takes microseconds, and the log may as well show the method converge.
HASTE, HASTY_ROWS = 1e3, 100


def solve_linear(form: GeneralForm, options: SolveOptions, monitor: Monitor) -> Result:
    if bounds_cross(form):
        return solve_chain(Chain(form), monitor)
    if isinstance(options.start, Basis):
        refuse_interior_options(options, "start= resumes from an earlier vertex by the simplex method")
        result = by_simplex(form, options.start, monitor)
        if result.status is not Status.NUMERICAL_TROUBLE:
            return result
        monitor.note("The earlier basis led to no verdict, so the model was solved afresh.")
    step = presolve(form) if options.presolve and not _is_taken_as_written(options) else None
    if step is not None and step.conflict is not None and not options.is_watched:
        judge = Judge(Chain(form), options.tolerance, monitor.deadline)
        if proof := judge.farkas(step.conflict):
            monitor.log("presolve: one row cannot be met")
            return proof
    chain = _presolved(form, step, options, monitor)
    if options.crossover:
        enough = _enough(chain.form, options, monitor)
        result = race(chain, options, monitor, lambda: _at_vertex(chain, options, monitor, enough))
    else:
        result = _interior(chain, options, monitor)
    if result.status is Status.NUMERICAL_TROUBLE and options.method == "mehrotra":
        resorts = LAST_RESORTS if chain.steps and not options.crossover else LAST_RESORTS[1:]
        return fall_back(resorts, chain, result, monitor)
    return result


def _presolved(form: GeneralForm, step: Postsolve | None, options: SolveOptions, monitor: Monitor) -> Chain:
    if step is None or step.form is form:
        return Chain(form)
    (m, n), (rows, columns) = form.A.shape, step.form.A.shape
    if not rows and options.is_watched:
        return Chain(form)  # whoever names a method wants to see it run
    monitor.log(f"presolve: {m:,} rows and {n:,} columns became {rows:,} and {columns:,}")
    return Chain(form, (step,))


def _is_taken_as_written(options: SolveOptions) -> bool:
    """A start and a trace are points of the user's own model."""
    return options.trace or options.has_start


def _enough(form: GeneralForm, options: SolveOptions, monitor: Monitor) -> float:
    is_seen = options.trace or options.callback is not None or monitor.wants_interior
    if is_seen or options.method != "mehrotra" or len(form.row_lower) < HASTY_ROWS:
        return 0.0
    return min(HASTE * options.tolerance, USABLE_BY_CROSSOVER)


def _interior(
    chain: Chain, options: SolveOptions, monitor: Monitor, usable: float = 0.0, handover: Handover | None = None
) -> Result:
    """Run the method, on the dual first if that is much cheaper. Only the primal yields certificates."""
    is_default = (options.method, options.system, options.linear_solver) == ("mehrotra", "auto", "auto")
    if options.presolve and is_default and not _is_taken_as_written(options) and dual_is_cheaper(chain.form):
        monitor.log("Solving the dual, which has far fewer rows.")
        monitor.sign = -monitor.sign
        result = run_method(options.method, chain.then(Dual(chain.form)), monitor, handover=handover)
        monitor.sign = -monitor.sign
        if is_settled(result, usable):
            return result
    return solve_chain(chain, monitor, usable, handover)


def _at_vertex(chain: Chain, options: SolveOptions, monitor: Monitor, enough: float) -> Result:
    """Solve the presolved form, cross over there, and carry the basis back."""
    handover = Handover(enough)
    inner = _interior(Chain(chain.form), options, monitor, USABLE_BY_CROSSOVER, handover)
    converged = inner.status in (Status.OPTIMAL, Status.NUMERICAL_TROUBLE) and kkt_error(inner) <= USABLE_BY_CROSSOVER
    if not (converged or inner.status is Status.OPTIMAL):
        return _carried_back(inner, chain, monitor)
    if inner.status is not Status.OPTIMAL and options.method != "mehrotra":
        monitor.note(f"The {options.method} method stopped short of the tolerance, and crossover went on from there.")
    if monitor.wants_interior:
        monitor.interior = chain.undo(point_of(inner)).x
    vertex = to_vertex(chain, point_of(inner), monitor, handover.earlier(monitor.runs))
    if vertex.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return vertex
    if vertex.status is Status.NUMERICAL_TROUBLE and handover.is_early:
        monitor.log("Crossover failed from so early a point. Starting afresh.")
        return _at_vertex(chain, options, monitor, 0.0)
    interior = _carried_back(inner, chain, monitor)
    if interior.status is Status.OPTIMAL and vertex.status is Status.NUMERICAL_TROUBLE:
        monitor.note(f"Crossover ended in {vertex.status}, so this is the interior solution, with no basis.")
        return interior
    return replace(interior, status=vertex.status)


def _carried_back(inner: Result, chain: Chain, monitor: Monitor) -> Result:
    """A result about the end of the chain, judged anew at its origin."""
    judge = Judge(chain, monitor.options.tolerance, monitor.deadline)
    if not chain.steps and (inner.x is None or inner.objective is not None):  # it has been judged there
        return inner
    if inner.farkas is not None:
        return judge.farkas(inner.farkas) or UNDECIDED
    if inner.ray is not None:
        proof = judge.ray(inner.ray)
        return confirm_unbounded(proof, chain, monitor) if proof else UNDECIDED
    if inner.x is None:
        return inner
    result = judge.point(point_of(inner))
    return result if inner.status is Status.OPTIMAL else replace(result, status=inner.status)
