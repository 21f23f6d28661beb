# cython: infer_types=True
"""Slack columns, which turn every row into an equation."""

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_doubles, new_ints
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.libc.math import fabs

from ipm.core.arrays import Floats
from ipm.core.capacity import extended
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
        b, zeros, signs, widths = new_doubles(m), new_doubles(added), new_doubles(added), new_doubles(added)
        rows, ends = new_ints(added), new_ints(added)
        side, sign, width = doubles(b, m), doubles(signs, added), doubles(widths, added)
        row, end = ints(rows, added), ints(ends, added)
        k: cython.int = 0
        for i in range(m):
            from_upper: cython.bint = fabs(upper[i]) < fabs(lower[i])  # the smaller side loses fewer digits
            side[i] = upper[i] if from_upper else lower[i]
            if lower[i] != upper[i]:
                row[k], end[k], sign[k], width[k] = i, entries + k + 1, 1 if from_upper else -1, upper[i] - lower[i]
                k += 1
        parts: tuple[np.ndarray, ...] = extended(A.data, signs), extended(A.indices, rows), extended(A.indptr, ends)
        self.form = GeneralForm(
            extended(form.c, zeros),
            compressed(parts[0], parts[1], parts[2], (m, self.count + added)),
            b,
            b,
            extended(form.lower, zeros),
            extended(form.upper, widths),
            form.offset,
        )

    def undo(self, point: Point) -> Point:
        return Point(point.x[: self.count], point.y, point.z[: self.count])

    def undo_ray(self, ray: Floats) -> Floats:
        return ray[: self.count]

    def undo_farkas(self, y: Floats) -> Floats:
        return y
