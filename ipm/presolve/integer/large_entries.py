# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""If one step of an integer always satisfies a row, its entry need be no larger than the row's excess.

So x <= 1e9 y with x <= 10 becomes x <= 10 y (Savelsbergh, 1994). The excess is rounded up, so the step still satisfies
the row. Without the step the row says what it did.
"""

import cython
from cython.cimports.ipm.presolve.decimals import at_most, given, times
from cython.cimports.ipm.presolve.layout import finite
from cython.cimports.ipm.presolve.reach import sign_of
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import copysign, fabs

# A smaller entry would be lost in the tolerance of the relaxation.
LEAST_EXCESS = cython.declare(cython.double, 1e-6)
LEAST_SHRINKING = cython.declare(cython.double, 1.001)


def shrink_entries(work: Workspace, i: cython.int) -> cython.void:
    row, reach = work.rows + i, work.reach(i)
    side: cython.int = finite(row.lower)
    excess = at_most(reach.excess[side])
    if (side and finite(row.upper)) or reach.excess[side].value < LEAST_EXCESS:
        return
    for k in range(row.size if reach.largest > LEAST_SHRINKING * excess else 0):
        cell, column = row.cells + k, work.columns + row.cells[k].index
        if work.integer[cell.index] and fabs(cell.value) > LEAST_SHRINKING * excess:
            bound = given(column.upper if sign_of(side) * cell.value > 0 else column.lower)
            work.shift_side(i, side, times(given(cell.value), bound))
            cell.value = column.cells[cell.twin].value = copysign(excess, cell.value)
            work.shift_side(i, side, times(given(-cell.value), bound))
            work.touch_row(i)
            work.queue_row(i)
