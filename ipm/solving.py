"""The engine's front door."""

from dataclasses import replace
from typing import Any

from ipm.errors import InvalidTypeError
from ipm.forms.step import Chain
from ipm.methods.driver import check_choices, solve_chain
from ipm.methods.watch import Watch
from ipm.options import Options
from ipm.problem import Problem
from ipm.result import Result


def solve(problem: Problem, **options: Any) -> Result:
    """Solve a problem, with the options of `Model.solve` that concern the engine.

    >>> solve(Problem(c=[-1, -2, 0], A=[[1, 1, 1]], b=[8])).x.round(6)
    array([0., 8., 0.])
    """
    if not isinstance(problem, Problem):
        raise InvalidTypeError(f"ipm.solve takes an ipm.Problem(c, A, b), not {type(problem).__name__}.")
    watch = Watch(Options.checked(options))
    check_choices(watch)
    result = solve_chain(Chain(problem._general()), watch)
    return replace(result, message=" ".join(watch.notes), iterations=watch.iterations)
