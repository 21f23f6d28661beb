# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Points of a conic problem, and their residuals."""

from __future__ import annotations

import cython
from cython import double, p_double
from cython.cimports.ipm.conic.gauge import Rows, Sum
from cython.cimports.ipm.native.arrays import new_doubles
from cython.cimports.ipm.native.lanes import (
    gather,
    larger,
    load,
    minus,
    plus,
    plus_product,
    repeat,
    store,
    sum_of,
    times,
)
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.native.vectors import add_multiple, dot, largest
from cython.cimports.libc.math import fabs, sqrt

from ipm.conic.problem import ConicProblem
from ipm.core.arrays import Floats

# From this length on, a row whose columns are consecutive goes by vector instructions.
LONG = cython.declare(cython.int, 6)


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
        totals = repeat(0.0)
        for i in range(0, self.m - 3, 4):
            after = plus_product(load(s + i), repeat(primal), load(ds + i))
            totals = plus_product(totals, after, plus_product(load(z + i), repeat(dual), load(dz + i)))
        total = sum_of(totals)
        for i in range(self.m & ~3, self.m):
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
        self.arrays = problem, units, new_doubles(3 * n + 2 * m)
        self.dual = doubles(self.arrays[2], 0)
        self.Px, self.terms, self.primal = self.dual + n, self.dual + 2 * n, self.dual + 3 * n
        self.errors = self.primal + m

    def measure(self, point: ConicVector) -> cython.void:
        with cython.nogil:
            self._measure_curvature(point.x, point.tau)
            self._measure_rows(point.x, point.s, point.z, point.tau)
            self._measure_columns(point.x)

    def _measure_curvature(self, x: p_double, tau: double) -> cython.void:
        start, column, value = self.P.start, self.P.column, self.P.value
        c, unit, Px, dual, terms = self.c, self.unit, self.Px, self.dual, self.terms
        for j in range(self.n):
            terms[j] = tau * (fabs(c[j]) + unit[j])
        for j in range(self.n):
            if start[j] < start[j + 1]:
                found = _row_sum(column + start[j], value + start[j], start[j + 1] - start[j], x)
                Px[j] = found.total
                terms[j] += found.size
        for j in range(self.n):
            dual[j] = -Px[j] - c[j] * tau

    def _measure_rows(self, x: p_double, s: p_double, z: p_double, tau: double) -> cython.void:
        m, start, b, unit = self.m, self.A.start, self.b, self.unit + self.n
        primal, errors, dual, terms = self.primal, self.errors, self.dual, self.terms
        columns, values = self.A.column, self.A.value
        for i in range(m):
            column, value, price = columns + start[i], values + start[i], z[i]
            length: cython.Py_ssize_t = start[i + 1] - start[i]
            found = Sum(0.0, 0.0)
            if length >= LONG and column[length - 1] - column[0] == length - 1:
                found = _row_sum(column, value, length, x)
                _pull(value, length, price, dual + column[0], terms + column[0])
            else:
                for k in range(length):
                    j = column[k]
                    term, pull = value[k] * x[j], value[k] * price
                    found = Sum(found.total + term, found.size + fabs(term))
                    dual[j] -= pull
                    terms[j] += fabs(pull)
            primal[i], errors[i] = found.total, found.size
        for i in range(m):
            primal[i] = b[i] * tau - primal[i] - s[i]
        for i in range(m):
            errors[i] = primal[i] / (errors[i] + tau * (fabs(b[i]) + unit[i]))
        self.primal_error, self.drift = largest(errors, m), fabs(dot(z, primal, m))
        self.primal_norm, self.z_norm = sqrt(dot(primal, primal, m)), sqrt(dot(z, z, m))
        self.bz, self.sz = dot(b, z, m), dot(s, z, m)

    def _measure_columns(self, x: p_double) -> cython.void:
        n, dual, errors = self.n, self.dual, self.terms
        for j in range(n):
            errors[j] = dual[j] / errors[j]
        self.dual_error, self.drift = largest(errors, n), self.drift + fabs(dot(x, dual, n))
        self.dual_norm, self.x_norm = sqrt(dot(dual, dual, n)), sqrt(dot(x, x, n))
        self.cx, self.xPx = dot(self.c, x, n), dot(x, self.Px, n)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _row_sum(column: cython.p_int, value: p_double, length: cython.Py_ssize_t, x: p_double) -> Sum:
    found = Sum(0.0, 0.0)
    if length >= 4:
        totals = sizes = repeat(0.0)
        for k in range(0, length - 3, 4):
            terms = times(load(value + k), gather(x, column + k))
            totals, sizes = plus(totals, terms), plus(sizes, larger(terms, minus(repeat(0.0), terms)))
        found = Sum(sum_of(totals), sum_of(sizes))
    for k in range(length & ~3, length):
        found = Sum(found.total + value[k] * x[column[k]], found.size + fabs(value[k] * x[column[k]]))
    return found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pull(value: p_double, length: cython.Py_ssize_t, price: double, dual: p_double, terms: p_double) -> cython.void:
    """What a row without gaps does to the dual residual."""
    for k in range(0, length - 3, 4):
        pulls = times(load(value + k), repeat(price))
        store(dual + k, minus(load(dual + k), pulls))
        store(terms + k, plus(load(terms + k), larger(pulls, minus(repeat(0.0), pulls))))
    for k in range(length & ~3, length):
        dual[k] -= value[k] * price
        terms[k] += fabs(value[k] * price)
