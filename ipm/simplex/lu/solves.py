# cython: infer_types=True
"""Solves with a triangular factor, whose cost follows the nonzeros of the result.

A solve goes by blocks of 64 positions, so a vector needs room for a whole last block. The nonzeros of a block are the
bits of a word, to which each line adds its `inner` bits. An entry of a vector is `width` numbers: two right sides
together cost little more than the denser alone.
"""

from __future__ import annotations

import cython
from cython import double, p_const_int, p_double
from cython.cimports.ipm.simplex.lu.bits import count_bits, highest_bit, lowest_bit, nonzero_bits, only_bit
from cython.cimports.ipm.simplex.lu.triangle import Triangle, has_no_gaps
from cython.cimports.ipm.simplex.storage import Entries, Owner, SparseVector
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

# Entries of a solution below this are rounding errors of a scaled problem, and would only spread fill.
DROP = cython.declare(double, 1e-13)
# The work of a visit to one line, beside 1 for each entry, and of a look at one block.
VISIT = cython.declare(cython.int, 12)
LOOK = cython.declare(cython.int, 12)
# The queue is given up after so many pushes for each block, and is not begun with a nonzero for each.
PUSHES = cython.declare(cython.int, 3)
# A block with at most this many entries for each nonzero is run through in one loop, zeros and all. That costs less
# than the processor's wrong guesses of where each line ends.
FEW_ENTRIES = cython.declare(cython.int, 6)


@cython.final
@cython.cclass
class Queue(Owner):
    """A set of positions that yields them in order: a bit for each position, and a summary bit for each word."""

    def __init__(self, size: cython.int) -> None:
        self.words = size // 64 + 1
        self.groups = self.words // 64 + 1
        self.bits = cython.cast(cython.p_ulonglong, self.allocate(self.words + self.groups, 8))
        self.summary = self.bits + self.words

    def push(self, p: cython.int) -> cython.void:
        self.bits[p >> 6] |= only_bit(p)
        self.summary[p >> 12] |= only_bit(p >> 6)

    def first_word(self) -> cython.int:
        """The first that is not empty, or -1. The search goes up from the summary word `cursor`."""
        while self.summary[self.cursor] == 0:
            self.cursor += 1
            if self.cursor == self.groups:
                return -1
        return 64 * self.cursor + lowest_bit(self.summary[self.cursor])

    def last_word(self) -> cython.int:
        """The last that is not empty, or -1. The search goes down from the summary word `cursor`."""
        while self.summary[self.cursor] == 0:
            self.cursor -= 1
            if self.cursor < 0:
                return -1
        return 64 * self.cursor + highest_bit(self.summary[self.cursor])

    def keep(self, word: cython.int, bits: cython.ulonglong) -> cython.void:
        """Leave only these bits in a word that is not empty."""
        self.bits[word] = bits
        self.summary[word >> 6] ^= only_bit(word) if bits == 0 else 0

    def begin(self, w: SparseVector, size: cython.int) -> cython.bint:
        """Take the nonzeros before `size`, unless a look at every block promises to be cheaper."""
        self.patience = PUSHES * (size >> 6)
        if 3 * w.count >= self.patience:
            return False
        for k in range(w.count):
            if w.index[k] < size:
                self.push(w.index[k])
        return True

    def finish(self, word: cython.int) -> cython.bint:
        """Be done with a word. False, with all others cleared too, once the queue does not pay."""
        self.keep(word, 0)
        if self.patience < 0:
            self.clear()
        return self.patience >= 0

    def clear(self) -> cython.void:
        memset(self.bits, 0, 8 * (self.words + self.groups))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract(entry: p_double, factor: double, u: double, v: double, width: cython.int) -> cython.void:
    if width == 1:
        entry[0] -= factor * u
    else:
        entry[0], entry[1] = entry[0] - factor * u, entry[1] - factor * v


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _counts(u: double, v: double, width: cython.int) -> cython.bint:
    return (fabs(u) if width == 1 else fabs(u) + fabs(v)) > DROP


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _divide(entry: p_double, inverse: double, width: cython.int) -> cython.bint:
    """Divide an entry by the diagonal. False if that leaves only dust, which is dropped."""
    u, v = entry[0] * inverse, entry[width - 1] * inverse
    if _counts(u, v, width):
        entry[0], entry[width - 1] = u, v
        return True
    entry[0] = entry[width - 1] = 0.0
    return False


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract_line(
    x: p_double, index: p_const_int, value: p_double, count: cython.Py_ssize_t, u: double, v: double, width: cython.int
) -> cython.void:
    if has_no_gaps(index, count):
        x += width * index[0]
        for k in range(count):
            _subtract(x + width * k, value[k], u, v, width)
    else:
        for k in range(count):
            _subtract(x + width * index[k], value[k], u, v, width)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _up(t: Triangle, queue: Queue, w: SparseVector, width: cython.int) -> cython.longlong:
    """Go up the columns of the first m rows. Returns the work."""
    start, index, value, line, inner = t.ahead_start, t.ahead.index, t.ahead.value, t.ahead_lines.index, t.ahead_inner
    x, found, inverse, m = w.value, w.index, t.inverse, t.m
    is_queued, queue.cursor = queue.begin(w, m), 0
    block: cython.Py_ssize_t = -1
    spent: cython.longlong = 0
    while True:
        block = queue.first_word() if is_queued else block + 1
        low: cython.Py_ssize_t = 64 * block
        if not 0 <= low < m:
            break
        high: cython.Py_ssize_t = min(low + 64, m)
        within: cython.ulonglong = ~cython.cast(cython.ulonglong, 0) >> (low + 64 - high)
        word: cython.ulonglong = (
            queue.bits[block] if is_queued else nonzero_bits(x + width * low, width, width) & within
        )
        spent += LOOK
        if word and not is_queued and start[high] - start[low] <= FEW_ENTRIES * count_bits(word):
            for k in range(cython.cast(cython.Py_ssize_t, start[low]), start[high]):
                entry = x + width * line[k]
                _subtract(x + width * index[k], value[k] * inverse[line[k]], entry[0], entry[width - 1], width)
            if start[high] > start[low]:
                word = nonzero_bits(x + width * low, width, width) & within
            spent += LOOK + start[high] - start[low] + 2 * count_bits(word)
            while word:
                p = low + lowest_bit(word)
                word &= word - 1
                if _divide(x + width * p, inverse[p], width):
                    found[0] = p
                    found += 1
        while word:
            p = low + lowest_bit(word)
            word &= word - 1
            if not _divide(x + width * p, inverse[p], width):
                continue
            found[0], first, count = p, start[p], start[p + 1] - start[p]
            found += 1
            word |= inner[p]
            spent += VISIT + count
            if is_queued:
                queue.patience -= count + 2
                for k in range(first, first + count):
                    _subtract(x + width * index[k], value[k], x[width * p], x[width * p + width - 1], width)
                    queue.push(index[k])
            else:
                _subtract_line(x, index + first, value + first, count, x[width * p], x[width * p + width - 1], width)
        is_queued = is_queued and queue.finish(block)
    w.count = found - w.index
    return spent


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _border_by_rows(t: Triangle, w: SparseVector, width: cython.int) -> cython.int:
    """Go on up the border, by a dot product for each row. Returns the work."""
    x, start, index, value = w.value, t.behind_start, t.behind.index, t.behind.value
    for p in range(t.m, t.size):
        entry = x + width * p
        u, v = entry[0], entry[width - 1]
        for k in range(start[p], start[p + 1]):
            u, v = u - value[k] * x[width * index[k]], v - value[k] * x[width * index[k] + width - 1]
        entry[0], entry[width - 1] = u, v
        if _divide(entry, t.inverse[p], width):
            w.index[w.count] = p
            w.count += 1
    return t.size - t.m + t.behind.size - t.ahead.size


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _border_by_columns(t: Triangle, queue: Queue, w: SparseVector, width: cython.int) -> cython.int:
    """The same by the columns of the nonzeros."""
    x, found, index, value = w.value, w.index, t.across.index, t.across.value
    count, m, queue.cursor = w.count, t.m, 0
    done: cython.int = 0
    spent: cython.int = 0
    while True:
        while done < count:
            column, u, v = t.stretches[found[done]], x[width * found[done]], x[width * found[done] + width - 1]
            done += 1
            spent += 2 * column.count
            for k in range(column.start, column.start + column.count):
                _subtract(x + width * index[k], value[k], u, v, width)
                queue.push(index[k] - m)
        word = queue.first_word()
        if word < 0:
            w.count = count
            return spent
        p: cython.int = m + 64 * word + lowest_bit(queue.bits[word])
        queue.keep(word, queue.bits[word] & (queue.bits[word] - 1))
        spent += VISIT // 2
        if _divide(x + width * p, t.inverse[p], width):
            found[count] = p
            count += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _forward(solves: Solves, t: Triangle, w: SparseVector, width: cython.int) -> cython.void:
    for k in range(w.count if t.size > t.m else 0):
        if w.index[k] >= t.m:
            solves.border_queue.push(w.index[k] - t.m)
    spent = _up(t, solves.queue, w, width)
    border: cython.int = 0
    saved: cython.longlong = 4 * (t.size - t.m) + t.behind.size - t.ahead.size  # by not going through all rows
    saved -= 4 * cython.cast(cython.longlong, w.count)
    for k in range(w.count if saved > 0 else 0):
        saved -= 2 * t.stretches[w.index[k]].count
    if saved > 0:
        border = _border_by_columns(t, solves.border_queue, w, width)
    elif t.size > t.m:
        solves.border_queue.clear()
        border = _border_by_rows(t, w, width)
    t.drag += border
    solves.meter[0] += spent + border


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _backward(
    solves: Solves,
    t: Triangle,
    w: SparseVector,
    to: SparseVector,
    name: p_const_int,
    other: p_double,
    width: cython.int,
) -> cython.void:
    start, index, value, line = t.behind_start, t.behind.index, t.behind.value, t.behind_lines.index
    x, found, solution, inverse, inner, m = w.value, to.index, to.value, t.inverse, t.behind_inner, t.m
    is_queued, solves.queue.cursor = solves.queue.begin(w, t.size), solves.queue.groups - 1
    block: cython.Py_ssize_t = (t.size + 63) >> 6
    spent: cython.longlong = 0
    border: cython.longlong = 0
    filled: cython.Py_ssize_t = 0
    while True:
        block = solves.queue.last_word() if is_queued else block - 1
        if block < 0:
            break
        low: cython.Py_ssize_t = 64 * block
        high: cython.Py_ssize_t = min(low + 64, t.size)
        word: cython.ulonglong = solves.queue.bits[block] if is_queued else nonzero_bits(x + width * low, width, width)
        spent += LOOK
        if word and not is_queued and start[high] - start[low] <= FEW_ENTRIES * count_bits(word):
            for k in range(cython.cast(cython.Py_ssize_t, start[high] - 1), start[low] - 1, -1):
                entry = x + width * line[k]
                _subtract(x + width * index[k], value[k] * inverse[line[k]], entry[0], entry[width - 1], width)
            word = nonzero_bits(x + width * low, width, 1)
            spent += 2 * LOOK + start[high] - start[low] + 2 * count_bits(word)
            border += start[high] - start[max(low, m)] if high > m else 0
            while word:
                p = low + lowest_bit(word)
                word &= word - 1
                u = x[width * p] * inverse[p]
                if fabs(u) > DROP and (width == 2 or name[p] >= 0):
                    found[filled], solution[name[p]] = name[p], u
                    if width == 2:
                        other[filled] = x[2 * p + 1] * inverse[p]
                    filled += 1
            memset(x + width * low, 0, (high - low) * width * cython.sizeof(double))
        while word:
            p = low + highest_bit(word)
            word ^= only_bit(p)
            entry = x + width * p
            u, v = entry[0] * inverse[p], entry[width - 1] * inverse[p]
            entry[0] = entry[width - 1] = 0.0
            if not _counts(u, v, width):
                continue
            if name[p] >= 0 if width == 1 else fabs(u) > DROP:
                found[filled], solution[name[p]] = name[p], u
                if width == 2:
                    other[filled] = v
                filled += 1
            first, count = start[p], start[p + 1] - start[p]
            word |= inner[p]
            spent += VISIT + count
            border += VISIT + count if p >= m else 0
            if is_queued:
                solves.queue.patience -= count + 2
                for k in range(first, first + count):
                    _subtract(x + width * index[k], value[k], u, v, width)
                    solves.queue.push(index[k])
            else:
                _subtract_line(x, index + first, value + first, count, u, v, width)
        is_queued = is_queued and solves.queue.finish(block)
    w.count, to.count = 0, filled
    t.drag += width * border // 2
    solves.meter[0] += spent


@cython.final
@cython.cclass
class Solves:
    """The queues that all solves with one basis share. Their work is added to `meter`."""

    def __init__(self, m: cython.int, most: cython.int) -> None:
        self.queue, self.border_queue = Queue(most), Queue(most - m)
        self.meter: cython.p_longlong = cython.NULL

    def forward(self, t: Triangle, w: SparseVector) -> cython.void:
        """w = inverse(T) w."""
        _forward(self, t, w, 1)

    def forward_pair(self, t: Triangle, w: SparseVector, first: Entries, live: p_double) -> cython.void:
        """The same for two vectors. The first is also packed, without the positions where `live` is zero."""
        _forward(self, t, w, 2)
        count: cython.int = 0
        for k in range(w.count):
            p = first.index[count] = w.index[k]
            first.value[count] = w.value[2 * p]
            count += (fabs(w.value[2 * p]) > DROP) & (live[p] != 0.0)
        first.size = count

    def backward(self, t: Triangle, w: SparseVector, to: SparseVector, name: p_const_int) -> cython.void:
        """Clear w, and put inverse(T') w into the empty `to`, under the names of its positions, except for -1."""
        _backward(self, t, w, to, name, cython.NULL, 1)

    def backward_pair(
        self, t: Triangle, w: SparseVector, to: SparseVector, name: p_const_int, other: p_double
    ) -> cython.void:
        """The same for the first of two vectors. other[k] gets the solution for the second at to.index[k]."""
        _backward(self, t, w, to, name, other, 2)
