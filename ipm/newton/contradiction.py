"""Equations that contradict each other, whatever the bounds."""

import math

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm
from ipm.newton.system import NewtonSystem

# A least-squares residual below this share of b may be rounding.
SIGNIFICANT = 1e-9


def contradiction(form: GeneralForm, system: NewtonSystem) -> Floats | None:
    """Multipliers with A'y = 0 and b'y > 0, if Ax = b seems to have no solution. `system` is factored with H = I.

    No Newton direction exists then, so a method cannot find this certificate by iterating.
    """
    m, n = form.A.shape
    x, dy = np.empty(n), np.empty(m)
    system.solve(np.zeros(n), form.b, x, dy, math.inf)
    y = form.b - form.A @ x
    if not np.abs(y).max(initial=0.0) > SIGNIFICANT * np.abs(form.b).max(initial=0.0):
        return None
    for _ in range(2):  # take away the part that A' sees; a second pass takes away the rounding of the first
        system.solve(form.A.T @ y, np.zeros(m), x, dy, math.inf)
        y -= dy
    return y * np.sign((form.b * y).sum())
