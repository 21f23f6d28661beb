# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A column with one entry and no cost is a slack: its bounds widen the sides of its row."""

import cython
from cython.cimports.ipm.presolve.layout import Interval, Recovery, difference, finite, limits_of, scaled
from cython.cimports.ipm.presolve.rules.redundant_rows import drop_row
from cython.cimports.ipm.presolve.tape import pressed_place, split
from cython.cimports.ipm.presolve.workspace import Workspace

Slack = cython.struct(
    row=cython.int, column=cython.int, coefficient=cython.double, bounds=Interval, sides=Interval, widened=Interval
)


def absorb_slack(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    i, coefficient = column.cells[0].index, column.cells[0].value
    row = work.rows + i
    reach = scaled(limits_of(column), coefficient)
    widened = Interval(difference(row.lower, reach.upper), difference(row.upper, reach.lower))
    step: Slack = Slack(i, j, coefficient, limits_of(column), limits_of(row), widened)
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    work.remove_column(j)
    if finite(widened.lower) or finite(widened.upper):
        work.set_sides(i, widened)
    else:
        drop_row(work, i)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Slack], data)
    row = point.rows + step.row
    row.place = pressed_place(point, row, step.widened)
    split(point, row, point.columns + step.column, -step.coefficient, step.sides, step.bounds)
