# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""Columns that are multiples of each other merge if their costs are too; otherwise the dearer may go to a bound.

The two halves of a split free variable merge into one, which spares an interior point method their drift to infinity.
"""

import cython
from cython.cimports.ipm.presolve.layout import (
    LOWER,
    UPPER,
    ZERO,
    Interval,
    Line,
    Recovery,
    Span,
    add_to_values,
    constant,
    difference,
    finite,
    limits_of,
    resting_place,
    scaled,
    value_at,
)
from cython.cimports.ipm.presolve.rules.fixed_columns import fix_or_suspect
from cython.cimports.ipm.presolve.tape import pressed_place, split
from cython.cimports.ipm.presolve.twins import Twins
from cython.cimports.ipm.presolve.workspace import Workspace

# The merged column is kept + factor * gone - shift.
Merged = cython.struct(
    kept=cython.int,
    gone=cython.int,
    factor=cython.double,
    shift=cython.double,
    own=Interval,
    other=Interval,
    merged=Interval,
    entries=Span,
)


def merge_parallel_columns(work: Workspace, twins: Twins) -> cython.void:
    count = twins.screen(work.columns, work.n, work.columns_left)
    for j in twins.suspects[:count]:
        column = work.columns + j
        if column.size == 0 or work.halted():
            continue
        key = twins.key(column)
        slot = twins.slot(key)
        if slot[0] >= 0:
            _compare(work, twins, slot[0], j)
        if column.alive and slot[0] >= 0 and work.columns[slot[0]].alive:
            # The first of a family differs in cost, but a later member may not.
            priced = twins.slot(twins.key_with_cost(column, key))
            if priced[0] >= 0:
                _compare(work, twins, priced[0], j)
            if column.alive:
                priced[0] = j
        if column.alive and (slot[0] < 0 or not _can_dominate(work.columns + slot[0])):
            if slot[0] >= 0 and work.columns[slot[0]].alive:
                twins.slot(twins.key_with_cost(work.columns + slot[0], key))[0] = slot[0]
            slot[0] = j


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _can_dominate(column: cython.pointer[Line]) -> cython.bint:
    return column.alive and not (finite(column.lower) and finite(column.upper))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _compare(work: Workspace, twins: Twins, first: cython.int, second: cython.int) -> cython.void:
    factor = twins.ratio(work.columns + second, work.columns + first)
    if factor == 0 or first == second:
        return
    extra = difference(work.columns[second].cost, factor * work.columns[first].cost)
    if extra == 0:
        _merge(work, first, second, factor)
    elif not _fix_if_dominated(work, second, work.columns + first, factor, extra):
        _fix_if_dominated(work, first, work.columns + second, 1 / factor, -extra / factor)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fix_if_dominated(
    work: Workspace, j: cython.int, other: cython.pointer[Line], factor: cython.double, extra: cython.double
) -> cython.bint:
    """The reduced cost of column j is factor * that of the other + extra; a missing bound gives the other's a sign."""
    reach = scaled(limits_of(other), factor)
    if finite(reach.upper if extra > 0 else reach.lower):
        return False
    fix_or_suspect(work, j, LOWER if extra > 0 else UPPER)
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _merge(work: Workspace, kept: cython.int, gone: cython.int, factor: cython.double) -> cython.void:
    column = work.columns + kept
    own, other = limits_of(column), limits_of(work.columns + gone)
    reach = scaled(other, factor)
    merged = Interval(difference(own.lower, -reach.lower), difference(own.upper, -reach.upper))
    shift: cython.double = 0.0
    if resting_place(merged) == ZERO:  # a free column is nonbasic at zero, which must put both parts at rest
        shift = value_at(own, resting_place(own)) + factor * value_at(other, resting_place(other))
    entries = work.tape.keep(column) if shift != 0 else Span(cython.NULL, 0)
    step: Merged = Merged(kept, gone, factor, shift, own, other, merged, entries)
    work.tape.record(_undo, cython.address(step), cython.sizeof(step))
    work.offset += column.cost * shift
    for cell in entries.cells[: entries.size]:
        work.shift_sides(cell.index, cell.value * shift)
    work.remove_column(gone)
    column.lower, column.upper = merged.lower, merged.upper  # its rows were touched as they lost the other column
    work.touch_column(kept)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Merged], data)
    kept, shift = point.columns + step.kept, constant(point, step.shift)
    kept.value += shift
    add_to_values(step.entries, point.rows, shift)
    kept.place = pressed_place(point, kept, step.merged)
    split(point, kept, point.columns + step.gone, step.factor, step.own, step.other)
