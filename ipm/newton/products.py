# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Products with A and A', each pair in one pass over strips of columns. Each thread takes a range of strips."""

import cython
from cython import p_double, pointer
from cython.cimports.ipm.linalg.records import Columns
from cython.cimports.ipm.linalg.slices import add_product, slice_columns, slice_rows
from cython.cimports.ipm.linalg.thread_pool import ThreadPool
from cython.cimports.ipm.native.arrays import new_doubles, new_flags, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, doubles, flags, ints, writable
from cython.cimports.ipm.native.vectors import add_multiple
from cython.cimports.ipm.newton.products import ColumnPass, Operands, Strip
from cython.cimports.libc.string import memset
from scipy.sparse import csc_array

from ipm.core.arrays import Floats, Indices
from ipm.core.errors import InvalidValueError

# Work is counted in entries. A column costs this many beside its own, and a thread's part must have this many.
COLUMN_WORK = cython.declare(cython.double, 4.0)
LEAST_PART = cython.declare(cython.double, 5e4)
# The vectors of a strip of about this many columns stay in the cache from one product to the next.
STRIP = cython.declare(cython.int, 8192)


def add_weighted(strip: pointer[Strip], v: pointer[Operands], scratch: p_double, rows: p_double) -> cython.void:
    """rows += A Theta f."""
    theta, f = v.theta + strip.first, v.f + strip.first
    for j in range(strip.count):
        scratch[j] = theta[j] * f[j]
    add_product(cython.address(strip.rows), 1.0, scratch, rows)


def add_normal(strip: pointer[Strip], v: pointer[Operands], scratch: p_double, rows: p_double) -> cython.void:
    """rows += A Theta A'y."""
    memset(scratch, 0, strip.count * cython.sizeof(cython.double))
    _weigh_prices(strip, v, scratch)
    add_product(cython.address(strip.rows), 1.0, scratch, rows)


def expand(strip: pointer[Strip], v: pointer[Operands], scratch: p_double, rows: p_double) -> cython.void:
    """x = Theta (A'y - f), and rows -= Ax unless there are none."""
    x, f = v.x + strip.first, v.f + strip.first
    for j in range(strip.count):
        x[j] = -f[j]
    _weigh_prices(strip, v, x)
    if rows:
        add_product(cython.address(strip.rows), -1.0, x, rows)


def correct(strip: pointer[Strip], v: pointer[Operands], scratch: p_double, rows: p_double) -> cython.void:
    """x += Theta A'y, and rows -= Ax."""
    memset(scratch, 0, strip.count * cython.sizeof(cython.double))
    _weigh_prices(strip, v, scratch)
    add_multiple(v.x + strip.first, 1.0, scratch, strip.count)
    add_product(cython.address(strip.rows), -1.0, v.x + strip.first, rows)


def subtract_both(strip: pointer[Strip], v: pointer[Operands], scratch: p_double, rows: p_double) -> cython.void:
    """f -= A'y, and rows -= Ax."""
    add_product(cython.address(strip.columns), -1.0, v.y, v.f + strip.first)
    add_product(cython.address(strip.rows), -1.0, v.x + strip.first, rows)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _weigh_prices(strip: pointer[Strip], v: pointer[Operands], x: p_double) -> cython.void:
    """x = Theta (x + A'y) on the strip, but for the kept columns."""
    theta = v.theta + strip.first
    add_product(cython.address(strip.columns), 1.0, v.y, x)
    for k in range(strip.kept_start, strip.kept_end if v.found else 0):
        v.found[k] = x[strip.kept[k] - strip.first]
    for j in range(strip.count):
        x[j] *= theta[j]
    for k in range(strip.kept_start, strip.kept_end if v.given else 0):
        x[strip.kept[k] - strip.first] = v.given[k]


@cython.final
@cython.cclass
class Products:
    """Every thread but the first sums into rows of its own, so the order of each sum is fixed."""

    def __init__(self, A: csc_array, thread_pool: ThreadPool = None, kept: Indices | None = None) -> None:
        self.m, self.n = A.shape
        count: cython.int = check_compressed(A.indptr, A.indices, self.n, self.m)
        matrix: Columns = Columns(self.m, self.n, ints(A.indptr, 0), ints(A.indices, 0), doubles(A.data, count))
        kept = new_ints(0) if kept is None else kept.copy()
        self.kept, self.kept_column = len(kept), ints(kept, len(kept))
        for k in range(self.kept):
            if not (self.kept_column[k - 1] if k else -1) < self.kept_column[k] < self.n:
                raise InvalidValueError(f"The kept columns must rise, from 0 to at most {self.n - 1}.")
        work: cython.double = count + COLUMN_WORK * self.n
        self.thread_pool = thread_pool
        self.parts = 1 if thread_pool is None else thread_pool.parts_for(work, LEAST_PART + self.m)
        self.strips_each = self.n // self.parts // STRIP + 1
        total = self.parts * self.strips_each
        strips, lengths = new_flags(total * cython.sizeof(Strip)), new_ints(2 * cython.cast(cython.Py_ssize_t, self.m))
        self.strips, self.arrays = cython.cast(pointer[Strip], flags(strips, 0)), [strips, kept]
        j: cython.int = 0
        k = 0
        for s in range(total):
            strip = self.strips + s
            strip.first, strip.kept_start, strip.kept = j, k, self.kept_column
            while j < self.n and (matrix.start[j] + COLUMN_WORK * j) * total < work * (s + 1):
                j += 1
            while k < self.kept and self.kept_column[k] < j:
                k += 1
            strip.count, strip.kept_end, self.widest = j - strip.first, k, max(self.widest, j - strip.first)
            self.arrays.append(slice_columns(matrix, strip.first, j, cython.address(strip.columns)))
            self.arrays.append(slice_rows(matrix, strip.first, j, ints(lengths, 0), cython.address(strip.rows)))
        sums, scratch = new_doubles(int(self.parts - 1) * int(self.m)), new_doubles(int(self.parts) * int(self.widest))
        self.arrays += [sums, scratch]
        self.sums, self.scratch = doubles(sums, 0), doubles(scratch, 0)

    def run(self, column_pass: ColumnPass, operands: Operands, rows: p_double) -> cython.void:
        self.current, self.operands, self.rows = column_pass, operands, rows
        if self.parts == 1:
            self.run_part(0)
            return
        self.thread_pool.run(_run_part, cython.cast(cython.p_void, self), self.parts)
        m: cython.Py_ssize_t = self.m
        for part in range(self.parts - 1 if rows else 0):
            add_multiple(rows, 1.0, self.sums + part * m, m)

    def run_part(self, part: cython.Py_ssize_t) -> cython.void:
        rows = self.rows
        if part and rows:
            rows = self.sums + (part - 1) * self.m
            memset(rows, 0, self.m * cython.sizeof(cython.double))
        for s in range(part * self.strips_each, (part + 1) * self.strips_each):
            self.current(self.strips + s, cython.address(self.operands), self.scratch + part * self.widest, rows)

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
        m, n = self.m, self.n
        operands: Operands = Operands(
            doubles(theta, n), doubles(y, m), doubles(f, n), doubles(x, n), cython.NULL, cython.NULL
        )
        target = doubles(writable(rows), m)
        with cython.nogil:
            self.run(column_pass, operands, target)
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _run_part(products: cython.p_void, part: cython.int) -> cython.void:
    cython.cast(Products, products).run_part(part)
