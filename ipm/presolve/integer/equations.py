# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""The rows that give one column in terms of the others, for `aggregation`.

They are equations with two entries, equations whose column has implied bounds, and rows that alone hold a column back.
"""

import cython
from cython.cimports.ipm.presolve.decimals import HARMLESS, Number, given, minus, over, signed_by
from cython.cimports.ipm.presolve.integer.aggregation import aggregate, follow_binary
from cython.cimports.ipm.presolve.integer.propagation import is_bound_implied, narrow
from cython.cimports.ipm.presolve.layout import Cell, Span, finite
from cython.cimports.ipm.presolve.reach import limit_of, side_of
from cython.cimports.ipm.presolve.rules.substitution import keeps_sparse
from cython.cimports.ipm.presolve.rules.tight_rows import sole_lock
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs, floor


def aggregate_doubleton(work: Workspace, i: cython.int) -> cython.void:
    """A continuous column goes before an integer, and a shorter one before a longer. Its bounds pass to the other."""
    cells = work.rows[i].cells
    first: cython.int = work.columns[cells[1].index].size < work.columns[cells[0].index].size
    if work.integer[cells[0].index] != work.integer[cells[1].index]:
        first = work.integer[cells[0].index]
    for turn in range(2):
        gone, kept = cells[first ^ turn], cells[first ^ turn ^ 1]
        if _solve_for(work, i, 0, gone.index, gone.value):
            factor, constant = work.terms[0].value, _quotient(work.rows[i].upper, gone.value).value
            for side in range(2):
                bound = limit_of(work.columns + gone.index, side)
                if finite(bound):
                    direction: cython.double = 1.0 if (factor > 0) == (side == 0) else -1.0
                    limit = signed_by(over(minus(given(bound), given(constant)), given(factor)), direction)
                    narrow(work, kept.index, direction, limit, HARMLESS * min(1 / fabs(factor), 1.0))
            return


def aggregate_if_free(work: Workspace, j: cython.int) -> cython.void:
    """Take the shortest row that holds as an equation in some optimum."""
    column = work.columns + j
    rising, falling = sole_lock(work, j, 1.0), sole_lock(work, j, -1.0)
    best: cython.int = -1
    shortest: cython.int = work.n + 1
    for k in range(column.size):
        i = column.cells[k].index
        row = work.rows + i
        if row.size < shortest and (row.lower == row.upper or k in (rising, falling)) and keeps_sparse(work, i, j):
            best, shortest = k, row.size
    if best >= 0 and is_bound_implied(work, j, 1.0, False) and is_bound_implied(work, j, -1.0, False):
        cell = column.cells[best]
        _solve_for(work, cell.index, (best == rising) != (cell.value > 0), j, cell.value)


def follow_sole_lock(work: Workspace, j: cython.int) -> cython.void:
    """If all that holds a column back is a row with one binary, that binary says how far the column goes."""
    column = work.columns + j
    ends = cython.declare(cython.double[2])
    for way in range(2):
        direction: cython.double = 1.0 - 2.0 * way
        position = sole_lock(work, j, direction)
        if position < 0 or work.rows[column.cells[position].index].size != 2:
            continue
        cell = column.cells[position]
        row = work.rows + cell.index
        other = row.cells[1 - cell.twin]
        binary = work.columns + other.index
        if not work.integer[other.index] or binary.lower != 0 or binary.upper != 1:
            continue
        least, most = (column.lower, column.upper) if way == 0 else (-column.upper, -column.lower)
        side = side_of(row, work.doubts + cell.index, direction * cell.value < 0)
        is_exact: cython.bint = True
        for value in range(2):
            end = signed_by(over(minus(side, given(other.value * value)), given(cell.value)), direction)
            is_exact &= end.error == 0 and end.value >= least
            ends[value] = direction * min(floor(end.value) if work.integer[j] else end.value, most)
        if is_exact and follow_binary(work, j, other.index, ends[0] + 0.0, ends[1] + 0.0):
            return


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _quotient(value: cython.double, pivot: cython.double) -> Number:
    if fabs(pivot) == 1 or fabs(pivot) == fabs(value):
        return Number(value / pivot, 0.0)
    return over(given(value), given(pivot))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve_for(work: Workspace, i: cython.int, side: cython.int, j: cython.int, pivot: cython.double) -> cython.bint:
    """Aggregate column j by row i, held at this side, if that is exact. The terms stay in `work.terms`."""
    row, doubt = work.rows + i, work.doubts + i
    constant = _quotient(limit_of(row, side), pivot)
    if constant.error != 0 or doubt.sides[0] != 0 or doubt.sides[1] != 0:
        return False
    count: cython.int = 0
    work.work_left -= row.size
    for cell in row.cells[: row.size]:
        if cell.index != j:
            factor = _quotient(-cell.value, pivot)
            if factor.error != 0 or (work.locks[cell.index] and not work.integer[cell.index]):
                return False
            work.terms[count] = Cell(factor.value, cell.index, 0)
            count += 1
    return aggregate(work, j, constant.value, Span(work.terms, count), i)
