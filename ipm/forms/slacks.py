# cython: infer_types=True
"""Slack columns, which turn every row into an equation."""

import cython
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
        n: cython.int = self.count
        b, values, rows, starts = (
            new_doubles(m),
            extended(A.data, new_doubles(added)),
            extended(A.indices, new_ints(added)),
            extended(A.indptr, new_ints(added)),
        )
        uppers = extended(form.upper, new_doubles(added))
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
        self.form = GeneralForm(
            extended(form.c, new_doubles(added)),
            matrix,
            b,
            b,
            extended(form.lower, new_doubles(added)),
            uppers,
            form.offset,
        )

    def undo(self, point: Point) -> Point:
        return Point(point.x[: self.count], point.y, point.z[: self.count])

    def undo_ray(self, ray: Floats) -> Floats:
        return ray[: self.count]

    def undo_farkas(self, y: Floats) -> Floats:
        return y
