"""Sums of like terms, free of the rounding of their terms: 0.1 + 0.2 - 0.3 is 0, as it is in an exact solve.

A float stands for a number that may be a few roundings away, so a sum is known only to within the roundings of its
terms. Where zero or a much shorter decimal lies that near, it is the sum. The second keeps a partial sum such as
1000.1 - 1000 fit to cancel later. Whole numbers are not in doubt, and no term is ever taken for the rounding of others.
"""
# mypy: disable-error-code="name-defined"
# ruff: noqa: F821

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import doubles, longs
from cython.cimports.libc.math import fabs, floor, isfinite, log10, pow, rint

from lpmodel.errors import InvalidValueError

# Four roundings of each term. Numbers that differ within their first 15 digits are further apart than this.
DOUBT = cython.declare(cython.double, 2.0**-51)
# A decimal is short if its last place is this many times the doubt. Few sums come near one by chance.
SHORT = cython.declare(cython.double, 100)
WHOLE_LIMIT = cython.declare(cython.double, 2.0**53)
# Higher powers of ten are not floats.
MOST_PLACES = cython.declare(cython.double, 22)


def add_term(running: cython.pointer[Sum], term: cython.double) -> cython.void:
    """Add a term, with Neumaier's compensation."""
    size: cython.double = fabs(term)
    total: cython.double = running.total + term
    if size == 0:
        return
    running.lost += (running.total - total) + term if fabs(running.total) >= size else (term - total) + running.total
    running.total = total
    if size >= WHOLE_LIMIT or size != cython.cast(cython.longlong, size):
        running.doubtful += DOUBT * size
    if running.least == 0 or size < running.least:
        running.least = size


def settled(running: cython.pointer[Sum]) -> cython.double:
    """The value of a sum. One that overflowed is not finite."""
    if not isfinite(running.total):
        return running.total
    total: cython.double = running.total + running.lost
    doubt: cython.double = running.doubtful
    if doubt == 0 or running.least <= doubt or fabs(total) == running.least:
        return total  # it is exact, or has a term that must not vanish, or is one term as it was given
    if fabs(total) <= doubt:
        return 0
    scale: cython.double = pow(10, max(0, min(floor(-log10(SHORT * doubt)), MOST_PLACES)))
    decimal: cython.double = rint(total * scale) / scale
    return decimal if fabs(decimal - total) <= doubt else total


def net(a: cython.double, b: cython.double) -> cython.double:
    """a + b."""
    if a == 0 or b == 0:
        return a + b
    running = cython.declare(Sum)
    running.total = running.lost = running.doubtful = running.least = 0
    add_term(cython.address(running), a)
    add_term(cython.address(running), b)
    return settled(cython.address(running))


def net_pairs(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first + second, for equally long arrays in which infinities may stand."""
    count: cython.Py_ssize_t = len(first)
    sums, second = np.array(first, np.float64), np.ascontiguousarray(second, np.float64)
    a: cython.p_double = doubles(sums, count)
    b: cython.p_double = doubles(second, count)
    k: cython.Py_ssize_t
    for k in range(count):
        total: cython.double = net(a[k], b[k])
        if not isfinite(total) and isfinite(a[k]) and isfinite(b[k]):
            raise FloatingPointError
        a[k] = total
    return sums


def net_runs(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The sum of each run of finite values from starts[i] to starts[i + 1]. Overflow is a FloatingPointError."""
    count: cython.Py_ssize_t = len(values)
    size: cython.Py_ssize_t = len(starts) - 1
    values, starts = np.ascontiguousarray(values, np.float64), np.ascontiguousarray(starts, np.int64)
    sums = np.empty(size)
    value: cython.p_double = doubles(values, count)
    start: cython.p_longlong = longs(starts, size + 1)
    total: cython.p_double = doubles(sums, size)
    running = cython.declare(Sum)
    i: cython.Py_ssize_t
    k: cython.Py_ssize_t
    for i in range(size):
        if not 0 <= start[i] <= start[i + 1] <= count:
            raise InvalidValueError(f"Run {i} does not lie within the {count} values.")
        running.total = running.lost = running.doubtful = running.least = 0
        for k in range(start[i], start[i + 1]):
            add_term(cython.address(running), value[k])
        total[i] = settled(cython.address(running))
        if not isfinite(total[i]):
            raise FloatingPointError
    return sums
