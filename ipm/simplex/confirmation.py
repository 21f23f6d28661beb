# cython: infer_types=True
"""The check of a vertex that postsolve has restored, which needs no factors of its basis.

Postsolve leaves rounding errors in a vertex that was refined to its last bits. They are cleaned by a guess, and the
guess stands only if the point is then the exact optimum, with this basis, of data that differ by their rounding.
"""

import cython
from cython import double, p_const_double, p_const_schar, p_double
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import check_compressed, doubles, flags, ints
from cython.cimports.ipm.native.vectors import largest
from cython.cimports.ipm.simplex.codes import BASIC, LOWER, UPPER
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.form import GeneralForm, Point

# A sum that should vanish may leave this share of its terms, which the simplex method too takes for rounding.
ROUNDING = cython.declare(double, 1e-13)
# Dust is this share of the largest entry of a vector, up to MOST_DUST.
DUST = cython.declare(double, 4e-15)
MOST_DUST = cython.declare(double, 1e-9)
# A sum with this number has no bits left for a fraction.
WHOLE = cython.declare(double, 1.5 * 2.0**52)
# From this size on, a bound may only mean that there is none. The simplex method then looks for a nearer vertex.
FAR = cython.declare(double, 1e9)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _cleaned(value: double, dust: double) -> double:
    """The nearest number of three decimals, if only dust lies between."""
    short = ((1000.0 * value + WHOLE) - WHOLE) / 1000.0
    return short if fabs(value - short) <= dust else value


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _holds(place: cython.int, value: double, slack: double, price: double, lower: double, upper: double) -> cython.bint:
    """Whether a value is at its place, to within `slack`, and its price has a sign that this place allows."""
    if place == BASIC:
        return (lower - slack <= value) & (value <= upper + slack) & (price == 0.0)
    if place != LOWER and place != UPPER:
        return (lower == -INFINITY) & (upper == INFINITY) & (fabs(value) <= slack) & (price == 0.0)
    bound, pressure = (lower, price) if place == LOWER else (upper, -price)
    return (fabs(value - bound) <= slack) & ((lower == upper) | ((pressure >= 0.0) & (fabs(bound) < FAR)))


def confirmed(form: GeneralForm, point: Point) -> Point | None:
    """The point without its dust, and with z exactly zero on the basis. None if more than rounding is amiss."""
    A, basis = form.A, point.basis
    if basis is None:
        return None
    m: cython.int = len(form.row_lower)
    n: cython.int = len(form.c)
    nonzeros = check_compressed(A.indptr, A.indices, n, m)
    start, index, value = ints(A.indptr, n + 1), ints(A.indices, nonzeros), doubles(A.data, nonzeros)
    c, lower, upper = doubles(form.c, n), doubles(form.lower, n), doubles(form.upper, n)
    row_lower, row_upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
    given_x: p_const_double = doubles(point.x, n)
    given_y: p_const_double = doubles(point.y, m)
    column_place: p_const_schar = flags(basis.columns, n)
    row_place: p_const_schar = flags(basis.rows, m)
    values, duals, prices, sums = new_doubles(n), new_doubles(m), new_doubles(n), new_doubles(2 * m)
    x, y, z = doubles(values, n), doubles(duals, m), doubles(prices, n)
    rows: p_double = doubles(sums, 2 * m)  # the activity of each, and the size of its terms
    basic: cython.int = 0
    holds: cython.bint = True
    with cython.nogil:
        dust = min(DUST * largest(given_y, m), MOST_DUST)
        for i in range(m):
            y[i] = 0.0 if row_place[i] == BASIC else _cleaned(given_y[i], dust)
        dust = min(DUST * largest(given_x, n), MOST_DUST)
        for j in range(n):
            v = given_x[j]
            if column_place[j] == BASIC:
                v = lower[j] if v <= lower[j] + dust else upper[j] if v >= upper[j] - dust else _cleaned(v, dust)
                basic += 1
            price, size = c[j], fabs(c[j])
            for k in range(start[j], start[j + 1]):
                i = index[k]
                price -= value[k] * y[i]
                size += fabs(value[k] * y[i])
                rows[2 * i] += value[k] * v
                rows[2 * i + 1] += fabs(value[k] * v)
            x[j], z[j] = v + 0.0, 0.0 if fabs(price) <= ROUNDING * size else price
            holds &= _holds(column_place[j], v, 0.0, z[j], lower[j], upper[j]) & (size < INFINITY)
        for i in range(m):
            size = rows[2 * i + 1]
            holds &= _holds(row_place[i], rows[2 * i], ROUNDING * size, y[i], row_lower[i], row_upper[i])
            holds &= size < INFINITY
            basic += row_place[i] == BASIC
    return Point(values, duals, prices, basis) if holds and basic == m else None
