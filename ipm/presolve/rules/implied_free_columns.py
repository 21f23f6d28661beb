# cython: infer_types=True
"""A column whose bounds its rows imply is as good as free, and is substituted from an equation.

An inequality serves too where it alone holds the column back. The undo is that of the substitution.
"""

import cython
from cython.cimports.ipm.presolve.activity import term
from cython.cimports.ipm.presolve.layout import LOWER, ROUNDING, UPPER, Cell, Extreme, finite, mirrored
from cython.cimports.ipm.presolve.lines import is_cheap_to_measure
from cython.cimports.ipm.presolve.rules.substitution import keeps_sparse, substitute
from cython.cimports.ipm.presolve.rules.tight_rows import make_equation, sole_lock
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

# A pivot is at least this share of the largest entry of its row, so that neither entries nor errors grow much.
PIVOT_SHARE = cython.declare(cython.double, 0.01)


def eliminate_if_free(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    if column.moved:
        work.announce_bounds(j)
    if not _bounds_are_implied(work, j):
        return
    rising, falling = sole_lock(work, j, 1.0), sole_lock(work, j, -1.0)
    best: cython.int = -1
    shortest: cython.int = work.n + 1
    for k in range(column.size):
        row = work.rows + column.cells[k].index
        if (
            row.size < shortest
            and (row.lower == row.upper or k in (rising, falling))
            and _is_fit(work, j, column.cells[k])
        ):
            best, shortest = k, row.size
    if best >= 0:
        cell = column.cells[best]
        make_equation(work, cell.index, mirrored(UPPER if best == rising else LOWER, cell.value))
        substitute(work, cell.index, cell.twin)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_fit(work: Workspace, j: cython.int, pivot: Cell) -> cython.bint:
    return (
        is_cheap_to_measure(work.rows + pivot.index)
        and fabs(pivot.value) >= PIVOT_SHARE * work.activity(pivot.index).largest
        and keeps_sparse(work, pivot.index, j)
    )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _bounds_are_implied(work: Workspace, j: cython.int) -> cython.bint:
    column = work.columns + j
    has_lower: cython.bint = not finite(column.lower)
    has_upper: cython.bint = not finite(column.upper)
    for cell in column.cells[: column.size]:
        if has_lower and has_upper:
            break
        row = work.rows + cell.index
        if is_cheap_to_measure(row):
            activity = work.activity(cell.index) if row.changes else work.activities + cell.index
            if activity.least.infinite > 1 and activity.most.infinite > 1:
                continue
            if cell.value > 0:
                has_upper = has_upper or _stops(activity.least, row.upper, 1.0, cell.value, column.lower, column.upper)
                has_lower = has_lower or _stops(activity.most, row.lower, -1.0, cell.value, column.upper, column.lower)
            else:
                has_lower = has_lower or _stops(activity.least, row.upper, 1.0, cell.value, column.upper, column.lower)
                has_upper = has_upper or _stops(activity.most, row.lower, -1.0, cell.value, column.lower, column.upper)
    return has_lower and has_upper


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _stops(
    extreme: Extreme,
    side: cython.double,
    sign: cython.double,
    coefficient: cython.double,
    start: cython.double,
    end: cython.double,
) -> cython.bint:
    """Whether a row at this extreme meets its side by the time that one column has moved from `start` to `end`."""
    own = term(coefficient, start)
    if not finite(side) or extreme.infinite > (0 if finite(own) else 1):
        return False
    others = extreme.total - own if finite(own) else extreme.total
    return sign * (others + coefficient * end - side) >= -ROUNDING * (fabs(others) + fabs(side))
