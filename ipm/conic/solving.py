"""The path of a convex solve: lower the program to cones, run the engine, and have each verdict checked."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ipm.conic.barrier import likely_slacks, solve_smooth
from ipm.conic.driver import refuse_linear_options, solve_conic
from ipm.conic.feasibility import find_feasible
from ipm.conic.fitting import spreads
from ipm.conic.floors import Floors
from ipm.conic.judge import ConvexJudge
from ipm.conic.questions import best_ray_instance, without_objective
from ipm.conic.smooth_terms import SmoothTerms
from ipm.conic.sparse import idle_columns
from ipm.conic.units import Units, numbers_of
from ipm.core.convex_parts import OBJECTIVE, ConvexParts, SmoothFunction
from ipm.core.errors import InvalidValueError
from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import Result, Status, is_settled, kkt_error
from ipm.linalg.polling import poll
from ipm.verify.certificates import bounds_cross

# Curved constraints, above all those without an interior, can put 1e-8 out of reach of double precision. A solve aims
# there all the same, but where the user named no tolerance and rounding stops it short, this is the one to pass.
CURVED_TOLERANCE = 1e-6
# A program whose numbers span no more than this is first tried as it is written, which is quicker. The engine's own
# scaling copes with a wide span, but neither reshapes a cone of squares nor chooses the start of a smooth term.
WIDE, NARROW = 1e8, 1e3
MOST_RESHAPINGS = 2
# The best ray must vanish where it should, to within rounding.
RAY_TOLERANCE = 1e-13


def solve_convex(instance: Instance, parts: ConvexParts, options: SolveOptions, monitor: Monitor) -> Result:
    is_smooth = bool(parts.terms) and _has_smooth_terms(parts)
    refuse_linear_options(options, is_smooth)
    if options.start is not None or options.exact:
        name = "start" if options.start is not None else "exact"
        raise InvalidValueError(f"{name}= needs a linear model, and this one is convex. Leave {name} out.")
    if bounds_cross(instance):
        return Result(Status.INFEASIBLE, farkas=np.zeros(len(instance.row_lower)))
    instance = _with_idle_variables_fixed(instance, parts)
    spread, spread_of_peaks = spreads(numbers_of(instance, parts))
    with np.errstate(all="ignore"), suppress(TimeoutError):  # a diverging iterate may overflow; the judge rejects it
        if spread <= NARROW or (spread_of_peaks <= WIDE and not is_smooth and not _has_squares_in_rows(parts)):
            result = _settle(ConvexJudge(instance, parts, options.tolerance, Floors.as_written(spread)), monitor, False)
            if result.status is not Status.NUMERICAL_TROUBLE:
                return result
            _start_again("in units that bring the numbers nearer to 1", monitor)
        units = Units.of(instance, parts, monitor.deadline)
        judge = ConvexJudge(*units.apply(instance, parts), options.tolerance, Floors.within(units))
        return units.undo(_settle(judge, monitor, True), parts)
    return Result(Status.TIME_LIMIT)


def _has_smooth_terms(parts: ConvexParts) -> bool:
    return any(isinstance(terms.function, SmoothFunction) and len(terms.rows) for terms in parts.terms)


def _has_squares_in_rows(parts: ConvexParts) -> bool:
    if parts.is_quadratic_objective:
        return False
    squares = (terms.rows for terms in parts.terms if terms.function == "squares")
    return any(row != OBJECTIVE for row in parts.quadratics) or any((rows != OBJECTIVE).any() for rows in squares)


def _start_again(how: str, monitor: Monitor) -> None:
    poll(monitor.deadline)
    monitor.log(f"Starting again, {how}.")
    monitor.notes.clear()


def _settle(judge: ConvexJudge, monitor: Monitor, is_last: bool) -> Result:
    result = _run_reshaping(judge, monitor) if is_last else _run(judge, monitor)
    if is_last and _has_vanished(result, judge):
        _start_again("without asking more digits of the objective than the data have", monitor)
        judge = ConvexJudge(judge.instance, judge.parts, judge.tolerance, replace(judge.floors, gap=1.0))
        result = _run(judge, monitor)
    if result.status is Status.UNBOUNDED or (is_last and _is_far_from_optimal(result)):
        return _look_closer(result, judge, monitor)
    return result


def _run_reshaping(judge: ConvexJudge, monitor: Monitor) -> Result:
    """The cone of a sum of squares loses digits unless it is shaped for their size, which a failed run has shown."""
    result = _run(judge, monitor)
    for _ in range(MOST_RESHAPINGS if _has_squares_in_rows(judge.parts) else 0):
        if result.status is not Status.NUMERICAL_TROUBLE or result.x is None:
            break
        _start_again("with the cones shaped for the last point", monitor)
        result = _run(ConvexJudge(judge.instance, judge.parts, judge.tolerance, judge.floors, result.x), monitor)
    return result


def _with_idle_variables_fixed(instance: Instance, parts: ConvexParts) -> Instance:
    """A variable that occurs nowhere would be pushed ever further from its bound."""
    if (idle := idle_columns(instance, parts)) is None:
        return instance
    rest = np.clip(0.0, instance.lower, instance.upper)
    return replace(instance, lower=np.where(idle, rest, instance.lower), upper=np.where(idle, rest, instance.upper))


def _run(judge: ConvexJudge, monitor: Monitor) -> Result:
    lowering = judge.lowering
    is_curved = bool(lowering.smooth_terms()) or not lowering.problem.is_polyhedral
    usable = CURVED_TOLERANCE if is_curved and "tolerance" not in monitor.options.given else 0.0
    if lowering.smooth_terms():
        functions = SmoothTerms(lowering)
        x0 = functions.start(likely_slacks(lowering.problem, monitor))
        verdict = Result(Status.NUMERICAL_TROUBLE)
        if len(functions.rows) and not lowering.has_objective:
            verdict = find_feasible(lowering.problem, functions, x0, judge, monitor)
        if not is_settled(verdict, usable):
            verdict = solve_smooth(lowering.problem, functions, x0, judge, monitor, usable)
    else:
        verdict = solve_conic(lowering.problem, judge, monitor, usable)
    if verdict.status is Status.NUMERICAL_TROUBLE and kkt_error(verdict) <= usable:
        monitor.note(
            f"Rounding ended the solve with residuals of {kkt_error(verdict):.0e}, within the default of {usable:.0e}."
        )
        verdict = replace(verdict, status=Status.OPTIMAL)
    return verdict


def _has_vanished(result: Result, judge: ConvexJudge) -> bool:
    """In large units, an objective of zero cannot be found to within the tolerance of the user's 1."""
    if result.status is not Status.NUMERICAL_TROUBLE or result.objective is None or judge.floors.gap == 1:
        return False
    return bool(min(abs(result.objective), abs(result.objective - judge.instance.offset)) <= judge.tolerance)


def _is_far_from_optimal(result: Result) -> bool:
    return result.status is Status.NUMERICAL_TROUBLE and max(result.residuals or [1.0]) > CURVED_TOLERANCE


def _look_closer(result: Result, judge: ConvexJudge, monitor: Monitor) -> Result:
    """Ask two questions apart, which blur each other's answers: is any point feasible, and does any ray improve?"""
    instance, parts, notes = judge.instance, judge.parts, len(monitor.notes)
    monitor.log("Dropping the objective, to see whether any point is feasible.")
    feasibility = _run_reshaping(
        ConvexJudge(*without_objective(instance, parts), judge.tolerance, judge.floors), monitor
    )
    if feasibility.status is Status.INFEASIBLE:
        result = feasibility
    elif feasibility.status is not Status.OPTIMAL:
        result = replace(result, status=feasibility.status, ray=None)
    elif result.status is not Status.UNBOUNDED:
        monitor.log("Looking for the best ray.")
        best = _run(ConvexJudge(*best_ray_instance(instance, parts), RAY_TOLERANCE, Floors()), monitor)
        if best.x is not None and (proof := judge.ray(best.x)):
            result = proof
        elif best.status not in (Status.OPTIMAL, Status.NUMERICAL_TROUBLE):
            result = replace(result, status=best.status)
    del monitor.notes[notes:]
    return result
