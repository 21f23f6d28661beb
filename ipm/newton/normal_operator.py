"""Solves of the Newton system, given an approximate inverse of A Theta A', where Theta is the inverse of H.

dx = Theta (A'dy - f) satisfies the first block by construction, which leaves the normal equations
(A Theta A') dy = g + A Theta f. The factor is of a regularized matrix, so the answer is refined against the true one by
generalized conjugate residuals, which never increase the residual and need no symmetry in the repaired factor.
"""

import cython
import numpy as np
from cython.cimports.ipm.linalg.ldl import Factor
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints, writable
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest
from cython.cimports.libc.string import memcpy, memset
from scipy.sparse import csc_array

from ipm.arrays import Floats
from ipm.errors import InvalidValueError

MOST_REFINEMENTS = cython.declare(cython.int, 10)
# Refinement ends after two steps in a row that leave more than this share of the squared residual.
STALLED = cython.declare(cython.double, 0.7)


@cython.final
@cython.cclass
class NormalOperator:
    """A Theta A' as an operator, with a factor whose last m unknowns are the rows. `theta` is read at each solve."""

    m: cython.int
    n: cython.int
    kept: cython.int
    start: cython.p_int
    row: cython.p_int
    value: cython.p_double
    theta: cython.p_double
    padded: cython.p_double
    residual: cython.p_double
    correction: cython.p_double
    searched: cython.p_double  # for each refinement, its direction and that direction's image
    factor: Factor
    arrays: tuple

    def __init__(self, A: csc_array, theta: Floats, factor: Factor) -> None:
        self.m, self.n = A.shape
        if factor is None or factor.size < self.m:
            raise InvalidValueError("The factor must cover every row of the matrix.")
        size: cython.int = factor.size
        self.kept, self.factor = size - self.m, factor
        count: cython.int = check_compressed(A.indptr, A.indices, self.n, self.m)
        padded, work = np.zeros(size), np.empty((2 + 2 * MOST_REFINEMENTS, self.m))
        self.arrays = (A.indptr, A.indices, A.data, theta, padded, work)
        self.start, self.row, self.value = ints(A.indptr, self.n + 1), ints(A.indices, count), doubles(A.data, count)
        self.theta, self.padded = doubles(theta, self.n), doubles(padded, size)
        self.residual = doubles(work, self.m)
        self.correction = self.residual + self.m
        self.searched = self.correction + self.m

    def solve(self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: cython.double) -> float:
        """See `NewtonSystem.solve`."""
        first: cython.p_double = doubles(f, self.n)
        second: cython.p_double = doubles(g, self.m)
        x: cython.p_double = doubles(writable(dx), self.n)
        y: cython.p_double = doubles(writable(dy), self.m)
        error: cython.double
        with cython.nogil:
            self._reduce(first, second)
            self._invert(self.residual, y)
            self._expand(first, second, x, y)
            error = largest(self.residual, self.m)
            if error > accuracy:
                error = self._refine(x, y, accuracy)
        return error

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reduce(self, f: cython.p_double, g: cython.p_double) -> cython.void:
        """residual = g + A Theta f."""
        start, row, value, theta, residual = self.start, self.row, self.value, self.theta, self.residual
        j: cython.int
        k: cython.int
        weight: cython.double
        memcpy(residual, g, self.m * cython.sizeof(cython.double))
        for j in range(self.n):
            weight = theta[j] * f[j]
            for k in range(start[j], start[j + 1]):
                residual[row[k]] += value[k] * weight

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _invert(self, source: cython.p_double, target: cython.p_double) -> cython.void:
        """target = the factor's estimate of (A Theta A')^-1 source."""
        memset(self.padded, 0, self.kept * cython.sizeof(cython.double))
        memcpy(self.padded + self.kept, source, self.m * cython.sizeof(cython.double))
        self.factor.solve_in_place(self.padded)
        memcpy(target, self.padded + self.kept, self.m * cython.sizeof(cython.double))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _expand(self, f: cython.p_double, g: cython.p_double, dx: cython.p_double, dy: cython.p_double) -> cython.void:
        """dx = Theta (A'dy - f) and residual = g - A dx, in one pass over A."""
        start, row, value, theta, residual = self.start, self.row, self.value, self.theta, self.residual
        j: cython.int
        k: cython.int
        total: cython.double
        memcpy(residual, g, self.m * cython.sizeof(cython.double))
        for j in range(self.n):
            total = -f[j]
            for k in range(start[j], start[j + 1]):
                total += value[k] * dy[row[k]]
            total *= theta[j]
            dx[j] = total
            for k in range(start[j], start[j + 1]):
                residual[row[k]] -= value[k] * total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _apply(self, source: cython.p_double, image: cython.p_double) -> cython.void:
        """image = A Theta A' source."""
        start, row, value, theta = self.start, self.row, self.value, self.theta
        j: cython.int
        k: cython.int
        total: cython.double
        memset(image, 0, self.m * cython.sizeof(cython.double))
        for j in range(self.n):
            total = 0.0
            for k in range(start[j], start[j + 1]):
                total += value[k] * source[row[k]]
            total *= theta[j]
            for k in range(start[j], start[j + 1]):
                image[row[k]] += value[k] * total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _refine(self, dx: cython.p_double, dy: cython.p_double, accuracy: cython.double) -> cython.double:
        """Shrink the residual. dx takes the correction alone: computed anew from dy it would lose what was gained."""
        start, row, value, residual, correction = self.start, self.row, self.value, self.residual, self.correction
        m: cython.Py_ssize_t = self.m
        direction: cython.p_double
        image: cython.p_double
        earlier: cython.p_double
        step: cython.int
        j: cython.int
        k: cython.int
        stalls: cython.int = 0
        weight: cython.double
        size: cython.double
        before: cython.double
        memset(correction, 0, m * cython.sizeof(cython.double))
        for step in range(MOST_REFINEMENTS):
            direction = self.searched + 2 * step * m
            image = direction + m
            self._invert(residual, direction)
            self._apply(direction, image)
            for k in range(step):
                earlier = self.searched + 2 * k * m
                weight = -dot(earlier + m, image, m) / dot(earlier + m, earlier + m, m)
                add_multiple(direction, weight, earlier, m)
                add_multiple(image, weight, earlier + m, m)
            size, before = dot(image, image, m), dot(residual, residual, m)
            if not size > 1e-24 * before:
                break
            weight = dot(residual, image, m) / size
            stalls = stalls + 1 if weight * weight * size < (1 - STALLED) * before else 0
            if stalls == 2:
                break
            add_multiple(correction, weight, direction, m)
            add_multiple(residual, -weight, image, m)
            if largest(residual, m) <= accuracy:
                break
        add_multiple(dy, 1.0, correction, m)
        for j in range(self.n):
            weight = 0.0
            for k in range(start[j], start[j + 1]):
                weight += value[k] * correction[row[k]]
            dx[j] += self.theta[j] * weight
        return largest(residual, m)
