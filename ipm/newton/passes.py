# cython: infer_types=True
"""The vector work of a `Linearization`, as passes over one part of the variables and their bounds.

A part fits in the cache, so a pass is several simple loops, which the compiler turns into vector instructions.
"""

import cython
from cython import p_double, pointer
from cython.cimports.ipm.native.lanes import least_of, load, minus, plus, repeat, smaller, times
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest, least_product
from cython.cimports.ipm.newton.passes import Given, Part, Scratch, Vectors
from cython.cimports.libc.math import fabs

# Gondzio's correctors pull each product s w back to within these multiples of the target.
SMALLEST_PRODUCT = cython.declare(cython.double, 0.1)
LARGEST_PRODUCT = cython.declare(cython.double, 10.0)


def measure(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """With `share` for tau: z, c tau - z and the bounds' residual; the sums c'x, h'w and s'w; the peak error and x."""
    x, s, w, z, h, slack, dual, c = v.point.x, v.point.s, v.point.w, v.z, v.h, v.bound_residual, v.dual_residual, v.c
    first, start, variables, bounds = part.first, part.start, part.last - part.first, part.end - part.start
    errors = cython.declare(Scratch)
    for j in range(first, part.last):
        z[j] = 0.0
    _add_to_variables(v, part, w + start, z)
    for j in range(first, part.last):
        dual[j] = c[j] * given.share - z[j]
    _take_from_variables(v, part, x, slack)
    for k in range(start, part.end):
        slack[k] = (h[k] * given.share + s[k]) - slack[k]
        errors[k - start] = max(fabs(slack[k]) - 1e-15 * s[k], 0.0)  # a far bound cannot be met more closely
    part.sums[0] = dot(c + first, x + first, variables)
    part.sums[1], part.sums[2] = dot(h + start, w + start, bounds), dot(s + start, w + start, bounds)
    part.peaks[0], part.peaks[1] = largest(errors, bounds), largest(x + first, variables)


def weigh(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """H, with no entry below target / (primal^2 + x^2)."""
    x, s, w, sign, weight, over_s, over_w = v.point.x, v.point.s, v.point.w, v.sign, v.weight, v.over_s, v.over_w
    ratios, start = cython.declare(Scratch), part.start
    for k in range(start, part.end):
        over_s[k], over_w[k] = 1.0 / s[k], 1.0 / w[k]
    for k in range(start, part.end):
        ratios[k - start] = sign[k] * w[k] * over_s[k]
    for j in range(part.first, part.last):
        weight[j] = 0.0
    _add_to_variables(v, part, ratios, weight)
    for j in range(part.first, part.last):
        weight[j] = max(weight[j], given.target / (given.primal * given.primal + x[j] * x[j]))


def aim_at(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    s, w, aim = v.point.s, v.point.w, v.aim
    for k in range(part.start, part.end):
        aim[k] = given.target - s[k] * w[k]


def aim_past(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """At the target, less a share of the direction's products."""
    s, w, ds, dw, aim = v.point.s, v.point.w, v.direction.s, v.direction.w, v.aim
    for k in range(part.start, part.end):
        aim[k] = given.target - s[k] * w[k] - given.share * ds[k] * dw[k]


def aim_at_outliers(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """As the direction does, and at the products that a primal and a dual step would leave far from the target."""
    s, w, ds, dw, aim = v.point.s, v.point.w, v.direction.s, v.direction.w, v.aim
    low, high = SMALLEST_PRODUCT * given.target, LARGEST_PRODUCT * given.target
    for k in range(part.start, part.end):
        product = (s[k] + given.primal * ds[k]) * (w[k] + given.dual * dw[k])
        aim[k] = w[k] * ds[k] + s[k] * dw[k] + max(min(max(product, low), high) - product, -high)


def reduce(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """f, for the aim and a share of the residuals."""
    f, w, aim, over_s, slack, dual = v.f, v.point.w, v.aim, v.over_s, v.bound_residual, v.dual_residual
    pulls, start = cython.declare(Scratch), part.start
    for j in range(part.first, part.last):
        f[j] = given.share * dual[j]
    for k in range(start, part.end):
        pulls[k - start] = -(aim[k] + given.share * w[k] * slack[k]) * over_s[k]
    _add_to_variables(v, part, pulls, f)


def expand(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """ds and dw from dx, and their ratio test."""
    w, aim, over_s, ds, dw, slack = v.point.w, v.aim, v.over_s, v.direction.s, v.direction.w, v.bound_residual
    _take_from_variables(v, part, v.direction.x, ds)
    add_multiple(ds + part.start, -given.share, slack + part.start, part.end - part.start)
    for k in range(part.start, part.end):
        dw[k] = (aim[k] - w[k] * ds[k]) * over_s[k]
    ratio_test(v, given, part)


def ratio_test(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """The peaks are the fastest relative falls of s and w along the direction."""
    part.peaks[0] = -least_product(v.direction.s + part.start, v.over_s + part.start, part.end - part.start)
    part.peaks[1] = -least_product(v.direction.w + part.start, v.over_w + part.start, part.end - part.start)


def try_shares(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """The peaks are those falls at one to three quarters of the way from the other direction, for a step below 1."""
    if given.primal < 1:
        _falls(v.other.s, v.direction.s, v.over_s, part, part.peaks)
    if given.dual < 1:
        _falls(v.other.w, v.direction.w, v.over_w, part, part.peaks + 3)


def mix(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """Keep a primal and a dual share of the direction, take the rest from the other, and make the ratio test."""
    if given.primal < 1:
        _mix(v.direction.x, given.primal, v.other.x, part.first, part.last)
        _mix(v.direction.s, given.primal, v.other.s, part.start, part.end)
    if given.dual < 1:
        _mix(v.direction.w, given.dual, v.other.w, part.start, part.end)
    ratio_test(v, given, part)


def advance(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """Take a primal and a dual step."""
    add_multiple(v.point.x + part.first, given.primal, v.direction.x + part.first, part.last - part.first)
    add_multiple(v.point.s + part.start, given.primal, v.direction.s + part.start, part.end - part.start)
    add_multiple(v.point.w + part.start, given.dual, v.direction.w + part.start, part.end - part.start)


def sum_products(v: pointer[Vectors], given: Given, part: pointer[Part]) -> cython.void:
    """The s'w that a primal and a dual step would leave."""
    s, w, ds, dw, start = v.point.s, v.point.w, v.direction.s, v.direction.w, part.start
    slacks, duals = cython.declare(Scratch), cython.declare(Scratch)
    for k in range(start, part.end):
        slacks[k - start], duals[k - start] = s[k] + given.primal * ds[k], w[k] + given.dual * dw[k]
    part.sums[0] = dot(slacks, duals, part.end - start)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_to_variables(v: pointer[Vectors], part: pointer[Part], own: p_double, target: p_double) -> cython.void:
    """target += G' own, where `own` begins at the part's first bound."""
    column, sign = v.column + part.start, v.sign + part.start
    add_multiple(target + part.first, 1.0, own, part.plain)
    for k in range(part.plain, part.end - part.start):
        target[column[k]] += sign[k] * own[k]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_from_variables(v: pointer[Vectors], part: pointer[Part], x: p_double, target: p_double) -> cython.void:
    """target = Gx."""
    column, sign, source, own = v.column, v.sign, x + part.first, target + part.start
    for k in range(part.plain):
        own[k] = source[k]
    for k in range(part.start + part.plain, part.end):
        target[k] = sign[k] * x[column[k]]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _falls(before: p_double, after: p_double, over: p_double, part: pointer[Part], falls: p_double) -> cython.void:
    one, two, three = repeat(0.0), repeat(0.0), repeat(0.0)
    rest = part.end - (part.end - part.start) % 4
    for k in range(part.start, rest, 4):
        rate = times(load(before + k), load(over + k))
        quarter = times(repeat(0.25), minus(times(load(after + k), load(over + k)), rate))
        rate = plus(rate, quarter)
        one, rate = smaller(rate, one), plus(rate, quarter)
        two, three = smaller(rate, two), smaller(plus(rate, quarter), three)
    falls[0], falls[1], falls[2] = -least_of(one), -least_of(two), -least_of(three)
    for k in range(rest, part.end):
        for q in range(3):
            falls[q] = max(falls[q], -(before[k] + 0.25 * (q + 1) * (after[k] - before[k])) * over[k])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _mix(target: p_double, share: cython.double, other: p_double, start: cython.int, end: cython.int) -> cython.void:
    for k in range(start, end):
        target[k] = share * target[k] + (1 - share) * other[k]
