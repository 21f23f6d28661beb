# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""If a value of a binary implies bounds that leave one of its rows slack, its entry takes up that slack.

This is `large_entries` with the bounds of a probe: x <= 100 y becomes x <= 30 y if y = 1 implies x <= 30. The new row
holds for every plan, and implies the old one.
"""

import cython
from cython.cimports.ipm.presolve.decimals import HARMLESS, Number, at_most, given, minus, plus, signed_by, times
from cython.cimports.ipm.presolve.integer.trial import Trial
from cython.cimports.ipm.presolve.layout import Line, finite
from cython.cimports.ipm.presolve.reach import limit_of, set_side, side_of, sign_of
from cython.cimports.libc.math import INFINITY, fabs

LONGEST_ROW = cython.declare(cython.int, 50)
# The slack must be this share of the entry, or of 1. So must the old entry be of the new, and the new of the old or 0.
LEAST_CHANGE = cython.declare(cython.double, 1e-3)


def note_peaks(trial: Trial, j: cython.int, peaks: cython.p_double) -> cython.void:
    """For each row of column j, the most that the other terms can be on trial; infinite if that is no news."""
    column = trial.work.columns + j
    for k in range(column.size):
        row = trial.work.rows + column.cells[k].index
        peaks[k] = INFINITY
        if row.size <= LONGEST_ROW and finite(row.lower) != finite(row.upper):
            sign, total = sign_of(finite(row.lower)), 0.0
            trial.effort += row.size
            for cell in row.cells[: row.size]:
                bounds = trial.bounds[cell.index]
                total += sign * cell.value * (bounds.upper if sign * cell.value > 0 else bounds.lower)
            if sign * limit_of(row, finite(row.lower)) - total > LEAST_CHANGE * max(fabs(column.cells[k].value), 1.0):
                peaks[k] = _peak(trial, row, j, sign)


def lift_rows(
    trial: Trial, j: cython.int, low_peaks: cython.p_const_double, high_peaks: cython.p_const_double
) -> cython.int:
    """Change the rows of a binary by the peaks at its two values, and return how many. No trial may be open."""
    column = trial.work.columns + j
    count: cython.int = 0
    for k in range(column.size - 1, -1, -1):  # backwards, since a cell that goes is replaced by the last
        if not (finite(low_peaks[k]) or finite(high_peaks[k])):
            continue
        i, entry = column.cells[k].index, column.cells[k].value
        row, doubt = trial.work.rows + i, trial.work.doubts + i
        side: cython.int = finite(row.lower)
        sign = sign_of(side)
        low = signed_by(side_of(row, doubt, side), sign)
        high = given(high_peaks[k]) if finite(high_peaks[k]) else minus(low, given(sign * entry))
        low = given(low_peaks[k]) if finite(low_peaks[k]) else low
        lifted = minus(low, high)
        if fabs(lifted.value) < LEAST_CHANGE * fabs(entry):
            lifted = Number(0.0, lifted.error + fabs(lifted.value))
        if lifted.error <= HARMLESS * doubt.unit and LEAST_CHANGE * fabs(lifted.value) <= fabs(entry):
            set_side(row, doubt, side, Number(sign * low.value + 0.0, lifted.error))
            trial.work.set_entry(i, j, sign * lifted.value)
            trial.refresh(2 * i + side)
            count += 1
    return count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _peak(trial: Trial, row: cython.pointer[Line], j: cython.int, sign: cython.double) -> cython.double:
    total = Number(0.0, 0.0)
    for cell in row.cells[: row.size]:
        if cell.index != j:
            bounds = trial.bounds[cell.index]
            total = plus(
                total, times(given(sign * cell.value), given(bounds.upper if sign * cell.value > 0 else bounds.lower))
            )
    return at_most(total)
