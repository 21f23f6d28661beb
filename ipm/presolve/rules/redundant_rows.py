# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A side that the bounds of a row's columns already imply is dropped, and so is a row that has no other.

An empty row is the simplest case.
"""

import cython
from cython.cimports.ipm.presolve.layout import (
    BASIC,
    ROUNDING,
    VIOLATION,
    Interval,
    Recovery,
    Span,
    State,
    finite,
    value_along,
)
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import INFINITY

Dropped = cython.struct(row=cython.int, entries=Span)


def drop_redundant_sides(work: Workspace, i: cython.int) -> cython.void:
    row, activity = work.rows + i, work.activity(i)
    if row.size == 0:
        allowed = VIOLATION * row.magnitude
        if row.lower > allowed or row.upper < -allowed:
            work.suspect, work.impossible_row = True, i
        else:
            drop_row(work, i)
        return
    least, most = activity.least, activity.most
    drop_lower: cython.bint = least.infinite == 0 and least.total >= row.lower - ROUNDING * (
        least.magnitude + row.magnitude
    )
    drop_upper: cython.bint = most.infinite == 0 and most.total <= row.upper + ROUNDING * (
        most.magnitude + row.magnitude
    )
    relax_row(work, i, drop_lower, drop_upper)


def relax_row(work: Workspace, i: cython.int, drop_lower: cython.bint, drop_upper: cython.bint) -> cython.void:
    """Drop these sides. An equation keeps both unless it can lose both: with one implied, it is a forcing row."""
    row = work.rows + i
    lower: cython.double = -INFINITY if drop_lower else row.lower
    upper: cython.double = INFINITY if drop_upper else row.upper
    if not finite(lower) and not finite(upper):
        drop_row(work, i)
    elif row.lower != row.upper and (lower != row.lower or upper != row.upper):
        work.set_sides(i, Interval(lower, upper))


def drop_row(work: Workspace, i: cython.int) -> cython.void:
    """Remove row i. It comes back basic, with no dual."""
    note_activity(work, i)
    work.remove_row(i)


def note_activity(work: Workspace, i: cython.int) -> cython.void:
    """Have postsolve compute the row's activity at this point from its entries."""
    step: Dropped = Dropped(i, work.tape.keep(work.rows + i))
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Dropped], data)
    point.rows[step.row] = State(value_along(step.entries, point.columns), 0.0, BASIC)
