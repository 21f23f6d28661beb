"""Mehrotra's starting point, extended to bounds of every kind."""

import math

import numpy as np

from ipm.general import GeneralForm
from ipm.newton.linearization import Linearization

# A bound this many times further off than the size of x takes no part in the balance: its product would swamp the rest.
FAR = 1e6
# Below this share of the data's size a least-squares estimate is rounding, and says nothing about the solution's size.
NEGLIGIBLE = 1e-9
SH = 0.5
SS = SW = 1.0


def mehrotra_start(form: GeneralForm, newton: Linearization) -> None:
    """Set the point to the least-squares solutions of the primal and dual equations, moved well inside the bounds."""
    point, system, columns, signs = newton.point, newton.system, newton.columns, newton.signs
    (m, n), x = form.A.shape, point.x
    system.factor(np.ones(n))
    nearest_zero = np.minimum(np.maximum(0.0, form.lower), form.upper)
    system.solve(-nearest_zero, form.b, x, point.y, math.inf)
    minus_z = np.empty(n)
    system.solve(form.c, np.zeros(m), minus_z, point.y, math.inf)
    if not len(columns):
        return

    s, w = signs * x[columns] - newton.sides, signs * -minus_z[columns]
    boxed = np.isfinite(form.upper - form.lower)[columns]
    w[boxed & (w < 0)] = 0.0  # the other bound of the variable takes that sign
    # Where b is zero, only the bounds tell how large x is.
    x_size = np.abs(x).max() or (s[s > 0].min() if s.max() > 0 else 1.0)
    c_size = np.abs(form.c).max() or 1.0
    near = s <= FAR * max(x_size, s.min())
    s += max(-1.5 * s.min(), 0.0)
    w += max(-1.5 * w.min(), 0.0)
    near_s, near_w = s[near], w[near]
    total_s, total_w, product = near_s.sum(), near_w.sum(), (near_s * near_w).sum()
    if product > NEGLIGIBLE * x_size * c_size:
        s += SH * product / total_w
        w += SH * product / total_s
    else:
        s += x_size
        w += c_size
    s *= SS
    w *= SW
    if len(near_s) < len(s):
        w[~near] = (s[near] * w[near]).mean() / s[~near]
    point.s[:], point.w[:] = s, w
