# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""Continuous columns that are whole in every optimum are called integers, if the objective then moves in whole steps.

A row gives a column a whole value if all else in it is a whole multiple of that column's entry. An equation then
settles it. So do all its rows and bounds together if it has a cost, which pushes it against one of them.
"""

import cython
from cython.cimports.ipm.presolve.decimals import GIVE, Number, given, is_whole, over
from cython.cimports.ipm.presolve.integer.propagation import narrow
from cython.cimports.ipm.presolve.layout import Cell, finite
from cython.cimports.ipm.presolve.reach import limit_of
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.workspace import Workspace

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
    for j in found[:count]:
        work.integer[j] = priced == 0
        if priced == 0:
            narrow(work, j, 1.0, Number(work.columns[j].upper, 0.0), GIVE)
            narrow(work, j, -1.0, Number(-work.columns[j].lower, 0.0), GIVE)
            for cell in work.columns[j].cells[: work.columns[j].size]:
                work.touch_row(cell.index)
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_settled(work: Workspace, j: cython.int, continuous: cython.p_int) -> cython.bint:
    column = work.columns + j
    is_pushed: cython.bint = column.cost != 0
    for side in range(2):
        is_pushed &= is_whole(limit_of(column, side)) or not finite(limit_of(column, side))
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
