"""Row and column factors that bring the entries of a matrix close to 1."""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.libc.math import INFINITY, fabs, frexp, ldexp, sqrt
from scipy.sparse import csc_array

from ipm.core.arrays import Floats

# Geometric passes shrink the spread of the entries; later ones gain little.
GEOMETRIC_PASSES = cython.declare(cython.int, 2)
# No factor goes past 2^this, so that scaled bounds and costs cannot overflow.
LARGEST_EXPONENT = cython.declare(cython.int, 200)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _nearest_power_of_two(value: cython.double) -> cython.double:
    exponent: cython.int = 0
    if frexp(value, cython.address(exponent)) < sqrt(0.5):
        exponent -= 1
    return ldexp(1.0, max(-LARGEST_EXPONENT, min(LARGEST_EXPONENT, exponent)))


def equilibrate(A: csc_array) -> tuple[Floats, Floats, Floats]:
    """Powers of two r and s, and the values of diag(r) A diag(s).

    Geometric-mean passes over rows and columns come first, then one that makes each row's largest entry about 1.
    """
    m: cython.int = A.shape[0]
    n: cython.int = A.shape[1]
    count: cython.int = check_compressed(A.indptr, A.indices, n, m)
    start: cython.p_int = ints(A.indptr, n + 1)
    row: cython.p_int = ints(A.indices, count)
    value: cython.p_double = doubles(A.data, count)
    row_factors, column_factors, values, extremes = np.empty(m), np.empty(n), np.empty(count), np.empty((2, m))
    r: cython.p_double = doubles(row_factors, m)
    s: cython.p_double = doubles(column_factors, n)
    scaled: cython.p_double = doubles(values, count)
    least: cython.p_double = doubles(extremes, m)
    most: cython.p_double = least + m
    i: cython.int
    j: cython.int
    k: cython.int
    sweep: cython.int
    low: cython.double
    high: cython.double
    size: cython.double
    with cython.nogil:
        for j in range(n):
            s[j] = 1.0
        for sweep in range(GEOMETRIC_PASSES + 1):
            for i in range(m):
                least[i], most[i] = INFINITY, 0.0
            for j in range(n):
                if sweep > 0:
                    low, high = INFINITY, 0.0
                    for k in range(start[j], start[j + 1]):
                        size = fabs(value[k]) * r[row[k]]
                        low, high = min(low, size), max(high, size)
                    s[j] = 1.0 / (sqrt(low) * sqrt(high)) if 0 < low <= high else 1.0
                    if sweep == GEOMETRIC_PASSES:
                        s[j] = _nearest_power_of_two(s[j])
                for k in range(start[j], start[j + 1]):
                    i, size = row[k], fabs(value[k]) * s[j]
                    least[i], most[i] = min(least[i], size), max(most[i], size)
            for i in range(m):
                if not 0 < least[i] <= most[i]:
                    r[i] = 1.0
                elif sweep < GEOMETRIC_PASSES:
                    r[i] = 1.0 / (sqrt(least[i]) * sqrt(most[i]))
                else:
                    r[i] = _nearest_power_of_two(1.0 / most[i])
        for j in range(n):
            for k in range(start[j], start[j + 1]):
                scaled[k] = value[k] * r[row[k]] * s[j]
    return row_factors, column_factors, values
