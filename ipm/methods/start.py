"""Mehrotra's starting point, extended to bounds of every kind."""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_indices, doubles, ints
from cython.cimports.ipm.native.vectors import largest
from cython.cimports.ipm.newton.iterate import Iterate
from cython.cimports.ipm.newton.linearization import Linearization
from cython.cimports.libc.math import INFINITY

from ipm.core.form import GeneralForm
from ipm.core.options import Options

# A bound this many times further off than the size of x takes no part in the balance: its product would swamp the rest.
FAR = cython.declare(cython.double, 1e6)
# Below this share of the data's size the products s w are rounding, and say nothing about the size of a solution.
NEGLIGIBLE = cython.declare(cython.double, 1e-9)


def place_start(form: GeneralForm, newton: Linearization, options: Options, depth: float = 1.0) -> None:
    """Mehrotra's start, with s and w times `depth`, and any part that the user gave in place of his."""
    mehrotra_start(form, newton)
    point: Iterate = newton.point
    k: cython.int
    for k in range(point.bounds):
        point.ps[k], point.pw[k] = depth * point.ps[k], depth * point.pw[k]
    if options.has_start:
        from ipm.methods.given import adopt_start

        adopt_start(newton, options)


def mehrotra_start(form: GeneralForm, newton: Linearization) -> None:
    """Set the point to the least-squares solutions of the primal and dual equations, moved well inside the bounds."""
    point, system, (m, n) = newton.point, newton.system, form.A.shape
    nearest_zero, minus_z = np.minimum(np.maximum(0.0, form.lower), form.upper), np.empty(n)
    system.factor(np.ones(n))
    system.solve(-nearest_zero, form.b, point.x, point.y, INFINITY)
    system.solve(form.c, np.zeros(m), minus_z, point.y, INFINITY)
    if len(point.s):
        _fill_pairs(point, form, newton, doubles(minus_z, n))
        _move_inside(point, largest(doubles(form.c, n), n) or 1.0)


@cython.cfunc
def _fill_pairs(point: Iterate, form: GeneralForm, newton: Linearization, minus_z: cython.p_double) -> cython.int:
    """s = Gx - h and G'w = z. Of two bounds on one variable, the one that z presses on takes all of it."""
    lower, upper = doubles(form.lower, point.n), doubles(form.upper, point.n)
    sign, side = doubles(newton.signs, point.bounds), doubles(newton.sides, point.bounds)
    column = ints(newton.columns, point.bounds)
    check_indices(column, point.bounds, point.n)
    k: cython.int
    for k in range(point.bounds):
        j: cython.int = column[k]
        point.ps[k], point.pw[k] = sign[k] * point.px[j] - side[k], -sign[k] * minus_z[j]
        if upper[j] - lower[j] < INFINITY:
            point.pw[k] = max(point.pw[k], 0.0)
    return 0


@cython.cfunc
def _move_inside(point: Iterate, c_size: cython.double) -> cython.int:
    """Shift s and w to be positive, then further so that their products are of one size."""
    s, w = point.ps, point.pw
    k: cython.int
    least_s: cython.double = INFINITY
    least_w: cython.double = INFINITY
    nearest: cython.double = INFINITY
    for k in range(point.bounds):
        least_s, least_w = min(least_s, s[k]), min(least_w, w[k])
        if s[k] > 0:
            nearest = min(nearest, s[k])
    # Where b is zero, only the bounds tell how large x is.
    x_size: cython.double = largest(point.px, point.n) or (nearest if nearest < INFINITY else 1.0)
    s_shift: cython.double = max(-1.5 * least_s, 0.0)
    w_shift: cython.double = max(-1.5 * least_w, 0.0)
    far: cython.double = FAR * max(x_size, least_s)

    total_s: cython.double = 0.0
    total_w: cython.double = 0.0
    product: cython.double = 0.0
    near: cython.int = 0
    for k in range(point.bounds):
        if s[k] <= far:
            total_s, total_w, near = total_s + s[k] + s_shift, total_w + w[k] + w_shift, near + 1
            product += (s[k] + s_shift) * (w[k] + w_shift)
    informative: cython.bint = product > NEGLIGIBLE * x_size * c_size
    more_s: cython.double = 0.5 * product / total_w if informative else x_size
    more_w: cython.double = 0.5 * product / total_s if informative else c_size
    mu: cython.double = (product + more_s * total_w + more_w * total_s) / near + more_s * more_w
    for k in range(point.bounds):
        w[k] = w[k] + w_shift + more_w if s[k] <= far else mu / s[k]
        s[k] += s_shift + more_s
    return 0
