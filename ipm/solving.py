"""`ipm.solve`: the interior point methods alone, for those who study them."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ipm.core.monitor import Monitor
from ipm.core.options import Options, require
from ipm.core.problem import Problem, general_form
from ipm.core.result import Result
from ipm.core.step import Chain
from ipm.linear.fallbacks import confirm_unbounded, solve_chain
from ipm.methods.driver import check_choices

if TYPE_CHECKING:
    from typing import Unpack

    from ipm.core.types import EngineKeywords, checks_its_arguments
else:
    from typing import no_type_check as checks_its_arguments

# Up to this many rows and columns in all, the iterates are recorded unasked: copying them costs next to nothing.
ALWAYS_TRACED = 1000


@checks_its_arguments
def solve(problem: Problem, *, exact: bool = False, **options: "Unpack[EngineKeywords]") -> Result:
    """Solve a problem by an interior point method alone.

    It takes the options of `Model.solve` but for `presolve`, `crossover`, `relax`, `start` and `gap`. Given a start,
    the problem is neither scaled nor embedded in another. Two options differ:

    trace: record the iterates. A small problem's are recorded unless this is False.
    exact: take `max_iterations` steps in rational arithmetic. The result and its trace then hold Fractions.

    >>> ipm.solve(ipm.Problem(c=[-1, -2, 0], A=[[1, 1, 1]], b=[8])).x.round(6)
    array([0., 8., 0.])
    """
    form = general_form(problem, "solve")
    require(exact in (True, False), "exact", exact, "True or False")
    monitor = Monitor(Options.checked(options))
    check_choices(monitor.options)
    if exact or ("trace" not in options and sum(problem.A.shape) <= ALWAYS_TRACED):
        monitor.start_recording()
    if exact:
        from ipm.methods.textbook.common.rational import solve_exactly

        result = confirm_unbounded(solve_exactly(problem, options, monitor), Chain(form), monitor)
    else:
        result = solve_chain(Chain(form), monitor)
    return replace(result, message=" ".join(monitor.notes), iterations=monitor.iterations, trace=monitor.trace())
