# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A column with one entry and no cost is a slack: its bounds widen the sides of its row."""

import cython
from cython.cimports.ipm.presolve.decimals import Number, given, is_whole, times
from cython.cimports.ipm.presolve.layout import Interval, Recovery, difference, finite, limits_of, scaled
from cython.cimports.ipm.presolve.reach import limit_of, set_side, sign_of
from cython.cimports.ipm.presolve.rules.redundant_rows import drop_row, note_activity
from cython.cimports.ipm.presolve.tape import pressed_place, split
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import INFINITY, fabs

Slack = cython.struct(
    row=cython.int, column=cython.int, coefficient=cython.double, bounds=Interval, sides=Interval, widened=Interval
)


def absorb_slack(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    i, coefficient = column.cells[0].index, column.cells[0].value
    row = work.rows + i
    if work.mixed and not _takes_any_value(work, j, i, coefficient):
        return
    reach = scaled(limits_of(column), coefficient)
    widened = Interval(difference(row.lower, reach.upper), difference(row.upper, reach.lower))
    step: Slack = Slack(i, j, coefficient, limits_of(column), limits_of(row), widened)
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    work.remove_column(j)
    if work.mixed:
        note_activity(work, i)
        _widen_exactly(work, i, j, coefficient)
    elif finite(widened.lower) or finite(widened.upper):
        work.set_sides(i, widened)
    else:
        drop_row(work, i)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _takes_any_value(work: Workspace, j: cython.int, i: cython.int, coefficient: cython.double) -> cython.bint:
    """Whether the column can make up whatever the rest of the row leaves. An integer can if that is always whole."""
    row = work.rows + i
    if work.locks[j] or not work.integer[j]:
        return not work.locks[j]
    work.work_left -= row.size
    for cell in row.cells[: row.size]:
        if not work.integer[cell.index] or not is_whole(cell.value):
            return False
    return fabs(coefficient) == 1 and is_whole(row.lower) and is_whole(row.upper)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _widen_exactly(work: Workspace, i: cython.int, j: cython.int, coefficient: cython.double) -> cython.void:
    for side in range(2):
        bound = limit_of(work.columns + j, side if coefficient < 0 else 1 - side)
        if finite(bound):
            work.shift_side(i, side, times(given(coefficient), given(bound)))
        else:
            set_side(work.rows + i, work.doubts + i, side, Number(sign_of(side) * INFINITY, 0.0))
    work.touch_columns_of(i)
    work.queue_row(i)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Slack], data)
    row = point.rows + step.row
    row.place = pressed_place(point, row, step.widened)
    split(point, row, point.columns + step.column, -step.coefficient, step.sides, step.bounds)
