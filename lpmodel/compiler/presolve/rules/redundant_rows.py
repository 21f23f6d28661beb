# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A side that the bounds of a row's columns already imply is dropped, and so is a row that has no other.

An empty row is the simplest case.
"""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.lpmodel.compiler.presolve.layout import (
    BASIC,
    ROUNDING,
    VIOLATION,
    Recovery,
    Span,
    State,
    finite,
    limits_of,
    value_along,
)
from cython.cimports.lpmodel.compiler.presolve.workspace import Workspace

Dropped = cython.struct(row=cython.int, entries=Span)


def drop_redundant_sides(work: Workspace, i: cython.int) -> cython.void:
    row, activity = work.rows + i, work.activity(i)
    if row.size == 0:
        allowed = VIOLATION * row.magnitude
        if row.lower > allowed or row.upper < -allowed:
            work.suspect = True
        else:
            drop_row(work, i)
        return
    least, most, sides = activity.least, activity.most, limits_of(row)
    if least.infinite == 0 and least.total >= row.lower - ROUNDING * (least.magnitude + row.magnitude):
        sides.lower = -INFINITY
    if most.infinite == 0 and most.total <= row.upper + ROUNDING * (most.magnitude + row.magnitude):
        sides.upper = INFINITY
    if not finite(sides.lower) and not finite(sides.upper):
        drop_row(work, i)
    elif row.lower != row.upper and (sides.lower != row.lower or sides.upper != row.upper):
        work.set_sides(i, sides)


def drop_row(work: Workspace, i: cython.int) -> cython.void:
    """Remove row i. It comes back basic, with no dual."""
    step: Dropped = Dropped(i, work.tape.keep(work.rows + i))
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    work.remove_row(i)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Dropped], data)
    point.rows[step.row] = State(value_along(step.entries, point.columns), 0.0, BASIC)
