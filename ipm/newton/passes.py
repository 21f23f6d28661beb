# cython: infer_types=True
"""The vector work of a `Linearization`, as passes over one thread's variables and their bounds."""

import cython
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest
from cython.cimports.ipm.newton.passes import Given, Part, Vectors
from cython.cimports.libc.math import fabs

# Gondzio's correctors pull each product s w back to within these multiples of the target.
SMALLEST_PRODUCT = cython.declare(cython.double, 0.1)
LARGEST_PRODUCT = cython.declare(cython.double, 10.0)


def measure(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """With `share` for tau: z, c tau - z and the bounds' residual; the sums c'x, h'w and s'w; the peak error and x."""
    x, s, w, z, h, column, sign = v.point.x, v.point.s, v.point.w, v.z, v.h, v.column, v.sign
    slack, dual, c = v.bound_residual, v.dual_residual, v.c
    error, bound, products = 0.0, 0.0, 0.0
    for j in range(part.first, part.last):
        z[j] = 0.0
    for k in range(part.start, part.end):
        z[column[k]] += sign[k] * w[k]
        slack[k] = (h[k] * given.share + s[k]) - sign[k] * x[column[k]]
        error = max(error, fabs(slack[k]) - 1e-15 * s[k])  # a far bound cannot be met more closely
        bound += h[k] * w[k]
        products += s[k] * w[k]
    for j in range(part.first, part.last):
        dual[j] = c[j] * given.share - z[j]
    part.sums[0] = dot(c + part.first, x + part.first, part.last - part.first)
    part.sums[1], part.sums[2] = bound, products
    part.peaks[0], part.peaks[1] = error, largest(x + part.first, part.last - part.first)


def weigh(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """H, with no entry below target / (primal^2 + x^2)."""
    x, s, w, column, weight, over_s, over_w = v.point.x, v.point.s, v.point.w, v.column, v.weight, v.over_s, v.over_w
    for k in range(part.start, part.end):
        over_s[k], over_w[k] = 1.0 / s[k], 1.0 / w[k]
    for j in range(part.first, part.last):
        weight[j] = 0.0
    for k in range(part.start, part.end):
        weight[column[k]] += w[k] * over_s[k]
    for j in range(part.first, part.last):
        square = given.primal * given.primal + x[j] * x[j]
        if weight[j] * square < given.target:
            weight[j] = given.target / square


def aim_at(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    s, w, aim = v.point.s, v.point.w, v.aim
    for k in range(part.start, part.end):
        aim[k] = given.target - s[k] * w[k]


def aim_past(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """At the target, less a share of the direction's products."""
    s, w, ds, dw, aim = v.point.s, v.point.w, v.direction.s, v.direction.w, v.aim
    for k in range(part.start, part.end):
        aim[k] = given.target - s[k] * w[k] - given.share * ds[k] * dw[k]


def aim_at_outliers(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """As the direction does, and at the products that a primal and a dual step would leave far from the target."""
    s, w, ds, dw, aim = v.point.s, v.point.w, v.direction.s, v.direction.w, v.aim
    low, high = SMALLEST_PRODUCT * given.target, LARGEST_PRODUCT * given.target
    for k in range(part.start, part.end):
        product = (s[k] + given.primal * ds[k]) * (w[k] + given.dual * dw[k])
        aim[k] = w[k] * ds[k] + s[k] * dw[k] + max(min(max(product, low), high) - product, -high)


def reduce(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """f, for the aim and a share of the residuals."""
    f, w, column, sign, aim, over_s, slack = v.f, v.point.w, v.column, v.sign, v.aim, v.over_s, v.bound_residual
    dual = v.dual_residual
    for j in range(part.first, part.last):
        f[j] = given.share * dual[j]
    for k in range(part.start, part.end):
        f[column[k]] -= sign[k] * (aim[k] + given.share * w[k] * slack[k]) * over_s[k]


def expand(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """ds and dw from dx, and their ratio test."""
    w, column, sign, aim, over_s, over_w = v.point.w, v.column, v.sign, v.aim, v.over_s, v.over_w
    dx, ds, dw, slack = v.direction.x, v.direction.s, v.direction.w, v.bound_residual
    primal, dual = 0.0, 0.0
    for k in range(part.start, part.end):
        change = sign[k] * dx[column[k]] - given.share * slack[k]
        response = (aim[k] - w[k] * change) * over_s[k]
        ds[k], dw[k] = change, response
        if change * over_s[k] < primal:
            primal, part.primal_blocker = change * over_s[k], k
        if response * over_w[k] < dual:
            dual, part.dual_blocker = response * over_w[k], k
    part.peaks[0], part.peaks[1] = -primal, -dual


def ratio_test(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """The peaks are the fastest relative falls of s and w along the direction."""
    ds, dw, over_s, over_w = v.direction.s, v.direction.w, v.over_s, v.over_w
    primal, dual = 0.0, 0.0
    for k in range(part.start, part.end):
        if ds[k] * over_s[k] < primal:
            primal, part.primal_blocker = ds[k] * over_s[k], k
        if dw[k] * over_w[k] < dual:
            dual, part.dual_blocker = dw[k] * over_w[k], k
    part.peaks[0], part.peaks[1] = -primal, -dual


def try_shares(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """The peaks are those falls at one to three quarters of the way from the other direction, for a step below 1."""
    if given.primal < 1:
        _falls(v.other.s, v.direction.s, v.over_s, part, part.peaks)
    if given.dual < 1:
        _falls(v.other.w, v.direction.w, v.over_w, part, part.peaks + 3)


def mix(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """Keep a primal and a dual share of the direction, take the rest from the other, and make the ratio test."""
    if given.primal < 1:
        _mix(v.direction.x, given.primal, v.other.x, part.first, part.last)
        _mix(v.direction.s, given.primal, v.other.s, part.start, part.end)
    if given.dual < 1:
        _mix(v.direction.w, given.dual, v.other.w, part.start, part.end)
    ratio_test(v, given, part)


def advance(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """Take a primal and a dual step."""
    add_multiple(v.point.x + part.first, given.primal, v.direction.x + part.first, part.last - part.first)
    add_multiple(v.point.s + part.start, given.primal, v.direction.s + part.start, part.end - part.start)
    add_multiple(v.point.w + part.start, given.dual, v.direction.w + part.start, part.end - part.start)


def sum_products(v: cython.pointer[Vectors], given: Given, part: cython.pointer[Part]) -> cython.void:
    """The s'w that a primal and a dual step would leave."""
    s, w, ds, dw = v.point.s, v.point.w, v.direction.s, v.direction.w
    total = 0.0
    for k in range(part.start, part.end):
        total += (s[k] + given.primal * ds[k]) * (w[k] + given.dual * dw[k])
    part.sums[0] = total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _falls(
    before: cython.p_double,
    after: cython.p_double,
    over: cython.p_double,
    part: cython.pointer[Part],
    falls: cython.p_double,
) -> cython.void:
    one, two, three = 0.0, 0.0, 0.0
    for k in range(part.start, part.end):
        start = before[k] * over[k]
        quarter = 0.25 * (after[k] * over[k] - start)
        one, two, three = max(one, -start - quarter), max(two, -start - 2 * quarter), max(three, -start - 3 * quarter)
    falls[0], falls[1], falls[2] = one, two, three


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _mix(
    target: cython.p_double, share: cython.double, other: cython.p_double, start: cython.int, end: cython.int
) -> cython.void:
    for k in range(start, end):
        target[k] = share * target[k] + (1 - share) * other[k]
