# cython: infer_types=True
"""The judge's errors of single rows and columns. Sums come in the three rows of `add_product`."""

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.native.arrays import as_doubles, new_doubles
from cython.cimports.ipm.native.pointers import doubles, writable
from cython.cimports.ipm.native.vectors import largest
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm

# As for linear programs (see ipm.verify.kkt): beyond the largest number of the data, the terms of a sum excuse only
# their rounding, and a far bound is as good as absent.
ROUNDING_SHARE = cython.declare(double, 1e-5)
ALLOWANCE = cython.declare(double, 100.0)
FAR = cython.declare(double, 1e3)


def share(error: double, scale: double) -> float:
    """Their ratio, which is not finite if the scale is zero."""
    return error / scale


def rounding(terms: double, size: double) -> float:
    """What rounding adds to the scale of a sum with these terms, in data of this size."""
    return _rounding(terms, size)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _rounding(terms: double, size: double) -> double:
    return min(ROUNDING_SHARE * terms, ALLOWANCE * size)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _scale(constant: double, terms: double, entry: double, floor: double, data_size: double) -> double:
    """What the error of a sum is measured against."""
    noise = _rounding(terms, min(1.0, data_size or 1.0) + data_size)
    return floor * min(entry or 1.0, 1.0) + fabs(constant) + min(terms, data_size) + noise


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _worse(worst: double, error: double) -> double:
    """An error that is not a number is infinite."""
    return worst if error <= worst else error if error == error else INFINITY


def scales(constants: Floats, sums: Floats, floor: double, data_size: double) -> Floats:
    """What the error of each sum is measured against."""
    n: cython.Py_ssize_t = len(constants)
    constants, sums, found = as_doubles(constants), as_doubles(sums), new_doubles(n)
    constant, total, scale = doubles(constants, n), doubles(sums, 3 * n), doubles(found, n)
    for j in range(n):
        scale[j] = _scale(constant[j], total[n + j], total[2 * n + j], floor, data_size)
    return found


def within_bounds(form: GeneralForm, values: Floats) -> tuple[Floats, float, float]:
    """The point, its linear cost, and the size of that cost's terms."""
    n: cython.Py_ssize_t = len(form.c)
    values, point = as_doubles(values), new_doubles(n)
    given, x, c = doubles(values, n), doubles(point, n), doubles(form.c, n)
    lower, upper = doubles(form.lower, n), doubles(form.upper, n)
    cost, terms = 0.0, 0.0
    for j in range(n):
        x[j] = lower[j] if given[j] < lower[j] else given[j]
        x[j] = upper[j] if x[j] > upper[j] else x[j]
        cost, terms = cost + c[j] * x[j], terms + fabs(c[j] * x[j])
    return point, cost, terms


def pressed_sides(duals: Floats, lower: Floats, upper: Floats) -> Floats:
    """The side that each row's dual presses on. Where that side is missing, it and the dual become zero."""
    m: cython.Py_ssize_t = len(duals)
    sides = new_doubles(m)
    y, side, low, high = doubles(writable(duals), m), doubles(sides, m), doubles(lower, m), doubles(upper, m)
    for i in range(m):
        side[i] = low[i] if y[i] > 0 else high[i]
        if fabs(side[i]) == INFINITY:
            y[i] = side[i] = 0.0
    return sides


def reach(sides: Floats, slacks: Floats, linear: cython.Py_ssize_t) -> float:
    """The largest side of a conic problem, without the limits among its `linear` rows that are far from binding."""
    m: cython.Py_ssize_t = len(sides)
    slacks = as_doubles(slacks)
    b, s = doubles(sides, m), doubles(slacks, m)
    most = 0.0
    for i in range(m):
        if i >= linear or s[i] < fabs(b[i]) - 0.9 * b[i]:
            most = max(most, fabs(b[i]))
    return most


def column_errors(
    form: GeneralForm,
    point: Floats,
    gradient: Floats,
    floors: Floats | float,
    price: double,
    largest_cost: double,
    length: double,
    tolerance: double,
) -> tuple[float, float]:
    """The largest reduced cost that no bound accounts for, and the columns' share of the gap."""
    n: cython.Py_ssize_t = len(form.c)
    x, z, c = doubles(point, n), doubles(gradient, 3 * n), doubles(form.c, n)
    lower, upper, floors = doubles(form.lower, n), doubles(form.upper, n), _each(floors, n)
    floor = doubles(floors, n)
    worst, slackness, drift = 0.0, 0.0, 0.0
    for j in range(n):
        error = fabs(z[j]) / _scale(c[j], z[n + j], z[2 * n + j], min(floor[j], price), largest_cost)
        distance = x[j] - (lower[j] if z[j] > 0 else upper[j])
        if fabs(distance) == INFINITY or (error <= tolerance and fabs(distance) > FAR * (length + fabs(x[j]))):
            worst, drift = _worse(worst, error), drift + z[j] * x[j]
        else:
            slackness += z[j] * distance
    return worst, slackness + fabs(drift)


def row_error(
    form: GeneralForm, x_size: double, sums: Floats, floors: Floats | float, length: double, reach: double
) -> float:
    """The largest share by which a row is beyond its sides."""
    m: cython.Py_ssize_t = len(form.row_lower)
    activity, lower, upper = doubles(sums, 3 * m), doubles(form.row_lower, m), doubles(form.row_upper, m)
    floors, sides = _each(floors, m), new_doubles(m)
    floor, nearest = doubles(floors, m), doubles(sides, m)
    for i in range(m):
        nearest[i] = min(max(activity[i], lower[i]), upper[i])
    data_size, worst = min(reach, max(x_size, largest(nearest, m))), 0.0
    for i in range(m):
        scale = _scale(nearest[i], activity[m + i], activity[2 * m + i], min(floor[i], length), data_size)
        worst = _worse(worst, fabs(activity[i] - nearest[i]) / scale)
    return worst


@cython.cfunc
def _each(floors: object, count: cython.Py_ssize_t) -> object:
    if isinstance(floors, np.ndarray):
        return floors
    array = new_doubles(count)
    entries: p_double = doubles(array, count)
    value: double = floors
    for k in range(count):
        entries[k] = value
    return array
