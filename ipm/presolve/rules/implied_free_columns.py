# cython: infer_types=True
"""A column whose bounds its rows imply is as good as free, and is substituted from an equation.

An inequality serves too where it alone holds the column back. The undo is that of the substitution.
"""

import cython
from cython.cimports.ipm.presolve.activity import bound_at, term
from cython.cimports.ipm.presolve.layout import LOWER, ROUNDING, UPPER, Cell, Line, finite, mirrored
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
    if not (_is_implied(work, column, False) and _is_implied(work, column, True)):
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
    row = work.rows + pivot.index
    if not (is_cheap_to_measure(row) and keeps_sparse(work, pivot.index, j)):
        return False
    activity = work.activity(pivot.index)
    if activity.largest == 0:
        for cell in row.cells[: row.size]:
            activity.largest = max(activity.largest, fabs(cell.value))
    return fabs(pivot.value) >= PIVOT_SHARE * activity.largest


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_implied(work: Workspace, column: cython.pointer[Line], is_upper: cython.bint) -> cython.bint:
    """Whether some row, with its other columns at their most lenient, meets its side by the time of this bound."""
    start, end = bound_at(column, not is_upper), bound_at(column, is_upper)
    if not finite(end):
        return True
    own_infinite: cython.int = not finite(term(1.0, start))
    for cell in column.cells[: column.size]:
        row = work.rows + cell.index
        if row.changes:
            if not is_cheap_to_measure(row):
                continue
            work.activity(cell.index)
        rises: cython.bint = (cell.value > 0) == is_upper
        extreme, side = cython.address(work.activities[cell.index].least) + (not rises), bound_at(row, rises)
        if (extreme.infinite <= own_infinite) & finite(side):
            others = extreme.total if own_infinite else extreme.total - cell.value * start
            beyond = others + cell.value * end - side
            if (beyond if rises else -beyond) >= -ROUNDING * (fabs(others) + fabs(side)):
                return True
    return False
