# cython: infer_types=True
"""The Schur complement trace(A_i G A_j G) of semidefinite blocks with sparse matrices A_i.

A block's matrices are taken from the fullest to the emptiest, and each is paired with those after it in the cheaper of
two ways (Fujisawa, Kojima and Nakata, 1997): entry by entry, or by forming G A_j G.
"""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.native.vectors import add_multiple
from cython.cimports.scipy.linalg.cython_blas import dgemm
from scipy.sparse import csr_array

from ipm.linalg.polling import poll

# A pair of entries costs as much as this many multiplications in BLAS, and a call of BLAS as much as that many.
PAIR_COST = cython.declare(cython.double, 30.0)
CALL_COST = cython.declare(cython.double, 2000.0)
# Ctrl-C and the deadline are looked for after this many multiplications: some milliseconds.
POLL_WORK = cython.declare(cython.double, 2e7)


@cython.final
@cython.cclass
class Schur:
    """For so many blocks of one order, whose packed lower triangles are the rows of A from `first` on."""

    order: cython.int
    count: cython.int
    entries = cython.declare(cython.longlong, visibility="readonly")
    arrays: object
    work: object
    columns: object
    first: cython.p_int  # the first matrix of each block
    start: cython.p_int  # the first entry of each matrix
    row: cython.p_int
    column: cython.p_int
    value: cython.p_double  # A_j is the sum of value * (e_row e_column' + e_column e_row')
    slot: cython.p_int
    left: cython.p_double
    right: cython.p_double
    product: cython.p_double

    def __init__(self, A: csr_array, first: int, order: int, count: int) -> None:
        self.order, self.count = order, count
        i, j = (part.astype(np.int32) for part in np.tri(order, dtype=bool).nonzero())
        ends = A.indptr[first : first + count * len(i) + 1]
        own = slice(ends[0], ends[count * len(i)])
        block, packed = np.divmod(np.repeat(np.arange(count * len(i)), np.diff(ends)), len(i))
        keys, matrix, sizes = np.unique(block * A.shape[1] + A.indices[own], return_inverse=True, return_counts=True)
        blocks, columns = np.divmod(keys, max(A.shape[1], 1))
        ranking = np.lexsort((-sizes, blocks))
        by_matrix = np.argsort(np.argsort(ranking)[matrix], kind="stable")
        i, j = i[packed[by_matrix]], j[packed[by_matrix]]
        firsts = np.searchsorted(blocks, np.arange(count + 1)).astype(np.int32)
        starts = np.concatenate(([0], np.cumsum(sizes[ranking]))).astype(np.int32)
        values = A.data[own][by_matrix] * np.where(i == j, 0.5, 0.5**0.5)
        self.arrays, self.columns = (firsts, starts, i, j, values), columns[ranking].astype(np.int32)
        widths = np.diff(firsts).astype(np.int64)
        self.entries = (widths * (widths + 1) // 2).sum()
        self.first, self.start = ints(firsts, count + 1), ints(starts, len(keys) + 1)
        self.row, self.column, self.value = ints(i, len(i)), ints(j, len(i)), doubles(values, len(i))
        self.work = np.empty(order, np.int32), np.empty((3, order * order))
        self.slot, self.left = ints(self.work[0], order), doubles(self.work[1], 3 * order * order)
        self.right, self.product = self.left + self.order * self.order, self.left + 2 * self.order * self.order

    def pattern(self) -> tuple:
        """The two columns of A that each entry belongs to."""
        pairs = np.empty((2, self.entries), np.int32)
        left, right, column = ints(pairs[0], self.entries), ints(pairs[1], self.entries), ints(self.columns, 0)
        at: cython.Py_ssize_t = 0
        for block in range(self.count):
            for j in range(self.first[block], self.first[block + 1]):
                for i in range(j, self.first[block + 1]):
                    left[at], right[at] = column[i], column[j]
                    at += 1
        return pairs[0], pairs[1]

    def fill(self, matrices: np.ndarray, entries: np.ndarray, deadline: float) -> None:
        """Write the entries, given the symmetric G of each block."""
        area: cython.Py_ssize_t = self.order * self.order
        G, out = doubles(matrices, self.count * area), doubles(entries, self.entries)
        work: cython.double = 0.0
        for block in range(self.count):
            end = self.first[block + 1]
            for j in range(self.first[block], end):
                own: cython.double = self.start[j + 1] - self.start[j]
                by_product = CALL_COST + area * min(2 * own, self.order)
                with cython.nogil:
                    if PAIR_COST * (own - 1) * (self.start[end] - self.start[j]) < by_product:
                        self._by_entries(G + block * area, j, end, out)
                    else:
                        self._by_product(G + block * area, j, end, out)
                out += end - j
                work += by_product + PAIR_COST * (self.start[end] - self.start[j])
                if work > POLL_WORK:
                    work = 0.0
                    poll(deadline)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _by_entries(self, G: cython.p_double, j: cython.int, end: cython.int, out: cython.p_double) -> cython.void:
        row, column = self.row, self.column
        for i in range(j, end):
            out[i - j] = 0.0
        for p in range(self.start[j], self.start[j + 1]):
            u, v, weight = G + row[p] * self.order, G + column[p] * self.order, 2 * self.value[p]
            for i in range(j, end):
                total: cython.double = 0.0
                for q in range(self.start[i], self.start[i + 1]):
                    total += self.value[q] * (u[row[q]] * v[column[q]] + u[column[q]] * v[row[q]])
                out[i - j] += weight * total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _by_product(self, G: cython.p_double, j: cython.int, end: cython.int, out: cython.p_double) -> cython.void:
        """G A_j G needs only those rows of G and of A_j G in which A_j has entries."""
        n: cython.int = self.order
        used: cython.int = 0
        for i in range(n):
            self.slot[i] = -1
        for p in range(self.start[j], self.start[j + 1]):
            for side in range(2):
                r, c = self.row[p] if side else self.column[p], self.column[p] if side else self.row[p]
                if self.slot[r] < 0:
                    self.slot[r] = used
                    for i in range(n):
                        self.left[used * n + i], self.right[used * n + i] = G[r * n + i], 0.0
                    used += 1
                add_multiple(self.right + self.slot[r] * n, self.value[p], G + c * n, n)
        one: cython.double = 1.0
        zero: cython.double = 0.0
        size, inner = cython.address(n), cython.address(used)
        alpha, beta = cython.address(one), cython.address(zero)
        dgemm("N", "T", size, size, inner, alpha, self.left, size, self.right, size, beta, self.product, size)
        for i in range(j, end):
            total: cython.double = 0.0
            for q in range(self.start[i], self.start[i + 1]):
                r, c = self.row[q], self.column[q]
                total += self.value[q] * (self.product[r * n + c] + self.product[c * n + r])
            out[i - j] = total
