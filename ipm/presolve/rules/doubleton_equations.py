# cython: infer_types=True
# mypy: disable-error-code="valid-type"
"""An equation with two entries passes one column's bounds to the other, and then substitutes it."""

import cython
from cython.cimports.ipm.presolve.layout import (
    Interval,
    Recovery,
    Tightening,
    difference,
    divided,
    limits_of,
    scaled,
)
from cython.cimports.ipm.presolve.rules.substitution import keeps_sparse, substitute
from cython.cimports.ipm.presolve.tape import hand_back
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

# The shorter column goes, which is less work, unless that multiplies its entries by more than this.
MOST_GROWTH = cython.declare(cython.double, 100.0)
# Coefficients further apart than this would make bounds of a size that the program did not have.
WIDEST_RATIO = cython.declare(cython.double, 1e6)

Passed = cython.struct(
    row=cython.int, kept=cython.int, gone=cython.int, coefficient=cython.double, factor=cython.double, taken=Tightening
)


def eliminate_doubleton(work: Workspace, i: cython.int) -> cython.void:
    row = work.rows + i
    position: cython.int = work.columns[row.cells[1].index].size < work.columns[row.cells[0].index].size
    if not keeps_sparse(work, i, row.cells[position].index):
        return
    if fabs(row.cells[1 - position].value) > MOST_GROWTH * fabs(row.cells[position].value):
        position = 1 - position
    gone, kept = row.cells[position], row.cells[1 - position]
    if fabs(gone.value) > WIDEST_RATIO * fabs(kept.value):
        return
    reach = scaled(limits_of(work.columns + gone.index), gone.value)
    rest = Interval(difference(row.lower, reach.upper), difference(row.lower, reach.lower))
    taken = work.intersect(
        work.columns + kept.index, divided(rest, kept.value), (row.magnitude + fabs(row.lower)) / fabs(kept.value)
    )
    if work.suspect:
        return
    if taken.took_lower or taken.took_upper:
        step: Passed = Passed(i, kept.index, gone.index, kept.value, -kept.value / gone.value, taken)
        work.tape.record(_undo, cython.address(step), cython.sizeof(step))
        work.tighten_bounds(kept.index, taken.limits)
    substitute(work, i, position)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _undo(data: cython.p_void, point: cython.pointer[Recovery]) -> cython.void:
    step = cython.cast(cython.pointer[Passed], data)
    moved = hand_back(point, point.columns + step.kept, point.columns + step.gone, step.factor, step.taken)
    point.rows[step.row].dual += moved / step.coefficient
