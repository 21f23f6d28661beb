# cython: infer_types=True
"""A general form as the simplex method sees it: [A -I] x = 0 with bounds on x, scaled by powers of two."""

from __future__ import annotations

import cython
from cython import double, p_const_double, p_const_int, p_int
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.simplex.lu.bits import LOG_UNIT, floor_log, rough_log, two_to
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.limits import INT_MAX, INT_MIN
from cython.cimports.libc.math import fabs, isfinite
from cython.cimports.libc.string import memcpy, memset

from ipm.core.errors import InvalidValueError, TooLargeError
from ipm.core.form import GeneralForm

# Sizes are binary orders of magnitude. A matrix whose entries span less than this gains nothing from geometric scaling.
WELL_SCALED = cython.declare(cython.int, 6)
GEOMETRIC_PASSES = cython.declare(cython.int, 2)
# Entries this far below the largest of their line do not pull on its scale: they are often mere residue.
WIDEST_SPAN = cython.declare(cython.int, 40)
# No scale passes 2 to this power, so that products of scales stay finite.
LARGEST_EXPONENT = cython.declare(cython.int, 200)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _exponent(log: cython.int) -> cython.int:
    """That of the power of two nearest to a `rough_log`."""
    limit: cython.int = LARGEST_EXPONENT * LOG_UNIT
    return (max(-limit, min(log, limit)) + limit + LOG_UNIT // 2) // LOG_UNIT - LARGEST_EXPONENT


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _middle(low: cython.int, high: cython.int) -> cython.int:
    """Between the ends of a line, which may be empty."""
    return 0 if high == INT_MIN else high - min(high - low, WIDEST_SPAN * LOG_UNIT) // 2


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
        self.start, self.index = self.unset_ints(total + 1), self.unset_ints(nonzeros + m)
        self.value = self.unset_doubles(nonzeros + m)
        self.scale, self.cost = self.unset_doubles(total), self.unset_doubles(total)
        self.lower, self.upper = self.unset_doubles(total), self.unset_doubles(total)
        memset(self.cost + n, 0, m * cython.sizeof(double))
        memcpy(self.start, ints(A.indptr, n + 1), (n + 1) * cython.sizeof(cython.int))
        memcpy(self.index, ints(A.indices, nonzeros), nonzeros * cython.sizeof(cython.int))
        memcpy(self.value, doubles(A.data, nonzeros), nonzeros * cython.sizeof(double))
        for j in range(0 if self.is_sound() else n):
            for k in range(self.start[j], self.start[j + 1]):
                if not isfinite(self.value[k]) or (k > self.start[j] and self.index[k] <= self.index[k - 1]):
                    raise InvalidValueError(f"Column {j} needs finite entries in ascending rows, with no repeats.")
        for i in range(m):
            self.index[nonzeros + i], self.value[nonzeros + i], self.start[n + i + 1] = i, -1.0, nonzeros + i + 1

    def is_sound(self) -> cython.bint:
        """Whether all entries are finite, and the row falls only where a column begins. Told without a branch."""
        start, index, value, nonzeros = self.start, self.index, self.value, self.start[self.n]
        faults: cython.int = 0
        for k in range(1, nonzeros):
            faults += index[k] <= index[k - 1]
        for j in range(self.n):
            if 0 < start[j] < start[j + 1]:
                faults -= index[start[j]] <= index[start[j] - 1]
        for k in range(nonzeros):
            faults += rough_log(value[k]) >= 1024 * LOG_UNIT
        return faults == 0

    def choose_scales(self, form: GeneralForm) -> cython.int:
        m, n = self.m, self.n
        with cython.nogil:
            self.equilibrate(cython.cast(p_int, self.lower), cython.cast(p_int, self.upper))
        self.load_bounds(0, n, doubles(form.lower, n), doubles(form.upper, n))
        self.load_bounds(n, m, doubles(form.row_lower, m), doubles(form.row_upper, m))
        self.magnify_bounds()
        self.load_costs(doubles(form.c, n))
        return self.check()

    def inherit(self, form: GeneralForm, before: Scaled, origin: p_const_int, count: cython.int) -> cython.int:
        """Take scales, costs and bounds for the first `count` variables from their `origin`. The rest are new rows."""
        n, start, index, value, scale = self.n, self.start, self.index, self.value, self.scale
        self.cost_scale = before.cost_scale
        memset(scale + count, 0, (self.total - count) * cython.sizeof(double))
        for j in range(count):
            scale[j], self.cost[j] = before.scale[origin[j]], before.cost[origin[j]]
            self.lower[j], self.upper[j] = before.lower[origin[j]], before.upper[origin[j]]
        for j in range(n):
            for k in range(start[j + 1] - 1, start[j] - 1, -1):
                if n + index[k] < count:
                    break
                scale[n + index[k]] = max(scale[n + index[k]], fabs(value[k]) * scale[j])
        for j in range(count, self.total):
            scale[j] = two_to(_exponent(rough_log(scale[j]))) if scale[j] > 0.0 else 1.0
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

    def equilibrate(self, ends: p_int, size: p_int) -> cython.void:
        """Scale the matrix so that each column's largest entry is near 1.

        The arguments are work space: for the logarithms of each row's least and largest entry, and of its scale.
        """
        m, n, start, index, value, scale = self.m, self.n, self.start, self.index, self.value, self.scale
        least, most = cython.cast(cython.int, INT_MAX), cython.cast(cython.int, INT_MIN)
        for i in range(m):
            ends[2 * i], ends[2 * i + 1] = INT_MAX, INT_MIN
        for k in range(start[n]):
            log, row = rough_log(value[k]), ends + 2 * index[k]
            row[0], row[1] = min(row[0], log), max(row[1], log)
        for i in range(m):
            least, most = min(least, ends[2 * i]), max(most, ends[2 * i + 1])
        if least >= 0 >= most:
            for j in range(self.total):
                scale[j] = 1.0
            return
        for _ in range(GEOMETRIC_PASSES if most - least > WELL_SCALED * LOG_UNIT else 0):
            self.balance(ends, size)
        for i in range(m):
            size[i] = _exponent(ends[2 * i + 1]) if ends[2 * i + 1] != INT_MIN else 0
            scale[n + i] = two_to(size[i])
        for j in range(n):
            largest = 0.0
            for k in range(start[j], start[j + 1]):
                value[k] *= two_to(-size[index[k]])
                largest = max(largest, fabs(value[k]))
            scale[j] = factor = two_to(-_exponent(rough_log(largest))) if largest else 1.0
            for k in range(start[j], start[j + 1] if factor != 1.0 else 0):
                value[k] *= factor

    def balance(self, ends: p_int, size: p_int) -> cython.void:
        """Centre each row between its ends, then each column, and find the new ends of the rows."""
        start, index, value = self.start, self.index, self.value
        for i in range(self.m):
            size[i] = _middle(ends[2 * i], ends[2 * i + 1])
            ends[2 * i], ends[2 * i + 1] = INT_MAX, INT_MIN
        for j in range(self.n):
            least, most = cython.cast(cython.int, INT_MAX), cython.cast(cython.int, INT_MIN)
            for k in range(start[j], start[j + 1]):
                log: cython.int = rough_log(value[k]) - size[index[k]]
                least, most = min(least, log), max(most, log)
            middle = _middle(least, most)
            for k in range(start[j], start[j + 1]):
                log, row = rough_log(value[k]) - middle, ends + 2 * index[k]
                row[0], row[1] = min(row[0], log), max(row[1], log)

    def load_bounds(
        self, first: cython.int, count: cython.int, lower: p_const_double, upper: p_const_double
    ) -> cython.void:
        scale, scaled_lower, scaled_upper = self.scale + first, self.lower + first, self.upper + first
        for k in range(count):
            scaled_lower[k], scaled_upper[k] = lower[k] / scale[k], upper[k] / scale[k]

    def magnify_bounds(self) -> cython.void:
        """Change the unit of all variables if every bound is small, since tolerances are absolute."""
        most = 0.0
        for j in range(self.total - 1, -1, -1):
            most = max(most, fabs(self.lower[j]) if isfinite(self.lower[j]) else 0.0)
            most = max(most, fabs(self.upper[j]) if isfinite(self.upper[j]) else 0.0)
            if most >= 0.5:
                return
        if most > 0.0:
            unit = two_to(_exponent(rough_log(most)))
            for j in range(self.total):
                self.scale[j] *= unit
                self.lower[j] /= unit
                self.upper[j] /= unit

    def load_costs(self, c: p_const_double) -> cython.void:
        """Take the user's costs, scaled so that the geometric mean of the nonzero ones is near 1."""
        exponents: cython.longlong = 0
        count: cython.int = 0
        for j in range(self.n):
            self.cost[j] = c[j] * self.scale[j]
            exponents += floor_log(self.cost[j]) * (c[j] != 0.0)
            count += c[j] != 0.0
        self.cost_scale = two_to(-_exponent(exponents // max(count, 1) * LOG_UNIT))
        for j in range(self.n):
            self.cost[j] *= self.cost_scale
