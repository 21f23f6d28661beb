# cython: infer_types=True
"""The matrix by rows, in which basic and fixed columns cost a pivot nothing."""

import cython
from cython import double, p_const_schar
from cython.cimports.ipm.simplex.codes import BASIC, FIXED
from cython.cimports.ipm.simplex.lu.bits import lowest_bit, nonzero_bits
from cython.cimports.ipm.simplex.scaled import Scaled
from cython.cimports.ipm.simplex.storage import Entries, Members, Owner, SparseVector
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

# Entries of a tableau row below this are rounding errors.
DROP = cython.declare(double, 1e-14)
# A product with fewer entries than one for so many columns lists what it touches; any other looks at all columns.
SPARSE = cython.declare(cython.int, 5)


@cython.final
@cython.cclass
class ByRows(Owner):
    """The entries of the `admitted` columns come first in each row, up to its `middle`.

    A column is admitted as soon as it could enter the basis, and dismissed only by the next `sort`. So an earlier
    basis is still covered. Entry k of the matrix by columns is at `place_of[k]` here, and `entry_at` is the inverse.
    """

    def __init__(self, lp: Scaled) -> None:
        nonzeros = lp.start[lp.total]
        self.lp, self.admitted = lp, Members(lp.total)
        self.is_built = self.is_sorted = False
        self.start, self.middle = self.unset_ints(lp.m + 1), self.unset_ints(lp.m)
        self.index, self.value = self.unset_ints(nonzeros), self.unset_doubles(nonzeros)
        self.place_of, self.entry_at = self.unset_ints(nonzeros), self.unset_ints(nonzeros)
        self.sums = self.unset_doubles(lp.total + 64)

    def build(self) -> cython.void:
        """Fill each row from its front with the admitted columns, and from its end with the others."""
        m, start, index, value, middle = self.lp.m, self.lp.start, self.lp.index, self.lp.value, self.middle
        back = cython.cast(cython.p_int, self.sums)
        memset(self.start, 0, (m + 1) * cython.sizeof(cython.int))
        for k in range(start[self.lp.total]):
            self.start[index[k] + 1] += 1
        for i in range(m):
            self.start[i + 1] += self.start[i]
            middle[i], back[i] = self.start[i], self.start[i + 1] - 1
        for j in range(self.lp.total):
            free = middle if self.admitted.has[j] else back
            step: cython.int = 2 * self.admitted.has[j] - 1
            for k in range(start[j], start[j + 1]):
                at = free[index[k]]
                free[index[k]] = at + step
                self.index[at], self.value[at], self.entry_at[at], self.place_of[k] = j, value[k], k, at
        memset(self.sums, 0, (self.lp.total + 64) * cython.sizeof(double))
        self.is_built = True

    def sort(self, place: p_const_schar) -> cython.void:
        """Admit exactly the columns that could enter, unless that was done since `is_sorted` was last cleared."""
        if self.is_sorted:
            return
        has, listed = self.admitted.has, self.admitted.index
        count: cython.int = 0
        for j in range(self.lp.total):
            wanted: cython.int = (place[j] != BASIC) & (place[j] != FIXED)
            if self.is_built and wanted != has[j]:
                self.move(j, wanted)
            has[j], listed[count] = wanted, j
            count += wanted
        self.admitted.count, self.is_sorted = count, True
        if not self.is_built:
            self.build()

    def move(self, j: cython.int, forwards: cython.bint) -> cython.void:
        """Take a column across the middle of its rows."""
        index, value, entry_at, place_of = self.index, self.value, self.entry_at, self.place_of
        for k in range(self.lp.start[j], self.lp.start[j + 1]):
            i, at = self.lp.index[k], place_of[k]
            to: cython.int = self.middle[i] - (not forwards)
            self.middle[i] = to + forwards
            index[at], value[at], entry_at[at] = index[to], value[to], entry_at[to]
            place_of[entry_at[at]] = at
            index[to], value[to], entry_at[to], place_of[k] = j, self.lp.value[k], k, to

    def multiply(
        self, rho: SparseVector, row: Entries, place: p_const_schar, with_fixed: cython.bint
    ) -> cython.longlong:
        """Make `row` the product of rho with the nonbasic columns. Returns the work."""
        self.sort(place)
        start, index, value, sums, listed = self.start, self.index, self.value, self.sums, row.index
        end = start + 1 if with_fixed else self.middle
        entries: cython.longlong = 0
        for k in range(rho.count):
            entries += end[rho.index[k]] - start[rho.index[k]]
        is_sparse: cython.bint = SPARSE * entries < self.lp.total
        at: cython.Py_ssize_t
        for k in range(rho.count):
            i = rho.index[k]
            factor, first, last = rho.value[i], start[i], end[i]
            if is_sparse:
                for at in range(first, last):
                    listed[0] = j = index[at]
                    listed += 1
                    sums[j] += factor * value[at]
            else:
                for at in range(first, last):
                    sums[index[at]] += factor * value[at]
        places: cython.int = ~(1 << BASIC | (not with_fixed) << FIXED)
        row.size = self.pack_listed(row, entries, place, places) if is_sparse else self.pack_all(row, place, places)
        return 8 * rho.count + entries + (3 * entries if is_sparse else self.lp.total // 5 + 2 * row.size)

    def pack_listed(self, row: Entries, length: cython.int, place: p_const_schar, places: cython.int) -> cython.int:
        """Move the listed `sums` to `row`, if their places are among these bits. Returns how many.

        They are gathered as the bits of a word. A branch on each would be guessed wrong, and a store whose address
        hangs on the test would hold up the next loads.
        """
        sums, listed, packed = self.sums, row.index, row.value
        count: cython.int = 0
        for low in range(0, length, 64):
            word: cython.ulonglong = 0
            for k in range(min(low + 64, length) - 1, low - 1, -1):
                j = listed[k]
                packed[k], sums[j] = sums[j], 0.0
                word = 2 * word + (fabs(packed[k]) > DROP)
            while word:
                k = low + lowest_bit(word)
                word &= word - 1
                if places >> place[listed[k]] & 1:
                    listed[count], packed[count] = listed[k], packed[k]
                    count += 1
        return count

    def pack_all(self, row: Entries, place: p_const_schar, places: cython.int) -> cython.int:
        sums, listed, packed = self.sums, row.index, row.value
        count: cython.Py_ssize_t = 0
        low: cython.Py_ssize_t
        for low in range(0, self.lp.total, 64):
            word = nonzero_bits(sums + low, 1, 1)
            while word:
                j = low + lowest_bit(word)
                word &= word - 1
                entry, sums[j] = sums[j], 0.0
                if fabs(entry) > DROP and places >> place[j] & 1:
                    listed[count], packed[count] = j, entry
                    count += 1
        return count
