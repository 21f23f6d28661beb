# cython: infer_types=True
"""A general form as the simplex method sees it: [A -I] x = 0 with bounds on x, scaled by powers of two."""

from __future__ import annotations

import cython
from cython import double, p_const_double, p_const_int, p_double
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libc.math import INFINITY, fabs, frexp, isfinite, ldexp, sqrt
from cython.cimports.libc.string import memcpy

from ipm.core.errors import InvalidValueError, TooLargeError
from ipm.core.form import GeneralForm

# A matrix whose entries span less than this gains nothing from geometric scaling.
WELL_SCALED = cython.declare(double, 64.0)
GEOMETRIC_PASSES = cython.declare(cython.int, 2)
# Entries this far below the largest of their line do not pull on its scale: they are often mere residue.
WIDEST_SPAN = cython.declare(double, 1e-12)
# No scale passes 2 to this power, so that products of scales stay finite.
LARGEST_EXPONENT = cython.declare(cython.int, 200)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _power_of_two(size: double) -> double:
    """The power of two nearest to a positive number."""
    exponent: cython.int = 0
    frexp(size * sqrt(0.5), cython.address(exponent))
    return ldexp(1.0, max(-LARGEST_EXPONENT, min(exponent, LARGEST_EXPONENT)))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _typical(low: double, high: double, geometric: cython.bint) -> double:
    if high == 0.0:
        return 1.0
    return high * sqrt(max(low / high, WIDEST_SPAN)) if geometric else high


@cython.final
@cython.cclass
class Scaled(Owner):
    """The n columns, then a logical variable for the activity of each of the m rows.

    A value here times `scale[j]` is the user's value. A cost or reduced cost here is the user's times
    `scale[j] * cost_scale`. The reduced cost of a logical is the dual of its row. It is ready once it has chosen its
    scales, or has inherited them.
    """

    def __init__(self, form: GeneralForm) -> None:
        A = form.A
        self.m, self.n = A.shape
        m, n = self.m, self.n
        nonzeros: cython.int = check_compressed(A.indptr, A.indices, n, m)
        if 1.0 * nonzeros + 2.0 * m + n > INT_MAX // 2:
            raise TooLargeError(f"A {m} by {n} matrix with {nonzeros} nonzeros is too large for the simplex method.")
        self.total = total = m + n
        self.offset, self.cost_scale = form.offset, 1.0
        self.start, self.index = self.new_ints(total + 1), self.new_ints(nonzeros + m)
        self.value = self.new_doubles(nonzeros + m)
        self.scale, self.cost = self.new_doubles(total), self.new_doubles(total)
        self.lower, self.upper = self.new_doubles(total), self.new_doubles(total)
        memcpy(self.start, ints(A.indptr, n + 1), (n + 1) * cython.sizeof(cython.int))
        memcpy(self.index, ints(A.indices, nonzeros), nonzeros * cython.sizeof(cython.int))
        memcpy(self.value, doubles(A.data, nonzeros), nonzeros * cython.sizeof(double))
        for j in range(n):
            for k in range(self.start[j], self.start[j + 1]):
                if not isfinite(self.value[k]) or (k > self.start[j] and self.index[k] <= self.index[k - 1]):
                    raise InvalidValueError(f"Column {j} needs finite entries in ascending rows, with no repeats.")
        for i in range(m):
            self.index[nonzeros + i], self.value[nonzeros + i], self.start[n + i + 1] = i, -1.0, nonzeros + i + 1

    def choose_scales(self, form: GeneralForm) -> cython.int:
        m, n = self.m, self.n
        with cython.nogil:
            self.equilibrate(self.lower, self.upper)
        self.load_bounds(0, n, doubles(form.lower, n), doubles(form.upper, n))
        self.load_bounds(n, m, doubles(form.row_lower, m), doubles(form.row_upper, m))
        self.magnify_bounds()
        self.load_costs(doubles(form.c, n))
        return self.check()

    def inherit(self, form: GeneralForm, before: Scaled, origin: p_const_int, count: cython.int) -> cython.int:
        """Take scales, costs and bounds for the first `count` variables from their `origin`. The rest are new rows."""
        n, start, index, value, scale = self.n, self.start, self.index, self.value, self.scale
        self.cost_scale = before.cost_scale
        for j in range(count):
            scale[j], self.cost[j] = before.scale[origin[j]], before.cost[origin[j]]
            self.lower[j], self.upper[j] = before.lower[origin[j]], before.upper[origin[j]]
        for j in range(n):
            for k in range(start[j + 1] - 1, start[j] - 1, -1):
                if n + index[k] < count:
                    break
                scale[n + index[k]] = max(scale[n + index[k]], fabs(value[k]) * scale[j])
        for j in range(count, self.total):
            scale[j] = _power_of_two(scale[j]) if scale[j] > 0.0 else 1.0
        for j in range(n):
            for k in range(start[j], start[j + 1]):
                value[k] *= scale[j] / scale[n + index[k]]
        lower, upper = doubles(form.row_lower, self.m), doubles(form.row_upper, self.m)
        self.load_bounds(count, self.total - count, lower + count - n, upper + count - n)
        return self.check()

    def check(self) -> cython.int:
        for j in range(self.total):
            if not isfinite(self.cost[j]) or self.lower[j] != self.lower[j] or self.upper[j] != self.upper[j]:
                raise InvalidValueError(f"Variable {j} (columns, then rows) has a NaN bound or a cost not finite.")
        return 0

    def equilibrate(self, low: p_double, high: p_double) -> cython.void:
        """Scale the matrix so that each column's largest entry is near 1. The arguments are work space."""
        least, most = INFINITY, 0.0
        for k in range(self.start[self.n]):
            least, most = min(least, fabs(self.value[k])), max(most, fabs(self.value[k]))
        for j in range(self.total):
            self.scale[j] = 1.0
        if least == 1.0 == most:
            return
        for _ in range(GEOMETRIC_PASSES if most > WELL_SCALED * least else 0):
            self.balance(low, high, True)
        self.balance(low, high, False)
        for i in range(self.m):
            self.scale[self.n + i] = _power_of_two(self.scale[self.n + i])
            low[i] = 1.0 / self.scale[self.n + i]
        for j in range(self.n):
            self.scale[j] = scale = _power_of_two(self.scale[j])
            for k in range(self.start[j], self.start[j + 1]):
                self.value[k] *= scale * low[self.index[k]]

    def balance(self, low: p_double, high: p_double, geometric: cython.bint) -> cython.void:
        """Choose new scales for the rows, then for the columns, by their largest entry or the mean of their ends."""
        start, index, value, scale = self.start, self.index, self.value, self.scale
        for i in range(self.m):
            low[i], high[i] = INFINITY, 0.0
        for j in range(self.n):
            for k in range(start[j], start[j + 1]):
                size, i = fabs(value[k]) * scale[j], index[k]
                low[i], high[i] = min(low[i], size), max(high[i], size)
        for i in range(self.m):
            scale[self.n + i] = _typical(low[i], high[i], geometric)
            low[i] = 1.0 / scale[self.n + i]
        for j in range(self.n):
            least, most = INFINITY, 0.0
            for k in range(start[j], start[j + 1]):
                size = fabs(value[k]) * low[index[k]]
                least, most = min(least, size), max(most, size)
            scale[j] = 1.0 / _typical(least, most, geometric)

    def load_bounds(
        self, first: cython.int, count: cython.int, lower: p_const_double, upper: p_const_double
    ) -> cython.void:
        for k in range(count):
            j = first + k
            self.lower[j], self.upper[j] = lower[k] / self.scale[j], upper[k] / self.scale[j]

    def magnify_bounds(self) -> cython.void:
        """Change the unit of all variables if every bound is small, since tolerances are absolute."""
        most = 0.0
        for j in range(self.total):
            most = max(most, fabs(self.lower[j]) if isfinite(self.lower[j]) else 0.0)
            most = max(most, fabs(self.upper[j]) if isfinite(self.upper[j]) else 0.0)
        if 0.0 < most < 0.5:
            unit = _power_of_two(most)
            for j in range(self.total):
                self.scale[j] *= unit
                self.lower[j] /= unit
                self.upper[j] /= unit

    def load_costs(self, c: p_const_double) -> cython.void:
        """Take the user's costs, scaled so that the geometric mean of the nonzero ones is near 1."""
        exponent: cython.int = 0
        exponents, count = 0.0, 0.0
        for j in range(self.n):
            self.cost[j] = c[j] * self.scale[j]
            if c[j] != 0.0:
                frexp(self.cost[j], cython.address(exponent))
                exponents += exponent - 1
                count += 1.0
        exponent = cython.cast(cython.int, exponents / max(count, 1.0))
        self.cost_scale = ldexp(1.0, -max(-LARGEST_EXPONENT, min(exponent, LARGEST_EXPONENT)))
        for j in range(self.n):
            self.cost[j] *= self.cost_scale
