# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A column whose value is known moves into the sides of its rows and the objective's constant."""

import cython
from cython.cimports.ipm.presolve.decimals import given, times
from cython.cimports.ipm.presolve.layout import (
    LOWER,
    Recovery,
    Span,
    State,
    add_to_values,
    constant,
    dual_along,
    finite,
    limits_of,
    value_at,
)
from cython.cimports.ipm.presolve.workspace import Workspace

Fixed = cython.struct(column=cython.int, place=cython.int, value=cython.double, cost=cython.double, entries=Span)


def fix_column(work: Workspace, j: cython.int, place: cython.int) -> cython.void:
    """Remove column j, at this place within its bounds."""
    column = work.columns + j
    value = value_at(limits_of(column), place)
    step: Fixed = Fixed(j, place, value, column.cost, work.tape.keep(column))
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    if value != 0:
        work.offset += column.cost * value
        for cell in column.cells[: column.size]:
            work.shift_sides(cell.index, cell.value * value)
    work.remove_column(j)


def fix_at(work: Workspace, j: cython.int, value: cython.double) -> cython.void:
    """Remove a column of a mixed program, at this value."""
    column = work.columns + j
    step: Fixed = Fixed(j, LOWER, value, 0.0, Span(cython.NULL, 0))
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    column.lower = column.upper = value
    if value != 0:
        work.shift_offset(column.cost * value)
        for cell in column.cells[: column.size]:
            for side in range(2):
                work.shift_side(cell.index, side, times(given(cell.value), given(value)))
    work.remove_column(j)


def fix_or_suspect(work: Workspace, j: cython.int, place: cython.int) -> cython.void:
    """Column j gains all the way to this bound. If there is none, the program has no optimum."""
    if finite(value_at(limits_of(work.columns + j), place)):
        fix_column(work, j, place)
    else:
        work.suspect = True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Fixed], data)
    value = constant(point, step.value)
    point.columns[step.column] = State(
        value, constant(point, step.cost) - dual_along(step.entries, point.rows), step.place
    )
    if value != 0:
        add_to_values(step.entries, point.rows, value)
