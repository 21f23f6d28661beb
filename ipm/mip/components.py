"""Parts of a problem that share no row are searched apart, so that their trees add up instead of multiplying."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ipm.core.arrays import Flags, Indices
from ipm.core.form import GeneralForm, compressed
from ipm.core.monitor import Monitor
from ipm.core.options import SolveOptions
from ipm.core.result import Status
from ipm.core.stop import Stop
from ipm.mip.incumbent import Incumbent
from ipm.mip.subproblem import Subproblem

# A part is searched to its very optimum, which is given up after so many pivots.
MOST_PIVOTS = 300_000
# The plan of a part stands for all others, so it must pass the check of the whole with ease.
HARMLESS = 1e-9
# The parts that are solved go into the best plan this many times in all.
OFFERS = 10


def has_parts(problem: Subproblem) -> bool:
    return bool(_small_parts(problem))


def with_small_parts_solved(
    problem: Subproblem, incumbent: Incumbent, solve: Callable[[Incumbent], Status]
) -> Subproblem | None:
    """Fix the integers of each part but the largest at their optimum, until one is too hard. None: no plan."""
    parts = _small_parts(problem)
    lower, upper = problem.form.lower.copy(), problem.form.upper.copy()
    count = 0
    for lines in parts:
        columns, form = _part(problem.form, lines)
        integer = problem.integer[columns]
        status, part = _solved(form, integer, incumbent, solve)
        if status is Status.INFEASIBLE:
            return None
        if status is not Status.OPTIMAL or part.plan is None or part.violation > HARMLESS:
            break
        lower[columns[integer]] = upper[columns[integer]] = part.plan[integer]
        count += 1
        if incumbent.plan is not None and (len(parts) - count) % (len(parts) // OFFERS + 1) == 0:
            incumbent.offer(problem.expand(np.clip(problem.restrict(incumbent.plan), lower, upper)))
        incumbent.report(-np.inf, len(parts) - count)
    if not count:
        return problem
    incumbent.monitor.log(f"presolve: {count:,} of {len(parts) + 1:,} independent parts were solved apart")
    if incumbent.audit:
        incumbent.audit.is_adrift = True  # only the bound of the whole can show what the trade has lost
    return problem.within(lower, upper)


def _solved(
    form: GeneralForm, integer: Flags, incumbent: Incumbent, solve: Callable[[Incumbent], Status]
) -> tuple[Status, Incumbent]:
    monitor, limit = incumbent.monitor, incumbent.monitor.options.max_iterations
    pivots = MOST_PIVOTS if limit is None else max(min(MOST_PIVOTS, limit - monitor.iterations), 0)
    seconds = max(monitor.deadline - time.monotonic(), 0.0)
    options = SolveOptions(time_limit=seconds, max_iterations=pivots, threads=monitor.options.threads)
    if monitor.options.callback is not None:  # which may still stop the search, and hears of the whole
        options = replace(options, callback=lambda _: incumbent.report(-np.inf, 0))
    part = Incumbent(form, integer, 0.0, Monitor(options))
    part.audit = None
    status = solve(part)
    monitor.iterations += part.monitor.iterations
    incumbent.nodes += part.nodes
    if status in (Status.TIME_LIMIT, Status.INTERRUPTED):
        raise Stop(status)
    return status, part


def _small_parts(problem: Subproblem) -> list[Indices]:
    """The columns and then the rows of each part with integers but the largest, the least first. Switches stay."""
    from scipy.sparse.csgraph import connected_components

    A = problem.form.A
    m, n = A.shape
    starts = np.append(A.indptr, np.full(m, A.nnz, np.int32))
    count, labels = connected_components(csr_array((A.data, A.indices + n, starts), (n + m, n + m)), directed=False)
    sizes = np.bincount(labels[:n], problem.integer, count)
    if problem.switches.size:
        sizes[labels[problem.switches[::2]]] = 0
    else:
        sizes[sizes.argmax() if count else []] = 0
    order = np.argsort(labels, kind="stable")
    ends = np.searchsorted(labels[order], np.arange(count + 1))
    chosen = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]
    return [order[ends[label] : ends[label + 1]] for label in chosen]


def _part(form: GeneralForm, lines: Indices) -> tuple[Indices, GeneralForm]:
    """Its columns and its form. The rows among the `lines` are numbered after all columns."""
    n = len(form.c)
    columns, rows = lines[lines < n], lines[lines >= n] - n
    block = form.A[:, columns]
    block = compressed(block.data, np.searchsorted(rows, block.indices), block.indptr, (len(rows), len(columns)))
    limits = form.row_lower[rows], form.row_upper[rows], form.lower[columns], form.upper[columns]
    return columns, GeneralForm(form.c[columns], block, *limits)
