"""Scaling of rows and columns by powers of two, which rounds nothing."""

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point, compressed
from ipm.forms.equilibrate import equilibrate
from ipm.native.scans import least_size, peak

# Entries within this factor of 1 gain nothing from scaling, and a textbook model then stays as it was written.
WELL_SCALED = 16.0


def is_well_scaled(form: GeneralForm) -> bool:
    return peak(form.A.data) <= WELL_SCALED and least_size(form.A.data) >= 1 / WELL_SCALED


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
