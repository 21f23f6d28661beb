# cython: infer_types=True
"""The loop that follows a path until a judge grants a status, and the order in which the methods are tried."""

from contextlib import suppress
from dataclasses import replace
from typing import Protocol

import cython
from cython import double
from cython.cimports.ipm.conic.iterate import Iterate
from cython.cimports.libc.math import INFINITY, fabs

from ipm.conic.dual import ConicDual
from ipm.conic.embedding import HomogeneousPath
from ipm.conic.path import Path
from ipm.conic.problem import ConicProblem
from ipm.core.arrays import Floats
from ipm.core.form import Point
from ipm.core.monitor import Monitor
from ipm.core.options import Options, require
from ipm.core.result import UNDECIDED, Result, Status, is_settled, kkt_error
from ipm.core.state import State
from ipm.linalg.polling import poll
from ipm.methods.registry import refuse_interior_options

METHODS = ("mehrotra", "homogeneous")
MOST_ITERATIONS, MOST_CENTRING_STEPS = 200, 5
# A run ends after this many iterations in which no measure of its error fell by a tenth; near the end, after fewer.
PATIENCE = cython.declare(cython.int, 15)
FINAL_PATIENCE = cython.declare(cython.int, 4)
NEARLY_OPTIMAL = cython.declare(double, 1e-7)
# A mu that has fallen to this share of its first value has left the residuals behind, and is no sign of progress.
SPENT = cython.declare(double, 1e-25)
# Above this, a falling primal residual is progress by itself.
FAR_FROM_FEASIBLE = cython.declare(double, 1e-5)


class ConicJudge(Protocol):
    """Checks what a method offers against the problem as the user posed it."""

    def point(self, point: Point) -> Result:
        """Optimal, or else numerical trouble."""

    def farkas(self, z: Floats, x: Floats) -> Result | None:
        """Smooth functions count with their tangents at x."""

    def ray(self, ray: Floats) -> Result | None: ...


class Run(Protocol):
    """A method under way. A step returns whether it could be taken."""

    is_centred: bool

    def start(self) -> None: ...
    def step(self) -> bool: ...
    def centre(self) -> bool: ...
    def iterate(self) -> Iterate: ...


def refuse_linear_options(options: Options, is_smooth: bool) -> None:
    """Refuse what only the methods for linear problems understand."""
    if not options.concerns_method:
        return
    if is_smooth:
        allowed = ("method",) if options.method == "barrier" else ()
        refuse_interior_options(options, "Smooth terms are solved by the barrier method", allowed)
        return
    refuse_interior_options(options, "A convex model is solved by the conic method", allowed=("method",))
    require(options.method in METHODS, "method", options.method, "'mehrotra' or 'homogeneous' for a convex model")


def solve_conic(problem: ConicProblem, judge: ConicJudge, monitor: Monitor, usable: float = 0.0) -> Result:
    """The plain method is the faster. The embedding takes over where that ends without a verdict.

    Unbounded means only that there is an improving ray: the problem may have no feasible point to start it from.
    """
    verdict = UNDECIDED
    if monitor.options.method != "homogeneous":
        verdict = run_path(Path, problem, judge, monitor)
        if is_settled(verdict, usable):
            return verdict
        monitor.note("The mehrotra method reached no verdict, so the homogeneous method took over.")
    later = run_path(HomogeneousPath, problem, judge, monitor)
    return verdict if later.status is Status.NUMERICAL_TROUBLE and kkt_error(verdict) < kkt_error(later) else later


def run_path(method: object, problem: ConicProblem, judge: ConicJudge, monitor: Monitor) -> Result:
    """`method` is `Path` or a subclass of it."""
    try:
        dual = ConicDual.if_smaller(problem) if problem.orders else None
        poll(monitor.deadline)
        path = method(dual.problem if dual else problem, monitor)  # type: ignore[operator]
    except TimeoutError:
        return Result(Status.TIME_LIMIT)
    try:
        if monitor.options.verbose:
            (m, n), core = path.problem.A.shape, path.system.core
            monitor.log(
                f"{path.name}{' on the dual' * bool(dual)}: {m:,} rows, {n:,} columns; "
                f"factor of {core.nonzeros:,} nonzeros and {core.flops:.1e} flops"
            )
        return follow(path, judge, monitor, dual)
    finally:
        path.close()


def follow(run: Run, judge: ConicJudge, monitor: Monitor, dual: ConicDual | None = None) -> Result:
    """Take steps until an iterate earns a status, a limit is reached or the run stalls. The run may be on a `dual`."""
    tolerance: double = monitor.options.tolerance
    least_error: double = INFINITY
    last: Iterate = None
    best: Iterate = None
    status, stall, is_seen = None, _Stall(dual is not None), monitor.shows_iterates
    most = MOST_ITERATIONS if monitor.options.max_iterations is None else monitor.options.max_iterations
    try:
        run.start()
        for count in range(most + 1):
            last = run.iterate()
            stop = monitor.observe(_state(last, dual), count == 0) if is_seen else monitor.count(count == 0)
            error: double = max(last.primal, last.dual, last.gap)
            has_offer: cython.bint = error <= tolerance or last.has_farkas or last.has_ray
            if has_offer and (verdict := _verdict(_state(last, dual), judge, error <= tolerance)):
                is_final = stop or run.is_centred or verdict.status is not Status.OPTIMAL
                return verdict if is_final else _centred(run, judge, monitor, dual) or verdict
            if best is None or error < least_error:
                best, least_error = last, error
            if stop:
                status = stop
                break
            if stall.is_reached(last, error) or not run.step():
                break
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    except TimeoutError:
        status = Status.TIME_LIMIT
    if last is None:
        return Result(status or Status.NUMERICAL_TROUBLE)
    verdict = judge.point(_state(last, dual).point)
    if status is None:  # the judge's measure may be finer than the method's
        return min(judge.point(_state(best, dual).point), verdict, key=kkt_error)
    return verdict if verdict.status is Status.INFEASIBLE else replace(verdict, status=status)


@cython.cfunc
def _state(iterate: Iterate, dual: ConicDual | None) -> State:
    return iterate.state() if dual is None else dual.undo(iterate.state())


@cython.cfunc
def _verdict(state: State, judge: ConicJudge, is_near: cython.bint) -> Result | None:
    if is_near and is_settled(verdict := judge.point(state.point)):
        return verdict
    if state.farkas is not None and (proof := judge.farkas(state.farkas, state.point.x)):
        return proof
    return None if state.ray is None else judge.ray(state.ray)


def _centred(run: Run, judge: ConicJudge, monitor: Monitor, dual: ConicDual | None) -> Result | None:
    """A better centred optimum, if one passes too."""
    states: list[State] = []
    with suppress(TimeoutError):  # the optimum in hand stands
        while len(states) < MOST_CENTRING_STEPS and not run.is_centred and run.centre():
            states.append(state := _state(run.iterate(), dual))
            if monitor.observe(state, is_start=False):
                break
    verdicts = (judge.point(state.point) for state in reversed(states))
    return next((verdict for verdict in verdicts if verdict.status is Status.OPTIMAL), None)


@cython.final
@cython.cclass
class _Stall:
    """Whether a run, which may be on the dual, still makes progress on the problem as it was given."""

    error: double
    primal: double
    mu: double
    least_mu: double
    objective: double
    idle: cython.int
    is_dual: cython.bint

    def __init__(self, is_dual: cython.bint) -> None:
        self.error = self.primal = self.mu = self.objective = INFINITY
        self.is_dual = is_dual

    @cython.cfunc
    def is_reached(self, last: Iterate, error: double) -> cython.bint:
        primal, objective = last.dual if self.is_dual else last.primal, last.objective
        self.idle += 1
        if error < 0.9 * self.error:
            self.error, self.idle = error, 0
        if FAR_FROM_FEASIBLE < primal < 0.9 * self.primal:  # the gap may have to wait for it
            self.primal, self.idle = primal, 0
        self.least_mu = self.least_mu or SPENT * last.mu
        if self.least_mu <= last.mu < 0.9 * self.mu and self.error > NEARLY_OPTIMAL:
            self.mu, self.idle = last.mu, 0
        if not last.mu and objective < self.objective - NEARLY_OPTIMAL * fabs(objective):
            self.objective, self.idle = objective, 0  # without inequalities there is no mu to watch
        return self.idle >= (PATIENCE if self.error > NEARLY_OPTIMAL else FINAL_PATIENCE)
