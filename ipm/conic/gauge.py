# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Points of a conic problem, and their residuals."""

from __future__ import annotations

import cython
from cython import double, p_double
from cython.cimports.ipm.conic.gauge import Rows
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.native.vectors import add_multiple
from cython.cimports.libc.math import fabs, sqrt

from ipm.conic.problem import ConicProblem
from ipm.core.arrays import Floats


@cython.final
@cython.cclass
class ConicVector:
    """A point or a direction: `all` is [x, s, z]."""

    def __init__(self, problem: ConicProblem) -> None:
        self.m, self.n = len(problem.b), len(problem.c)
        self.all = new_doubles(self.n + 2 * self.m)
        self.x = doubles(self.all, 0)
        self.s, self.z = self.x + self.n, self.x + self.n + self.m

    def add(self, way: ConicVector, primal: double, dual: double) -> cython.void:
        """Take one step in x and s, and another in z."""
        add_multiple(self.x, primal, way.x, self.n + self.m)
        add_multiple(self.z, dual, way.z, self.m)

    def gap_after(self, way: ConicVector, primal: double, dual: double) -> double:
        """s'z after these steps."""
        s, z, ds, dz = self.s, self.z, way.s, way.z
        total: double = 0.0
        for i in range(self.m):
            total += (s[i] + primal * ds[i]) * (z[i] + dual * dz[i])
        return total


def rows_of(matrix: object, m: cython.int, n: cython.int) -> Rows:
    count = check_compressed(matrix.indptr, matrix.indices, m, n)
    return Rows(ints(matrix.indptr, m), ints(matrix.indices, count), doubles(matrix.data, count))


@cython.final
@cython.cclass
class ConicGauge:
    """The residuals at the last point measured. `units` holds what 1 has become, in each column and then each row."""

    def __init__(self, problem: ConicProblem, units: Floats) -> None:
        self.m, self.n = len(problem.b), len(problem.c)
        m, n = self.m, self.n
        self.P, self.A = rows_of(problem.P, n, n), rows_of(problem.A, m, n)
        self.c, self.b, self.unit = doubles(problem.c, n), doubles(problem.b, m), doubles(units, n + m)
        self.arrays = problem, units, new_doubles(3 * n + m)
        self.dual = doubles(self.arrays[2], 0)
        self.Px, self.terms, self.primal = self.dual + n, self.dual + 2 * n, self.dual + 3 * n

    def measure(self, point: ConicVector) -> cython.void:
        with cython.nogil:
            self._measure_curvature(point.x, point.tau)
            self._measure_rows(point.x, point.s, point.z, point.tau)
            self._measure_columns(point.x)

    def _measure_curvature(self, x: p_double, tau: double) -> cython.void:
        start, column, value, c = self.P.start, self.P.column, self.P.value, self.c
        for j in range(self.n):
            total, size, other_total, other_size = 0.0, 0.0, 0.0, 0.0  # two of each, so that no addition waits
            k: cython.Py_ssize_t = start[j]
            while k + 1 < start[j + 1]:
                term, other = value[k] * x[column[k]], value[k + 1] * x[column[k + 1]]
                total, size = total + term, size + fabs(term)
                other_total, other_size = other_total + other, other_size + fabs(other)
                k += 2
            if k < start[j + 1]:
                term = value[k] * x[column[k]]
                total, size = total + term, size + fabs(term)
            total += other_total
            self.Px[j], self.dual[j] = total, -total - c[j] * tau
            self.terms[j] = size + other_size + tau * (fabs(c[j]) + self.unit[j])

    def _measure_rows(self, x: p_double, s: p_double, z: p_double, tau: double) -> cython.void:
        start, column, value = self.A.start, self.A.column, self.A.value
        b, unit, primal, dual, terms = self.b, self.unit + self.n, self.primal, self.dual, self.terms
        worst, drift, bz, sz, squares, z_squares = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for i in range(self.m):
            total, size, price = 0.0, tau * (fabs(b[i]) + unit[i]), z[i]
            for k in range(start[i], start[i + 1]):
                j = column[k]
                term, pull = value[k] * x[j], value[k] * price
                total, size = total + term, size + fabs(term)
                dual[j] -= pull
                terms[j] += fabs(pull)
            miss = b[i] * tau - total - s[i]
            if fabs(miss) > worst * size:
                worst = fabs(miss) / size
            primal[i], drift, squares = miss, drift + price * miss, squares + miss * miss
            bz, sz, z_squares = bz + b[i] * price, sz + s[i] * price, z_squares + price * price
        self.primal_error, self.primal_norm, self.z_norm = worst, sqrt(squares), sqrt(z_squares)
        self.drift, self.bz, self.sz = fabs(drift), bz, sz

    def _measure_columns(self, x: p_double) -> cython.void:
        dual, terms, c, Px = self.dual, self.terms, self.c, self.Px
        worst, drift, cx, xPx, squares, x_squares = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for j in range(self.n):
            if fabs(dual[j]) > worst * terms[j]:
                worst = fabs(dual[j]) / terms[j]
            drift, squares = drift + x[j] * dual[j], squares + dual[j] * dual[j]
            cx, xPx, x_squares = cx + c[j] * x[j], xPx + x[j] * Px[j], x_squares + x[j] * x[j]
        self.dual_error, self.dual_norm, self.x_norm = worst, sqrt(squares), sqrt(x_squares)
        self.drift, self.cx, self.xPx = self.drift + fabs(drift), cx, xPx
