"""The one loop that runs every method."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice

import numpy as np

from ipm.core.form import Point
from ipm.core.monitor import Monitor
from ipm.core.options import Options, require_one_of
from ipm.core.result import Result, Status
from ipm.core.state import State
from ipm.core.step import Chain
from ipm.methods.handover import Handover
from ipm.methods.homogeneous import homogeneous
from ipm.methods.method import Method
from ipm.methods.registry import METHODS, check_options
from ipm.methods.remains import Remains
from ipm.newton.choice import check_pair, open_system
from ipm.verify.certificates import bounds_cross
from ipm.verify.judge import Judge

# A method's own measure is on scaled data, so the judge is asked somewhat before it reaches the tolerance.
EAGERNESS = 10.0
# Iterates this accurate are kept, in case the method goes on to lose its way.
NEARLY_OPTIMAL = 1e-4
# A resumed run that needs more steps than a fresh one is stuck where the first was.
MOST_RESUMED = 50


def check_choices(options: Options) -> None:
    if options.concerns_method:
        require_one_of("method", options.method, METHODS)
        check_pair(options.system, options.linear_solver)
        check_options(options)


def run_method(
    name: str, chain: Chain, monitor: Monitor, resume: bool = False, handover: Handover | None = None
) -> Result:
    """One run of one method. An unbounded result still needs `confirm_unbounded`.

    With `resume`, the homogeneous method goes on from the iterate that the last run left on this chain.
    """
    if bounds_cross(chain.origin):
        return Result(Status.INFEASIBLE, farkas=np.zeros(chain.origin.A.shape[0]))
    method, given, earlier, monitor.remains = METHODS[name], chain, monitor.remains, None
    with np.errstate(all="ignore"):  # a diverging iterate may overflow; the judge then rejects it
        chain, options = _lowered(method, chain, monitor)
        monitor.begin(name, chain)
        form, judge = chain.form, Judge(chain, options.tolerance, monitor.deadline)
        if not form.A.shape[1]:
            nothing = Point(np.empty(0), np.zeros(len(form.b)), np.empty(0))
            return _first_violated(judge) or judge.point(nothing)
        if earlier is not None and not earlier.has_matrix(form.A):
            earlier = None
        try:
            if earlier:
                system = earlier.system.reopened()
            else:
                system = open_system(form.A, options, monitor.deadline, monitor.on_estimate)
        except (TimeoutError, KeyboardInterrupt) as stop:
            return Result(Status.TIME_LIMIT if isinstance(stop, TimeoutError) else Status.INTERRUPTED)
        with closing(system):
            if options.verbose:
                monitor.log(f"{name}: {form.A.shape[0]:,} rows, {form.A.shape[1]:,} columns; {system.description}")
            if monitor.on_analysis:
                monitor.on_analysis(system)
            remains = Remains(given, form.A, system)
            if resume and earlier:
                states: Iterator[State] = islice(homogeneous(form, system, options, earlier.iterate), MOST_RESUMED)
            else:
                states = method.iterate(form, system, options)
            result = follow(method, remains.watched(states) if method.fallback else states, judge, monitor, handover)
        if system.note and system.note not in monitor.notes:
            monitor.note(system.note)
        if result.status in (Status.NUMERICAL_TROUBLE, Status.UNBOUNDED) and not (handover and handover.is_early):
            monitor.remains = remains
        return result


def can_resume(chain: Chain, monitor: Monitor) -> bool:
    remains = monitor.remains
    return remains is not None and remains.chain is chain and remains.iterate is not None


def _lowered(method: Method, chain: Chain, monitor: Monitor) -> tuple[Chain, Options]:
    """The chain to the method's form, and the options with any start on that form. Only the first run uses it."""
    options = monitor.options
    if not options.has_start:
        return method.lower(chain, True), options
    if monitor.runs:
        return method.lower(chain, True), replace(options, x0=None, y0=None, z0=None)

    from ipm.methods.given import carry_start

    chain = method.lower(chain, False)
    return chain, carry_start(chain, method.feasible, options, monitor.sign)


def _first_violated(judge: Judge) -> Result | None:
    """With no variable left each row reads 0 = b, and the largest b is the certificate if any is."""
    b = judge.chain.form.b
    return judge.farkas(np.where(np.abs(b) == np.abs(b).max(initial=0.0), b, 0.0))


def follow(
    method: Method, states: Iterator[State], judge: Judge, monitor: Monitor, handover: Handover | None = None
) -> Result:
    """Take iterates until one earns a status, a limit is reached or the method gives up."""
    status, state, best, least_error = Status.NUMERICAL_TROUBLE, None, None, NEARLY_OPTIMAL
    limit = method.most_iterations if monitor.options.max_iterations is None else np.inf
    is_observing = False
    if handover:
        handover.begin(judge.chain, monitor.runs)
    try:
        for count, state in enumerate(states):
            is_observing = True
            stop = monitor.observe(state, is_start=count == 0)
            is_observing = False
            if handover and not stop and (offered := handover.offer(state)):
                return offered
            error = max(state.residuals)
            if verdict := _verdict(state, error, judge):
                return verdict
            if stop or count >= limit:
                status = stop or Status.ITERATION_LIMIT
                break
            if error < least_error:
                best, least_error = state.point.copy(), error
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    except (TimeoutError, ArithmeticError) as failure:
        if is_observing:  # the error is the callback's, and so the user's to see
            raise
        status = Status.TIME_LIMIT if isinstance(failure, TimeoutError) else Status.NUMERICAL_TROUBLE
        monitor.log(f"The run broke off: {failure!r}")
    if state is None:
        return Result(status)
    last = best if best and status is Status.NUMERICAL_TROUBLE else state.point
    return replace(judge.point(last), status=status)


def _verdict(state: State, error: float, judge: Judge) -> Result | None:
    if error <= EAGERNESS * judge.tolerance:
        result = judge.point(state.point)
        if result.status is Status.OPTIMAL:
            return result
    if state.farkas is not None and (proof := judge.farkas(state.farkas)):
        return proof
    return None if state.ray is None else judge.ray(state.ray)
