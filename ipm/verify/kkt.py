"""The optimality conditions of a `GeneralForm`, measured row by row and column by column.

Each error is relative to the numbers of its own row or column, so that one large bound or cost excuses no other.
"""

import cython
import numpy as np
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
    checked = Point(np.array(point.x, float), np.array(point.y, float), np.empty(n), point.basis)
    x: cython.p_double = doubles(checked.x, n)
    y: cython.p_double = doubles(checked.y, m)
    z: cython.p_double = doubles(checked.z, n)
    work = np.zeros((3, m))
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
    with cython.nogil:
        for i in range(m):
            total += fabs(y[i])
            side = row_lower[i] if y[i] > 0 else row_upper[i]
            if isfinite(side):
                bound += y[i] * side
            else:
                y[i] = 0.0
            for k in range(2):
                side = fabs(row_upper[i] if k else row_lower[i])
                if side < INFINITY:
                    largest_side = max(largest_side, side)
        for j in range(n):
            total += fabs(x[j])
            x[j] = min(max(x[j], lower[j]), upper[j])
            if x[j] < lower[j]:
                primal = INFINITY
            largest_cost = max(largest_cost, fabs(c[j]))
            for k in range(2):
                side = fabs(upper[j] if k else lower[j])
                if side < INFINITY:
                    largest_side = max(largest_side, min(side, fabs(x[j])))
                    largest_limit = max(largest_limit, side)
        largest_limit = max(largest_limit, largest_side)
        for j in range(n):
            z[j], terms, entry = c[j], 0.0, 0.0
            for k in range(start[j], start[j + 1]):
                i = row[k]
                z[j] -= value[k] * y[i]
                terms += fabs(value[k] * y[i])
                entry = max(entry, fabs(value[k]))
                activity[i] += value[k] * x[j]
                row_terms[i] += fabs(value[k] * x[j])
                row_entry[i] = max(row_entry[i], fabs(value[k]))
            cost += c[j] * x[j]
            cost_terms += fabs(c[j] * x[j])
            side = lower[j] if z[j] > 0 else upper[j]
            unit = _at_most_one(entry) * _at_most_one(largest_cost)
            error = fabs(z[j]) / _scale(c[j], terms, unit, largest_cost, allowance)
            if not isfinite(side) or (error <= tolerance and fabs(x[j] - side) > FAR * (1 + fabs(x[j]))):
                dual = max(dual, error)
            else:
                bound += z[j] * side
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
    return checked, cost + offset, Residuals(primal, dual, gap)
