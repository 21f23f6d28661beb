# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""The range of a row of an integer program, with its error.

Whole terms are summed apart, so that a big M in a row and in its side costs the other terms no digits.
"""

import cython
from cython.cimports.ipm.presolve.decimals import (
    DATA_ROUNDING,
    ROUNDOFF,
    Number,
    given,
    is_short,
    is_whole,
    minus,
    signed_by,
    to_decimal,
)
from cython.cimports.ipm.presolve.layout import Line, finite
from cython.cimports.ipm.presolve.reach import Doubt, Reach, limit_of, sign_of
from cython.cimports.libc.math import INFINITY, fabs

Sum = cython.struct(
    whole=cython.double, rest=cython.double, magnitude=cython.double, is_decimal=cython.bint, endless=cython.int
)


def measure(
    reach: cython.pointer[Reach],
    row: cython.pointer[Line],
    doubt: cython.pointer[Doubt],
    columns: cython.pointer[Line],
    integer: cython.p_const_schar,
) -> cython.void:
    sums = cython.declare(Sum[2])  # the least and the greatest
    sums[0] = sums[1] = Sum(0.0, 0.0, 0.0, True, 0)
    reach.widest, reach.largest, reach.is_integer, reach.is_unit = 0.0, 0.0, True, True
    for cell in row.cells[: row.size]:
        column = columns + cell.index
        _add(cython.address(sums[cell.value < 0]), cell.value, column.lower)
        _add(cython.address(sums[cell.value > 0]), cell.value, column.upper)
        reach.widest = max(reach.widest, fabs(cell.value) * (column.upper - column.lower))
        reach.largest = max(reach.largest, fabs(cell.value))
        reach.is_integer &= integer[cell.index] != 0
        reach.is_unit &= fabs(cell.value) == 1
    for side in range(2):
        reach.endless[side] = sums[side].endless
        reach.room[side], reach.excess[side] = Number(INFINITY, 0.0), Number(-INFINITY, 0.0)
        if finite(limit_of(row, side)):
            limit = side_of(row, doubt, side)
            reach.room[side] = signed_by(_less(limit, sums[side], row.size), sign_of(side))
            reach.excess[side] = signed_by(_less(limit, sums[1 - side], row.size), -sign_of(side))
            if sums[1 - side].endless:
                reach.excess[side] = Number(INFINITY, 0.0)


def side_of(row: cython.pointer[Line], doubt: cython.pointer[Doubt], side: cython.int) -> Number:
    """A finite side. Its doubt, once it has any, includes the rounding of what it was at first."""
    return Number(limit_of(row, side), doubt.sides[side]) if doubt.sides[side] else given(limit_of(row, side))


def set_side(row: cython.pointer[Line], doubt: cython.pointer[Doubt], side: cython.int, number: Number) -> cython.void:
    doubt.sides[side] = number.error
    if side:
        row.lower = number.value
    else:
        row.upper = number.value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add(total: cython.pointer[Sum], coefficient: cython.double, bound: cython.double) -> cython.void:
    if bound == 0:
        return
    term = coefficient * bound
    if not finite(term):
        total.endless += 1
    elif is_whole(coefficient) and is_whole(bound) and fabs(total.whole) + fabs(term) < 9e15:
        total.whole += term
    else:
        total.rest += term
        total.magnitude += fabs(term)
        total.is_decimal = total.is_decimal and (
            is_short(coefficient) if is_whole(bound) else is_whole(coefficient) and is_short(bound)
        )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _less(limit: Number, total: Sum, size: cython.int) -> Number:
    rest = Number(total.rest, (DATA_ROUNDING + ROUNDOFF * size) * total.magnitude)
    if total.is_decimal and total.magnitude < 1e6 and rest.error < 1e-7:
        rest = Number(to_decimal(total.rest), 0.0)
    return minus(minus(limit, Number(total.whole, 0.0)), rest)
