# cython: infer_types=True
"""A sparse triangular factor that grows by a border."""

import cython
from cython import double, p_double, p_int
from cython.cimports.ipm.simplex.lu.triangle import LONG_LINE, Stretch
from cython.cimports.ipm.simplex.storage import Entries, Owner
from cython.cimports.libc.string import memcpy, memset


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _align(index: p_int, value: p_double, count: cython.int) -> cython.void:
    """Sort a line if it has no gaps; otherwise make sure that its two ends do not suggest so."""
    least, most = index[0], index[0]
    for k in range(count):
        least, most = min(least, index[k]), max(most, index[k])
    if most - least == count - 1:
        for k in range(count):
            while index[k] != least + k:
                at = index[k] - least
                index[k], index[at], value[k], value[at] = index[at], index[k], value[at], value[k]
    elif index[count - 1] - index[0] == count - 1:
        index[0], index[1], value[0], value[1] = index[1], index[0], value[1], value[0]


@cython.final
@cython.cclass
class Triangle(Owner):
    """A lower triangular matrix T of order `size`: m rows from a factorization, then one for each update.

    `ahead` holds the columns of the first m rows, and `behind` holds all the rows. The entries of the border are also
    in `across`, where each column has one of the `stretches`. `inverse` is one over the diagonal; a zero there strikes
    the position out. `drag` counts the work that solves have spent on the border.
    `ahead_lines` and `behind_lines` tell for each entry which column or row it is in.
    `ahead_inner` and `behind_inner` have a bit for each entry of a line that is in the line's own block of 64.
    """

    def __init__(self, m: cython.int, most: cython.int) -> None:
        self.m, self.size, self.most = m, m, most
        self.inverse = self.unset_doubles(most)
        self.ahead_start = self.new_ints(m + 2)
        self.behind_start = self.unset_ints(most + 2)
        self.stretches = cython.cast(cython.pointer[Stretch], self.unset(most, cython.sizeof(Stretch)))
        self.ahead_inner = cython.cast(cython.p_ulonglong, self.unset(m, 8))
        self.behind_inner = cython.cast(cython.p_ulonglong, self.unset(most, 8))
        self.ahead, self.behind, self.across = Entries(), Entries(), Entries()
        self.ahead_lines, self.behind_lines = Entries(0, False), Entries(0, False)

    def complete(self) -> cython.bint:
        """Derive the rows from the columns in `ahead`, and drop the border. False if there is no memory."""
        m = self.m
        self.size, self.drag, self.behind.size, self.across.size = m, 0.0, 0, 0
        if not (self.behind.reserve(self.ahead.size) and self.behind_lines.reserve(self.ahead.size)):
            return False
        self.behind.size = self.ahead.size
        ahead, row, column, start = self.ahead_start, self.ahead.index, self.ahead_lines.index, self.behind_start
        ahead_inner, behind_inner = self.ahead_inner, self.behind_inner
        memset(start, 0, (m + 2) * cython.sizeof(cython.int))
        memset(ahead_inner, 0, 8 * m)
        memset(behind_inner, 0, 8 * m)
        for k in range(self.ahead.size):
            start[row[k] + 2] += 1
        for p in range(m):
            start[p + 2] += start[p + 1]
        for k in range(self.ahead.size):
            i, j = row[k], column[k]
            at, is_inner = start[i + 1], cython.cast(cython.ulonglong, (i ^ j) < 64)
            start[i + 1], self.behind_lines.index[at] = at + 1, i
            self.behind.index[at], self.behind.value[at] = j, self.ahead.value[k]
            ahead_inner[j] |= is_inner << (i & 63)
            behind_inner[i] |= is_inner << (j & 63)
        for p in range(m):
            if ahead[p + 1] - ahead[p] >= LONG_LINE:
                _align(row + ahead[p], self.ahead.value + ahead[p], ahead[p + 1] - ahead[p])
        memset(self.stretches, 0, self.most * cython.sizeof(Stretch))
        return True

    def widen(self, column: cython.pointer[Stretch]) -> cython.bint:
        """Move a column of the border to the end, with more room. False if there is no memory."""
        room, new = 2 * column.room + 4, self.across.size
        if new > self.across.capacity - room and not self.across.reserve(room):
            return False
        index, value = self.across.index, self.across.value
        if column.count:
            memcpy(index + new, index + column.start, column.count * cython.sizeof(cython.int))
            memcpy(value + new, value + column.start, column.count * cython.sizeof(double))
        column.start, column.room, self.across.size = new, room, new + room
        return True

    def extend(self, index: p_int, value: p_double, count: cython.int, inverse: double) -> cython.bint:
        """Add a last row, whose entries may be reordered. False if there is no memory."""
        p, at = self.size, self.behind.size
        if not (self.behind.reserve(count) and self.behind_lines.reserve(at + count)):
            return False
        for k in range(count):
            column = self.stretches + index[k]
            if column.count == column.room and not self.widen(column):
                return False
        if count >= LONG_LINE:
            _align(index, value, count)
        inner: cython.ulonglong = 0
        for k in range(count):
            inner |= cython.cast(cython.ulonglong, (index[k] ^ p) < 64) << (index[k] & 63)
            self.behind.index[at + k], self.behind_lines.index[at + k] = index[k], p
            self.behind.value[at + k] = value[k]
            column = self.stretches + index[k]
            last = column.start + column.count
            self.across.index[last], self.across.value[last] = p, value[k]
            column.count += 1
        self.behind.size += count
        self.behind_start[p + 1], self.behind_inner[p] = self.behind.size, inner
        self.inverse[p] = inverse
        self.size += 1
        return True

    def retract(self) -> cython.void:
        """Undo the last `extend`."""
        self.size -= 1
        for k in range(self.behind_start[self.size], self.behind.size):
            column = self.stretches + self.behind.index[k]
            column.count -= 1
        self.behind.size = self.behind_start[self.size]
