# cython: infer_types=True
"""The matrix by rows, in which basic and fixed columns cost a pivot nothing."""

import cython
from cython import double, p_const_schar
from cython.cimports.ipm.simplex.codes import BASIC, FIXED
from cython.cimports.ipm.simplex.lu.bits import lowest_bit, masked
from cython.cimports.ipm.simplex.scaled import Scaled
from cython.cimports.ipm.simplex.storage import Members, Owner, SparseVector
from cython.cimports.libc.math import fabs

# Entries of a tableau row below this are rounding errors.
DROP = cython.declare(double, 1e-14)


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
        self.start, self.middle = self.new_ints(lp.m + 1), self.new_ints(lp.m)
        self.index, self.value = self.new_ints(nonzeros), self.new_doubles(nonzeros)
        self.place_of, self.entry_at = self.new_ints(nonzeros), self.new_ints(nonzeros)

    def build(self) -> cython.void:
        """Copy the other columns to the ends of the rows, and then the admitted ones to their fronts."""
        start, index, value, middle = self.lp.start, self.lp.index, self.lp.value, self.middle
        for k in range(start[self.lp.total]):
            self.start[index[k] + 1] += 1
        for i in range(self.lp.m):
            self.start[i + 1] += self.start[i]
            middle[i] = self.start[i + 1]
        for is_admitted in range(2):
            for i in range(self.lp.m if is_admitted else 0):
                middle[i] = self.start[i]
            for j in range(self.lp.total):
                for k in range(start[j], start[j + 1] if self.admitted.has[j] == is_admitted else 0):
                    at: cython.int = middle[index[k]] - 1 + is_admitted
                    middle[index[k]] = at + is_admitted
                    self.index[at], self.value[at], self.entry_at[at], self.place_of[k] = j, value[k], k, at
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

    def admit(self, j: cython.int) -> cython.void:
        if self.is_sorted and not self.admitted.has[j]:
            self.admitted.add(j)
            self.move(j, True)

    def multiply(
        self, rho: SparseVector, row: SparseVector, place: p_const_schar, with_fixed: cython.bint
    ) -> cython.longlong:
        """Make `row` the product of rho with the nonbasic columns. Returns the work.

        `row` and `place` have a spare last entry.
        """
        self.sort(place)
        row.clear()
        start, index, value, alpha, listed = self.start, self.index, self.value, row.value, row.index
        end, total = start + 1 if with_fixed else self.middle, self.lp.total
        entries: cython.int = 0
        for k in range(rho.count):
            entries += end[rho.index[k]] - start[rho.index[k]]
        sparse: cython.bint = entries < self.admitted.count // 2
        length: cython.int = 0
        for k in range(rho.count):
            i = rho.index[k]
            factor = rho.value[i]
            if with_fixed:
                row.add(factor, index + start[i], value + start[i], end[i] - start[i])
                length = row.count
            elif sparse:  # a column that is met again is listed as `total`, which counts as basic
                for at in range(start[i], end[i]):
                    j: cython.int = index[at]
                    listed[length] = j + (total - j) * (alpha[j] != 0.0)
                    sum_so_far: double = alpha[j] + factor * value[at]
                    alpha[j] = sum_so_far if sum_so_far != 0.0 else DROP * DROP
                    length += 1
            else:
                for at in range(start[i], end[i]):
                    alpha[index[at]] += factor * value[at]
        touched, length = (listed, length) if sparse or with_fixed else (self.admitted.index, self.admitted.count)
        places: cython.int = ~(1 << BASIC | (not with_fixed) << FIXED)
        count: cython.int = 0
        for low in range(0, length, 64):
            word: cython.ulonglong = 0
            for k in range(min(low + 64, length) - 1, low - 1, -1):
                j = touched[k]
                kept: cython.int = places >> place[j] & (fabs(alpha[j]) > DROP)
                alpha[j], word = masked(alpha[j], kept), 2 * word + kept
            while word:
                listed[count] = touched[low + lowest_bit(word)]
                word &= word - 1
                count += 1
        row.count = count
        return 8 * cython.cast(cython.longlong, rho.count) + (1 + sparse) * entries + 2 * length
