"""A solve by the engine, with the messages that need names."""

from collections.abc import Callable
from dataclasses import replace

from ipm import engine
from ipm.core.options import SolveOptions
from ipm.core.result import Result
from ipm.native.scans import has_any
from lpmodel.algebra.numbers.text import number_text
from lpmodel.errors import InvalidValueError
from lpmodel.program import Program

# So many missed rows are named.
NAMED = 3


def solve(program: Program, exact_program: Callable[[], Program] | None = None, /, **given: object) -> Result:
    """`exact_program` gives the same program with its exact values, should floating point not decide it."""
    options = SolveOptions.checked(given)
    if program.convex is not None and has_any(program.integer) and not (options.relax or options.exact):
        raise InvalidValueError(
            f"The variable {program.variable_names[int(program.integer.argmax())]!r} is an integer, and integer "
            "variables need a linear model. Pass relax=True to solve the convex model without integrality."
        )
    result = engine.solve(program, options, exact_program)
    if not result.misses:
        return result
    misses = {row: miss for row, miss in result.misses.items() if row < len(program.row_lower) - program.helper_rows}
    message = f"{result.message} {_misses_text(program, misses)}".strip() if misses else result.message
    return replace(result, message=message, misses=misses)


def _misses_text(program: Program, misses: dict[int, float]) -> str:
    named = [f"{program.row_names[row]!r} by {number_text(miss, 3)}" for row, miss in list(misses.items())[:NAMED]]
    rest = f", and {len(misses) - NAMED:,} more rows by less" if len(misses) > NAMED else ""
    return f"The plan misses {', '.join(named)}{rest}, which is within the solver's tolerance."
