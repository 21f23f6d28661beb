# cython: infer_types=True
"""The nonnegative orthant, where H = diag(s / z). A row with one entry is a bound, and goes into the diagonal."""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.libc.math import INFINITY
from scipy.sparse import csr_array


@cython.final
@cython.cclass
class Nonnegative:
    """A `Cone` over so many rows of A from `first` on."""

    degree = cython.declare(cython.int, visibility="readonly")
    first: cython.int
    end: cython.int
    columns: cython.int
    unknowns: cython.int
    arrays: tuple
    place: cython.p_int  # the unknown of a kept row, or the column of a bound
    entry: cython.p_double  # the one entry of a bound
    s: cython.p_double
    inverse_s: cython.p_double
    inverse_z: cython.p_double
    h: cython.p_double  # s / z for a kept row, and z / s for a bound

    def __init__(self, A: csr_array, first: cython.int, count: cython.int) -> None:
        self.first, self.end, self.degree, self.columns = first, first + count, count, A.shape[1]
        self.arrays = A, np.empty(self.end, np.int32), np.zeros(5 * self.end)
        self.place, self.entry = ints(self.arrays[1], self.end), doubles(self.arrays[2], 5 * self.end)
        self.s, self.h = self.entry + self.end, self.entry + 2 * self.end
        self.inverse_s, self.inverse_z = self.entry + 3 * self.end, self.entry + 4 * self.end

    def lay_out(self, unknown_of_row: np.ndarray, first: cython.int) -> tuple:
        A = self.arrays[0]
        start, unknown = ints(A.indptr, self.end + 1), ints(unknown_of_row, self.end)
        column, value = ints(A.indices, start[self.end]), doubles(A.data, start[self.end])
        self.unknowns = first
        for i in range(self.first, self.end):
            if start[i + 1] - start[i] == 1:
                self.place[i], self.entry[i] = column[start[i]], value[start[i]]
            else:
                self.place[i] = unknown[i] = self.unknowns
                self.unknowns += 1
        diagonal = self.arrays[1][self.first :]
        return np.full(self.unknowns - first, -1, np.int8), diagonal, diagonal

    def margin(self, v: np.ndarray) -> float:
        values = doubles(v, self.end)
        least: cython.double = INFINITY
        for i in range(self.first, self.end):
            least = min(least, values[i])
        return least

    def shift(self, v: np.ndarray, amount: cython.double) -> None:
        values = doubles(v, self.end)
        for i in range(self.first, self.end):
            values[i] += amount

    def scale(self, slacks: np.ndarray, duals: np.ndarray, entries: np.ndarray) -> bool:
        s, z, out = doubles(slacks, self.end), doubles(duals, self.end), doubles(entries, self.degree)
        for i in range(self.first, self.end):
            if not (s[i] > 0 and z[i] > 0):
                return False
            self.s[i], self.inverse_s[i], self.inverse_z[i] = s[i], 1 / s[i], 1 / z[i]
            if self.place[i] < self.columns:
                self.h[i] = z[i] * self.inverse_s[i]
                out[i - self.first] = self.entry[i] * self.entry[i] * self.h[i]
            else:
                self.h[i] = s[i] * self.inverse_z[i]
                out[i - self.first] = -self.h[i]
        return True

    def aim(
        self, target: cython.double, slacks: np.ndarray, duals: np.ndarray, second_order: cython.double, out: np.ndarray
    ) -> None:
        ds, dz, aim = doubles(slacks, self.end), doubles(duals, self.end), doubles(out, self.end)
        for i in range(self.first, self.end):
            aim[i] = (target - second_order * ds[i] * dz[i]) * self.inverse_z[i] - self.s[i]

    def fold(self, primal: np.ndarray, aims: np.ndarray, right_side: np.ndarray) -> None:
        p, aim, rhs = doubles(primal, self.end), doubles(aims, self.end), doubles(right_side, self.unknowns)
        for i in range(self.first, self.end):
            if self.place[i] < self.columns:
                rhs[self.place[i]] += self.entry[i] * self.h[i] * (p[i] - aim[i])
            else:
                rhs[self.place[i]] = p[i] - aim[i]

    def unfold(
        self, primal: np.ndarray, aims: np.ndarray, solution: np.ndarray, slacks: np.ndarray, duals: np.ndarray
    ) -> None:
        p, aim, found = doubles(primal, self.end), doubles(aims, self.end), doubles(solution, self.unknowns)
        ds, dz = doubles(slacks, self.end), doubles(duals, self.end)
        for i in range(self.first, self.end):
            if self.place[i] < self.columns:
                ds[i] = p[i] - self.entry[i] * found[self.place[i]]
                dz[i] = self.h[i] * (aim[i] - ds[i])
            else:
                dz[i] = found[self.place[i]]
                ds[i] = aim[i] - self.h[i] * dz[i]

    def max_step(self, slacks: np.ndarray, duals: np.ndarray) -> tuple:
        ds, dz = doubles(slacks, self.end), doubles(duals, self.end)
        primal: cython.double = 0.0
        dual: cython.double = 0.0
        for i in range(self.first, self.end):
            primal, dual = max(primal, -ds[i] * self.inverse_s[i]), max(dual, -dz[i] * self.inverse_z[i])
        return 1 / primal if primal > 0 else INFINITY, 1 / dual if dual > 0 else INFINITY
