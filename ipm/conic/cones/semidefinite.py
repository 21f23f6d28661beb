# cython: infer_types=True
"""Cones of positive semidefinite matrices, always folded into a Schur complement.

A matrix is packed as its lower triangle, row by row, with the entries off the diagonal times sqrt(2), so that the dot
product is the trace product. The scaling is the R with R'ZR = V'SV = diag(lambda), where V = inv(R)', and inv(H) takes
M to GMG for G = VV'. Full matrices are stored by columns.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.ipm.conic.cones.cone import Cone, Steps
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.native.vectors import add_multiple
from cython.cimports.libc.math import INFINITY, isfinite, sqrt
from cython.cimports.scipy.linalg.cython_blas import dgemm
from cython.cimports.scipy.linalg.cython_lapack import dpotrf, dsyevd
from scipy.sparse import csr_array

from ipm.conic.cones.schur import Schur
from ipm.linalg.memory import require_memory
from ipm.linalg.polling import poll

# An entry of the Schur complement is held as a value, a place and a pair of indices, here and in the system.
BYTES_PER_ENTRY = 64
ROOT_TWO = cython.declare(cython.double, sqrt(2.0))
# Ctrl-C and the deadline are looked for after this many multiplications, between the calls of BLAS and LAPACK.
POLL_WORK = cython.declare(cython.double, 2e7)


def packing_weights(order: int) -> np.ndarray:
    """What each entry of a lower triangle is multiplied by when it is packed."""
    weights = np.full(order * (order + 1) // 2, ROOT_TWO)
    weights[np.arange(1, order + 1).cumsum() - 1] = 1.0
    return weights


@cython.final
@cython.cclass
class Semidefinite(Cone):
    """Over the rows of A from `first` on, made of `count` blocks of one order."""

    order: cython.int
    count: cython.int
    first: cython.int
    end: cython.int
    packed: cython.int  # the rows of one block
    columns: cython.int
    spare_size: cython.int
    spare_count: cython.int
    area: cython.Py_ssize_t
    arrays: tuple
    schur: Any
    deadline: cython.double
    work: cython.double  # multiplications since the last poll
    start: cython.p_int
    column: cython.p_int
    spare_ints: cython.p_int
    value: cython.p_double
    R: cython.p_double  # of each block
    V: cython.p_double
    point: cython.p_double  # lambda
    a: cython.p_double  # three matrices to work in, a vector, and LAPACK's room
    b: cython.p_double
    c: cython.p_double
    eigenvalues: cython.p_double
    spare: cython.p_double

    def __init__(self, A: csr_array, first: cython.int, order: cython.int, count: cython.int, deadline: float) -> None:
        self.deadline, self.work = deadline, 0.0
        self.order, self.count, self.degree, self.columns = order, count, order * count, A.shape[1]
        self.area = area = cython.cast(cython.Py_ssize_t, order) * order
        self.packed = (area + order) // 2
        self.first, self.end = first, first + count * self.packed
        self.schur = Schur(A, first, order, count)
        require_memory(BYTES_PER_ENTRY * self.schur.entries, "The Schur complement of a matrix inequality")
        self.spare_size, self.spare_count = 2 * area + 70 * order + 1, 5 * order + 3
        work = np.empty(3 * area + order + self.spare_size)
        self.arrays = np.empty((3, count * area)), np.empty(self.degree), work, np.empty(self.spare_count, np.int32), A
        self.R, self.V = doubles(self.arrays[0][1], 0), doubles(self.arrays[0][2], 0)
        self.point, self.a, self.spare_ints = doubles(self.arrays[1], 0), doubles(work, 0), ints(self.arrays[3], 0)
        self.b, self.c, self.eigenvalues = self.a + area, self.a + 2 * area, self.a + 3 * area
        self.spare, self.start = self.eigenvalues + order, ints(A.indptr, self.end + 1)
        self.column, self.value = ints(A.indices, self.start[self.end]), doubles(A.data, self.start[self.end])

    def lay_out(self, unknown_of_row: np.ndarray, first: int) -> tuple:
        return np.empty(0, np.int8), *self.schur.pattern()

    @cython.cfunc
    def margin(self, v: cython.p_double) -> cython.double:
        least: cython.double = INFINITY
        for k in range(self.count):
            self._unpack(v, k, self.a)
            least = min(least, self._decompose(self.a, "N"))
        return least

    @cython.cfunc
    @cython.exceptval(check=False)
    def shift(self, v: cython.p_double, amount: cython.double) -> cython.void:
        v += self.first
        for k in range(self.count):
            for i in range(self.order):
                v[k * self.packed + (i + 1) * (i + 2) // 2 - 1] += amount

    @cython.cfunc
    def scale(self, s: cython.p_double, z: cython.p_double, entries: object) -> cython.bint:
        """With S = LL', Z = MM' and (M'L)(M'L)' = U lambda^2 U':  V = MU / lambda^0.5 and R = LL'MU / lambda^1.5."""
        G = doubles(self.arrays[0][0], 0)
        n, L, M, cross = self.order, self.a, self.b, self.c
        for k in range(self.count):
            R, V, U = self.R + k * self.area, self.V + k * self.area, G + k * self.area
            if not (self._factor(s, k, L) and self._factor(z, k, M)):
                return False
            self._multiply("T", M, "N", L, cross)
            self._multiply("N", cross, "T", cross, U)
            if not self._decompose(U, "V") > 0:
                return False
            self._multiply("N", M, "N", U, V)
            self._multiply("T", cross, "N", U, M)
            self._multiply("N", L, "N", M, R)
            for j in range(n):
                size = self.point[k * n + j] = sqrt(self.eigenvalues[j])
                root = sqrt(size)
                for i in range(n):
                    V[j * n + i] /= root
                    R[j * n + i] /= size * root
            self._multiply("N", V, "T", V, U)
        self.schur.fill(self.arrays[0][0], entries, self.deadline)
        return True

    @cython.cfunc
    def aim(
        self,
        target: cython.double,
        ds: cython.p_double,
        dz: cython.p_double,
        second_order: cython.double,
        aim: cython.p_double,
    ) -> cython.int:
        """The aim is held scaled, as the X that solves  lambda o X = target I - lambda o lambda - ds o dz."""
        n = self.order
        for k in range(self.count):
            point, X = self.point + k * n, self.c
            if second_order:
                self._scaled(ds, k, self.V, self.a)
                self._scaled(dz, k, self.R, self.b)
                self._multiply("N", self.a, "N", self.b, X)
            for j in range(n):
                for i in range(n):
                    X[j * n + i] = -2 * second_order * X[j * n + i] / (point[i] + point[j]) if second_order else 0.0
                X[j * n + j] += target / point[j] - point[j]
            self._pack(X, aim + self.first + k * self.packed)
        return 0

    @cython.cfunc
    def fold(self, p: cython.p_double, aim: cython.p_double, rhs: cython.p_double) -> cython.int:
        for k in range(self.count):
            self._dual_step(p, aim, k, self.b)
            start = self.start + self.first + k * self.packed
            for i in range(self.packed):
                for q in range(start[i], start[i + 1]):
                    rhs[self.column[q]] -= self.value[q] * self.b[i]
        return 0

    @cython.cfunc
    def unfold(
        self, p: cython.p_double, aim: cython.p_double, dx: cython.p_double, ds: cython.p_double, dz: cython.p_double
    ) -> cython.int:
        for i in range(self.first, self.end):
            ds[i] = p[i]
            for q in range(self.start[i], self.start[i + 1]):
                ds[i] -= self.value[q] * dx[self.column[q]]
        for k in range(self.count):
            self._dual_step(ds, aim, k, dz + self.first + k * self.packed)
        return 0

    @cython.cfunc
    def approach(self, ds: cython.p_double, dz: cython.p_double) -> Steps:
        return Steps(self._approach(ds, self.V), self._approach(dz, self.R))

    @cython.cfunc
    def _approach(self, d: cython.p_double, scalings: cython.p_double) -> cython.double:
        """Minus the least eigenvalue of a direction, in the frame where the scaled point is I."""
        n = self.order
        most: cython.double = 0.0
        for k in range(self.count):
            self._scaled(d, k, scalings, self.a)
            for j in range(n):
                for i in range(j, n):
                    self.a[j * n + i] /= sqrt(self.point[k * n + i] * self.point[k * n + j])
            most = max(most, -self._decompose(self.a, "N"))
        return most

    @cython.cfunc
    def _dual_step(self, ds: cython.p_double, aim: cython.p_double, k: cython.int, dz: cython.p_double) -> cython.void:
        """dz = inv(H) (aim - ds) in block k."""
        V = self.V + k * self.area
        self._scaled(ds, k, self.V, self.b)
        self._unpack(aim, k, self.a)
        add_multiple(self.a, -1.0, self.b, self.area)
        self._multiply("N", V, "N", self.a, self.c)
        self._multiply("N", self.c, "T", V, self.a)
        self._pack(self.a, dz)

    @cython.cfunc
    def _scaled(self, v: cython.p_double, k: cython.int, by: cython.p_double, out: cython.p_double) -> cython.void:
        """out = B'MB, for block k of v as M and of `by` as B. Works in c."""
        self._unpack(v, k, out)
        self._multiply("T", by + k * self.area, "N", out, self.c)
        self._multiply("N", self.c, "N", by + k * self.area, out)

    @cython.cfunc
    def _poll(self) -> cython.void:
        """Count one operation on whole matrices."""
        self.work += self.area * (self.order + 100.0)
        if self.work > POLL_WORK:
            self.work = 0.0
            poll(self.deadline)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _unpack(self, v: cython.p_double, k: cython.int, matrix: cython.p_double) -> cython.void:
        n, half = self.order, 1 / ROOT_TWO
        v += self.first + k * self.packed
        for i in range(n):
            for j in range(i):
                matrix[i * n + j] = matrix[j * n + i] = half * v[j]
            matrix[i * n + i] = v[i]
            v += i + 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _pack(self, matrix: cython.p_double, v: cython.p_double) -> cython.void:
        """The symmetric part."""
        n, half = self.order, 1 / ROOT_TWO
        for i in range(n):
            for j in range(i):
                v[j] = half * (matrix[i * n + j] + matrix[j * n + i])
            v[i] = matrix[i * n + i]
            v += i + 1

    @cython.cfunc
    def _multiply(
        self, how: cython.p_char, A: cython.p_double, way: cython.p_char, B: cython.p_double, out: cython.p_double
    ) -> cython.void:
        """out = AB, with each taken as it is ("N") or transposed ("T")."""
        self._poll()
        one: cython.double = 1.0
        zero: cython.double = 0.0
        n = cython.address(self.order)
        dgemm(how, way, n, n, n, cython.address(one), A, n, B, n, cython.address(zero), out, n)

    @cython.cfunc
    def _factor(self, v: cython.p_double, k: cython.int, L: cython.p_double) -> cython.bint:
        """The Cholesky factor of block k of v, if it has one."""
        self._poll()
        failure: cython.int = 0
        self._unpack(v, k, L)
        dpotrf("L", cython.address(self.order), L, cython.address(self.order), cython.address(failure))
        for j in range(self.order):
            for i in range(j):
                L[j * self.order + i] = 0.0
        return failure == 0

    @cython.cfunc
    def _decompose(self, matrix: cython.p_double, job: cython.p_char) -> cython.double:
        """The least eigenvalue. All go to `eigenvalues`, and for the job "V" the eigenvectors replace the matrix."""
        self._poll()
        failure: cython.int = 0
        for i in range(self.area):
            if not isfinite(matrix[i]):
                return -INFINITY
        n, size, count = cython.address(self.order), cython.address(self.spare_size), cython.address(self.spare_count)
        with cython.nogil:
            dsyevd(
                job,
                "L",
                n,
                matrix,
                n,
                self.eigenvalues,
                self.spare,
                size,
                self.spare_ints,
                count,
                cython.address(failure),
            )
        return -INFINITY if failure else self.eigenvalues[0]
