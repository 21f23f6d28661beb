"""The path of an integer program: presolve, search, and start afresh whenever the search has fixed much."""

import math
import time
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import Basis, GeneralForm
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import Status
from ipm.core.stop import Stop
from ipm.linalg.threads import blas_threads
from ipm.linear.solving import solve_linear
from ipm.mip.branching import Pseudocosts
from ipm.mip.components import with_small_parts_solved
from ipm.mip.effort import QUICK, THOROUGH
from ipm.mip.incumbent import Incumbent
from ipm.mip.indicators import switched
from ipm.mip.presolve import tightened, with_dust_forgiven, with_whole_bounds
from ipm.mip.search import Search
from ipm.mip.subproblem import Subproblem
from ipm.mip.symmetry.handling import Symmetry

# The bits of a threaded BLAS call depend on the number of threads. A smaller problem, cuts and all, starts none.
THREADED_SIZE = 50
# With fewer rows the dual simplex method solves a relaxation about as fast.
INTERIOR_ROWS = 2000


def branch_and_bound(incumbent: Incumbent, presolve: bool = True, start: Floats | None = None) -> Status:
    """Fill in the incumbent. UNBOUNDED says only that the relaxation is: there may be no plan at all."""
    try:
        with blas_threads(1) if max(incumbent.form.A.shape) > THREADED_SIZE else nullcontext():
            if start is not None:
                incumbent.offer(start)
            _search(incumbent, presolve)
        status = Status.NUMERICAL_TROUBLE
    except Stop as stop:
        status = stop.status
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    if incumbent.monitor.options.verbose and incumbent.tally.counts:
        incumbent.monitor.log(str(incumbent.tally))
    if incumbent.gap <= incumbent.wanted_gap and incumbent.plan is not None:
        return Status.OPTIMAL
    return Status.INFEASIBLE if incumbent.bound == math.inf else status


def whole_problem(incumbent: Incumbent) -> Subproblem:
    if incumbent.indicators is None:
        return Subproblem.whole(incumbent.form, incumbent.integer)
    return switched(incumbent.form, incumbent.integer, incumbent.indicators)


def _search(incumbent: Incumbent, presolve: bool) -> None:
    """A restart computes nothing new: it takes the bounds that hold at the root, and the incumbent stays."""
    problem = whole_problem(incumbent)
    problem = replace(problem, form=with_dust_forgiven(problem.form))
    if incumbent.audit:
        incumbent.audit.take_in_slacks(problem)
    costs, effort, may_split = Pseudocosts(len(problem.columns)), QUICK, presolve
    while (smaller := _prepared(problem, incumbent, presolve)) is not None:
        costs = costs.of(np.searchsorted(problem.columns, smaller.columns))
        if may_split and effort is THOROUGH:
            may_split, parted = False, with_small_parts_solved(smaller, incumbent, branch_and_bound)
            if parted is None:
                break
            if parted is not smaller:
                problem = parted
                continue
        symmetry = Symmetry(smaller, incumbent)
        if presolve and not symmetry.is_tiny and symmetry.placed:
            problem = symmetry.placed
            continue
        basis, interior = _first_basis(smaller.form, incumbent.monitor, presolve)
        search = Search(smaller, incumbent, costs, effort, basis)
        search.heuristics.scene.interior = interior
        if (rest := search.run(may_shrink=presolve, symmetry=symmetry)) is None:
            return
        if incumbent.audit:
            incumbent.audit.enter(smaller)  # the last node may have been without the plan
            incumbent.audit.check("a restart", rest)
        problem, effort = rest, THOROUGH if search.is_outgrown else effort
    incumbent.report(math.inf, 0)


def _prepared(problem: Subproblem, incumbent: Incumbent, presolve: bool) -> Subproblem | None:
    if not presolve:
        return with_whole_bounds(problem, incumbent.audit)
    if (smaller := tightened(problem, incumbent.monitor.deadline, incumbent.audit)) is not None:
        (m, n), (rows, columns) = problem.form.A.shape, smaller.form.A.shape
        incumbent.monitor.log(f"presolve: {m:,} rows and {n:,} columns became {rows:,} and {columns:,}")
    return smaller


def _first_basis(form: GeneralForm, monitor: Monitor, presolve: bool) -> tuple[Basis | None, Floats | None]:
    """Solve a large relaxation by the interior point method, and any relaxation if the user named a method.

    Returns the optimal basis, and the interior point that led to it.
    """
    options = monitor.options
    if form.A.shape[0] < INTERIOR_ROWS and options.method == "mehrotra":
        return None, None
    seconds = max(monitor.deadline - time.monotonic(), 0.0)
    plain = SolveOptions(method=options.method, time_limit=seconds, threads=options.threads, presolve=presolve)
    inner = Monitor(plain)
    inner.wants_interior = True
    result = solve_linear(form, plain, inner)
    if result.status is Status.INTERRUPTED:
        raise KeyboardInterrupt
    return result.basis, inner.interior
