"""Programs with some variables held at the values of a plan: for the prices around it, and to complete a start."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.options import SolveOptions
from ipm.core.result import Result, Status
from lpmodel import solver
from lpmodel.algebra.expressions.arrays import VariableArray
from lpmodel.algebra.expressions.columns import find_columns, variables
from lpmodel.algebra.labels.data import fitted
from lpmodel.algebra.numbers.text import number_text
from lpmodel.algebra.storage.fixing import admitted
from lpmodel.algebra.storage.table import BoundTable
from lpmodel.errors import InvalidTypeError
from lpmodel.program import Program

# The search that completes a start may take so many pivots, and so many more for each row; and this share of the time.
PIVOTS, PIVOTS_PER_ROW, TIME_SHARE = 5000, 5, 0.5
# It only has to give the real search a good plan.
GAP = 0.01
UNUSED = "The start was not used: {}."


def held(program: Program, x: Floats, where: Flags) -> Program:
    """The program with some variables fixed at their values in x."""
    lower, upper, exact = np.where(where, x, program.lower), np.where(where, x, program.upper), program.exact
    if exact is not None:
        kept = ({j: value for j, value in side.items() if not where[j]} for side in (exact.lower, exact.upper))
        exact = replace(exact, lower=next(kept), upper=next(kept))
    return replace(program, lower=lower, upper=upper, exact=exact)


def around(program: Program, x: Floats) -> Program:
    """The linear program that is left when the integers of a plan are held, with the rows that they switch on."""
    return replace(held(program.unconditional(x), x, program.integer), integer=np.zeros_like(program.integer))


def given_plan(table: BoundTable, start: Mapping[Any, Any]) -> Floats:
    """The value that the user gave to each variable; NaN where there is none."""
    plan = np.full(table.register.size, math.nan)
    for key, value in _spelled_out(table, start):
        axes, columns = find_columns(table.register, key)
        name = key if isinstance(key, str) else table.register.name(int(columns[0])) if len(columns) else ""
        what = f"The start of {name.partition('[')[0] if axes else name!r}"
        values = fitted(value, axes, what, infinite=True, missing=math.inf).floats
        plan[columns] = np.where(np.isinf(values), plan[columns], values)
    return plan


def _spelled_out(table: BoundTable, start: Mapping[Any, Any]) -> Iterator[tuple[Any, Any]]:
    """A block's dict or Series may have just some of its labels."""
    for key, value in start.items():
        try:
            found = variables(table, *find_columns(table.register, key))
        except InvalidTypeError:
            raise InvalidTypeError(f"The keys of start= are variables, blocks or names, not {key!r:.80}.") from None
        is_short = hasattr(value, "iloc") and value.ndim == getattr(found, "ndim", 0) == 1 and len(value) < len(found)
        if isinstance(found, VariableArray) and (isinstance(value, Mapping) or is_short):
            yield from _spelled_out(table, {found[label]: each for label, each in value.items()})
        else:
            yield key, value


def completed(program: Program, values: Floats, options: Mapping[str, Any]) -> tuple[Result, str]:
    """A short search for a plan with these values of the first variables, and what to say if it finds none.

    Continuous values are often rounded, so if they do not fit, the whole numbers are tried alone.
    """
    checked, began, nothing = SolveOptions.checked(options), time.monotonic(), Result(Status.INFEASIBLE)
    if not program.integer.any():
        return nothing, UNUSED.format("a plan only helps the search for whole numbers. Pass an earlier solution")
    x = np.append(values, np.full(len(program.c) - len(values), math.nan))
    known = ~np.isnan(x)
    allowed, fault = admitted(x[known], program.lower[known], program.upper[known], program.integer[known])
    if fault is not None:
        j = int(np.flatnonzero(known)[fault[0]])
        name = program.variable_names[j]
        return nothing, UNUSED.format(f"it sets {name} to {number_text(x[j], 15)}, and {fault[1].format(name)}")
    x[known], whole, result = allowed, known & program.integer, nothing
    pivots = min(PIVOTS + PIVOTS_PER_ROW * len(program.row_lower), options.get("max_iterations") or math.inf)
    for where in [known, whole] if whole.any() and (whole != known).any() else [known]:
        limits = {"threads": checked.threads, "tolerance": checked.tolerance, "max_iterations": pivots, "gap": GAP}
        if checked.time_limit is not None:
            limits["time_limit"] = max(began + TIME_SHARE * checked.time_limit - time.monotonic(), 0.0)
        result = solver.solve(held(program, x, where), **limits)
        if result.status is not Status.INFEASIBLE:
            break
    if result.x is not None or result.status is Status.UNBOUNDED:
        return result, ""
    if result.status is Status.INFEASIBLE:
        return result, UNUSED.format("no plan has these values. To see why, .fix() them, solve, and read s.explain()")
    if (whole == program.integer).all():  # the search itself will solve for the rest
        return replace(result, x=np.where(known, x, np.clip(0.0, program.lower, program.upper))), ""
    return result, UNUSED.format("a short search did not complete it. Give values to more of the integer variables")


def remaining(options: Mapping[str, Any], began: float, iterations: int) -> dict[str, Any]:
    """The options for a further solve under the same limits."""
    left = dict(options)
    if left.get("time_limit") is not None:
        left["time_limit"] = max(began + float(left["time_limit"]) - time.monotonic(), 0.0)
    if left.get("max_iterations") is not None:
        left["max_iterations"] = max(left["max_iterations"] - iterations, 0)
    return left


def solve_from(program: Program, values: Floats, exact_program: Any, options: Mapping[str, Any]) -> Result:
    """Solve, starting from a plan that has these values."""
    began = time.monotonic()
    start, note = completed(program, values, options)
    if start.status is Status.INTERRUPTED:
        options = {**options, "time_limit": 0.0}
    result = solver.solve(program, exact_program, **remaining(options, began, start.iterations), start=start.x)
    is_cut_short = start.status is Status.INTERRUPTED and result.status is Status.TIME_LIMIT
    return replace(
        result,
        status=Status.INTERRUPTED if is_cut_short else result.status,
        message=f"{note} {result.message}".strip(),
        iterations=start.iterations + result.iterations,
        seconds=time.monotonic() - began,
    )
