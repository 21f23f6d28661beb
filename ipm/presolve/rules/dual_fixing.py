# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A column that no row stops from moving the way its cost prefers goes to that bound.

If it costs nothing and has no bound that way, it can satisfy all its rows, and they go with it. An empty column is
the simplest case.
"""

import cython
from cython.cimports.ipm.presolve.decimals import LARGEST_BOUND
from cython.cimports.ipm.presolve.layout import (
    BASIC,
    LOWER,
    UPPER,
    Interval,
    Recovery,
    Span,
    State,
    add_to_values,
    constant,
    finite,
    limits_of,
    mirrored,
    resting_place,
    value_at,
)
from cython.cimports.ipm.presolve.rules.fixed_columns import fix_at, fix_column, fix_or_suspect
from cython.cimports.ipm.presolve.rules.redundant_rows import drop_row
from cython.cimports.ipm.presolve.workspace import NO_FALL, NO_RISE, Workspace
from cython.cimports.libc.math import fabs

# `sides` pairs with `entries`: the value of each cell is the one finite side of that row.
Loose = cython.struct(column=cython.int, direction=cython.double, bounds=Interval, entries=Span, sides=Span)


def fix_unlocked(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    may_fall: cython.bint = column.cost >= 0 and not (work.mixed and work.locks[j] & NO_FALL)
    may_rise: cython.bint = column.cost <= 0 and not (work.mixed and work.locks[j] & NO_RISE)
    for cell in column.cells[: column.size]:
        row = work.rows + cell.index
        may_fall &= not finite(row.lower if cell.value > 0 else row.upper)
        may_rise &= not finite(row.upper if cell.value > 0 else row.lower)
        if not may_fall and not may_rise:
            return
    if work.mixed:
        _fix_mixed(work, j, may_fall, may_rise)
    elif may_fall and may_rise:
        fix_column(work, j, resting_place(limits_of(column)))
    elif column.cost == 0 and not finite(column.lower if may_fall else column.upper):
        _remove_with_rows(work, j, -1.0 if may_fall else 1.0)
    else:
        fix_or_suspect(work, j, LOWER if may_fall else UPPER)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fix_mixed(work: Workspace, j: cython.int, may_fall: cython.bint, may_rise: cython.bint) -> cython.void:
    """A column that gains without end stays, for the relaxation to show that."""
    column = work.columns + j
    value = column.lower if may_fall else column.upper
    if may_fall and may_rise:
        value = min(max(0.0, column.lower), column.upper)
    if (may_fall or may_rise) and fabs(value) < LARGEST_BOUND:
        fix_at(work, j, value)
    elif (may_fall or may_rise) and column.cost == 0 and not finite(value) and not work.integer[j]:
        _remove_with_rows(work, j, -1.0 if may_fall else 1.0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _remove_with_rows(work: Workspace, j: cython.int, direction: cython.double) -> cython.void:
    column = work.columns + j
    entries, sides = work.tape.keep(column), work.tape.keep(column)
    for k in range(sides.size):
        row = work.rows + sides.cells[k].index
        sides.cells[k].value = row.lower if sides.cells[k].value * direction > 0 else row.upper
    step: Loose = Loose(j, direction, limits_of(column), entries, sides)
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    work.remove_column(j)
    for cell in entries.cells[: entries.size]:
        drop_row(work, cell.index)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    """Move the column from its rest just far enough for every row. The last row to need it leaves the basis."""
    step = cython.cast(cython.pointer[Loose], data)
    place = resting_place(step.bounds)
    value = constant(point, value_at(step.bounds, place))
    last: cython.int = -1
    for k in range(step.entries.size):
        cell = step.entries.cells[k]
        needed = (constant(point, step.sides.cells[k].value) - point.rows[cell.index].value) / cell.value
        if step.direction * needed > step.direction * value:
            value, last = needed, k
    point.columns[step.column] = State(value, 0.0, place if last < 0 else BASIC)
    add_to_values(step.entries, point.rows, value)
    if last >= 0:
        cell = step.entries.cells[last]
        point.rows[cell.index].place = mirrored(LOWER, cell.value * step.direction)
