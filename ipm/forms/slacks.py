# cython: infer_types=True
"""Slack columns, which turn every row into an equation."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_doubles, new_ints
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from ipm.core.arrays import Floats
from ipm.core.capacity import WORTH_RESERVING, extended
from ipm.core.form import GeneralForm, Point, compressed


class Slacks:
    """Each inequality gains a column: a'x + s = upper or a'x - s = lower, with s from 0 to the width of the row."""

    def __init__(self, form: GeneralForm) -> None:
        A, self.count = form.A, len(form.c)
        m: cython.int = len(form.row_lower)
        entries: cython.int = len(A.data)
        lower, upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
        added: cython.int = 0
        for i in range(m):
            added += lower[i] != upper[i]
        n: cython.int = self.count
        b, values, rows, starts = (
            new_doubles(m),
            _doubles(A.data, added),
            _ints(A.indices, added),
            _ints(A.indptr, added),
        )
        uppers = _doubles(form.upper, added)
        side, sign, width = doubles(b, m), doubles(values, entries + added) + entries, doubles(uppers, n + added) + n
        row, end = ints(rows, entries + added) + entries, ints(starts, n + 1 + added) + n + 1
        k: cython.int = 0
        for i in range(m):
            from_upper: cython.bint = fabs(upper[i]) < fabs(lower[i])  # the smaller side loses fewer digits
            side[i] = upper[i] if from_upper else lower[i]
            if lower[i] != upper[i]:
                row[k], end[k], sign[k], width[k] = i, entries + k + 1, 1 if from_upper else -1, upper[i] - lower[i]
                k += 1
        matrix = compressed(values, rows, starts, (m, n + added))
        self.form = GeneralForm(_doubles(form.c, added), matrix, b, b, _doubles(form.lower, added), uppers, form.offset)

    def undo(self, point: Point) -> Point:
        return Point(point.x[: self.count], point.y, point.z[: self.count])

    def undo_ray(self, ray: Floats) -> Floats:
        return ray[: self.count]

    def undo_farkas(self, y: Floats) -> Floats:
        return y


@cython.cfunc
def _doubles(array: np.ndarray, more: cython.int) -> object:
    """The array, followed by zeros."""
    size: cython.Py_ssize_t = len(array)
    if size >= WORTH_RESERVING:
        return extended(array, new_doubles(more))
    longer = new_doubles(size + more)
    memcpy(doubles(longer, size), doubles(array, size), size * cython.sizeof(cython.double))
    return longer


@cython.cfunc
def _ints(array: np.ndarray, more: cython.int) -> object:
    size: cython.Py_ssize_t = len(array)
    if size >= WORTH_RESERVING:
        return extended(array, new_ints(more))
    longer = new_ints(size + more)
    memcpy(ints(longer, size), ints(array, size), size * cython.sizeof(cython.int))
    return longer
