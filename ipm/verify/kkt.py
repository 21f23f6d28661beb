"""The optimality conditions of a `GeneralForm`, measured row by row and column by column.

Each error is relative to the numbers of its own row or column, so that one large bound or cost excuses no other.
"""

import cython
from cython.cimports.ipm.native.arrays import as_doubles, new_doubles
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.libc.math import INFINITY, fabs, isfinite

from ipm.core.form import GeneralForm, Point
from ipm.core.result import Residuals

# The terms of a sum count towards its scale up to the largest number in the data. Beyond that they count only by this
# share, which covers rounding.
ROUNDING_SHARE = cython.declare(cython.double, 1e-5)
# An interior point could hide any error in that rounding by running off to infinity, so its allowance ends at this many
# times the data. A vertex is only as large as the data makes it.
INTERIOR_ALLOWANCE = cython.declare(cython.double, 100.0)
# A bound this many times further away than the value's own size is as good as absent.
FAR = cython.declare(cython.double, 1e3)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _at_most_one(size: cython.double) -> cython.double:
    """Errors are measured against 1 at least, but data in small units bring that floor down with them."""
    return min(1.0, size) if size > 0 else 1.0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scale(
    constant: cython.double,
    terms: cython.double,
    unit: cython.double,
    data_size: cython.double,
    allowance: cython.double,
) -> cython.double:
    """What an error in `constant - sum` is measured against, where `terms` adds up the sizes of the sum's terms."""
    return unit + fabs(constant) + min(terms, data_size) + min(ROUNDING_SHARE * terms, allowance * (unit + data_size))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _size_if_finite(side: cython.double) -> cython.double:
    return fabs(side) if fabs(side) < INFINITY else 0.0


def measure(form: GeneralForm, point: Point, tolerance: cython.double) -> tuple[Point, float, Residuals]:
    """The point, with x within its bounds, y of the right signs and z = c - A'y; its objective; and its residuals."""
    A = form.A
    m: cython.int = A.shape[0]
    n: cython.int = A.shape[1]
    count: cython.int = check_compressed(A.indptr, A.indices, n, m)
    start: cython.p_int = ints(A.indptr, n + 1)
    row: cython.p_int = ints(A.indices, count)
    value: cython.p_double = doubles(A.data, count)
    c: cython.p_double = doubles(form.c, n)
    lower: cython.p_double = doubles(form.lower, n)
    upper: cython.p_double = doubles(form.upper, n)
    row_lower: cython.p_double = doubles(form.row_lower, m)
    row_upper: cython.p_double = doubles(form.row_upper, m)
    checked = Point(new_doubles(n), new_doubles(m), new_doubles(n), point.basis)
    x: cython.p_double = doubles(checked.x, n)
    y: cython.p_double = doubles(checked.y, m)
    z: cython.p_double = doubles(checked.z, n)
    given, work = (as_doubles(point.x), as_doubles(point.y)), new_doubles(3 * m)
    given_x: cython.p_double = doubles(given[0], n)
    given_y: cython.p_double = doubles(given[1], m)
    activity: cython.p_double = doubles(work, m)
    row_terms: cython.p_double = activity + m
    row_entry: cython.p_double = row_terms + m
    offset: cython.double = form.offset
    allowance: cython.double = INTERIOR_ALLOWANCE if point.basis is None else INFINITY
    i: cython.int
    j: cython.int
    k: cython.int
    primal: cython.double = 0.0
    dual: cython.double = 0.0
    cost: cython.double = 0.0
    cost_terms: cython.double = 0.0
    bound: cython.double = 0.0  # the dual objective
    largest_side: cython.double = 0.0
    largest_limit: cython.double = 0.0  # with the bounds that x is far from
    largest_cost: cython.double = 0.0
    total: cython.double = 0.0  # not finite if any value is not
    terms: cython.double
    entry: cython.double
    side: cython.double
    unit: cython.double
    error: cython.double
    a: cython.double
    own: cython.double
    reduced: cython.double
    with cython.nogil:
        for i in range(m):
            total += fabs(given_y[i])
            side = row_lower[i] if given_y[i] > 0 else row_upper[i]
            if isfinite(side):
                y[i] = given_y[i]
                bound += y[i] * side
            largest_side = max(largest_side, max(_size_if_finite(row_lower[i]), _size_if_finite(row_upper[i])))
        for j in range(n):
            total += fabs(given_x[j])
            x[j] = own = min(max(given_x[j], lower[j]), upper[j])
            if own < lower[j]:
                primal = INFINITY
            side = max(_size_if_finite(lower[j]), _size_if_finite(upper[j]))
            largest_side, largest_limit = max(largest_side, min(side, fabs(own))), max(largest_limit, side)
            largest_cost = max(largest_cost, fabs(c[j]))
        largest_limit = max(largest_limit, largest_side)
        for j in range(n):
            own, reduced, terms, entry = x[j], c[j], 0.0, 0.0
            for k in range(start[j], start[j + 1]):
                i, a = row[k], value[k]
                reduced, terms, entry = reduced - a * y[i], terms + fabs(a * y[i]), max(entry, fabs(a))
                activity[i] += a * own
                row_terms[i] += fabs(a * own)
                row_entry[i] = max(row_entry[i], fabs(a))
            z[j], cost, cost_terms = reduced, cost + c[j] * own, cost_terms + fabs(c[j] * own)
            side = lower[j] if reduced > 0 else upper[j]
            if not fabs(own - side) <= FAR * (1 + fabs(own)):
                unit = _at_most_one(entry) * _at_most_one(largest_cost)
                error = fabs(reduced) / _scale(c[j], terms, unit, largest_cost, allowance)
                if error <= tolerance or not isfinite(side):
                    dual = max(dual, error)
                    continue
            bound += reduced * side
        for i in range(m):
            total += row_terms[i]
            side = row_lower[i] if activity[i] < row_lower[i] else min(activity[i], row_upper[i])
            unit = _at_most_one(row_entry[i]) * _at_most_one(largest_limit)
            error = fabs(activity[i] - side) / _scale(side, row_terms[i], unit, largest_side, allowance)
            primal = max(primal, error)
            if row_lower[i] > row_upper[i]:
                primal = INFINITY
    if not isfinite(total + cost + bound):
        return checked, cost + offset, Residuals(INFINITY, INFINITY, INFINITY)
    unit = _at_most_one(largest_cost * largest_limit)
    rounding: cython.double = min(ROUNDING_SHARE * cost_terms, allowance * (unit + fabs(cost)))
    gap: cython.double = fabs(cost - bound) / (unit + min(fabs(cost), fabs(cost + offset)) + rounding)
    return checked, cost + offset, tuple.__new__(Residuals, (primal, dual, gap))
