# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A row that holds only with every column at one of its bounds fixes them all there."""

import cython
from cython.cimports.ipm.presolve.layout import (
    BASIC,
    LOWER,
    ROUNDING,
    UPPER,
    VIOLATION,
    Recovery,
    Span,
    State,
    mirrored,
    value_along,
)
from cython.cimports.ipm.presolve.rules.fixed_columns import fix_column
from cython.cimports.ipm.presolve.workspace import Workspace

Forcing = cython.struct(row=cython.int, place=cython.int, entries=Span)


def force_columns(work: Workspace, i: cython.int) -> cython.void:
    row, activity = work.rows + i, work.activity(i)
    if activity.least.infinite == 0:
        _force(work, i, UPPER, row.upper - activity.least.total, activity.least.magnitude + row.magnitude)
    if activity.most.infinite == 0 and row.alive:
        _force(work, i, LOWER, activity.most.total - row.lower, activity.most.magnitude + row.magnitude)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _force(
    work: Workspace, i: cython.int, place: cython.int, slack: cython.double, magnitude: cython.double
) -> cython.void:
    """Fix the columns if the side at `place` leaves them no room."""
    if slack < -VIOLATION * magnitude:
        work.suspect, work.impossible_row = True, i
    elif slack <= ROUNDING * magnitude and not _wait_for_bounds(work, i):
        entries = work.tape.keep(work.rows + i)
        step: Forcing = Forcing(i, place, entries)
        work.tape.record(_undo, cython.address(step), cython.sizeof(step))
        work.remove_row(i)
        for cell in entries.cells[: entries.size]:
            fix_column(work, cell.index, mirrored(place, -cell.value))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _wait_for_bounds(work: Workspace, i: cython.int) -> cython.bint:
    """Whether the row's activity may predate a tighter bound. It is then touched, and gets another turn."""
    for cell in work.rows[i].cells[: work.rows[i].size]:
        work.announce_bounds(cell.index)
    return work.rows[i].changes > 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    """Give the row the least dual that leaves each column pressing on the bound where it was fixed."""
    step = cython.cast(cython.pointer[Forcing], data)
    sign: cython.double = 1.0 if step.place == LOWER else -1.0
    dual: cython.double = 0.0
    entering: cython.int = -1
    for cell in step.entries.cells[: step.entries.size]:
        needed = point.columns[cell.index].dual / cell.value
        if sign * needed > sign * dual:
            dual, entering = needed, cell.index
    point.rows[step.row] = State(value_along(step.entries, point.columns), dual, BASIC if entering < 0 else step.place)
    if entering >= 0:
        for cell in step.entries.cells[: step.entries.size]:
            point.columns[cell.index].dual -= cell.value * dual
        point.columns[entering].dual, point.columns[entering].place = 0.0, BASIC
