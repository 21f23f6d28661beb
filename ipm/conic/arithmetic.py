# cython: infer_types=True
# mypy: disable-error-code="attr-defined"
"""The vector work of an iteration, fused: residuals, steps, and refined solves."""

import cython
import numpy as np
from cython.cimports.ipm.linalg.ldl import Factor
from cython.cimports.ipm.native.pointers import check_compressed, check_indices, doubles, flags, ints
from cython.cimports.ipm.native.vectors import add_multiple, dot
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.libc.string import memcpy, memset

# A solve is refined at most this many times.
MOST_REFINEMENTS = cython.declare(cython.int, 10)
# Refinement ends when two steps together leave more than this share of the error.
SLOW = cython.declare(cython.double, 0.3)
# A pivot also grows by a share of its diagonal entry: a few roundings, and more when the regularization has risen.
LEAST_SHARE = cython.declare(cython.double, 1e-15)
SHARE_PER_ROOT = cython.declare(cython.double, 1e-10)
# In exact arithmetic no pivot is smaller than what it grew by. One far below that is noise, and is put well above it.
NOISE = cython.declare(cython.double, 0.1)
REPAIR = cython.declare(cython.double, 1e3)


@cython.final
@cython.cclass
class ConicGauge:
    """The residuals of a conic problem at the last point measured, which is one vector [x, s, z].

    `units` holds what 1 in the user's units has become, for each column and then each row.
    """

    m: cython.int
    n: cython.int
    arrays: object
    p_start: cython.p_int
    p_column: cython.p_int
    p: cython.p_double
    start: cython.p_int
    column: cython.p_int
    a: cython.p_double
    c: cython.p_double
    b: cython.p_double
    unit: cython.p_double
    work: cython.p_double
    dual = cython.declare(object, visibility="readonly")  # -(Px + A'z + c tau)
    primal = cython.declare(object, visibility="readonly")  # b tau - Ax - s
    Px = cython.declare(object, visibility="readonly")
    cx = cython.declare(cython.double, visibility="readonly")
    bz = cython.declare(cython.double, visibility="readonly")
    xPx = cython.declare(cython.double, visibility="readonly")
    sz = cython.declare(cython.double, visibility="readonly")
    # How far the residuals may have moved the objectives: |x'dual| + |z'primal|.
    drift = cython.declare(cython.double, visibility="readonly")
    # The largest residuals, each relative to the terms of its own row or column.
    primal_error = cython.declare(cython.double, visibility="readonly")
    dual_error = cython.declare(cython.double, visibility="readonly")
    primal_norm = cython.declare(cython.double, visibility="readonly")
    dual_norm = cython.declare(cython.double, visibility="readonly")
    x_norm = cython.declare(cython.double, visibility="readonly")
    z_norm = cython.declare(cython.double, visibility="readonly")

    def __init__(self, problem: object, units: np.ndarray) -> None:
        P, A = problem.P, problem.A
        self.m, self.n = A.shape
        m, n = self.m, self.n
        in_P, in_A = check_compressed(P.indptr, P.indices, n, n), check_compressed(A.indptr, A.indices, m, n)
        self.p_start, self.p_column, self.p = ints(P.indptr, n), ints(P.indices, in_P), doubles(P.data, in_P)
        self.start, self.column, self.a = ints(A.indptr, m), ints(A.indices, in_A), doubles(A.data, in_A)
        self.c, self.b, self.unit = doubles(problem.c, n), doubles(problem.b, m), doubles(units, n + m)
        work = np.zeros(3 * n + m)
        self.arrays, self.work = (problem, units), doubles(work, 0)
        self.dual, self.Px, self.primal = work[:n], work[n : 2 * n], work[3 * n :]

    def measure(self, point: np.ndarray, tau: cython.double) -> None:
        m, n = self.m, self.n
        x = doubles(point, n + 2 * m)
        s, z = x + n, x + n + m
        dual, Px, terms, primal = self.work, self.work + n, self.work + 2 * n, self.work + 3 * n
        total: cython.double
        size: cython.double
        worst: cython.double = 0.0
        with cython.nogil:
            for j in range(n):
                total, size = 0.0, 0.0
                for k in range(self.p_start[j], self.p_start[j + 1]):
                    term = self.p[k] * x[self.p_column[k]]
                    total, size = total + term, size + fabs(term)
                Px[j], dual[j], terms[j] = (
                    total,
                    -total - self.c[j] * tau,
                    size + tau * (fabs(self.c[j]) + self.unit[j]),
                )
            for i in range(m):
                total, size = 0.0, tau * (fabs(self.b[i]) + self.unit[n + i])
                for k in range(self.start[i], self.start[i + 1]):
                    j = self.column[k]
                    term, pull = self.a[k] * x[j], self.a[k] * z[i]
                    total, size = total + term, size + fabs(term)
                    dual[j] -= pull
                    terms[j] += fabs(pull)
                primal[i] = self.b[i] * tau - total - s[i]
                if fabs(primal[i]) > worst * size:
                    worst = fabs(primal[i]) / size
            self.primal_error, worst = worst, 0.0
            for j in range(n):
                if fabs(dual[j]) > worst * terms[j]:
                    worst = fabs(dual[j]) / terms[j]
            self.dual_error, self.drift = worst, fabs(dot(x, dual, n)) + fabs(dot(z, primal, m))
            self.cx, self.bz, self.xPx, self.sz = dot(self.c, x, n), dot(self.b, z, m), dot(x, Px, n), dot(s, z, m)
            self.primal_norm, self.dual_norm = sqrt(dot(primal, primal, m)), sqrt(dot(dual, dual, n))
            self.x_norm, self.z_norm = sqrt(dot(x, x, n)), sqrt(dot(z, z, m))

    def gap_after(self, point: np.ndarray, way: np.ndarray, primal: cython.double, dual: cython.double) -> float:
        """s'z after these steps."""
        s, ds = doubles(point, self.n + 2 * self.m) + self.n, doubles(way, self.n + 2 * self.m) + self.n
        total: cython.double = 0.0
        for i in range(self.m):
            total += (s[i] + primal * ds[i]) * (s[self.m + i] + dual * ds[self.m + i])
        return total

    def advance(self, point: np.ndarray, way: np.ndarray, primal: cython.double, dual: cython.double) -> None:
        """Take these steps."""
        split = self.n + self.m
        v, d = doubles(point, split + self.m), doubles(way, split + self.m)
        add_multiple(v, primal, d, split)
        add_multiple(v + split, dual, d + split, self.m)


@cython.final
@cython.cclass
class RefinedFactor:
    """A symmetric matrix, the factor of a regularized copy, and solves that are refined against the matrix itself.

    The matrix is `constant` plus the entries that each factorization is given, which belong at `places`. Its first
    `split` equations are the dual ones.
    """

    size: cython.int
    split: cython.int
    count: cython.int
    varying: cython.int
    ldl: Factor
    arrays: object
    values: object
    floors: object
    replacements: object
    start: cython.p_int
    row: cython.p_int
    place: cython.p_int
    sign: cython.p_schar
    constant: cython.p_double
    value: cython.p_double
    diagonal: cython.p_double  # without regularization
    residual: cython.p_double
    ways: cython.p_double
    images: cython.p_double

    def __init__(
        self,
        ldl: Factor,
        pattern: tuple,
        signs: np.ndarray,
        split: cython.int,
        constant: np.ndarray,
        places: np.ndarray,
    ) -> None:
        starts, rows = pattern
        self.ldl, self.size, self.split, self.varying = ldl, ldl.size, split, len(places)
        n: cython.Py_ssize_t = self.size
        self.count = check_compressed(starts, rows, n, n)
        work = np.empty((2 + 2 * (MOST_REFINEMENTS + 1)) * n)
        self.arrays = starts, rows, signs, constant, places, work
        self.values, self.floors, self.replacements = np.empty(self.count), np.empty(n), np.empty(n)
        self.start, self.row, self.sign = ints(starts, n), ints(rows, self.count), flags(signs, n)
        self.constant, self.value = doubles(constant, self.count), doubles(self.values, self.count)
        self.place, self.diagonal = ints(places, self.varying), doubles(work, 0)
        check_indices(self.place, self.varying, self.count)
        self.residual, self.ways = self.diagonal + n, self.diagonal + 2 * n
        self.images = self.ways + (MOST_REFINEMENTS + 1) * n

    def factor(self, entries: np.ndarray, regularization: cython.double, deadline: float) -> int:
        """Factor with each pivot grown by `regularization` and by a few roundings. Returns how many needed repair."""
        share = max(LEAST_SHARE, SHARE_PER_ROOT * sqrt(regularization))
        entry, floor = doubles(entries, self.varying), doubles(self.floors, self.size)
        replacement = doubles(self.replacements, self.size)
        memcpy(self.value, self.constant, 8 * cython.cast(cython.size_t, self.count))
        for k in range(self.varying):
            self.value[self.place[k]] += entry[k]
        for j in range(self.size):
            self.diagonal[j] = self.value[self.start[j]]
            added = regularization + share * fabs(self.diagonal[j])
            self.value[self.start[j]] += self.sign[j] * added
            floor[j], replacement[j] = NOISE * added, REPAIR * added
        return self.ldl.factor(self.values, self.floors, self.replacements, deadline)

    def solve(self, vector: np.ndarray, dual_error: cython.double, primal_error: cython.double) -> bool:
        """Overwrite a right side with the solution, and say whether it meets the equations within these errors.

        Refinement is by generalized conjugate residuals, which undo the regularization where plain refinement crawls.
        """
        n: cython.Py_ssize_t = self.size
        x, r = doubles(vector, n), self.residual
        ratio = dual_error / primal_error  # residuals are held with their primal part multiplied by this
        with cython.nogil:
            memcpy(r, x, 8 * n)
            self._weigh(r, ratio)
            self.ldl.solve_in_place(x)
            self._multiply(x, self.images, ratio)
            add_multiple(r, -1.0, self.images, n)
            error = before = earlier = sqrt(dot(r, r, n))
            for k in range(MOST_REFINEMENTS):
                if not error > dual_error or (k > 1 and error > SLOW * earlier):
                    break
                way, image = self.ways + k * n, self.images + k * n
                memcpy(way, r, 8 * n)
                self._weigh(way, 1 / ratio)
                self.ldl.solve_in_place(way)
                self._multiply(way, image, ratio)
                for i in range(k):
                    overlap = dot(image, self.images + i * n, n)
                    add_multiple(image, -overlap, self.images + i * n, n)
                    add_multiple(way, -overlap, self.ways + i * n, n)
                length = sqrt(dot(image, image, n))
                if not 0 < length < 1e300:
                    break
                length = 1 / length
                for i in range(n):
                    image[i] *= length
                    way[i] *= length
                step = dot(image, r, n)
                add_multiple(x, step, way, n)
                add_multiple(r, -step, image, n)
                earlier, before, error = before, error, sqrt(dot(r, r, n))
        return error <= dual_error

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _weigh(self, v: cython.p_double, ratio: cython.double) -> cython.void:
        for j in range(self.split, self.size):
            v[j] *= ratio

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _multiply(self, x: cython.p_double, out: cython.p_double, ratio: cython.double) -> cython.void:
        row, value = self.row, self.value
        memset(out, 0, 8 * cython.cast(cython.size_t, self.size))
        for j in range(self.size):
            own, total = x[j], self.diagonal[j] * x[j]
            for k in range(self.start[j] + 1, self.start[j + 1]):
                total += value[k] * x[row[k]]
                out[row[k]] += value[k] * own
            out[j] += total
        self._weigh(out, ratio)
