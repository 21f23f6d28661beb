# cython: infer_types=True
"""The units in which the methods see a conic problem."""

import cython
from cython import double, p_double
from cython.cimports.ipm.conic.gauge import Rows, rows_of
from cython.cimports.ipm.native.arrays import new_doubles, new_ints
from cython.cimports.ipm.native.pointers import check_indices, doubles, ints
from cython.cimports.ipm.native.vectors import largest
from cython.cimports.libc.math import INFINITY, exp, fabs, log, sqrt

from ipm.conic.problem import ConicProblem
from ipm.core.form import by_rows

# Each of Ruiz's passes takes the square root of the imbalance.
PASSES = cython.declare(cython.int, 4)
# A limit this many times beyond what the rest of the data asks of x is likely to stand for no limit.
FAR = cython.declare(double, 10.0)
# The ratio of the costs to the curvature is a rough guide to the size of x, and is trusted only within this factor.
OUT_OF_REACH = cython.declare(double, 1e5)


@cython.final
@cython.cclass
class ConicScaling:
    """`problem` is the original in other units: x = columns * x', s = s' / rows, z = rows * z' / cost.

    `far` lists the inequalities that are so loose that they must have no say in the units, nor in the start.
    `factors` turns a scaled [x, s, z] into the original's, and `units` holds what 1 has become in each column's and
    each row's equation.
    """

    problem = cython.declare(object, visibility="readonly")
    columns = cython.declare(object, visibility="readonly")
    rows = cython.declare(object, visibility="readonly")
    far = cython.declare(object, visibility="readonly")
    factors = cython.declare(object, visibility="readonly")
    units = cython.declare(object, visibility="readonly")
    cost = cython.declare(double, visibility="readonly")
    objective_unit = cython.declare(double, visibility="readonly")

    def __init__(self, original: ConicProblem) -> None:
        P, A = original.P, original.A
        m: cython.Py_ssize_t = len(original.b)
        n: cython.Py_ssize_t = len(original.c)
        self.columns, self.rows = new_doubles(n), new_doubles(m)
        column, row = doubles(self.columns, n), doubles(self.rows, m)
        given_P, given_A = rows_of(P, n, n), rows_of(A, m, n)
        in_P: cython.Py_ssize_t = given_P.start[n]
        weight = 1 / (_typical_size(given_P.value, in_P) or 1.0)  # so that the objective's unit has no say
        _balance(original, given_P, weight, given_A, column, row)
        of_P, of_A = _scaled(given_P, n, column, column), _scaled(given_A, m, row, column)
        p = doubles(of_P, in_P)
        costs, sides = new_doubles(n), new_doubles(m)
        c, b, given_c, given_b = doubles(costs, n), doubles(sides, m), doubles(original.c, n), doubles(original.b, m)
        for j in range(n):
            c[j] = given_c[j] * column[j]
        for i in range(m):
            b[i] = given_b[i] * row[i]

        # With b and the objective near 1, so are x and z, which the start and the regularization count on.
        pull = largest(c, n) / (largest(p, in_P) or INFINITY)
        self.far = _take_far_rows(b, m, original.equations, original.linear, pull)
        length: double = _typical_size(b, m) or (pull if len(self.far) else 0.0) or 1.0
        curvature: double = 0.0
        for k in range(in_P):
            curvature += fabs(p[k])
        cost: double = 1 / (max(length * _typical_size(c, n), length * length * curvature / max(n, 1)) or 1.0)
        # An objective whose numbers are all small is measured on its own scale, and not against 1.
        objective_unit: double = cost * min(1.0, max(largest(given_c, n), largest(given_P.value, in_P)) or 1.0)

        self.units, self.factors = new_doubles(n + m), new_doubles(n + 2 * m)
        unit, factor = doubles(self.units, 0), doubles(self.factors, 0)
        for k in range(in_P):
            p[k] *= length * length * cost
        for j in range(n):
            column[j] *= length
            c[j], unit[j], factor[j] = given_c[j] * column[j] * cost, column[j] * objective_unit, column[j]
        for i in range(m):
            row[i] /= length
            b[i], unit[n + i], factor[n + i], factor[n + m + i] = given_b[i] * row[i], row[i], 1 / row[i], row[i] / cost
        self.cost, self.objective_unit = cost, objective_unit
        self.problem = ConicProblem(
            by_rows(of_P, P.indices, P.indptr, (n, n)),
            costs,
            by_rows(of_A, A.indices, A.indptr, (m, n)),
            sides,
            original.equations,
            original.linear,
            original.sizes,
            original.orders,
            original.offset * cost,
        )


@cython.cfunc
def _take_far_rows(b: p_double, m: cython.int, first: cython.int, end: cython.int, pull: double) -> object:
    """List the far ones among the inequalities from `first` to `end`, and set their sides to zero.

    The sides that x = 0 misses tell how large x must be. Without any, the least limit does, or else `pull`.
    """
    needed = max(largest(b, first), largest(b + end, m - end))
    least: double = INFINITY
    for i in range(first, end):
        needed, least = max(needed, -b[i]), min(least, b[i] if b[i] > 0 else INFINITY)
    needed = needed or (pull if 0 < OUT_OF_REACH * pull < least else least)
    rows = new_ints(end - first)
    far = ints(rows, 0)
    count: cython.int = 0
    for i in range(first, end):
        if b[i] > FAR * needed:
            far[count], b[i] = i, 0.0
            count += 1
    return rows[:count]


@cython.cfunc
@cython.exceptval(check=False)
def _typical_size(v: p_double, size: cython.Py_ssize_t) -> double:
    """The geometric mean of the sizes of the nonzero entries, or zero if there is none."""
    total, product, count = 0.0, 1.0, 0.0
    for i in range(size):
        if v[i] != 0:
            count += 1
            if 1e-200 < product * fabs(v[i]) < 1e200:  # a logarithm takes as long as many products
                product *= fabs(v[i])
            else:
                total, product = total + log(product) + log(fabs(v[i])), 1.0
    return exp((total + log(product)) / count) if count else 0.0


@cython.cfunc
def _balance(problem: ConicProblem, P: Rows, weight: double, A: Rows, column: p_double, row: p_double) -> cython.int:
    """Write Ruiz's factors, under which each row and column of [wP A'; A 0] peaks near 1.

    The rows of a cone share a factor. A linear row with a single entry is a bound, which says nothing about the size of
    its column.
    """
    m: cython.Py_ssize_t = len(problem.b)
    n: cython.Py_ssize_t = len(problem.c)
    linear: cython.Py_ssize_t = problem.linear
    heads, sizes = new_ints(1) if linear == m else problem.heads(), new_doubles(n + m)
    cones: cython.Py_ssize_t = len(heads) - 1
    size, head = doubles(sizes, n + m), ints(heads, cones + 1)
    check_indices(head, cones + 1, m + 1)
    for j in range(n):
        column[j] = 1.0
    for i in range(m):
        row[i] = 1.0
    for _ in range(PASSES):
        for j in range(n):
            most: double = 0.0
            for k in range(P.start[j], P.start[j + 1]):
                most = max(most, fabs(P.value[k]) * column[P.column[k]])
            size[j] = weight * most
        for i in range(m):
            most, own = 0.0, row[i]
            if i >= linear or A.start[i + 1] - A.start[i] > 1:
                for k in range(A.start[i], A.start[i + 1]):
                    j, entry = A.column[k], fabs(A.value[k])
                    most, size[j] = max(most, entry * column[j]), max(size[j], entry * own)
            size[n + i] = most
        for c in range(cones):
            most = largest(size + n + head[c], head[c + 1] - head[c])
            for i in range(head[c], head[c + 1]):
                size[n + i] = most
        _take_roots(column, size, n)
        _take_roots(row, size + n, m)
    for i in range(min(linear, m)):
        if A.start[i + 1] - A.start[i] == 1 and A.value[A.start[i]] != 0:
            row[i] = 1 / fabs(A.value[A.start[i]] * column[A.column[A.start[i]]])
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _take_roots(factor: p_double, size: p_double, count: cython.Py_ssize_t) -> cython.void:
    for k in range(count):
        if size[k] > 0:
            factor[k] = sqrt(factor[k] / size[k])


@cython.cfunc
def _scaled(matrix: Rows, m: cython.Py_ssize_t, row: p_double, column: p_double) -> object:
    """Its values, times these factors."""
    values = new_doubles(matrix.start[m])
    value = doubles(values, 0)
    for i in range(m):
        own = row[i]
        for k in range(matrix.start[i], matrix.start[i + 1]):
            value[k] = matrix.value[k] * (own * column[matrix.column[k]])
    return values
