# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""A row that is a multiple of another passes its sides to it."""

import cython
from cython.cimports.ipm.presolve.decimals import Number, given, over
from cython.cimports.ipm.presolve.layout import BASIC, Recovery, State, Tightening, divided, finite, limits_of
from cython.cimports.ipm.presolve.reach import limit_of, set_side, side_of, sign_of
from cython.cimports.ipm.presolve.tape import hand_back
from cython.cimports.ipm.presolve.twins import Twins
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

Merged = cython.struct(kept=cython.int, gone=cython.int, factor=cython.double, taken=Tightening)


def merge_parallel_rows(work: Workspace, twins: Twins) -> cython.void:
    count = twins.screen(work.rows, work.m, work.rows_left)
    for i in twins.suspects[:count]:
        if work.rows[i].size > 1 and not work.suspect:
            slot = twins.slot(twins.key(work.rows + i))
            factor = twins.ratio(work.rows + i, work.rows + slot[0]) if slot[0] >= 0 else 0.0
            if factor != 0 and work.mixed:
                _merge_exactly(work, slot[0], i, factor)
            elif factor != 0:
                _merge(work, slot[0], i, factor)
            else:
                slot[0] = i


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _merge(work: Workspace, kept: cython.int, gone: cython.int, factor: cython.double) -> cython.void:
    """Row `gone` is `factor` times row `kept`."""
    row = work.rows + kept
    magnitude = max(row.magnitude, work.rows[gone].magnitude / fabs(factor))
    taken = work.intersect(row, divided(limits_of(work.rows + gone), factor), magnitude)
    if not work.suspect:
        step: Merged = Merged(kept, gone, factor, taken)
        work.tape.record(_undo, cython.address(step), cython.sizeof(step))
        row.magnitude = magnitude
        work.remove_row(gone)
        work.set_sides(kept, taken.limits)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _merge_exactly(work: Workspace, kept: cython.int, gone: cython.int, factor: cython.double) -> cython.void:
    """Sides that cross are left to the relaxation, which knows its own tolerance."""
    row, other, doubt = work.rows + kept, work.rows + gone, work.doubts + kept
    sides = cython.declare(Number[2])
    for side in range(2):
        theirs: cython.int = side if factor > 0 else 1 - side
        sides[side] = Number(limit_of(row, side), doubt.sides[side])
        if finite(limit_of(other, theirs)):
            passed = Number(factor * limit_of(other, theirs), work.doubts[gone].sides[theirs])
            if fabs(factor) != 1:
                passed = over(side_of(other, work.doubts + gone, theirs), given(factor))
            if sign_of(side) * passed.value < sign_of(side) * sides[side].value:
                sides[side] = passed
    if sides[1].value <= sides[0].value:
        for side in range(2):
            set_side(row, doubt, side, sides[side])
        doubt.unit = min(doubt.unit, work.doubts[gone].unit / fabs(factor))
        work.remove_row(gone)
        work.touch_row(kept)
        work.queue_row(kept)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Merged], data)
    kept, gone = point.rows + step.kept, point.rows + step.gone
    gone[0] = State(step.factor * kept.value, 0.0, BASIC)
    hand_back(point, kept, gone, step.factor, step.taken)
