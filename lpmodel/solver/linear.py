"""The path of a linear program: presolve, the interior point method, and the way back."""

from ipm.certificates import bounds_cross
from ipm.forms.step import Chain
from ipm.general import GeneralForm
from ipm.methods.driver import is_within, more_accurate, run_method, solve_chain
from ipm.methods.watch import Watch
from ipm.result import Result, Status
from lpmodel.compiler.dual import Dual, dual_is_cheaper
from lpmodel.compiler.presolve import presolve
from lpmodel.solver.options import SolveOptions


def solve_linear(form: GeneralForm, options: SolveOptions, watch: Watch) -> Result:
    chain = _presolved(form, watch) if options.presolve else Chain(form)
    result = _interior(chain, options, watch)
    if result.status is Status.NUMERICAL_TROUBLE and chain.steps:
        watch.note("The presolved model gave no verdict that holds for the original, which was solved instead.")
        result = more_accurate(solve_chain(Chain(form), watch), result)
    return result


def _presolved(form: GeneralForm, watch: Watch) -> Chain:
    if bounds_cross(form) or (step := presolve(form)).form is form:
        return Chain(form)
    if watch.options.verbose:
        (m, n), (rows, columns) = form.A.shape, step.form.A.shape
        watch.log(f"presolve: {m:,} rows and {n:,} columns became {rows:,} and {columns:,}")
    return Chain(form, (step,))


def _interior(chain: Chain, options: SolveOptions, watch: Watch, usable: float = 0.0) -> Result:
    """Run the method, on the dual first if that is much cheaper. Only the primal yields certificates."""
    if options.presolve and options.method == "mehrotra" and options.system == "auto" and dual_is_cheaper(chain.form):
        watch.log("Solving the dual, which has far fewer rows.")
        watch.sign = -watch.sign
        result = run_method(options.method, chain.then(Dual(chain.form)), watch)
        watch.sign = -watch.sign
        if result.status is not Status.NUMERICAL_TROUBLE or is_within(result, usable):
            return result
    return solve_chain(chain, watch, usable)
