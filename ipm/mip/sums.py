# cython: infer_types=True
"""What is left of the sides of rows when known values are moved there, and how far rounding leaves that in doubt.

A user's numbers are rounded, so a plan is *good* if it misses no row by more than ROUNDING of the row's terms. Whole
numbers are taken to be exact. No step of the search may discard a good plan that is better than the best so far.
"""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.libc.math import INFINITY, ceil, fabs, floor, fma, log10, pow, rint

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm

ROUNDING = 1e-15
# Each addition or product is wrong by at most this share of its result.
ROUNDOFF = 2.0**-53
LARGEST_EXACT = cython.declare(double, 2.0**53)


def sides_left(form: GeneralForm, values: Floats) -> tuple[Floats, Floats]:
    """The lower and upper sides less A @ values, and the doubt about each, as two arrays of two rows.

    The sums are compensated (Ogita, Rump and Oishi, 2005), so all the doubt comes from the data. A row that gave up no
    term has none.
    """
    A = form.A
    m: cython.int = A.shape[0]
    n: cython.int = A.shape[1]
    nonzeros: cython.int = check_compressed(A.indptr, A.indices, n, m)
    start, index, value = ints(A.indptr, n), ints(A.indices, nonzeros), doubles(A.data, nonzeros)
    sums, sides, doubts = np.zeros((4, m)), np.array((form.row_lower, form.row_upper)), np.zeros((2, m))
    x, side, doubt = doubles(values, n), doubles(sides, 2 * m), doubles(doubts, 2 * m)
    high: cython.p_double = doubles(sums, 4 * m)
    low: cython.p_double = high + m
    terms: cython.p_double = low + m
    rounded: cython.p_double = terms + m
    share: double = ROUNDING
    for j in range(n):
        for k in range(start[j], start[j + 1] if x[j] != 0.0 else 0):
            i, term = index[k], value[k] * x[j]
            total: double = high[i] + term
            added: double = total - high[i]
            low[i] += (high[i] - (total - added)) + (term - added) + fma(value[k], x[j], -term)
            high[i] = total
            terms[i] += fabs(term)
            rounded[i] += 0.0 if _is_exact(value[k]) and _is_exact(x[j]) else fabs(term)
    for k in range(2 * m):
        i = k % m
        if terms[i] != 0.0 and fabs(side[k]) < INFINITY:
            doubt[k] = share * (rounded[i] + (0.0 if _is_exact(side[k]) else fabs(side[k])))
            side[k] = (side[k] - high[i]) - low[i]
    return sides, doubts


def widened(sides: Floats, doubts: Floats) -> Floats:
    """Sides that keep every good plan. Small sides no longer show the size of the terms that cancelled in them."""
    return sides + doubts * ((-1.0,), (1.0,))


def as_meant(sides: Floats, doubts: Floats) -> Floats:
    """Each side as the short decimal that lies within its doubt, if there is one: (0.1 - 1e9) + 1e9 is 0.1 again."""
    meant = sides.copy()
    count: cython.Py_ssize_t = meant.size
    side, doubt = doubles(meant, count), doubles(doubts, count)
    for k in range(count):
        if doubt[k] > 1e-22:
            digits = -ceil(log10(10.0 * doubt[k]))
            power = pow(10.0, max(digits, 0.0))
            near = rint(side[k] * power) / power
            side[k] = near + 0.0 if fabs(near - side[k]) <= doubt[k] else side[k]
    return meant


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_exact(number: double) -> cython.bint:
    return number == floor(number) and fabs(number) < LARGEST_EXACT
