# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""An inequality that alone stops a column from moving the way its cost prefers holds as an equation.

The column's reduced cost then keeps the row's dual on the right side of zero, so the dual program is unchanged.
"""

import cython
from cython.cimports.ipm.presolve.layout import (
    BASIC,
    UPPER,
    Interval,
    Recovery,
    finite,
    limits_of,
    mirrored,
    value_at,
)
from cython.cimports.ipm.presolve.workspace import Workspace

Tight = cython.struct(row=cython.int, place=cython.int)


def tighten_sole_lock(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    for way in range(2):
        direction: cython.double = 1.0 if way == 0 else -1.0
        if not finite(column.upper if direction > 0 else column.lower):
            position = sole_lock(work, j, direction)
            if position >= 0:
                cell = column.cells[position]
                make_equation(work, cell.index, mirrored(UPPER, cell.value * direction))


def sole_lock(work: Workspace, j: cython.int, direction: cython.double) -> cython.int:
    """If the cost allows this direction and just one row stops it, that row's position in column j; otherwise -1."""
    column = work.columns + j
    position: cython.int = -1
    if column.cost * direction <= 0:
        for k in range(column.size):
            row = work.rows + column.cells[k].index
            if finite(row.upper if column.cells[k].value * direction > 0 else row.lower):
                if position >= 0:
                    return -1
                position = k
    return position


def make_equation(work: Workspace, i: cython.int, place: cython.int) -> cython.void:
    """Hold row i at the side at `place`."""
    row = work.rows + i
    if row.lower != row.upper:
        step: Tight = Tight(i, place)
        work.tape.record(_undo, cython.address(step), cython.sizeof(step))
        side = value_at(limits_of(row), place)
        work.set_sides(i, Interval(side, side))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Tight], data)
    if point.rows[step.row].place != BASIC:
        point.rows[step.row].place = step.place
