# cython: infer_types=True
# mypy: disable-error-code="attr-defined"
"""Products with A and A', each pair in one pass over the columns. Each thread takes a range of them."""

import cython
from cython.cimports.ipm.linalg.records import Columns
from cython.cimports.ipm.linalg.thread_pool import ThreadPool
from cython.cimports.ipm.native.arrays import new_doubles, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints, writable
from cython.cimports.ipm.native.vectors import add_multiple
from cython.cimports.ipm.newton.products import ColumnPass, Operands, gather, scatter
from cython.cimports.libc.string import memset
from scipy.sparse import csc_array

from ipm.core.arrays import Floats

# Work is counted in entries. A column costs this many beside its own, and a thread's part must have this many.
COLUMN_WORK = cython.declare(cython.double, 4.0)
LEAST_PART = cython.declare(cython.double, 3e4)


def add_weighted(A: Columns, v: Operands, first: cython.int, last: cython.int, rows: cython.p_double) -> cython.void:
    """rows += A Theta f."""
    for j in range(first, last):
        scatter(A, j, v.theta[j] * v.f[j], rows)


def add_normal(A: Columns, v: Operands, first: cython.int, last: cython.int, rows: cython.p_double) -> cython.void:
    """rows += A Theta A'y."""
    for j in range(first, last):
        scatter(A, j, v.theta[j] * gather(A, j, v.y), rows)


def expand(A: Columns, v: Operands, first: cython.int, last: cython.int, rows: cython.p_double) -> cython.void:
    """x = Theta (A'y - f), and rows -= Ax."""
    for j in range(first, last):
        v.x[j] = v.theta[j] * (gather(A, j, v.y) - v.f[j])
        scatter(A, j, -v.x[j], rows)


def correct(A: Columns, v: Operands, first: cython.int, last: cython.int, rows: cython.p_double) -> cython.void:
    """x += Theta A'y, and rows -= Ax."""
    for j in range(first, last):
        v.x[j] += v.theta[j] * gather(A, j, v.y)
        scatter(A, j, -v.x[j], rows)


def subtract_both(A: Columns, v: Operands, first: cython.int, last: cython.int, rows: cython.p_double) -> cython.void:
    """f -= A'y, and rows -= Ax."""
    for j in range(first, last):
        total, entry = v.f[j], v.x[j]
        for k in range(A.start[j], A.start[j + 1]):
            total -= A.value[k] * v.y[A.row[k]]
            rows[A.row[k]] -= A.value[k] * entry
        v.f[j] = total


@cython.final
@cython.cclass
class Products:
    """Every thread but the first sums into rows of its own, so the order of each sum is fixed."""

    def __init__(self, A: csc_array, thread_pool: ThreadPool = None) -> None:
        m, n = A.shape
        count: cython.int = check_compressed(A.indptr, A.indices, n, m)
        self.A = Columns(m, n, ints(A.indptr, n + 1), ints(A.indices, count), doubles(A.data, count))
        work: cython.double = count + COLUMN_WORK * self.A.n
        self.thread_pool = thread_pool
        self.parts = 1 if thread_pool is None else thread_pool.parts_for(work, LEAST_PART + self.A.m)
        firsts, sums = new_ints(self.parts + 1), new_doubles((self.parts - 1) * m)
        self.arrays = A.indptr, A.indices, A.data, firsts, sums
        self.firsts, self.sums = ints(firsts, 0), doubles(sums, 0)
        j: cython.int = 0
        for part in range(1, self.parts):
            while self.A.start[j] + COLUMN_WORK * j < work * part / self.parts:
                j += 1
            self.firsts[part] = j
        self.firsts[self.parts] = n

    def run(self, column_pass: ColumnPass, operands: Operands, rows: cython.p_double) -> cython.void:
        if self.parts == 1:
            column_pass(self.A, operands, 0, self.A.n, rows)
            return
        self.current, self.operands, self.rows = column_pass, operands, rows
        self.thread_pool.run(_run_part, cython.cast(cython.p_void, self), self.parts)
        m: cython.Py_ssize_t = self.A.m
        for part in range(self.parts - 1):
            add_multiple(rows, 1.0, self.sums + part * m, m)

    def run_part(self, part: cython.int) -> cython.void:
        m: cython.Py_ssize_t = self.A.m
        rows = self.sums + (part - 1) * m if part else self.rows
        if part:
            memset(rows, 0, m * cython.sizeof(cython.double))
        self.current(self.A, self.operands, self.firsts[part], self.firsts[part + 1], rows)

    def reduce_to_rows(self, theta: Floats, f: Floats, rows: Floats) -> None:
        self._checked_run(add_weighted, theta, rows, f, theta, rows)

    def multiply(self, theta: Floats, y: Floats, rows: Floats) -> None:
        self._checked_run(add_normal, theta, y, theta, theta, rows)

    def expand_to_columns(self, theta: Floats, y: Floats, f: Floats, x: Floats, rows: Floats) -> None:
        self._checked_run(expand, theta, y, f, writable(x), rows)

    def correct_columns(self, theta: Floats, y: Floats, x: Floats, rows: Floats) -> None:
        self._checked_run(correct, theta, y, theta, writable(x), rows)

    def _checked_run(
        self, column_pass: ColumnPass, theta: object, y: object, f: object, x: object, rows: object
    ) -> cython.int:
        m, n = self.A.m, self.A.n
        operands: Operands = Operands(doubles(theta, n), doubles(y, m), doubles(f, n), doubles(x, n))
        target = doubles(writable(rows), m)
        with cython.nogil:
            self.run(column_pass, operands, target)
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _run_part(products: cython.p_void, part: cython.int) -> cython.void:
    cython.cast(Products, products).run_part(part)
