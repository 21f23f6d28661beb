"""Scaling of rows and columns by powers of two, which rounds nothing."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point, compressed
from ipm.forms.equilibrate import equilibrate

# Entries within this factor of 1 gain nothing from scaling, and a textbook model then stays as it was written.
WELL_SCALED = 16.0
# So many entries fit in the cache.
STRETCH = 2**15


def is_well_scaled(form: GeneralForm) -> bool:
    data = form.A.data  # taken in stretches, so that a large matrix is never copied
    stretches = (np.abs(data[k : k + STRETCH]) for k in range(0, len(data), STRETCH))
    return all(sizes.max() <= WELL_SCALED and sizes.min() >= 1 / WELL_SCALED for sizes in stretches)


class Scaling:
    """A becomes R A S, so that x = S x' and y = R y'."""

    def __init__(self, form: GeneralForm) -> None:
        R, S, values = equilibrate(form.A)
        A = compressed(values, form.A.indices, form.A.indptr, form.A.shape)
        self.rows, self.columns = R, S
        self.form = GeneralForm(
            form.c * S, A, form.row_lower * R, form.row_upper * R, form.lower / S, form.upper / S, form.offset
        )

    def undo(self, point: Point) -> Point:
        return Point(point.x * self.columns, point.y * self.rows, point.z / self.columns, point.basis)

    def undo_ray(self, ray: Floats) -> Floats:
        return ray * self.columns

    def undo_farkas(self, y: Floats) -> Floats:
        return y * self.rows
