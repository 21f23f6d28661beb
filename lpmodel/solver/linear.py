"""The path of a linear program: presolve, the interior point method, crossover, and the way back."""

from dataclasses import replace

from ipm.certificates import bounds_cross
from ipm.forms.step import Chain
from ipm.general import Basis, GeneralForm, Point
from ipm.methods.driver import confirm_unbounded, is_within, more_accurate, run_method, solve_chain
from ipm.methods.judge import Judge
from ipm.methods.table import refuse_interior_options
from ipm.methods.watch import Watch
from ipm.result import Result, Status
from lpmodel.compiler.dual import Dual, dual_is_cheaper
from lpmodel.compiler.presolve import Presolved, presolve
from lpmodel.solver.corner import by_simplex, to_vertex
from lpmodel.solver.options import SolveOptions

# Crossover finishes a point this accurate sooner than a second interior point run would improve on it.
USABLE_BY_CROSSOVER = 1e-5


def solve_linear(form: GeneralForm, options: SolveOptions, watch: Watch) -> Result:
    if bounds_cross(form):
        return solve_chain(Chain(form), watch)
    if isinstance(options.start, Basis):
        refuse_interior_options(options, "start= resumes from an earlier vertex by the simplex method")
        result = by_simplex(form, options.start, watch)
        if result.status is not Status.NUMERICAL_TROUBLE:
            return result
        watch.note("The earlier basis led to no verdict, so the model was solved afresh.")
    step = presolve(form) if options.presolve and not _is_taken_as_written(options) else None
    if step is not None and step.conflict is not None and not options.is_watched:
        judge = Judge(Chain(form), options.tolerance, watch.deadline)
        if proof := judge.farkas(step.conflict):
            watch.log("presolve: one row cannot be met")
            return proof
    chain = _presolved(form, step, options, watch)
    result = _at_vertex(chain, options, watch) if options.crossover else _interior(chain, options, watch)
    if result.status is Status.NUMERICAL_TROUBLE and options.method == "mehrotra":
        return _rescue(chain, result, options, watch)
    return result


def _presolved(form: GeneralForm, step: Presolved | None, options: SolveOptions, watch: Watch) -> Chain:
    if step is None or step.form is form:
        return Chain(form)
    (m, n), (rows, columns) = form.A.shape, step.form.A.shape
    if not rows and options.is_watched:
        return Chain(form)  # whoever names a method wants to see it run
    watch.log(f"presolve: {m:,} rows and {n:,} columns became {rows:,} and {columns:,}")
    return Chain(form, (step,))


def _is_taken_as_written(options: SolveOptions) -> bool:
    """A start and a trace are points of the user's own model."""
    return options.trace or options.has_start


def _interior(chain: Chain, options: SolveOptions, watch: Watch, usable: float = 0.0) -> Result:
    """Run the method, on the dual first if that is much cheaper. Only the primal yields certificates."""
    is_default = (options.method, options.system, options.linear_solver) == ("mehrotra", "auto", "auto")
    if options.presolve and is_default and not _is_taken_as_written(options) and dual_is_cheaper(chain.form):
        watch.log("Solving the dual, which has far fewer rows.")
        watch.sign = -watch.sign
        result = run_method(options.method, chain.then(Dual(chain.form)), watch)
        watch.sign = -watch.sign
        if result.status is not Status.NUMERICAL_TROUBLE or is_within(result, usable):
            return result
    return solve_chain(chain, watch, usable)


def _at_vertex(chain: Chain, options: SolveOptions, watch: Watch) -> Result:
    """Solve the presolved form, cross over there, and carry the basis back."""
    inner = _interior(Chain(chain.form), options, watch, USABLE_BY_CROSSOVER)
    converged = inner.status in (Status.OPTIMAL, Status.NUMERICAL_TROUBLE) and is_within(inner, USABLE_BY_CROSSOVER)
    if not (converged or inner.status is Status.OPTIMAL):
        return _carried_back(inner, chain, watch)
    if inner.status is not Status.OPTIMAL and options.method != "mehrotra":
        watch.note(f"The {options.method} method stopped short of the tolerance, and crossover went on from there.")
    vertex = to_vertex(chain, _point(inner), watch)
    if vertex.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        return vertex
    interior = _carried_back(inner, chain, watch)
    if interior.status is Status.OPTIMAL:
        watch.note(f"Crossover ended in {vertex.status}, so this is the interior solution, with no basis.")
        return interior
    return replace(interior, status=vertex.status)


def _carried_back(inner: Result, chain: Chain, watch: Watch) -> Result:
    """A result about the end of the chain, judged anew at its origin."""
    judge, trouble = Judge(chain, watch.options.tolerance, watch.deadline), Result(Status.NUMERICAL_TROUBLE)
    if not chain.steps:
        return inner
    if inner.farkas is not None:
        return judge.farkas(inner.farkas) or trouble
    if inner.ray is not None:
        proof = judge.ray(inner.ray)
        return confirm_unbounded(proof, chain, watch) if proof else trouble
    if inner.x is None:
        return inner
    result = judge.point(_point(inner))
    return result if inner.status is Status.OPTIMAL else replace(result, status=inner.status)


def _rescue(chain: Chain, troubled: Result, options: SolveOptions, watch: Watch) -> Result:
    """The default method's last resorts: the model without presolve, and then the simplex method."""
    plain = Chain(chain.origin)
    if chain.steps and not options.crossover:
        watch.note("The presolved model gave no verdict that holds for the original, which was solved instead.")
        troubled = more_accurate(solve_chain(plain, watch), troubled)
        if troubled.status is not Status.NUMERICAL_TROUBLE:
            return troubled
    watch.note("No interior point earned a verdict, so the simplex method took over.")
    if is_within(troubled, 1e-2):
        return more_accurate(to_vertex(plain, _point(troubled), watch), troubled)
    return more_accurate(by_simplex(chain.origin, None, watch), troubled)


def _point(result: Result) -> Point:
    assert result.x is not None and result.y is not None and result.z is not None
    return Point(result.x, result.y, result.z)
