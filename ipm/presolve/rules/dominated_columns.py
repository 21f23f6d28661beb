# cython: infer_types=True
"""A column whose reduced cost has one sign at every dual feasible point goes to the bound on that side.

The sides of a row limit its dual, and so does a column with one entry that lacks a bound, whose reduced cost has a
known sign. The tightest such column is a witness, and stays: the duals of the reduced program then keep within the
limits, so the undo is that of a fixed column. Longer columns limit duals too, but seldom by enough to pay.
"""

import cython
from cython.cimports.ipm.presolve.layout import (
    LOWER,
    ROUNDING,
    UPPER,
    VIOLATION,
    Extreme,
    Line,
    finite,
    limits_of,
    value_at,
)
from cython.cimports.ipm.presolve.rules.fixed_columns import fix_or_suspect
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.stdlib import calloc, free, malloc

Dual = cython.struct(lower=cython.double, upper=cython.double, lower_witness=cython.int, upper_witness=cython.int)


def fix_dominated(work: Workspace) -> cython.void:
    """Only a column that shares a row with a witness is tried: the sides alone give no more than dual fixing."""
    duals = cython.cast(cython.pointer[Dual], malloc((work.m + 1) * cython.sizeof(Dual)))
    is_candidate = cython.cast(cython.p_char, calloc(work.n + 1, 1))
    if duals == cython.NULL or is_candidate == cython.NULL:
        work.tape.out_of_memory = True
    else:
        _limit_duals(work, duals)
        for i in range(work.m):
            if duals[i].lower_witness >= 0 or duals[i].upper_witness >= 0:
                for cell in work.rows[i].cells[: work.rows[i].size]:
                    is_candidate[cell.index] = cell.index not in (duals[i].lower_witness, duals[i].upper_witness)
        for j in range(work.n):
            if is_candidate[j] and not work.suspect:
                _fix_if_dominated(work, j, duals)
    free(duals)
    free(is_candidate)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _limit_duals(work: Workspace, duals: cython.pointer[Dual]) -> cython.void:
    for i in range(work.m):
        row = work.rows + i
        duals[i] = Dual(-INFINITY if finite(row.upper) else 0.0, INFINITY if finite(row.lower) else 0.0, -1, -1)
    for j in range(work.n):
        column = work.columns + j
        if column.size == 1:
            cell = column.cells[0]
            dual, limit = duals + cell.index, column.cost / cell.value
            if not finite(column.upper if cell.value > 0 else column.lower) and dual.lower <= limit < dual.upper:
                dual.upper, dual.upper_witness = limit, j
            if not finite(column.lower if cell.value > 0 else column.upper) and dual.lower < limit <= dual.upper:
                dual.lower, dual.lower_witness = limit, j


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _least(column: cython.pointer[Line], sign: cython.double, duals: cython.pointer[Dual]) -> Extreme:
    """The least value of sign * a'y. Gives up at an infinite term."""
    least = Extreme(0.0, 0.0, 0)
    for cell in column.cells[: column.size]:
        coefficient = sign * cell.value
        amount = coefficient * (duals[cell.index].lower if coefficient > 0 else duals[cell.index].upper)
        if not finite(amount):
            return Extreme(0.0, 0.0, 1)
        least.total += amount
        least.magnitude += fabs(amount)
    return least


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fix_if_dominated(work: Workspace, j: cython.int, duals: cython.pointer[Dual]) -> cython.void:
    column = work.columns + j
    for way in range(2):
        sign: cython.double = 1.0 if way == 0 else -1.0
        place: cython.int = LOWER if way == 0 else UPPER
        least = _least(column, -sign, duals)
        if least.infinite == 0:
            margin = sign * column.cost + least.total  # the least of sign * (c - a'y)
            magnitude = least.magnitude + column.magnitude
            if margin > VIOLATION * magnitude or (
                margin >= -ROUNDING * magnitude and finite(value_at(limits_of(column), place))
            ):
                fix_or_suspect(work, j, place)
                return
