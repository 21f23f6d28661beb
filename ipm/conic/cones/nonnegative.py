# cython: infer_types=True
# mypy: disable-error-code="attr-defined"
"""The nonnegative orthant, where H = diag(s / z). A row with one entry is a bound, and goes into the diagonal."""

import cython
from cython import double, p_double
from cython.cimports.ipm.conic.cones.cone import Cone, Steps
from cython.cimports.ipm.native.arrays import new_doubles, new_flags, new_ints
from cython.cimports.ipm.native.pointers import doubles, flags, ints
from cython.cimports.ipm.native.vectors import least_product
from cython.cimports.libc.math import INFINITY
from scipy.sparse import csr_array

from ipm.core.arrays import Floats, Indices

# Gondzio's correctors pull each product s z back to within these multiples of the target.
SMALLEST_PRODUCT = cython.declare(double, 0.1)
LARGEST_PRODUCT = cython.declare(double, 10.0)
# What is left of a value that blocks a step, at most.
SPENT = cython.declare(double, 1e-9)
# Such values are looked for among this many at a time.
BLOCK = cython.declare(cython.int, 64)


@cython.final
@cython.cclass
class Nonnegative(Cone):
    """Over so many rows of A from `first` on."""

    def __init__(self, A: csr_array, first: cython.int, count: cython.int, columns: cython.int) -> None:
        self.first, self.end, self.degree, self.columns = first, first + count, count, columns
        end: cython.Py_ssize_t = self.end
        self.arrays = A, new_ints(end), new_doubles(5 * end)
        self.place, self.entry = ints(self.arrays[1], end), doubles(self.arrays[2], 5 * end)
        self.square, self.h = self.entry + end, self.entry + 2 * end
        self.inverse_s, self.inverse_z = self.entry + 3 * end, self.entry + 4 * end

    def lay_out(self, unknown_of_row: Indices, first: cython.int) -> tuple:
        A = self.arrays[0]
        start, unknown = ints(A.indptr, self.end + 1), ints(unknown_of_row, self.end)
        column, value = ints(A.indices, start[self.end]), doubles(A.data, start[self.end])
        self.unknowns = first
        for i in range(self.first, self.end):
            if start[i + 1] - start[i] == 1:
                self.place[i], self.entry[i] = column[start[i]], value[start[i]]
                self.square[i] = self.entry[i] * self.entry[i]
            else:
                self.place[i] = unknown[i] = self.unknowns
                self.square[i], self.unknowns = -1.0, self.unknowns + 1
        signs, diagonal = new_flags(self.unknowns - first), self.arrays[1][self.first :]
        sign = flags(signs, 0)
        for i in range(self.unknowns - first):
            sign[i] = -1
        return signs, diagonal, diagonal

    def margin(self, v: p_double) -> double:
        least: double = INFINITY
        for i in range(self.first, self.end):
            least = min(least, v[i])
        return least

    def shift(self, v: p_double, amount: double) -> cython.void:
        for i in range(self.first, self.end):
            v[i] += amount

    def scale(self, s: p_double, z: p_double, entries: Floats) -> cython.bint:
        out, first, end = doubles(entries, self.degree), self.first, self.end
        inverse_s, inverse_z, h, square = self.inverse_s, self.inverse_z, self.h, self.square
        outside: cython.longlong = 0
        for i in range(first, end):
            outside |= 0 if (s[i] > 0) & (z[i] > 0) else 1
        self.s, self.z = s, z
        for i in range(first, end):
            inverse_s[i], inverse_z[i] = 1 / s[i], 1 / z[i]
        for i in range(first, end):
            of_bound, of_row = z[i] * inverse_s[i], s[i] * inverse_z[i]
            h[i] = of_bound if square[i] >= 0 else of_row
        for i in range(first, end):
            out[i - first] = square[i] * h[i]
        return not outside

    def aim(self, target: double, ds: p_double, dz: p_double, second_order: double, aim: p_double) -> cython.int:
        s, inverse_z = self.s, self.inverse_z
        for i in range(self.first, self.end):
            aim[i] = (target - second_order * ds[i] * dz[i]) * inverse_z[i] - s[i]
        return 0

    def aim_at_outliers(
        self, target: double, ds: p_double, dz: p_double, primal: double, dual: double, aim: p_double
    ) -> cython.void:
        """Also aim at the products that these steps would leave far from the target."""
        s, z, inverse_z = self.s, self.z, self.inverse_z
        low, high = SMALLEST_PRODUCT * target, LARGEST_PRODUCT * target
        for i in range(self.first, self.end):
            product = (s[i] + primal * ds[i]) * (z[i] + dual * dz[i])
            aim[i] += max(min(max(product, low), high) - product, -high) * inverse_z[i]

    def fold(self, p: p_double, aim: p_double, rhs: p_double) -> cython.int:
        place, entry, h, columns = self.place, self.entry, self.h, self.columns
        for i in range(self.first, self.end):
            if place[i] < columns:
                rhs[place[i]] += entry[i] * h[i] * (p[i] - aim[i])
            else:
                rhs[place[i]] = p[i] - aim[i]
        return 0

    def unfold(self, p: p_double, aim: p_double, solution: p_double, ds: p_double, dz: p_double) -> cython.int:
        place, entry, h, columns = self.place, self.entry, self.h, self.columns
        for i in range(self.first, self.end):
            found = solution[place[i]]
            if place[i] < columns:
                slack = p[i] - entry[i] * found
                ds[i], dz[i] = slack, h[i] * (aim[i] - slack)
            else:
                ds[i], dz[i] = aim[i] - h[i] * found, found
        return 0

    def approach(self, ds: p_double, dz: p_double) -> Steps:
        first, count = self.first, self.degree
        primal = least_product(ds + first, self.inverse_s + first, count)
        return Steps(-primal, -least_product(dz + first, self.inverse_z + first, count))

    def blockers(self, ds: p_double, dz: p_double, room: Steps) -> Steps:
        """The s that leaves this room times its z after a full step, and the same for the z that does."""
        s, z = self.s, self.z
        primal = self._blocker(s, self.inverse_s, ds, room.primal, z, dz, min(room.dual, 1.0))
        return Steps(primal, self._blocker(z, self.inverse_z, dz, room.dual, s, ds, min(room.primal, 1.0)))

    def _blocker(
        self, u: p_double, inverse: p_double, du: p_double, room: double, v: p_double, dv: p_double, step: double
    ) -> double:
        steepest, product = (SPENT - 1) / room, INFINITY
        for block in range((self.degree + BLOCK - 1) // BLOCK):
            first = self.first + block * BLOCK
            end = min(first + BLOCK, self.end)
            if least_product(du + first, inverse + first, end - first) < steepest:
                for i in range(first, end):
                    if du[i] * inverse[i] < steepest:
                        product = min(product, u[i] * (v[i] + step * dv[i]))
        return product
