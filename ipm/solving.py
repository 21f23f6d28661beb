"""The engine's front door."""

from dataclasses import replace
from typing import Any

from ipm.forms.step import Chain
from ipm.methods.driver import check_choices, solve_chain
from ipm.methods.watch import Watch
from ipm.options import Options, require
from ipm.problem import Problem, general_form
from ipm.result import Result

# Up to this many rows and columns in all, the iterates are recorded unasked: copying them costs next to nothing.
ALWAYS_TRACED = 1000


def solve(problem: Problem, *, exact: Any = False, **options: Any) -> Result:
    """Solve a problem, with the options of `Model.solve` that concern the engine.

    method, system, linear_solver: the algorithm, the form of its Newton system, and what solves that.
    x0, y0, z0: a start. The problem is then neither scaled nor embedded in another.
    step_fraction: how much of the way to the boundary a step goes.
    step_rule, initialization, monotone, bidirectional: the variants of a method.
    trace: record the iterates. A small problem's are recorded unless this is False.
    exact: take `max_iterations` steps in rational arithmetic. The result and its trace then hold Fractions.

    >>> solve(Problem(c=[-1, -2, 0], A=[[1, 1, 1]], b=[8])).x.round(6)
    array([0., 8., 0.])
    """
    form = general_form(problem, "solve")
    require(exact in (True, False), "exact", exact, "True or False")
    watch = Watch(Options.checked(options))
    check_choices(watch)
    if exact or ("trace" not in options and sum(problem.A.shape) <= ALWAYS_TRACED):
        watch.start_recording()
    if exact:
        from ipm.methods.common.rational import solve_exactly

        result = solve_exactly(problem, options, watch)
    else:
        result = solve_chain(Chain(form), watch)
    return replace(result, message=" ".join(watch.notes), iterations=watch.iterations, trace=watch.trace())
