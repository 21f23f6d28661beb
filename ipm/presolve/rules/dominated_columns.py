# cython: infer_types=True
"""A column whose reduced cost has one sign at every dual feasible point goes to the bound on that side.

The sides of a row limit its dual, and so does each column that lacks a bound, whose reduced cost has a known sign.
Such a column is a witness, and stays: the duals of the reduced program then keep within the limits, so the undo is
that of a fixed column.
"""

import cython
from cython.cimports.ipm.presolve.layout import (
    LOWER,
    ROUNDING,
    UPPER,
    VIOLATION,
    Extreme,
    Line,
    difference,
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
    duals = cython.cast(cython.pointer[Dual], malloc((work.m + 1) * cython.sizeof(Dual)))
    is_witness = cython.cast(cython.p_char, calloc(work.n + 1, 1))
    if duals == cython.NULL or is_witness == cython.NULL:
        work.tape.out_of_memory = True
    else:
        _limit_duals(work, duals, is_witness)
        for j in range(work.n):
            if work.columns[j].size > 0 and not is_witness[j] and not work.suspect:
                _fix_if_dominated(work, j, duals)
    free(duals)
    free(is_witness)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _limit_duals(work: Workspace, duals: cython.pointer[Dual], is_witness: cython.p_char) -> cython.void:
    """Columns with one entry go first, since their limits need no others; only the tightest of them are witnesses."""
    for i in range(work.m):
        row = work.rows + i
        duals[i] = Dual(-INFINITY if finite(row.upper) else 0.0, INFINITY if finite(row.lower) else 0.0, -1, -1)
    for j in range(work.n):
        if work.columns[j].size == 1:
            _limit_by_column(work, j, duals)
    for dual in duals[: work.m]:
        if dual.lower_witness >= 0:
            is_witness[dual.lower_witness] = True
        if dual.upper_witness >= 0:
            is_witness[dual.upper_witness] = True
    for j in range(work.n):
        if work.columns[j].size > 1:
            is_witness[j] = _limit_by_column(work, j, duals)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _limit_by_column(work: Workspace, j: cython.int, duals: cython.pointer[Dual]) -> cython.bint:
    column = work.columns + j
    from_above: cython.bint = not finite(column.upper) and _limit(column, j, 1.0, duals)
    from_below: cython.bint = not finite(column.lower) and _limit(column, j, -1.0, duals)
    return from_above or from_below


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _limit(
    column: cython.pointer[Line], j: cython.int, sign: cython.double, duals: cython.pointer[Dual]
) -> cython.bint:
    """Tighten the duals by sign * a'y <= sign * c. Returns whether any changed."""
    least = _least(column, sign, duals, 1)
    changed: cython.bint = False
    if least.infinite > 1:
        return False
    for cell in column.cells[: column.size]:
        dual, coefficient = duals + cell.index, sign * cell.value
        own = coefficient * (dual.lower if coefficient > 0 else dual.upper)
        if least.infinite == 1 and finite(own):
            continue
        if column.size == 1:
            limit = column.cost / cell.value
        else:
            limit = difference(sign * column.cost, difference(least.total, own if finite(own) else 0.0)) / coefficient
        if coefficient > 0 and dual.lower <= limit < dual.upper:
            dual.upper, dual.upper_witness, changed = limit, j, True
        elif coefficient < 0 and dual.lower < limit <= dual.upper:
            dual.lower, dual.lower_witness, changed = limit, j, True
    return changed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _least(
    column: cython.pointer[Line], sign: cython.double, duals: cython.pointer[Dual], most_infinite: cython.int
) -> Extreme:
    """The least value of sign * a'y. Gives up beyond `most_infinite` infinite terms."""
    least = Extreme(0.0, 0.0, 0)
    for cell in column.cells[: column.size]:
        coefficient = sign * cell.value
        amount = coefficient * (duals[cell.index].lower if coefficient > 0 else duals[cell.index].upper)
        if finite(amount):
            least.total += amount
            least.magnitude += fabs(amount)
        else:
            least.infinite += 1
            if least.infinite > most_infinite:
                break
    return least


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fix_if_dominated(work: Workspace, j: cython.int, duals: cython.pointer[Dual]) -> cython.void:
    column = work.columns + j
    for way in range(2):
        sign: cython.double = 1.0 if way == 0 else -1.0
        place: cython.int = LOWER if way == 0 else UPPER
        least = _least(column, -sign, duals, 0)
        if least.infinite == 0:
            margin = sign * column.cost + least.total  # the least of sign * (c - a'y)
            magnitude = least.magnitude + column.magnitude
            if margin > VIOLATION * magnitude or (
                margin >= -ROUNDING * magnitude and finite(value_at(limits_of(column), place))
            ):
                fix_or_suspect(work, j, place)
                return
