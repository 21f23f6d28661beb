# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The judge's errors of single rows and columns. Sums come in the three rows of `add_product`."""

import cython
import numpy as np
from cython import double, p_double
from cython.cimports.ipm.conic.gauge import rows_of
from cython.cimports.ipm.native.arrays import as_doubles, new_doubles
from cython.cimports.ipm.native.pointers import doubles, writable
from cython.cimports.libc.math import INFINITY, fabs
from scipy.sparse import csr_array

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm

# As for linear programs (see ipm.verify.kkt): beyond the largest number of the data, the terms of a sum excuse only
# their rounding, and a far bound is as good as absent.
ROUNDING_SHARE = cython.declare(double, 1e-5)
ALLOWANCE = cython.declare(double, 100.0)
FAR = cython.declare(double, 1e3)


@cython.final
@cython.cclass
class Sums:
    """Of the rows and columns of a form with the objective x'Qx / 2 + c'x, at the last point taken.

    `activity` is Ax and `gradient` is c + Qx - A'y. The caller adds any other terms before it asks for the errors.
    """

    def __init__(self, form: GeneralForm, Q: csr_array) -> None:
        self.m, self.n, self.arrays = len(form.row_lower), len(form.c), (form, Q)
        m, n = self.m, self.n
        self.columns, self.Q, self.c = rows_of(form.A, n, m), rows_of(Q, n, n), doubles(form.c, n)
        self.lower, self.upper = doubles(form.lower, n), doubles(form.upper, n)
        self.row_lower, self.row_upper = doubles(form.row_lower, m), doubles(form.row_upper, m)

    def take(self, values: Floats, duals: Floats) -> cython.int:
        """`x` is the values within their bounds. A dual that presses on a missing side becomes zero."""
        m, n, values = self.m, self.n, as_doubles(values)
        self.x, self.activity, self.gradient = new_doubles(n), new_doubles(3 * m), new_doubles(3 * n)
        given, x, y, activity = doubles(values, n), doubles(self.x, n), doubles(duals, m), doubles(self.activity, 0)
        size, cost, terms, gap = 0.0, 0.0, 0.0, 0.0
        for j in range(n):
            own = self.lower[j] if given[j] < self.lower[j] else given[j]
            x[j] = own = self.upper[j] if own > self.upper[j] else own
            size, cost, terms = _worse(size, fabs(own)), cost + self.c[j] * own, terms + fabs(self.c[j] * own)
        pressed = pressed_sides(duals, self.arrays[0].row_lower, self.arrays[0].row_upper)
        side = doubles(pressed, m)
        self._add_columns(x, y, activity, doubles(self.gradient, 0))
        for i in range(m):
            gap += y[i] * (activity[i] - side[i])
        self.x_size, self.cost, self.cost_terms, self.gap = size, cost + self.curved, terms, gap
        return 0

    def _add_columns(self, x: p_double, y: p_double, activity: p_double, gradient: p_double) -> cython.void:
        m, n, A, Q = self.m, self.n, self.columns, self.Q
        curved, largest_cost = 0.0, 0.0
        for j in range(n):
            own, slope, terms, entry = x[j], 0.0, 0.0, 0.0
            for k in range(Q.start[j], Q.start[j + 1]):
                term = Q.value[k] * x[Q.column[k]]
                slope, terms, entry = slope + term, terms + fabs(term), max(entry, fabs(Q.value[k]))
            curved, largest_cost = curved + slope * own, max(largest_cost, max(fabs(slope), fabs(self.c[j])))
            slope += self.c[j]
            for k in range(A.start[j], A.start[j + 1]):
                i, a = A.column[k], A.value[k]
                slope, terms, entry = slope - a * y[i], terms + fabs(a * y[i]), max(entry, fabs(a))
                activity[i] += a * own
                activity[m + i] += fabs(a * own)
                activity[2 * m + i] = max(activity[2 * m + i], fabs(a))
            gradient[j], gradient[n + j], gradient[2 * n + j] = slope, terms, entry
        self.curved, self.largest_cost = curved / 2, largest_cost

    def column_error(self, floors: object, price: double, length: double, tolerance: double) -> double:
        """The largest reduced cost that no bound accounts for. `slackness` becomes the columns' share of the gap."""
        n, floors = self.n, _each(floors, self.n)
        x, z, floor = doubles(self.x, n), doubles(self.gradient, 3 * n), doubles(floors, n)
        worst, slackness, drift = 0.0, 0.0, 0.0
        for j in range(n):
            scale = _scale(self.c[j], z[n + j], z[2 * n + j], min(floor[j], price), self.largest_cost)
            error, distance = fabs(z[j]) / scale, x[j] - (self.lower[j] if z[j] > 0 else self.upper[j])
            if fabs(distance) == INFINITY or (fabs(distance) > FAR * (length + fabs(x[j])) and error <= tolerance):
                worst, drift = _worse(worst, error), drift + z[j] * x[j]
            else:
                slackness += z[j] * distance
        self.slackness = slackness + fabs(drift)
        return worst

    def row_error(self, floors: object, length: double, reach: double) -> double:
        """The largest share by which a row is beyond its sides."""
        m, floors, lower, upper = self.m, _each(floors, self.m), self.row_lower, self.row_upper
        activity, floor = doubles(self.activity, 3 * m), doubles(floors, m)
        data_size, worst = self.x_size, 0.0
        for i in range(m):
            data_size = max(data_size, fabs(min(max(activity[i], lower[i]), upper[i])))
        data_size = min(reach, data_size)
        for i in range(m):
            nearest = min(max(activity[i], lower[i]), upper[i])
            scale = _scale(nearest, activity[m + i], activity[2 * m + i], min(floor[i], length), data_size)
            worst = _worse(worst, fabs(activity[i] - nearest) / scale)
        return worst


def rounding(terms: double, size: double) -> double:
    """What rounding adds to the scale of a sum with these terms, in data of this size."""
    return min(ROUNDING_SHARE * terms, ALLOWANCE * size)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _scale(constant: double, terms: double, entry: double, floor: double, data_size: double) -> double:
    """What the error of a sum is measured against."""
    noise = rounding(terms, min(1.0, data_size or 1.0) + data_size)
    return floor * min(entry or 1.0, 1.0) + fabs(constant) + min(terms, data_size) + noise


def scales(constants: Floats, sums: Floats, floor: double, data_size: double) -> Floats:
    """The same for each of many sums."""
    n: cython.Py_ssize_t = len(constants)
    constants, sums, found = as_doubles(constants), as_doubles(sums), new_doubles(n)
    constant, total, scale = doubles(constants, n), doubles(sums, 3 * n), doubles(found, n)
    for j in range(n):
        scale[j] = _scale(constant[j], total[n + j], total[2 * n + j], floor, data_size)
    return found


def pressed_sides(duals: Floats, lower: Floats, upper: Floats) -> Floats:
    """The side that each row's dual presses on. Where that side is missing, it and the dual become zero."""
    m: cython.Py_ssize_t = len(lower)
    sides = new_doubles(m)
    y, side, low, high = doubles(writable(duals), m), doubles(sides, m), doubles(lower, m), doubles(upper, m)
    for i in range(m):
        side[i] = low[i] if y[i] > 0 else high[i]
        if fabs(side[i]) == INFINITY:
            y[i] = side[i] = 0.0
    return sides


def reach(sides: Floats, slacks: Floats, linear: cython.Py_ssize_t) -> double:
    """The largest side of a conic problem, without the limits among its `linear` rows that are far from binding."""
    m: cython.Py_ssize_t = len(sides)
    slacks = as_doubles(slacks)
    b, s = doubles(sides, m), doubles(slacks, m)
    most = 0.0
    for i in range(m):
        if i >= linear or s[i] < fabs(b[i]) - 0.9 * b[i]:
            most = max(most, fabs(b[i]))
    return most


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _worse(worst: double, error: double) -> double:
    """An error that is not a number is infinite."""
    return worst if error <= worst else error if error == error else INFINITY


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
