# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""A column need not go against its cost any further than it takes to satisfy every row that pushes it that way.

So no site ships more than a shop needs, and a big M that bounds its shipments can shrink.
"""

import cython
from cython.cimports.ipm.presolve.decimals import LARGEST_BOUND, Number, at_most, given, over, plus
from cython.cimports.ipm.presolve.integer.propagation import is_progress, narrow, reach_of
from cython.cimports.ipm.presolve.layout import finite
from cython.cimports.ipm.presolve.lines import is_cheap_to_measure
from cython.cimports.ipm.presolve.reach import limit_of
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import ceil, fabs


def bound_by_need(work: Workspace, j: cython.int) -> cython.void:
    column = work.columns + j
    for way in range(2):
        direction: cython.double = 1.0 - 2.0 * way
        least, most = (column.lower, column.upper) if way == 0 else (-column.upper, -column.lower)
        if direction * column.cost < 0 or not finite(least) or work.locks[j] or (work.integer[j] and most - least <= 1):
            continue
        needed: cython.double = least
        for cell in column.cells[: column.size]:
            side: cython.int = direction * cell.value > 0
            row = work.rows + cell.index
            if finite(limit_of(row, side)):
                if finite(limit_of(row, 1 - side)) or not is_cheap_to_measure(row):
                    needed = most
                else:
                    excess = reach_of(work, cell.index).excess[side]
                    step = over(excess, given(fabs(cell.value))) if finite(excess.value) else excess
                    needed = max(needed, at_most(plus(given(least), step)))
                if needed >= most:
                    break
        needed = ceil(needed) if work.integer[j] else needed
        if fabs(needed) < LARGEST_BOUND and needed < most and (work.integer[j] or is_progress(least, most, needed)):
            if work.known != cython.NULL:
                work.known[j] = direction * min(direction * work.known[j], needed)
            narrow(work, j, direction, Number(needed, 0.0), 0.0)
