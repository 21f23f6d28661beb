# cython: infer_types=True
"""A side is redundant too if it follows from the bounds that other rows imply for its columns.

Those bounds are used here and never written into the program, where they would only crowd its interior. The undo is
that of a redundant row.
"""

import cython
from cython.cimports.ipm.presolve.activity import bound_at, term
from cython.cimports.ipm.presolve.layout import ROUNDING, Extreme, Line, finite
from cython.cimports.ipm.presolve.rules.redundant_rows import relax_row
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdlib import calloc, free, malloc

# The tightest bounds that any one row implies for a column, and those rows.
Implied = cython.struct(lower=cython.double, upper=cython.double, lower_witness=cython.int, upper_witness=cython.int)


def drop_implied_sides(work: Workspace) -> cython.void:
    if not _has_inequality(work):
        return
    implied = cython.cast(cython.pointer[Implied], malloc((work.n + 1) * cython.sizeof(Implied)))
    weakened = cython.cast(cython.p_char, calloc(work.m + 1, 1))  # rows that can no longer be witnesses
    if implied == cython.NULL or weakened == cython.NULL:
        work.tape.out_of_memory = True
    else:
        for j in range(work.n):
            if work.columns[j].moved:
                work.announce_bounds(j)
            implied[j] = Implied(work.columns[j].lower, work.columns[j].upper, -1, -1)
        for i in range(work.m):
            if work.rows[i].size > 0:
                activity = work.activity(i)
                _imply(work, i, activity.least, work.rows[i].upper, 1.0, implied)
                _imply(work, i, activity.most, work.rows[i].lower, -1.0, implied)
        for i in range(work.m):
            if work.rows[i].size > 0 and work.rows[i].lower != work.rows[i].upper:
                _drop_sides(work, i, implied, weakened)
    free(implied)
    free(weakened)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _has_inequality(work: Workspace) -> cython.bint:
    i: cython.int = 0
    while i < work.m and (work.rows[i].size == 0 or work.rows[i].lower == work.rows[i].upper):
        i += 1
    return i < work.m


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _imply(
    work: Workspace,
    i: cython.int,
    extreme: Extreme,
    side: cython.double,
    sign: cython.double,
    implied: cython.pointer[Implied],
) -> cython.void:
    """Tighten the implied bounds by sign * a'x <= sign * side."""
    if extreme.infinite > 1 or not finite(side):
        return
    for cell in work.rows[i].cells[: work.rows[i].size]:
        column, bounds = work.columns + cell.index, implied + cell.index
        own = term(cell.value, bound_at(column, sign * cell.value < 0))
        if extreme.infinite == 0 or not finite(own):
            limit = (side - (extreme.total - own if finite(own) else extreme.total)) / cell.value
            if sign * cell.value > 0 and limit < bounds.upper:
                bounds.upper, bounds.upper_witness = limit, i
            elif sign * cell.value < 0 and limit > bounds.lower:
                bounds.lower, bounds.lower_witness = limit, i


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _drop_sides(
    work: Workspace, i: cython.int, implied: cython.pointer[Implied], weakened: cython.p_char
) -> cython.void:
    row = work.rows + i
    weakened[i] = True  # a row is no witness for itself
    drop_lower: cython.bint = finite(row.lower) and _holds(work, row, row.lower, -1.0, implied, weakened)
    drop_upper: cython.bint = finite(row.upper) and _holds(work, row, row.upper, 1.0, implied, weakened)
    weakened[i] = drop_lower or drop_upper
    if weakened[i]:
        relax_row(work, i, drop_lower, drop_upper)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _holds(
    work: Workspace,
    row: cython.pointer[Line],
    side: cython.double,
    sign: cython.double,
    implied: cython.pointer[Implied],
    weakened: cython.p_char,
) -> cython.bint:
    """Whether sign * a'x <= sign * side at every point within the implied bounds."""
    total: cython.double = 0.0
    for cell in row.cells[: row.size]:
        column, bounds = work.columns + cell.index, implied + cell.index
        if sign * cell.value > 0:
            bound = bounds.upper if bounds.upper_witness < 0 or not weakened[bounds.upper_witness] else column.upper
        else:
            bound = bounds.lower if bounds.lower_witness < 0 or not weakened[bounds.lower_witness] else column.lower
        total += term(cell.value, bound)
        if not finite(total):
            return False
    return sign * (total - side) <= ROUNDING * fabs(side)
