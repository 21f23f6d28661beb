"""Solves of the Newton system from a factor of its reduced form (see `layout`), refined against the true matrix.

An eliminated column has dx = Theta (A'dy - f), with Theta the inverse of H, so its own equation holds by construction.
The unknowns left are dx of the kept columns and dy. Their factor is regularized and repaired, so its answer is refined
by generalized conjugate residuals, which never increase the residual and need no symmetry.
"""

import cython
import numpy as np
from cython import NULL
from cython.cimports.ipm.linalg.ldl import Factor
from cython.cimports.ipm.native.pointers import doubles, writable
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest
from cython.cimports.ipm.newton.products import Operands, Products, add_normal, add_weighted, correct, expand
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy, memset

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidValueError

MOST_REFINEMENTS = cython.declare(cython.int, 10)
# A large correction brings rounding of its own, which a second round removes.
ROUNDS = cython.declare(cython.int, 2)
# Refinement ends after two steps in a row that each remove less than this share of the squared residual.
LEAST_GAIN = cython.declare(cython.double, 0.3)


@cython.final
@cython.cclass
class RefinedSolver:
    """Each solve reads `theta`, which is zero for the kept columns, and `kept_h`, their entries of H."""

    m: cython.int
    n: cython.int
    kept: cython.int
    size: cython.Py_ssize_t  # of the reduced system: the kept columns, then the rows
    products: Products
    kept_h: cython.p_double
    theta: cython.p_double
    balance: cython.double  # brings the equations of the kept columns to the units of the rows'
    unknowns: cython.p_double
    residual: cython.p_double
    searched: cython.p_double  # for each refinement, its direction and that direction's image
    factor: Factor
    arrays: tuple

    def __init__(self, products: Products, theta: Floats, kept_h: Floats, factor: Factor) -> None:
        if products is None or factor is None or factor.size != products.kept + products.m:
            raise InvalidValueError("The factor must have an unknown for each kept column and each row.")
        self.m, self.n, self.kept, self.size = products.m, products.n, products.kept, factor.size
        self.products, self.factor = products, factor
        work = np.empty((2 + 2 * MOST_REFINEMENTS, self.size))
        self.arrays, self.kept_h = (theta, kept_h, work), doubles(kept_h, self.kept)
        self.theta, self.unknowns = doubles(theta, self.n), doubles(work, self.size)
        self.residual = self.unknowns + self.size
        self.searched = self.residual + self.size

    def solve(
        self, f: Floats, g: Floats, dx: Floats, dy: Floats, accuracy: cython.double, dual_accuracy: cython.double
    ) -> float:
        """See `NewtonSystem.solve`."""
        first: cython.p_double = doubles(f, self.n)
        second: cython.p_double = doubles(g, self.m)
        x: cython.p_double = doubles(writable(dx), self.n)
        y: cython.p_double = doubles(writable(dy), self.m)
        error: cython.double = INFINITY
        before: cython.double = INFINITY
        _: cython.int
        with cython.nogil:
            self._reduce(first, second)
            self.factor.solve_in_place(self.unknowns)
            memcpy(y, self.unknowns + self.kept, self.m * cython.sizeof(cython.double))
            if accuracy < INFINITY:
                self._expand(first, second, x, y, accuracy / dual_accuracy if dual_accuracy < INFINITY else 0.0)
                error = largest(self.residual, self.size)
            else:
                self.products.run(expand, Operands(self.theta, y, first, x, self.unknowns, NULL), NULL)
            for _ in range(ROUNDS):
                if error <= accuracy or error > before / 10:
                    break
                self._refine(accuracy)
                self._correct(second, x, y)
                before, error = error, largest(self.residual, self.size)
        return largest(self.residual + self.kept, self.m) if accuracy < INFINITY else INFINITY

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reduce(self, f: cython.p_double, g: cython.p_double) -> cython.void:
        """unknowns = the right side of the reduced system: f of the kept columns, then g + A Theta f."""
        j: cython.int
        memcpy(self.unknowns + self.kept, g, self.m * cython.sizeof(cython.double))
        self.products.run(add_weighted, Operands(self.theta, NULL, f, NULL, NULL, NULL), self.unknowns + self.kept)
        for j in range(self.kept):
            self.unknowns[j] = f[self.products.kept_column[j]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _expand(
        self, f: cython.p_double, g: cython.p_double, dx: cython.p_double, dy: cython.p_double, least: cython.double
    ) -> cython.void:
        """All of dx and the residual, in one pass over A. The balance is at least `least`."""
        rows = self.residual + self.kept
        k: cython.int
        memcpy(rows, g, self.m * cython.sizeof(cython.double))
        self.products.run(expand, Operands(self.theta, dy, f, dx, self.unknowns, self.residual), rows)
        if self.kept:
            self.balance = (largest(dx, self.n) + 1e-100) / (largest(dy, self.m) + 1e-100)
            self.balance = min(max(self.balance, least, 1e-8), 1e8)
        for k in range(self.kept):
            self.residual[k] = self.balance * (self.kept_h[k] * self.unknowns[k] - self.residual[k])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _apply(self, source: cython.p_double, image: cython.p_double) -> cython.void:
        """image = the true reduced matrix times source."""
        rows = image + self.kept
        k: cython.int
        memset(rows, 0, self.m * cython.sizeof(cython.double))
        self.products.run(add_normal, Operands(self.theta, source + self.kept, NULL, NULL, source, image), rows)
        for k in range(self.kept):
            image[k] = self.balance * (image[k] - self.kept_h[k] * source[k])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _refine(self, accuracy: cython.double) -> cython.void:
        """Shrink the residual, and leave the correction in `unknowns`."""
        residual = self.residual
        size: cython.Py_ssize_t = self.size
        step: cython.int
        k: cython.int
        stalls: cython.int = 0
        weight: cython.double
        length: cython.double
        before: cython.double
        memset(self.unknowns, 0, size * cython.sizeof(cython.double))
        for step in range(MOST_REFINEMENTS):
            direction: cython.p_double = self.searched + 2 * step * size
            image: cython.p_double = direction + size
            memcpy(direction, residual, size * cython.sizeof(cython.double))
            for k in range(self.kept):
                direction[k] /= self.balance
            self.factor.solve_in_place(direction)
            self._apply(direction, image)
            for k in range(step):
                earlier: cython.p_double = self.searched + 2 * k * size
                weight = -dot(earlier + size, image, size) / dot(earlier + size, earlier + size, size)
                add_multiple(direction, weight, earlier, size)
                add_multiple(image, weight, earlier + size, size)
            length, before = dot(image, image, size), dot(residual, residual, size)
            if not length > 1e-24 * before:  # the direction is in the null space, as with dependent rows
                break
            weight = dot(residual, image, size) / length
            stalls = stalls + 1 if weight * weight * length < LEAST_GAIN * before else 0
            if stalls == 2:
                break
            add_multiple(self.unknowns, weight, direction, size)
            add_multiple(residual, -weight, image, size)
            if largest(residual, size) <= accuracy:
                break

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _correct(self, g: cython.p_double, dx: cython.p_double, dy: cython.p_double) -> cython.void:
        """Add the correction, and measure g - A dx again. Computing dx anew from dy would lose the digits gained."""
        change, rows = self.unknowns + self.kept, self.residual + self.kept
        add_multiple(dy, 1.0, change, self.m)
        memcpy(rows, g, self.m * cython.sizeof(cython.double))
        self.products.run(correct, Operands(self.theta, change, NULL, dx, self.unknowns, NULL), rows)
