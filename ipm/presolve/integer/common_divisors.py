# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""A row of integers takes only multiples of its entries' common divisor: divide by it, and round the sides in."""

import cython
from cython.cimports.ipm.presolve.decimals import DATA_ROUNDING, HARMLESS, Number, is_whole
from cython.cimports.ipm.presolve.layout import Line, finite
from cython.cimports.ipm.presolve.reach import limit_of, set_side, sign_of
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs, floor, rint

# Numbers that this factor makes whole have a common divisor: six decimals, or thirds and sevenths.
DENOMINATOR = cython.declare(cython.double, 21e6)
# A row is not divided if that would make an entry larger than this, and than it was.
LARGEST_WHOLE_ENTRY = cython.declare(cython.double, 1e4)


def divide_row(work: Workspace, i: cython.int) -> cython.void:
    """A side that misses a multiple only by rounding, or harmlessly in the user's units, goes to that multiple."""
    row, reach, doubt = work.rows + i, work.reach(i), work.doubts + i
    if not reach.is_integer or row.size == 0:
        return
    divisor: cython.double = 1.0 if reach.is_unit else _divisor(row)
    if divisor == 0 or (divisor < 1 and reach.largest > divisor * LARGEST_WHOLE_ENTRY):
        return
    if not reach.is_unit:
        for k in range(row.size):
            cell = row.cells + k
            if cell.value != rint(cell.value / divisor):
                cell.value = work.columns[cell.index].cells[cell.twin].value = rint(cell.value / divisor)
                work.touch_row(i)
    for side in range(2):
        limit = limit_of(row, side)
        if finite(limit) and (divisor != 1 or doubt.sides[side] != 0 or not is_whole(limit)):
            top = sign_of(side) * limit / divisor
            give = (HARMLESS * doubt.unit + doubt.sides[side]) / divisor + DATA_ROUNDING * fabs(top)
            top = rint(top) if rint(top) <= top + give else floor(top)
            set_side(row, doubt, side, Number(sign_of(side) * top + 0.0, 0.0))
            work.touch_row(i)
    doubt.unit = 1.0
    work.suspect |= row.lower > row.upper


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _divisor(row: cython.pointer[Line]) -> cython.double:
    """The greatest number that all entries are whole multiples of; 0 if none is found."""
    scale: cython.double = 1.0
    for cell in row.cells[: row.size]:
        if not is_whole(cell.value):
            scale = DENOMINATOR
            break
    divisor: cython.longlong = 0
    for cell in row.cells[: row.size]:
        scaled = fabs(cell.value) * scale
        if scale != 1 and (scaled > 4e15 or fabs(scaled - rint(scaled)) > DATA_ROUNDING * scaled):
            return 0.0
        other = cython.cast(cython.longlong, rint(scaled))
        while other != 0 and divisor != 1:
            divisor, other = other, divisor % other
    return divisor / scale
