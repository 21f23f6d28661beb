"""The path of a solve."""

from dataclasses import replace
from typing import Any

from ipm.methods.driver import check_choices
from ipm.methods.watch import Watch
from ipm.result import Result, Status
from lpmodel.answer import Answer
from lpmodel.program import Program
from lpmodel.solver.linear import solve_linear
from lpmodel.solver.options import SolveOptions

NO_VERDICT = (
    "No verdict passed its check. Choose units that bring the coefficients closer together, set bounds, or pass a "
    "looser tolerance=."
)


def solve(program: Program, **given: Any) -> Answer:
    options = SolveOptions.checked(given)
    watch = Watch(options, program.sign)
    check_choices(watch)
    is_integer = program.integer.any() and not options.relax
    try:
        if program.convex is not None:
            from lpmodel.solver.convex import solve_convex  # a linear model loads none of this

            answer = solve_convex(program, program.convex, options, watch)
        elif is_integer:
            from lpmodel.solver.integer import solve_integer  # a linear model need not wait for this import

            answer = solve_integer(program, options, watch)
        else:
            answer = _in_users_sense(solve_linear(program.minimization(), options, watch), program.sign)
    except KeyboardInterrupt:
        answer = Answer(Status.INTERRUPTED, nodes=0 if is_integer else None)
    if answer.status is Status.NUMERICAL_TROUBLE and not watch.notes:
        watch.note(NO_VERDICT)
    watch.log(f"{answer.status} after {watch.iterations} iterations and {watch.seconds:.2f} s")
    return replace(
        answer, message=" ".join(watch.notes), iterations=watch.iterations, seconds=watch.seconds, trace=watch.trace()
    )


def _in_users_sense(result: Result, sign: float) -> Answer:
    # Adding zero turns -0.0 into 0.0.
    objective = None if result.objective is None else sign * result.objective + 0.0
    y, z = (None if part is None else sign * part + 0.0 for part in (result.y, result.z))
    return Answer(
        result.status, "", objective, result.x, y, z, result.basis, result.residuals, result.farkas, result.ray
    )
