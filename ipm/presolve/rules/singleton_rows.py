# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A row with one entry is a pair of bounds on its column."""

import cython
from cython.cimports.ipm.presolve.layout import BASIC, Recovery, State, Tightening, divided, limits_of
from cython.cimports.ipm.presolve.tape import hand_back
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

Singleton = cython.struct(row=cython.int, column=cython.int, coefficient=cython.double, taken=Tightening)


def turn_into_bounds(work: Workspace, i: cython.int) -> cython.void:
    row = work.rows + i
    j, coefficient = row.cells[0].index, row.cells[0].value
    taken = work.intersect(work.columns + j, divided(limits_of(row), coefficient), row.magnitude / fabs(coefficient))
    if work.suspect:
        work.impossible_row = i
    else:
        step: Singleton = Singleton(i, j, coefficient, taken)
        work.tape.record(_undo, cython.address(step), cython.sizeof(step))
        work.remove_row(i)
        work.tighten_bounds(j, taken.limits)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Singleton], data)
    row, column = point.rows + step.row, point.columns + step.column
    row[0] = State(step.coefficient * column.value, 0.0, BASIC)
    hand_back(point, column, row, step.coefficient, step.taken)
