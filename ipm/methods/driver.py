"""The one loop that runs every method."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from ipm.certificates import bounds_cross
from ipm.forms.step import Chain
from ipm.general import GeneralForm, Point
from ipm.methods.judge import Judge
from ipm.methods.state import Method, State
from ipm.methods.table import METHODS, check_options
from ipm.methods.watch import Watch
from ipm.newton.choice import check_pair, open_system
from ipm.options import Options, require_one_of
from ipm.result import Result, Status

# A method's own measure is on scaled data, so the judge is asked somewhat before it reaches the tolerance.
EAGERNESS = 10.0
# Iterates this accurate are kept, in case the method goes on to lose its way.
NEARLY_OPTIMAL = 1e-4


def check_choices(watch: Watch) -> None:
    options = watch.options
    if options.given:
        require_one_of("method", options.method, METHODS)
        check_pair(options.system, options.linear_solver)
        check_options(options)


def solve_chain(chain: Chain, watch: Watch, usable: float = 0.0) -> Result:
    """Solve the form at the end of the chain with the chosen method. The result is about the chain's origin.

    A point whose residuals are at most `usable` calls for no fallback, even if it earns no status.
    """
    name = watch.options.method
    result = run_method(name, chain, watch)
    fallback = METHODS[name].fallback
    if fallback and result.status is Status.NUMERICAL_TROUBLE and not is_within(result, usable):
        watch.note(f"The {name} method reached no verdict, so the {fallback} method took over.")
        result = more_accurate(run_method(fallback, chain, watch), result)
    if result.status is Status.UNBOUNDED:
        return confirm_unbounded(result, chain, watch)
    if "homogeneous" in (name, fallback) and _may_be_infeasible(result, usable) and chain.origin.c.any():
        watch.log("Dropping the objective, which can blur a certificate of infeasibility.")
        feasibility = run_method("homogeneous", _without_objective(chain), watch)
        if feasibility.status not in (Status.OPTIMAL, Status.NUMERICAL_TROUBLE):
            return Result(feasibility.status, farkas=feasibility.farkas)
        if feasibility.status is Status.OPTIMAL:
            return _steepest_ray(chain.origin, watch) or result
    return result


def _steepest_ray(form: GeneralForm, watch: Watch) -> Result | None:
    """The best direction of length at most 1 is a bounded problem, so it keeps the digits that a divergence loses."""
    watch.log("Looking for an improving ray directly.")
    row_lower, row_upper = (np.where(np.isfinite(side), 0.0, side) for side in (form.row_lower, form.row_upper))
    lower, upper = (np.where(np.isfinite(side), 0.0, np.sign(side)) for side in (form.lower, form.upper))
    best = run_method("homogeneous", Chain(GeneralForm(form.c, form.A, row_lower, row_upper, lower, upper)), watch)
    return None if best.x is None else Judge(Chain(form), watch.options.tolerance, watch.deadline).ray(best.x)


def is_within(result: Result, error: float) -> bool:
    return result.residuals is not None and max(result.residuals) <= error


def _may_be_infeasible(result: Result, usable: float) -> bool:
    return result.status is Status.NUMERICAL_TROUBLE and not is_within(result, max(usable, 1e-7))


def _without_objective(chain: Chain) -> Chain:
    return Chain(replace(chain.origin, c=np.zeros_like(chain.origin.c), offset=0.0))


def more_accurate(later: Result, earlier: Result) -> Result:
    """The later result, unless it too is in trouble and has the worse point."""
    if later.status is not Status.NUMERICAL_TROUBLE or earlier.residuals is None:
        return later
    return later if later.residuals is not None and max(later.residuals) < max(earlier.residuals) else earlier


def confirm_unbounded(result: Result, chain: Chain, watch: Watch) -> Result:
    """A ray shows only that the dual is infeasible. The problem may be infeasible as well."""
    watch.log("Found an improving ray; looking for a feasible point to start it from.")
    feasibility = solve_chain(_without_objective(chain), watch)
    if feasibility.status is Status.OPTIMAL:
        return result
    return Result(feasibility.status, farkas=feasibility.farkas)


def run_method(name: str, chain: Chain, watch: Watch) -> Result:
    """One run of one method. An unbounded result still needs `confirm_unbounded`."""
    if bounds_cross(chain.origin):
        return Result(Status.INFEASIBLE, farkas=np.zeros(chain.origin.A.shape[0]))
    method = METHODS[name]
    with np.errstate(all="ignore"):  # a diverging iterate may overflow; the judge then rejects it
        chain, options = _lowered(method, chain, watch)
        watch.begin(name, chain)
        form, judge = chain.form, Judge(chain, options.tolerance, watch.deadline)
        if not form.A.shape[1]:
            nothing = Point(np.empty(0), np.zeros(len(form.b)), np.empty(0))
            return _first_violated(judge) or judge.point(nothing)
        try:
            system = open_system(form.A, options, watch.deadline)
        except (TimeoutError, KeyboardInterrupt) as stop:
            return Result(Status.TIME_LIMIT if isinstance(stop, TimeoutError) else Status.INTERRUPTED)
        with closing(system):
            if options.verbose:
                watch.log(f"{name}: {form.A.shape[0]:,} rows, {form.A.shape[1]:,} columns; {system.description}")
            return follow(method, method.iterate(form, system, options), judge, watch)


def _lowered(method: Method, chain: Chain, watch: Watch) -> tuple[Chain, Options]:
    """The chain to the method's form, and the options with any start on that form. Only the first run uses it."""
    options = watch.options
    if not options.has_start:
        return method.lower(chain, True), options
    if watch.runs:
        return method.lower(chain, True), replace(options, x0=None, y0=None, z0=None)

    from ipm.methods.given import carry_start

    chain = method.lower(chain, False)
    return chain, carry_start(chain, method.feasible, options, watch.sign)


def _first_violated(judge: Judge) -> Result | None:
    """With no variable left each row reads 0 = b, and the largest b is the certificate if any is."""
    b = judge.chain.form.b
    return judge.farkas(np.where(np.abs(b) == np.abs(b).max(initial=0.0), b, 0.0))


def follow(method: Method, states: Iterator[State], judge: Judge, watch: Watch) -> Result:
    """Take iterates until one earns a status, a limit is reached or the method gives up."""
    status, state, best, least_error = Status.NUMERICAL_TROUBLE, None, None, NEARLY_OPTIMAL
    limit = method.most_iterations if watch.options.max_iterations is None else np.inf
    is_observing = False
    try:
        for count, state in enumerate(states):
            is_observing = True
            stop = watch.observe(state, is_start=count == 0)
            is_observing = False
            if verdict := _verdict(state, judge):
                return verdict
            if stop or count >= limit:
                status = stop or Status.ITERATION_LIMIT
                break
            if max(state.residuals) < least_error:
                point, least_error = state.point, max(state.residuals)
                best = Point(point.x.copy(), point.y.copy(), point.z.copy())
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    except (TimeoutError, ArithmeticError) as error:
        if is_observing:  # the error is the callback's, and so the user's to see
            raise
        status = Status.TIME_LIMIT if isinstance(error, TimeoutError) else Status.NUMERICAL_TROUBLE
        watch.log(f"The run broke off: {error!r}")
    if state is None:
        return Result(status)
    last = best if best and status is Status.NUMERICAL_TROUBLE else state.point
    return replace(judge.point(last), status=status)


def _verdict(state: State, judge: Judge) -> Result | None:
    if max(state.residuals) <= EAGERNESS * judge.tolerance:
        result = judge.point(state.point)
        if result.status is Status.OPTIMAL:
            return result
    if state.farkas is not None and (proof := judge.farkas(state.farkas)):
        return proof
    return None if state.ray is None else judge.ray(state.ray)
