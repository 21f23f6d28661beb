# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""No term of a row can rise above its least value by more than all of them leave over. That bounds its column.

A side that the bounds keep is dropped. Forcing rows and rows with one entry are special cases.
"""

import cython
from cython.cimports.ipm.presolve.decimals import (
    DATA_ROUNDING,
    GIVE,
    HARMLESS,
    LARGEST_BOUND,
    Number,
    at_most,
    given,
    over,
    plus,
    signed_by,
)
from cython.cimports.ipm.presolve.layout import Interval, finite
from cython.cimports.ipm.presolve.lines import is_cheap_to_measure
from cython.cimports.ipm.presolve.reach import Reach, limit_of, set_side, side_of, sign_of
from cython.cimports.ipm.presolve.workspace import NEEDED, SLACK, Workspace
from cython.cimports.libc.math import INFINITY, fabs, floor

# A continuous bound moves only by this share of its range or more, or two rows could push each other for ever.
LEAST_PROGRESS = cython.declare(cython.double, 0.05)


def propagate(work: Workspace, i: cython.int, all_bounds: cython.bint) -> cython.void:
    """Without `all_bounds` a continuous column is only ever fixed: one that lacks a bound is easier to remove."""
    row, reach, unit = work.rows + i, work.reach(i), work.doubts[i].unit
    is_kept = cython.declare(cython.bint[2])
    for side in range(2):
        if reach.endless[side] == 0 and at_most(reach.room[side]) < -GIVE * unit:
            work.suspect = True
            return
        is_kept[side] = at_most(reach.excess[side]) <= HARMLESS * unit
    if row.size == 0 or (is_kept[0] and is_kept[1]):
        work.remove_row(i)
    elif row.size == 1 and not work.integer[row.cells[0].index] and not work.locks[row.cells[0].index]:
        _turn_into_bounds(work, i)
    else:
        for side in range(2):
            if not is_kept[side] and reach.endless[side] <= 1 and reach.room[side].value < reach.widest:
                _bound_columns(work, i, side, all_bounds)
        for side in range(2):
            if is_kept[side] and finite(limit_of(row, side)) and row.lower != row.upper:
                set_side(row, work.doubts + i, side, Number(sign_of(side) * INFINITY, 0.0))
                work.touch_row(i)
                work.touch_columns_of(i)


def narrow(work: Workspace, j: cython.int, direction: cython.double, limit: Number, give: cython.double) -> cython.void:
    """See that direction * x[j] <= limit. An integer is rounded down, but up from within `give` of a whole number."""
    column = work.columns + j
    least, most = (column.lower, column.upper) if direction > 0 else (-column.upper, -column.lower)
    top = at_most(limit)
    if work.locks[j] & SLACK:  # its bounds are the switch's to set
        work.locks[j] |= NEEDED if direction < 0 and top < -GIVE else 0
        return
    if work.integer[j] and floor(top) != top:
        top = floor(top + min(give + DATA_ROUNDING * fabs(top), 0.5))
    if work.integer[j] and top < least:
        work.suspect = True
    elif top < most:
        top = max(top, least)
        work.tighten_bounds(j, Interval(least, top + 0.0) if direction > 0 else Interval(0.0 - top, column.upper))
        work.announce_bounds(j)


def is_progress(least: cython.double, most: cython.double, limit: cython.double) -> cython.bint:
    """Whether it is worth moving the upper bound of a continuous column to this limit."""
    return not finite(most) or limit < most - max(LEAST_PROGRESS * min(most - least, max(fabs(most), 1.0)), 1e3 * GIVE)


def reach_of(work: Workspace, i: cython.int) -> cython.pointer[Reach]:
    """For the rules of columns. Measuring a row wipes out the changes that would have queued it."""
    if work.rows[i].changes > 0:
        work.queue_row(i)
    return work.reach(i)


def is_bound_implied(work: Workspace, j: cython.int, direction: cython.double, by_rounding: cython.bint) -> cython.bint:
    """Whether some row keeps column j within its bound in this direction, or within what rounds to it."""
    column = work.columns + j
    most = column.upper if direction > 0 else -column.lower
    if not finite(most):
        return True
    most += 0.99 if by_rounding and work.integer[j] else 0.0
    for cell in column.cells[: column.size]:
        side: cython.int = direction * cell.value < 0
        if not finite(limit_of(work.rows + cell.index, side)) or not is_cheap_to_measure(work.rows + cell.index):
            continue
        if at_most(_limit(work, reach_of(work, cell.index), side, j, cell.value)) <= most:
            return True
    return False


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _limit(
    work: Workspace, reach: cython.pointer[Reach], side: cython.int, j: cython.int, entry: cython.double
) -> Number:
    """How far this side lets column j go, in the direction in which its term rises."""
    least = work.columns[j].lower if sign_of(side) * entry > 0 else -work.columns[j].upper
    if reach.endless[side] != (0 if finite(least) else 1):
        return Number(INFINITY, 0.0)
    step = over(reach.room[side], given(fabs(entry)))
    return plus(given(least), step) if finite(least) else step


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _bound_columns(work: Workspace, i: cython.int, side: cython.int, all_bounds: cython.bint) -> cython.void:
    """The other side may have moved bounds since the row was measured, so it is measured again if need be."""
    row, reach = work.rows + i, work.reach(i)
    work.work_left -= row.size
    for cell in row.cells[: row.size]:
        j, column = cell.index, work.columns + cell.index
        span = column.upper - column.lower
        if fabs(cell.value) * span <= reach.room[side].value or span == 0:
            continue
        direction: cython.double = 1.0 if sign_of(side) * cell.value > 0 else -1.0
        limit = _limit(work, reach, side, j, cell.value)
        least, most = (column.lower, column.upper) if direction > 0 else (-column.upper, -column.lower)
        if fabs(limit.value) < LARGEST_BOUND and (
            work.integer[j] or at_most(limit) <= least or (all_bounds and is_progress(least, most, at_most(limit)))
        ):
            narrow(work, j, direction, limit, GIVE * work.doubts[i].unit / fabs(cell.value))
    if row.changes > 0:
        work.queue_row(i)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _turn_into_bounds(work: Workspace, i: cython.int) -> cython.void:
    row, doubt = work.rows + i, work.doubts + i
    j, entry = row.cells[0].index, row.cells[0].value
    for side in range(2):
        if finite(limit_of(row, side)):
            limit = Number(limit_of(row, side), doubt.sides[side])  # a side that is only copied is a bound as given
            if fabs(entry) != 1:
                limit = over(side_of(row, doubt, side), given(fabs(entry)))
            narrow(work, j, 1.0 if sign_of(side) * entry > 0 else -1.0, signed_by(limit, sign_of(side)), 0.0)
    work.remove_row(i)
