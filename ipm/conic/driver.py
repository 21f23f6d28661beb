"""The loop that follows a path until a judge grants a status, and the order in which the methods are tried."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import Protocol

from ipm.conic.dual import ConicDual
from ipm.conic.path import HomogeneousPath, Path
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
PATIENCE, FINAL_PATIENCE, NEARLY_OPTIMAL = 15, 4, 1e-7
# A mu that has fallen to this share of its first value has left the residuals behind, and is no sign of progress.
SPENT = 1e-25
# Above this, a falling primal residual is progress by itself.
FAR_FROM_FEASIBLE = 1e-5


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
    def state(self) -> State: ...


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


def run_path(method: type[Path], problem: ConicProblem, judge: ConicJudge, monitor: Monitor) -> Result:
    try:
        dual = ConicDual.if_smaller(problem)
        poll(monitor.deadline)
        path = method(dual.problem if dual else problem, monitor)
    except TimeoutError:
        return Result(Status.TIME_LIMIT)
    with closing(path):
        if monitor.options.verbose:
            (m, n), refined = path.problem.A.shape, path.system.refined
            monitor.log(
                f"{path.name}{' on the dual' * bool(dual)}: {m:,} rows, {n:,} columns; "
                f"factor of {refined.nonzeros:,} nonzeros and {refined.flops:.1e} flops"
            )
        look = (lambda: dual.undo(path.state())) if dual else path.state
        return follow(path, look, judge, monitor)


def follow(run: Run, look: Callable[[], State], judge: ConicJudge, monitor: Monitor) -> Result:
    """Take steps until an iterate earns a status, a limit is reached or the run stalls."""
    tolerance, stall = monitor.options.tolerance, _Stall()
    status, state, best, least_error = Status.NUMERICAL_TROUBLE, None, None, math.inf
    most = MOST_ITERATIONS if monitor.options.max_iterations is None else monitor.options.max_iterations
    try:
        run.start()
        for count in range(most + 1):
            state = look()
            stop = monitor.observe(state, is_start=count == 0)
            error = max(state.residuals)
            if verdict := _verdict(state, judge, error <= tolerance):
                is_final = stop or run.is_centred or verdict.status is not Status.OPTIMAL
                return verdict if is_final else _centred(run, look, judge, monitor) or verdict
            if best is None or error < least_error:
                best, least_error = state, error
            if stop:
                status = stop
                break
            if stall.is_reached(state, error) or not run.step():
                break
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    except TimeoutError:
        status = Status.TIME_LIMIT
    if state is None:
        return Result(status)
    if status is Status.NUMERICAL_TROUBLE and best:  # the judge's measure may be finer than the method's
        return min((judge.point(each.point) for each in (best, state)), key=kkt_error)
    last = judge.point(state.point)
    return last if last.status is Status.INFEASIBLE else replace(last, status=status)


def _verdict(state: State, judge: ConicJudge, is_near: bool) -> Result | None:
    if is_near and is_settled(verdict := judge.point(state.point)):
        return verdict
    if state.farkas is not None and (proof := judge.farkas(state.farkas, state.point.x)):
        return proof
    return None if state.ray is None else judge.ray(state.ray)


def _centred(run: Run, look: Callable[[], State], judge: ConicJudge, monitor: Monitor) -> Result | None:
    """A better centred optimum, if one passes too."""
    states: list[State] = []
    with suppress(TimeoutError):  # the optimum in hand stands
        while len(states) < MOST_CENTRING_STEPS and not run.is_centred and run.centre():
            states.append(look())
            if monitor.observe(states[-1], is_start=False):
                break
    verdicts = (judge.point(state.point) for state in reversed(states))
    return next((verdict for verdict in verdicts if verdict.status is Status.OPTIMAL), None)


class _Stall:
    def __init__(self) -> None:
        self.error = self.primal = self.mu = self.objective = math.inf
        self.idle, self.least_mu = 0, 0.0

    def is_reached(self, state: State, error: float) -> bool:
        self.idle += 1
        if error < 0.9 * self.error:
            self.error, self.idle = error, 0
        if FAR_FROM_FEASIBLE < state.residuals.primal < 0.9 * self.primal:  # the gap may have to wait for it
            self.primal, self.idle = state.residuals.primal, 0
        self.least_mu = self.least_mu or SPENT * state.mu
        if self.least_mu <= state.mu < 0.9 * self.mu and self.error > NEARLY_OPTIMAL:
            self.mu, self.idle = state.mu, 0
        if not state.mu and state.objective < self.objective - NEARLY_OPTIMAL * abs(state.objective):
            self.objective, self.idle = state.objective, 0  # without inequalities there is no mu to watch
        return self.idle >= (PATIENCE if self.error > NEARLY_OPTIMAL else FINAL_PATIENCE)
