"""The path of a solve."""

from typing import Any

from ipm.methods.driver import check_choices
from ipm.methods.watch import Watch
from ipm.result import Result, Status
from lpmodel.answer import Answer
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program
from lpmodel.solver.linear import solve_linear
from lpmodel.solver.options import SolveOptions


def solve(program: Program, **given: Any) -> Answer:
    options = SolveOptions.checked(given)
    watch = Watch(options, program.sign)
    check_choices(watch)
    if program.integer.any() and not options.relax:
        name = program.variable_names[int(program.integer.argmax())]
        raise InvalidValueError(
            f"The variable {name!r} is an integer, and integer models cannot be solved yet. "
            "Pass relax=True to solve the model without integrality."
        )
    try:
        result = solve_linear(program.minimization(), options, watch)
    except KeyboardInterrupt:
        result = Result(Status.INTERRUPTED)
    watch.log(f"{result.status} after {watch.iterations} iterations and {watch.seconds:.2f} s")
    return _in_users_sense(result, program.sign, watch)


def _in_users_sense(result: Result, sign: float, watch: Watch) -> Answer:
    # Adding zero turns -0.0 into 0.0.
    objective = None if result.objective is None else sign * result.objective + 0.0
    y, z = (None if part is None else sign * part + 0.0 for part in (result.y, result.z))
    return Answer(
        result.status,
        " ".join(watch.notes),
        objective,
        result.x,
        y,
        z,
        result.basis,
        result.residuals,
        result.farkas,
        result.ray,
        watch.iterations,
        watch.seconds,
    )
