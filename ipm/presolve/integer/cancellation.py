# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""A row that holds a multiple of an equation, or of all but one of its entries, is shorter without it."""

import cython
from cython.cimports.ipm.presolve.decimals import HARMLESS, Number, given, minus, over, times
from cython.cimports.ipm.presolve.layout import Cell, finite
from cython.cimports.ipm.presolve.reach import limit_of, side_of
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

# Entries that the sweep may read, per entry of the matrix, and more for each one that it removes.
READINGS = cython.declare(cython.longlong, 10)
READINGS_PER_REMOVED = cython.declare(cython.longlong, 100)
LARGEST_MULTIPLE = cython.declare(cython.double, 1e3)


def cancel_entries(work: Workspace) -> cython.int:
    memory = Scratch()
    dense = cython.cast(cython.p_double, memory.zeros(work.n, cython.sizeof(cython.double)))
    effort: cython.longlong = 0
    for i in range(work.m):
        effort += READINGS * work.rows[i].size
    for i in range(work.m):
        row, doubt = work.rows + i, work.doubts + i
        if effort > 0 and row.size > 2 and row.lower == row.upper and doubt.sides[0] == doubt.sides[1] == 0:
            for cell in row.cells[: row.size]:
                dense[cell.index] = cell.value
            effort -= _cancel_by(work, i, dense)
            for cell in row.cells[: row.size]:
                dense[cell.index] = 0.0
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _cancel_by(work: Workspace, i: cython.int, dense: cython.p_double) -> cython.longlong:
    """Such a row is in one of the equation's two shortest columns. Returns the effort, less what it has earned."""
    row = work.rows + i
    shortest = cython.declare(cython.int[2])
    shortest[0] = shortest[1] = -1
    for cell in row.cells[: row.size]:
        if shortest[0] < 0 or work.columns[cell.index].size < work.columns[shortest[0]].size:
            shortest[0], shortest[1] = cell.index, shortest[0]
        elif shortest[1] < 0 or work.columns[cell.index].size < work.columns[shortest[1]].size:
            shortest[1] = cell.index
    effort: cython.longlong = 0
    for j in shortest:
        column = work.columns + j
        for k in range(column.size - 1, -1, -1):  # backwards, since a cell that goes is replaced by the last
            cell = column.cells[k]
            size = work.rows[cell.index].size
            if cell.index != i and size >= row.size - 1:
                effort += size
                if _subtract(work, i, cell.index, _multiple(cell.value, dense[j]), dense):
                    effort -= READINGS_PER_REMOVED * (size - work.rows[cell.index].size)
    return effort


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _multiple(entry: cython.double, pivot: cython.double) -> cython.double:
    """Their ratio, or 0 if that is not exact."""
    ratio = Number(entry / pivot, 0.0) if fabs(entry) == fabs(pivot) else over(given(entry), given(pivot))
    return ratio.value if ratio.error == 0 and 1 / LARGEST_MULTIPLE <= fabs(ratio.value) <= LARGEST_MULTIPLE else 0.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _subtract(
    work: Workspace, i: cython.int, target: cython.int, multiple: cython.double, dense: cython.p_double
) -> cython.bint:
    """Take a multiple of equation i off the target, if every entry that they share cancels."""
    row, other, doubt = work.rows + i, work.rows + target, work.doubts + target
    shared: cython.int = 0
    is_integer: cython.bint = True
    for cell in other.cells[: other.size if multiple != 0 else 0]:
        if dense[cell.index] != 0 and _multiple(cell.value, dense[cell.index]) != multiple:
            return False
        shared += dense[cell.index] != 0
        is_integer &= work.integer[cell.index] != 0
    if shared < row.size - 1:
        return False
    added: Cell = Cell(0.0, -1, 0)
    for cell in row.cells[: row.size if shared < row.size else 0]:
        if work.find(target, cell.index) < 0:
            entry = times(given(-multiple), given(cell.value))
            added = Cell(entry.value, cell.index, 0)
            is_spoiling: cython.bint = not work.integer[cell.index] and (is_integer or work.locks[cell.index] != 0)
            if is_spoiling or (entry.error != 0 and fabs(multiple) != 1):
                return False
    moved = times(given(multiple), given(row.upper))
    for side in range(2):
        if (
            finite(limit_of(other, side))
            and minus(side_of(other, doubt, side), moved).error > HARMLESS / 100 * doubt.unit
        ):
            return False
    for k in range(other.size - 1, -1, -1):
        if dense[other.cells[k].index] != 0:
            work.remove_entry(target, k)
    if added.index >= 0:
        work.set_entry(target, added.index, added.value)
    for side in range(2):
        work.shift_side(target, side, moved)
    return True
