"""A first basis for the simplex method, from a point that is thought to lie near the optimum."""

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.form import Basis, GeneralForm, Place

# A value within this share of a bound starts on it.
NEAR = 1e-9


def basis_at(form: GeneralForm, x: Floats) -> Basis:
    """What lies between its bounds is basic. The simplex method mends the count."""

    def places(values: Floats, lower: Floats, upper: Floats) -> Flags:
        near = NEAR * (1.0 + np.abs(values))
        at_upper = np.where(values >= upper - near, Place.UPPER, Place.BASIC)
        return np.where(values <= lower + near, Place.LOWER, at_upper).astype(np.int8)

    return Basis(places(x, form.lower, form.upper), places(form.A @ x, form.row_lower, form.row_upper))
