"""The path of a convex solve: lower the program to cones, run the engine, and have each verdict checked."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ipm.certificates import bounds_cross
from ipm.convex.barrier import likely_slacks, solve_smooth
from ipm.convex.driver import Verdict, refuse_linear_options, solve_conic
from ipm.convex.feasibility import find_feasible
from ipm.convex.fitting import spreads
from ipm.linalg.polling import poll
from ipm.methods.watch import Watch
from ipm.result import Status
from lpmodel.answer import Answer
from lpmodel.compiler.questions import best_ray_program, without_objective
from lpmodel.compiler.smooth import SmoothTerms
from lpmodel.compiler.units import Units, numbers_of
from lpmodel.convex_program import OBJECTIVE, ConvexParts, SmoothFunction
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program
from lpmodel.solver.convex_judge import ConvexJudge, Floors
from lpmodel.solver.options import SolveOptions

# Curved constraints, above all those without an interior, can put 1e-8 out of reach of double precision. A solve aims
# there all the same, but where the user named no tolerance and rounding stops it short, this is the one to pass.
CURVED_TOLERANCE = 1e-6
# A program whose numbers span no more than this is first tried as it is written, which is quicker. The engine's own
# scaling copes with a wide span, but neither reshapes a cone of squares nor chooses the start of a smooth term.
WIDE, NARROW = 1e8, 1e3
MOST_RESHAPINGS = 2
# The best ray must vanish where it should, to within rounding.
RAY_TOLERANCE = 1e-13


def solve_convex(program: Program, parts: ConvexParts, options: SolveOptions, watch: Watch) -> Answer:
    is_smooth = any(isinstance(terms.function, SmoothFunction) and len(terms.rows) for terms in parts.terms)
    refuse_linear_options(options, is_smooth)
    _refuse_linear_features(program, options)
    if bounds_cross(program.minimization()):
        return Answer(Status.INFEASIBLE, farkas=np.zeros(len(program.row_lower)))
    program = _with_idle_variables_fixed(program, parts)
    spread, spread_of_peaks = spreads(numbers_of(program, parts))
    with np.errstate(all="ignore"), suppress(TimeoutError):  # a diverging iterate may overflow; the judge rejects it
        if spread <= NARROW or (spread_of_peaks <= WIDE and not is_smooth and not _has_squares_in_rows(parts)):
            answer = _settle(ConvexJudge(program, parts, options.tolerance, Floors.as_written(spread)), watch, False)
            if answer.status is not Status.NUMERICAL_TROUBLE:
                return answer
            _start_again("in units that bring the numbers nearer to 1", watch)
        units = Units.of(program, parts, watch.deadline)
        judge = ConvexJudge(*units.apply(program, parts), options.tolerance, Floors.within(units))
        return units.undo(_settle(judge, watch, True), parts)
    return Answer(Status.TIME_LIMIT)


def _has_squares_in_rows(parts: ConvexParts) -> bool:
    squares = (terms.rows for terms in parts.terms if terms.function == "squares")
    return any(row != OBJECTIVE for row in parts.quadratics) or any((rows != OBJECTIVE).any() for rows in squares)


def _start_again(how: str, watch: Watch) -> None:
    poll(watch.deadline)
    watch.log(f"Starting again, {how}.")
    watch.notes.clear()


def _settle(judge: ConvexJudge, watch: Watch, is_last: bool) -> Answer:
    answer = _run_reshaping(judge, watch) if is_last else _run(judge, watch)
    if is_last and _has_vanished(answer, judge):
        _start_again("without asking more digits of the objective than the data have", watch)
        judge = ConvexJudge(judge.program, judge.parts, judge.tolerance, replace(judge.floors, gap=1.0))
        answer = _run(judge, watch)
    if answer.status is Status.UNBOUNDED or (is_last and _is_far_from_optimal(answer)):
        return _look_closer(answer, judge, watch)
    return answer


def _run_reshaping(judge: ConvexJudge, watch: Watch) -> Answer:
    """The cone of a sum of squares loses digits unless it is shaped for their size, which a failed run has shown."""
    answer = _run(judge, watch)
    for _ in range(MOST_RESHAPINGS if _has_squares_in_rows(judge.parts) else 0):
        if answer.status is not Status.NUMERICAL_TROUBLE or answer.x is None:
            break
        _start_again("with the cones shaped for the last point", watch)
        answer = _run(ConvexJudge(judge.program, judge.parts, judge.tolerance, judge.floors, answer.x), watch)
    return answer


def _with_idle_variables_fixed(program: Program, parts: ConvexParts) -> Program:
    """A variable that occurs nowhere would be pushed ever further from its bound."""
    idle = (program.c == 0) & (program.A.indptr[1:] == program.A.indptr[:-1])
    if not np.count_nonzero(idle):
        return program
    for Q in parts.quadratics.values():
        idle[Q.row] = False
    for F in parts.arguments():
        idle[F.indices] = False
    if not idle.any():
        return program
    rest = np.clip(0.0, program.lower, program.upper)
    return replace(program, lower=np.where(idle, rest, program.lower), upper=np.where(idle, rest, program.upper))


def _run(judge: ConvexJudge, watch: Watch) -> Answer:
    lowering = judge.lowering
    is_curved = bool(lowering.smooth_terms()) or not lowering.problem.is_polyhedral
    usable = CURVED_TOLERANCE if is_curved and "tolerance" not in watch.options.given else 0.0
    if lowering.smooth_terms():
        functions = SmoothTerms(lowering)
        x0 = functions.start(likely_slacks(lowering.problem, watch))
        verdict = Verdict(Status.NUMERICAL_TROUBLE)
        if len(functions.rows) and not lowering.has_objective:
            verdict = find_feasible(lowering.problem, functions, x0, judge, watch)
        if not verdict.is_settled(usable):
            verdict = solve_smooth(lowering.problem, functions, x0, judge, watch, usable)
    else:
        verdict = solve_conic(lowering.problem, judge, watch, usable)
    if verdict.status is Status.NUMERICAL_TROUBLE and verdict.error <= usable:
        watch.note(
            f"Rounding ended the solve with residuals of {verdict.error:.0e}, within the default of {usable:.0e}."
        )
        verdict = replace(verdict, status=Status.OPTIMAL)
    answer = verdict.findings or Answer(verdict.status)
    return answer if answer.status is verdict.status else replace(answer, status=verdict.status)


def _has_vanished(answer: Answer, judge: ConvexJudge) -> bool:
    """In large units, an objective of zero cannot be found to within the tolerance of the user's 1."""
    if answer.status is not Status.NUMERICAL_TROUBLE or answer.objective is None or judge.floors.gap == 1:
        return False
    return bool(min(abs(answer.objective), abs(answer.objective - judge.program.offset)) <= judge.tolerance)


def _is_far_from_optimal(answer: Answer) -> bool:
    return answer.status is Status.NUMERICAL_TROUBLE and max(answer.residuals or [1.0]) > CURVED_TOLERANCE


def _look_closer(answer: Answer, judge: ConvexJudge, watch: Watch) -> Answer:
    """Ask two questions apart, which blur each other's answers: is any point feasible, and does any ray improve?"""
    program, parts, notes = judge.program, judge.parts, len(watch.notes)
    watch.log("Dropping the objective, to see whether any point is feasible.")
    feasibility = _run_reshaping(ConvexJudge(*without_objective(program, parts), judge.tolerance, judge.floors), watch)
    if feasibility.status is Status.INFEASIBLE:
        answer = feasibility
    elif feasibility.status is not Status.OPTIMAL:
        answer = replace(answer, status=feasibility.status, ray=None)
    elif answer.status is not Status.UNBOUNDED:
        watch.log("Looking for the best ray.")
        best = _run(ConvexJudge(*best_ray_program(program, parts), RAY_TOLERANCE, Floors()), watch)
        if best.x is not None and (proof := judge.ray(best.x)):
            answer = proof.findings
        elif best.status not in (Status.OPTIMAL, Status.NUMERICAL_TROUBLE):
            answer = replace(answer, status=best.status)
    del watch.notes[notes:]
    return answer


def _refuse_linear_features(program: Program, options: SolveOptions) -> None:
    if program.integer.any() and not options.relax:
        raise InvalidValueError(
            f"The variable {program.variable_names[int(program.integer.argmax())]!r} is an integer, and integer "
            "variables need a linear model. Pass relax=True to solve the convex model without integrality."
        )
    for name in ("start", "exact"):
        if getattr(options, name, None):
            raise InvalidValueError(f"{name}= needs a linear model, and this one is convex. Leave {name} out.")
