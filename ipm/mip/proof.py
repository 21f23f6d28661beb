# cython: infer_types=True
"""Bounds on the objective, and proofs of infeasibility, that hold whatever errors the simplex method has made.

For any multipliers y, every plan has c'x = y'Ax + (c - A'y)'x. The first part is bounded by the sides of the rows, and
the second by the bounds of the variables (Neumaier and Shcherbina, 2004). Poor multipliers only give a weak bound.
"""

import cython
from cython import address, double, p_const_double, p_double
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, copysign, fabs

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm
from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# Multipliers are floats, so they cannot cancel a column exactly. Towards a bound that is FAR or missing, a reduced
# cost within this share of its own terms counts as none. A larger one spoils the proof.
RESIDUE = cython.declare(double, 1e-13)
FAR = cython.declare(double, 1e9)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add(high: p_double, low: p_double, term: double) -> cython.void:
    total: double = high[0] + term
    added: double = total - high[0]
    low[0] += (high[0] - (total - added)) + (term - added)
    high[0] = total


@cython.final
@cython.cclass
class Prover(Owner):
    """The caller fills in the multipliers `y`, and the point `x` at which they were found."""

    def __init__(self, form: GeneralForm) -> None:
        self.m, self.n = form.A.shape
        m, n, A = self.m, self.n, form.A
        nonzeros: cython.int = check_compressed(A.indptr, A.indices, n, m)
        self.form, self.offset, self.cost = form, form.offset, doubles(form.c, n)
        self.start, self.index, self.value = ints(A.indptr, n), ints(A.indices, nonzeros), doubles(A.data, nonzeros)
        self.row_lower, self.row_upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
        self.y, self.x = self.new_doubles(m), self.new_doubles(n)

    def refutes(self, farkas: Floats) -> bool:
        """Whether these multipliers prove that the form has no good plan."""
        y = doubles(farkas, self.m)
        for i in range(self.m):
            self.y[i] = y[i]
        return self.bound(0.0, doubles(self.form.lower, self.n), doubles(self.form.upper, self.n), cython.NULL) > 0.0

    def bound(self, weight: double, lower: p_const_double, upper: p_const_double, slopes: p_double) -> double:
        """No good plan within these bounds has less of weight * objective. With no weight, above 0 means no plan.

        The `error` that was taken off covers the rounding of the data and of these sums. A reduced cost that is only
        rounding is charged near `x`: further out it stays within the rounding of that plan's own terms. For each step
        that variable j takes from its lower bound, or its upper if negative, the bound rises by at least `slopes[j]`.
        """
        self.weight = weight
        return self.bound_within(lower, upper, lower, upper, slopes)

    def bound_within(
        self,
        lower: p_const_double,
        upper: p_const_double,
        inner_lower: p_const_double,
        inner_upper: p_const_double,
        slopes: p_double,
    ) -> double:
        """The same for the last weight, where an inner bound stands in for one that is needed and missing."""
        start, index, value, y, weight = self.start, self.index, self.value, self.y, self.weight
        high, low = weight * self.offset, 0.0
        error = ROUNDING * fabs(high)
        self.error = 0.0
        for i in range(self.m):
            side = self.row_lower[i] if y[i] > 0.0 else self.row_upper[i]
            if y[i] != 0.0 and fabs(side) < INFINITY:
                _add(address(high), address(low), y[i] * side)
                error += ROUNDING * fabs(y[i] * side)
            else:
                y[i] = 0.0
        for j in range(self.n):
            if slopes:
                slopes[j] = 0.0
            if lower[j] == 0.0 and upper[j] == 0.0:
                continue
            price = weight * self.cost[j]
            size = fabs(price)
            for k in range(start[j], start[j + 1]):
                term = value[k] * y[index[k]]
                price -= term
                size += fabs(term)
            doubt = (ROUNDING + ROUNDOFF * (start[j + 1] - start[j])) * size
            at = lower[j] if price > 0.0 else upper[j]
            if fabs(price) <= (doubt if fabs(at) < FAR else doubt + RESIDUE * size):
                error += (fabs(price) + doubt) * min(fabs(self.x[j]) + 1.0, max(-lower[j], upper[j]))
                continue
            if fabs(at) == INFINITY:
                at = inner_lower[j] if price > 0.0 else inner_upper[j]
            if fabs(at) == INFINITY:
                return -INFINITY
            _add(address(high), address(low), price * at)
            error += doubt * fabs(at)
            if slopes:
                slopes[j] = price - copysign(doubt, price)
        if not fabs(high + low - error) < INFINITY:
            return -INFINITY
        self.error = error
        return high + low - error
