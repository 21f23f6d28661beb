"""Keeps z = c - A'y true against rounding."""

import numpy as np

from ipm.core.arrays import Floats
from ipm.methods.textbook.common.problem import StandardProblem
from ipm.methods.textbook.common.projections import MOST_REPAIR


def refreshed(lp: StandardProblem, y: Floats, z: Floats) -> Floats:
    """c - A'y, as far as that agrees with the updated z. For a tiny slack it is rounding, and may be negative."""
    share = lp.number(MOST_REPAIR)
    return np.minimum(np.maximum(lp.reduced_costs(y), z * (1 - share)), z * (1 + share))
