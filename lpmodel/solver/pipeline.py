"""The path of a solve."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ipm.methods.driver import check_choices
from ipm.methods.watch import Watch
from ipm.result import Result, Status
from lpmodel.answer import Answer
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program
from lpmodel.solver.doubt import work_to_decide
from lpmodel.solver.linear import solve_linear
from lpmodel.solver.misses import misses_text, noticed_misses
from lpmodel.solver.options import SolveOptions

NO_VERDICT = (
    "No verdict passed its check. Choose units that bring the coefficients closer together, set bounds, or pass a "
    "looser tolerance=."
)


def solve(program: Program, exact_program: Callable[[], Program] | None = None, /, **given: Any) -> Answer:
    """`exact_program` gives the same program with its exact values, should floating point not decide it."""
    options = SolveOptions.checked(given)
    watch = Watch(options, program.sign)
    check_choices(watch)
    if options.exact and program.convex is not None:
        raise InvalidValueError("exact=True needs a linear model: the optimum of this one need not be a fraction.")
    if options.exact and not options.crossover:
        raise InvalidValueError("exact=True proves a vertex, and crossover=False asks for none. Leave one of them out.")
    is_integer = bool(program.integer.any()) and not options.relax
    try:
        answer = _in_floating_point(program, is_integer, options, watch)
        if options.exact:
            from lpmodel.solver.exact.solving import proved

            answer = proved(program, answer, watch)
        elif not is_integer and program.convex is None and (work := work_to_decide(program, answer, options)):
            from lpmodel.solver.exact.deciding import decided

            answer = decided(exact_program or (lambda: program), answer, work, watch)
        if answer.status is Status.OPTIMAL and not options.exact and (misses := noticed_misses(program, answer)):
            watch.note(misses_text(program, misses))
            answer = replace(answer, misses=misses)
    except KeyboardInterrupt:
        answer = Answer(Status.INTERRUPTED, nodes=0 if is_integer else None)
    if answer.status is Status.NUMERICAL_TROUBLE and not watch.notes:
        watch.note(NO_VERDICT)
    watch.log(f"{answer.status} after {watch.iterations} iterations and {watch.seconds:.2f} s")
    return replace(
        answer, message=" ".join(watch.notes), iterations=watch.iterations, seconds=watch.seconds, trace=watch.trace()
    )


def _in_floating_point(program: Program, is_integer: bool, options: SolveOptions, watch: Watch) -> Answer:
    if program.convex is not None:
        from lpmodel.solver.convex import solve_convex  # a linear model loads none of this

        return solve_convex(program, program.convex, options, watch)
    if is_integer:
        from lpmodel.solver.integer import solve_integer  # a linear model need not wait for this import

        return solve_integer(program, options, watch)
    return _in_users_sense(solve_linear(program.minimization(), options, watch), program.sign)


def _in_users_sense(result: Result, sign: float) -> Answer:
    # Adding zero turns -0.0 into 0.0.
    objective = None if result.objective is None else sign * result.objective + 0.0
    y, z = (None if part is None else sign * part + 0.0 for part in (result.y, result.z))
    return Answer(
        result.status, "", objective, result.x, y, z, result.basis, result.residuals, result.farkas, result.ray
    )
