# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""Continuous columns that are whole in some optimum are called integers, if the objective then moves in whole steps.

A row gives a column a whole value if all else in it is a whole multiple of that column's entry. An equation then
settles it. So do all its rows and bounds together if it has a cost, which pushes it against one of them. And if the
rows bound only differences of continuous columns, as in a schedule, every vertex is whole. Then only those with a
cost are called so.
"""

import cython
from cython.cimports.ipm.presolve.decimals import GIVE, Number, given, is_whole, over
from cython.cimports.ipm.presolve.integer.propagation import narrow
from cython.cimports.ipm.presolve.layout import Cell, Line, finite
from cython.cimports.ipm.presolve.reach import limit_of
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import floor

MOST_ROUNDS = cython.declare(cython.int, 5)


def find_implied_integers(work: Workspace) -> cython.int:
    priced: cython.int = 0
    for j in range(work.n):
        priced += work.columns[j].alive != 0 and not work.integer[j] and work.columns[j].cost != 0
    if priced == 0:
        return 0
    memory = Scratch()
    continuous, found = memory.new_ints(work.m), memory.new_ints(work.n)
    count: cython.int = 0
    for j in range(work.n):
        for cell in work.columns[j].cells[: 0 if work.integer[j] else work.columns[j].size]:
            continuous[cell.index] += 1
    for _ in range(MOST_ROUNDS):
        before = count
        for j in range(work.n):
            column = work.columns + j
            if column.alive and not work.integer[j] and not work.locks[j] and _is_settled(work, j, continuous):
                work.integer[j], found[count] = True, j
                count += 1
                priced -= column.cost != 0
                for cell in column.cells[: column.size]:
                    continuous[cell.index] -= 1
        if count == before or priced == 0:
            break
    is_schedule: cython.bint = priced > 0 and _bounds_differences(work, continuous)
    for j in found[:count]:
        work.integer[j] = False
        if priced == 0:
            _call_integer(work, j)
    for j in range(work.n if is_schedule else 0):
        if work.known != cython.NULL:
            work.known[j] = floor(work.known[j] + GIVE)
        if work.columns[j].alive and work.columns[j].cost != 0 and not work.integer[j]:
            _call_integer(work, j)
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _call_integer(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    work.integer[j] = True
    narrow(work, j, 1.0, Number(column.upper, 0.0), GIVE)
    narrow(work, j, -1.0, Number(-column.lower, 0.0), GIVE)
    for cell in column.cells[: column.size]:
        work.touch_row(cell.index)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _bounds_differences(work: Workspace, continuous: cython.p_int) -> cython.bint:
    """Whether each row holds at most two continuous columns, with opposite entries, and whole multiples of those."""
    for j in range(work.n):
        if work.columns[j].alive and not work.integer[j] and (work.locks[j] or not _has_whole_bounds(work.columns + j)):
            return False
    for i in range(work.m):
        total, pivot = 0.0, 0.0
        for cell in work.rows[i].cells[: work.rows[i].size if continuous[i] else 0]:
            if not work.integer[cell.index]:
                total, pivot = total + cell.value, cell.value
        if continuous[i] > 2 or (continuous[i] == 2 and total != 0):
            return False
        if continuous[i] and not _holds_multiples(work, Cell(pivot, i, 0)):
            return False
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _has_whole_bounds(column: cython.pointer[Line]) -> cython.bint:
    return (is_whole(column.lower) or not finite(column.lower)) and (is_whole(column.upper) or not finite(column.upper))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_settled(work: Workspace, j: cython.int, continuous: cython.p_int) -> cython.bint:
    column = work.columns + j
    is_pushed: cython.bint = column.cost != 0 and _has_whole_bounds(column)
    for cell in column.cells[: column.size]:
        is_equation: cython.bint = work.rows[cell.index].lower == work.rows[cell.index].upper
        if is_pushed or is_equation:
            settles: cython.bint = continuous[cell.index] == 1 and _holds_multiples(work, cell)
            if settles and is_equation:
                return True
            is_pushed &= settles
    return is_pushed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _holds_multiples(work: Workspace, pivot: Cell) -> cython.bint:
    row = work.rows + pivot.index
    for side in range(2):
        limit = limit_of(row, side)
        if finite(limit) and (work.doubts[pivot.index].sides[side] != 0 or not _is_multiple(limit, pivot.value)):
            return False
    for cell in row.cells[: row.size]:  # noqa: SIM110 (no generators in a kernel)
        if not _is_multiple(cell.value, pivot.value):
            return False
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_multiple(value: cython.double, pivot: cython.double) -> cython.bint:
    quotient = over(given(value), given(pivot))
    return quotient.error == 0 and is_whole(quotient.value)
