"""The path of an integer program: presolve, search, and start afresh whenever the search has fixed much."""

import math
from collections.abc import Callable
from contextlib import nullcontext

import numpy as np

from ipm.arrays import Floats
from ipm.certificates import bounds_cross
from ipm.general import Basis, GeneralForm
from ipm.integer.branching import Pseudocosts
from ipm.integer.effort import QUICK, THOROUGH
from ipm.integer.record import Record
from ipm.integer.search import Search
from ipm.integer.stop import Stop
from ipm.integer.subproblem import Subproblem
from ipm.integer.tightening import tightened, with_whole_bounds
from ipm.linalg.threads import blas_threads
from ipm.result import Status

# The bits of a threaded BLAS call depend on the number of threads. A smaller problem, cuts and all, starts none.
THREADED_SIZE = 50

# Solves a relaxation by other means than the dual simplex method, or returns None.
FirstBasis = Callable[[GeneralForm], Basis | None]


def branch_and_bound(
    record: Record, presolve: bool = True, first_basis: FirstBasis = lambda form: None, start: Floats | None = None
) -> Status:
    """Fill in the record of a problem. UNBOUNDED says only that the relaxation is: there may be no plan at all."""
    try:
        with blas_threads(1) if max(record.form.A.shape) > THREADED_SIZE else nullcontext():
            if start is not None:
                record.offer(start)
            _search(record, presolve, first_basis)
        status = Status.NUMERICAL_TROUBLE
    except Stop as stop:
        status = stop.status
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    if record.gap <= record.wanted_gap and record.plan is not None:
        return Status.OPTIMAL
    return Status.INFEASIBLE if record.bound == math.inf else status


def _search(record: Record, presolve: bool, first_basis: FirstBasis) -> None:
    """A restart computes nothing new: it takes the bounds that hold at the root, and the best plan stays on record."""
    problem = with_whole_bounds(Subproblem.whole(record.form, record.integer))
    if record.audit:
        record.audit.check("rounding bounds and sides", problem)
    costs, effort = Pseudocosts(len(problem.columns)), QUICK
    while (smaller := _prepared(problem, record, presolve)) is not None:
        costs = costs.of(np.searchsorted(problem.columns, smaller.columns))
        search = Search(smaller, record, costs, effort, first_basis(smaller.form))
        if (rest := search.run(may_shrink=presolve)) is None:
            return
        if record.audit:
            record.audit.check("a restart", rest)
        problem, effort = rest, THOROUGH if search.nodes >= QUICK.nodes else effort
    record.report(math.inf, 0)


def _prepared(problem: Subproblem, record: Record, presolve: bool) -> Subproblem | None:
    if not presolve:
        return None if bounds_cross(problem.form) else problem
    if (smaller := tightened(problem, record.watch.deadline, record.audit)) is not None:
        (m, n), (rows, columns) = problem.form.A.shape, smaller.form.A.shape
        record.watch.log(f"presolve: {m:,} rows and {n:,} columns became {rows:,} and {columns:,}")
    return smaller
