# cython: infer_types=True
"""Zero-half cuts (Caprara and Fischetti, 1996): half a sum of whole rows and bounds, rounded down.

If the sum has even entries and an odd side, its slacks add up to 1 at least. Sums with less slack are sought by
elimination modulo 2 (Koster, Zymolka and Kutschka, 2009). All numbers are whole and small, so nothing is rounded.
"""

import cython
from cython import double, ulonglong
from cython.cimports.ipm.mip.cuts.point import is_binary, row_length
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.ranking import rank
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.ipm.simplex.storage import Owner, SparseVector
from cython.cimports.libc.math import fabs, floor

from ipm.core.stop import keep_to

MOST_ROWS = cython.declare(cython.int, 1000)
MOST_COLUMNS = cython.declare(cython.int, 2000)
MOST_CUTS = cython.declare(cython.int, 200)
MOST_SLACK = cython.declare(double, 0.9)
ON_BOUND = cython.declare(double, 1e-6)
# The terms of a row, and its side, stay below this.
LARGEST = cython.declare(double, 1e9)
FREE_WORK = cython.declare(cython.longlong, 1_000_000)
WORK_EACH = cython.declare(cython.longlong, 20)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_odd(number: double) -> cython.bint:
    return cython.cast(cython.longlong, number) & 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _has(bits: cython.p_ulonglong, place: cython.int) -> cython.bint:
    return (bits[place >> 6] >> (place & 63)) & 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _toggle(bits: cython.p_ulonglong, place: cython.int) -> cython.void:
    bits[place >> 6] ^= cython.cast(ulonglong, 1) << (place & 63)


@cython.final
@cython.cclass
class ZeroHalf(Separator):
    """Each of the `rows` sums is a line of `words` in `bits`: which of the `listed` variables have a slack in it, first
    the `columns` and then the rows, and last whether its side is odd. A variable has its `slack` from its `anchor`.
    """

    name = "zero-half cuts"
    every = 2

    rows: cython.int
    columns: cython.int
    words: cython.int
    turned: cython.int
    bits: cython.p_ulonglong
    listed: cython.p_int
    order: cython.p_int
    place: cython.p_int
    slack: cython.p_double
    anchor: cython.p_double
    merit: cython.p_double
    total: SparseVector

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        n, total = self.point.n, self.point.n + self.point.room
        self.listed, self.order, self.place = self.new_ints(total), self.new_ints(total), self.new_ints(n)
        self.slack, self.anchor, self.merit = self.new_doubles(total), self.new_doubles(total), self.new_doubles(total)
        self.total = SparseVector(n)

    def separate(self) -> None:
        self.allow(FREE_WORK, WORK_EACH)
        self.choose_rows()
        self.choose_columns()
        if not self.columns:
            return
        scratch = Owner()
        self.words = (self.columns + self.rows) // 64 + 1
        self.bits = cython.cast(cython.p_ulonglong, scratch.allocate(self.rows * self.words, 8))
        self.fill()
        self.eliminate(scratch.new_doubles(self.rows), scratch.new_flags(self.rows))

    @cython.cfunc
    @cython.exceptval(check=False)
    def choose_rows(self) -> cython.void:
        """The tightest and shortest whole rows, of those that are equations or hold a fractional variable."""
        point, n = self.point, self.point.n
        self.rows = 0
        for j in range(n + point.m):
            below, above = point.x[j] - point.lower[j], point.upper[j] - point.x[j]
            self.slack[j], self.anchor[j] = (below, point.lower[j]) if below < above else (above, point.upper[j])
        for i in range(point.m):
            if not point.integer[n + i] or self.slack[n + i] > MOST_SLACK or point.reach[n + i] > LARGEST:
                continue
            for k in range(point.start[i], point.start[i + 1] if row_length(point, i) <= self.pool.longest else 0):
                x = point.x[point.index[k]]
                if fabs(x - floor(x + 0.5)) > ON_BOUND or point.lower[n + i] == point.upper[n + i]:
                    self.order[self.rows], self.merit[n + i] = n + i, -self.slack[n + i] - 1e-5 * row_length(point, i)
                    self.rows += 1
                    break
        rank(self.order, self.rows, self.merit)
        self.rows = min(self.rows, MOST_ROWS)
        point.work += n + point.start[point.m]

    @cython.cfunc
    @cython.exceptval(check=False)
    def choose_columns(self) -> cython.void:
        """The columns with an odd entry, the furthest from their bounds first. Those on a bound cost a cut nothing, but
        if they are few, cancelling them too shortens it.
        """
        point, moved = self.point, cython.declare(cython.int, 0)
        self.columns = 0
        for j in range(point.n):
            self.place[j] = -1
        for r in range(self.rows):
            for k in range(point.start[self.order[r] - point.n], point.start[self.order[r] - point.n + 1]):
                j = point.index[k]
                if self.place[j] < 0 and _is_odd(point.value[k]):
                    self.place[j], self.listed[self.columns] = 0, j
                    self.columns += 1
                    moved += self.slack[j] > ON_BOUND
        rank(self.listed, self.columns, self.slack)
        for c in range(self.columns):
            self.place[self.listed[c]] = -1
        self.columns = min(self.columns if self.columns <= 1.2 * self.rows else moved, MOST_COLUMNS)
        for c in range(self.columns):
            self.place[self.listed[c]] = c

    @cython.cfunc
    @cython.exceptval(check=False)
    def fill(self) -> cython.void:
        point = self.point
        for r in range(self.rows):
            line, row = self.bits + r * self.words, self.order[r]
            is_odd: cython.bint = _is_odd(self.anchor[row])
            self.listed[self.columns + r] = row
            _toggle(line, self.columns + r)
            for k in range(point.start[row - point.n], point.start[row - point.n + 1]):
                j = point.index[k]
                if _is_odd(point.value[k]):
                    is_odd ^= fabs(self.anchor[j]) < LARGEST and _is_odd(self.anchor[j])
                    if self.place[j] >= 0:
                        _toggle(line, self.place[j])
            if is_odd:
                _toggle(line, self.columns + self.rows)

    @cython.cfunc
    def eliminate(self, cost: cython.p_double, is_done: cython.p_schar) -> cython.void:
        """Cancel each column by the sum whose rows have the least slack, or `cost`. Offer the sums that come to cut."""
        point, words, found = self.point, self.words, cython.declare(cython.int, 0)
        for r in range(self.rows):
            cost[r] = self.slack[self.order[r]] if self.slack[self.order[r]] > ON_BOUND else 0.0
        for c in range(self.columns):
            if self.is_spent():
                break
            pivot: cython.int = -1
            for r in range(self.rows):
                if not is_done[r] and _has(self.bits + r * words, c) and (pivot < 0 or cost[r] < cost[pivot]):
                    pivot = r
            point.work += self.rows
            if pivot < 0 or cost[pivot] > min(self.slack[self.listed[c]] + 0.01, 1.0):
                continue
            is_done[pivot], source = True, self.bits + pivot * words
            for r in range(self.rows):
                line = self.bits + r * words
                if r != pivot and _has(line, c):
                    for w in range(words):
                        line[w] ^= source[w]
                    cost[r] += cost[pivot]
                    point.work += words // 2
        keep_to(point.deadline)
        for r in range(self.rows):
            self.merit[r], self.order[found] = self.merit_of(self.bits + r * words), r
            found += self.merit[r] > 0.0
        rank(self.order, found, self.merit)
        self.allow(FREE_WORK, WORK_EACH)
        for at in range(min(found, MOST_CUTS)):
            if not self.is_spent() and self.merit_of(self.bits + self.order[at] * words):
                self.emit(self.bits + self.order[at] * words)

    @cython.cfunc
    @cython.exceptval(check=False)
    def merit_of(self, line: cython.p_ulonglong) -> double:
        """The violation of a sum's cut for each row in it, or 0. An even side is made odd by a binary that is `turned`
        to its other bound.
        """
        slack, summed = 0.0, cython.declare(cython.int, 1)
        self.turned, turning = -1, 1.0
        for w in range(self.words):
            for place in range(64 * w, min(64 * w + 64, self.columns + self.rows) if line[w] else 0):
                if _has(line, place):
                    j = self.listed[place]
                    slack += self.slack[j]
                    summed += place >= self.columns
                    if is_binary(self.point, j) and place < self.columns and 1.0 - 2.0 * self.slack[j] < turning:
                        self.turned, turning = j, 1.0 - 2.0 * self.slack[j]
            if slack > MOST_SLACK:
                return 0.0
        if _has(line, self.columns + self.rows):
            self.turned, turning = -1, 0.0
        return (1.0 - slack - turning) / summed if slack + turning <= MOST_SLACK else 0.0

    @cython.cfunc
    def emit(self, line: cython.p_ulonglong) -> cython.void:
        """Derive the cut afresh from the rows of a sum. Equations may be left out of it again, if that is shorter."""
        point, total, cut = self.point, self.total, self.pool.cut
        side: double = 0.0
        plain_side: double = 0.0
        total.clear()
        cut.clear()
        for place in range(self.columns, self.columns + self.rows):
            if _has(line, place):
                row = self.listed[place]
                sign: double = 1.0 if self.anchor[row] == point.upper[row] else -1.0
                point.add_row(total, row - point.n, sign)
                side += sign * self.anchor[row]
                if point.lower[row] < point.upper[row]:
                    point.add_row(cut, row - point.n, sign)
                    plain_side += sign * self.anchor[row]
        for k in range(total.count):
            j = total.index[k]
            if _is_odd(total.value[j]):
                if not fabs(self.anchor[j]) < LARGEST:
                    return
                sign = 1.0 if (self.anchor[j] == point.upper[j]) != (j == self.turned) else -1.0
                bound: double = point.upper[j] if sign > 0.0 else point.lower[j]
                total.value[j] = total.value[j] + sign or 1e-200
                cut.add(1.0, total.index + k, cython.address(sign), 1)
                side += sign * bound
                plain_side += sign * bound
        if not _is_odd(side):
            return
        if _length(cut) < _length(total):
            self.pool.keep(plain_side - 1.0, 0.0)
        else:
            cut.clear()
            for k in range(total.count):
                cut.put(total.index[k], floor(total.value[total.index[k]] / 2.0))
            self.pool.keep((side - 1.0) / 2.0, 0.0)


@cython.cfunc
@cython.exceptval(check=False)
def _length(whole: SparseVector) -> cython.int:
    length: cython.int = 0
    for k in range(whole.count):
        length += fabs(whole.value[whole.index[k]]) > 0.5
    return length
