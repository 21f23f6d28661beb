# cython: infer_types=True
"""A sparse triangular factor that grows by a border, with solves whose cost follows the nonzeros of the result."""

import cython
from cython import double, p_const_double, p_const_int, p_double, p_int
from cython.cimports.ipm.simplex.lu.bits import highest_bit, lowest_bit, masked, only_bit
from cython.cimports.ipm.simplex.storage import Entries, Owner, SparseVector
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

# Entries of a solution below this are rounding errors of a scaled problem, and would only spread fill.
DROP = cython.declare(double, 1e-13)
# What the queue costs for each nonzero and each entry, in positions or entries of a sweep.
POP = cython.declare(cython.int, 14)
PUSH = cython.declare(cython.int, 2)
# It may cost more than a sweep of the same positions, by the whole sweep over this.
HEAD = cython.declare(cython.int, 8)
# A sweep takes BLOCK lines at a time. Where they are this short on average, testing for zeros costs more in wrong
# guesses of the processor than it saves, and it runs through all their entries in one loop.
BLOCK = cython.declare(cython.int, 32)
SHORT_LINE = cython.declare(cython.int, 5)
SHORT_PAIRED_LINE = cython.declare(cython.int, 16)
# From this length on, a line without gaps is worth a loop that the compiler can vectorize.
LONG_LINE = cython.declare(cython.int, 16)


@cython.final
@cython.cclass
class Queue(Owner):
    """A set of positions that yields them in order: a bit for each position, and a summary bit for each word."""

    def __init__(self, size: cython.int) -> None:
        self.words = size // 64 + 1
        self.groups = self.words // 64 + 1
        self.cursor = 0
        self.bits = cython.cast(cython.p_ulonglong, self.allocate(self.words, 8))
        self.summary = cython.cast(cython.p_ulonglong, self.allocate(self.groups, 8))

    def push(self, p: cython.int) -> cython.void:
        self.bits[p >> 6] |= only_bit(p)
        self.summary[p >> 12] |= only_bit(p >> 6)

    def remove(self, word: cython.int, bit: cython.int) -> cython.int:
        self.bits[word] ^= only_bit(bit)
        self.summary[word >> 6] ^= only_bit(word) if self.bits[word] == 0 else 0
        return 64 * word + bit

    def pop_first(self) -> cython.int:
        """The least position, or -1. The search goes up from the summary word `cursor`."""
        while self.summary[self.cursor] == 0:
            self.cursor += 1
            if self.cursor == self.groups:
                return -1
        word = 64 * self.cursor + lowest_bit(self.summary[self.cursor])
        return self.remove(word, lowest_bit(self.bits[word]))

    def pop_last(self) -> cython.int:
        """The greatest position, or -1. The search goes down from the summary word `cursor`."""
        while self.summary[self.cursor] == 0:
            self.cursor -= 1
            if self.cursor < 0:
                return -1
        word = 64 * self.cursor + highest_bit(self.summary[self.cursor])
        return self.remove(word, highest_bit(self.bits[word]))

    def clear(self) -> cython.void:
        memset(self.bits, 0, 8 * self.words)
        memset(self.summary, 0, 8 * self.groups)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract(w: p_double, v: double, index: p_const_int, value: p_const_double, count: cython.int) -> cython.void:
    """w -= v * line, for a line that is sorted or has been through `_align`."""
    if count >= LONG_LINE and index[count - 1] - index[0] == count - 1:
        w += index[0]
        for k in range(count):
            w[k] -= v * value[k]
    else:
        for k in range(count):
            w[index[k]] -= v * value[k]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _subtract_pair(pair: p_double, factor: double, u: double, v: double) -> cython.void:
    pair[0], pair[1] = pair[0] - factor * u, pair[1] - factor * v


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
    chained by column: `links` has, for each, the previous one in its column and its row. `inverse` is one over the
    diagonal; a zero there strikes the position out. `drag` counts the work that solves have spent on the border.
    `ahead_lines` and `behind_lines` tell for each entry which column or row it is in.

    A solve visits the nonzeros through a queue, until a sweep over all positions would have been cheaper.
    """

    def __init__(self, m: cython.int, most: cython.int) -> None:
        self.m = self.size = m
        self.inverse = self.new_doubles(most)
        self.ahead_start = self.new_ints(m + 2)
        self.behind_start = self.new_ints(most + 2)
        self.last_link = self.new_ints(most)
        self.ahead, self.behind, self.links = Entries(), Entries(), Entries()
        self.ahead_lines, self.behind_lines = Entries(), Entries()
        self.queue, self.border_queue = Queue(most), Queue(most - m)

    def complete(self) -> cython.bint:
        """Derive the rows from the columns in `ahead`, and drop the border. False if there is no memory."""
        m = self.m
        self.size, self.drag, self.behind.size, self.links.size = m, 0.0, 0, 0
        if not (self.behind.reserve(self.ahead.size) and self.behind_lines.reserve(self.ahead.size)):
            return False
        self.behind.size = self.ahead.size
        start, row, column = self.behind_start, self.ahead.index, self.ahead_lines.index
        memset(start, 0, (m + 2) * cython.sizeof(cython.int))
        for k in range(self.ahead.size):
            start[row[k] + 2] += 1
        for p in range(m):
            start[p + 2] += start[p + 1]
        for k in range(self.ahead.size):
            at = start[row[k] + 1]
            start[row[k] + 1] = at + 1
            self.behind.index[at], self.behind.value[at] = column[k], self.ahead.value[k]
            self.behind_lines.index[at] = row[k]
        for p in range(m):
            first, count = self.ahead_start[p], self.ahead_start[p + 1] - self.ahead_start[p]
            if count >= LONG_LINE:
                _align(self.ahead.index + first, self.ahead.value + first, count)
        memset(self.last_link, -1, m * cython.sizeof(cython.int))
        return True

    def extend(self, index: p_int, value: p_double, count: cython.int, inverse: double) -> cython.bint:
        """Add a last row, whose entries may be reordered. False if there is no memory."""
        if not (self.behind.reserve(count) and self.links.reserve(2 * count)):
            return False
        p, at, link = self.size, self.behind.size, self.links.size
        if not self.behind_lines.reserve(at + count):
            return False
        if count >= LONG_LINE:
            _align(index, value, count)
        for k in range(count):
            self.behind.index[at + k], self.behind_lines.index[at + k] = index[k], p
            self.behind.value[at + k] = value[k]
            self.links.index[link + 2 * k] = self.last_link[index[k]]
            self.links.index[link + 2 * k + 1] = p
            self.last_link[index[k]] = link + 2 * k
        self.behind.size += count
        self.links.size += 2 * count
        self.behind_start[p + 1] = self.behind.size
        self.inverse[p], self.last_link[p] = inverse, -1
        self.size += 1
        return True

    def retract(self) -> cython.void:
        """Undo the last `extend`."""
        self.size -= 1
        while self.behind.size > self.behind_start[self.size]:
            self.behind.size -= 1
            self.links.size -= 2
            self.last_link[self.behind.index[self.behind.size]] = self.links.index[self.links.size]

    def forward(self, w: SparseVector) -> cython.void:
        """w = inverse(T) w, with its nonzeros listed in ascending order."""
        m, x, found, inverse = self.m, w.value, w.index, self.inverse
        start, index, value = self.ahead_start, self.ahead.index, self.ahead.value
        line = self.ahead_lines.index
        count: cython.int = 0
        p: cython.int = 0  # all before it is done
        for k in range(w.count if self.size > m else 0):
            if found[k] >= m:
                self.border_queue.push(found[k] - m)
        whole: cython.longlong = m + self.ahead.size
        spent: cython.longlong = 0
        if 2 * POP * cython.cast(cython.longlong, w.count) < whole:
            self.queue.cursor = 0
            for k in range(w.count):
                if found[k] < m:
                    self.queue.push(found[k])
            while True:
                p = self.queue.pop_first()
                if p < 0:
                    p = m
                    break
                spent += POP + PUSH * (start[p + 1] - start[p])
                if spent > whole // HEAD + p + start[p]:
                    self.queue.clear()
                    break
                v = x[p] * inverse[p]
                x[p] = 0.0
                if fabs(v) > DROP:
                    x[p], found[count] = v, p
                    count += 1
                    for k in range(start[p], start[p + 1]):
                        x[index[k]] -= v * value[k]
                        self.queue.push(index[k])
        low = p
        while low < m:
            high = min(low + BLOCK, m)
            if start[high] - start[low] <= SHORT_LINE * BLOCK:
                for k in range(start[low], start[high]):
                    x[index[k]] -= value[k] * inverse[line[k]] * x[line[k]]
                spent += start[high] - start[low]
            else:
                for q in range(low, high):
                    v = x[q] * inverse[q]
                    if fabs(v) > DROP:
                        _subtract(x, v, index + start[q], value + start[q], start[q + 1] - start[q])
                        spent += POP + start[q + 1] - start[q]
            low = high
        w.count, drag = count, self.drag
        self.collect(w, p, m)
        count = w.count
        if POP * count < min(m, self.size - m + self.behind.size - self.ahead.size):
            self.forward_sparse_border(w)
        else:
            self.forward_border(w)
        self.meter[0] += spent + cython.cast(cython.longlong, self.drag - drag)

    def collect(self, w: SparseVector, first: cython.int, end: cython.int) -> cython.void:
        """End a sweep over these positions: divide by the diagonal, and list the nonzeros.

        They are gathered as the bits of a word. A branch on each would be guessed wrong, and a store whose address
        hangs on the test would hold up the next loads.
        """
        x, found, inverse = w.value, w.index, self.inverse
        count: cython.int = w.count
        low = first
        while low < end:
            word: cython.ulonglong = 0
            for p in range(min(low + 64, end) - 1, low - 1, -1):
                v = x[p] * inverse[p]
                x[p], word = masked(v, fabs(v) > DROP), 2 * word + (fabs(v) > DROP)
            while word:
                found[count] = low + lowest_bit(word)
                word &= word - 1
                count += 1
            low += 64
        w.count = count
        self.meter[0] += end - first + 2 * count

    def forward_border(self, w: SparseVector) -> cython.void:
        """The rest of `forward`, by a dot product for each row."""
        x, start, index, value = w.value, self.behind_start, self.behind.index, self.behind.value
        self.drag += self.size - self.m + self.behind.size - self.ahead.size
        self.border_queue.clear()
        for p in range(self.m, self.size):
            v = x[p]
            for k in range(start[p], start[p + 1]):
                v -= value[k] * x[index[k]]
            v *= self.inverse[p]
            x[p] = 0.0
            if fabs(v) > DROP:
                x[p], w.index[w.count] = v, p
                w.count += 1

    def forward_sparse_border(self, w: SparseVector) -> cython.void:
        """The rest of `forward`, by the columns of the nonzeros."""
        x = w.value
        for k in range(w.count):
            self.follow_links(w.index[k], x)
        self.border_queue.cursor = 0
        while True:
            p = self.m + self.border_queue.pop_first()
            if p < self.m:
                return
            v = x[p] * self.inverse[p]
            x[p] = 0.0
            if fabs(v) > DROP:
                x[p], w.index[w.count] = v, p
                w.count += 1
                self.follow_links(p, x)

    def follow_links(self, p: cython.int, w: p_double) -> cython.void:
        link, links, value = self.last_link[p], self.links.index, self.behind.value + self.ahead.size
        steps: cython.int = 0
        while link >= 0:
            w[links[link + 1]] -= w[p] * value[link >> 1]
            self.border_queue.push(links[link + 1] - self.m)
            link = links[link]
            steps += 1
        self.drag += 3 * steps

    def backward(self, w: SparseVector) -> cython.void:
        """w = inverse(T') w."""
        x, found, inverse = w.value, w.index, self.inverse
        start, index, value = self.behind_start, self.behind.index, self.behind.value
        line, size = self.behind_lines.index, self.size
        count: cython.int = 0
        p: cython.int = size  # all from here on is done
        whole: cython.longlong = size + start[size]
        spent: cython.longlong = 0
        border: cython.longlong = 0
        if 2 * POP * cython.cast(cython.longlong, w.count) < whole:
            self.queue.cursor = self.queue.groups - 1
            for k in range(w.count):
                self.queue.push(found[k])
            while True:
                last = self.queue.pop_last()
                p = last + 1
                if last < 0:
                    break
                spent += POP + PUSH * (start[p] - start[last])
                if spent > whole // HEAD + whole - p - start[p]:
                    self.queue.clear()
                    break
                border = spent if last >= self.m else border
                v = x[last] * inverse[last]
                x[last] = 0.0
                if fabs(v) > DROP:
                    x[last], found[count] = v, last
                    count += 1
                    for k in range(start[last], start[p]):
                        x[index[k]] -= v * value[k]
                        self.queue.push(index[k])
        high = p
        while start[high] > 0:
            low = max(high - BLOCK, 0)
            if start[high] - start[low] <= SHORT_LINE * BLOCK:
                for k in range(start[high] - 1, start[low] - 1, -1):
                    x[index[k]] -= value[k] * inverse[line[k]] * x[line[k]]
                spent += start[high] - start[low]
            else:
                for q in range(high - 1, low - 1, -1):
                    v = x[q] * inverse[q]
                    if fabs(v) > DROP:
                        _subtract(x, v, index + start[q], value + start[q], start[q + 1] - start[q])
                        spent += POP + start[q + 1] - start[q]
            border = spent if high > self.m else border
            high = low
        w.count = count
        self.collect(w, 0, p)
        self.drag += border // 2
        self.meter[0] += spent

    def backward_pair(self, w: SparseVector, second: SparseVector, pairs: p_double, packed: p_double) -> cython.int:
        """`backward` for two vectors in one sweep, side by side in `pairs`, which is zero before and after.

        `second` is cleared, and packed[k] gets its solution at w.index[k]. Returns how many nonzeros that had in all.
        """
        start, index, value, line = self.behind_start, self.behind.index, self.behind.value, self.behind_lines.index
        inverse, x, found = self.inverse, w.value, w.index
        for k in range(w.count):
            pairs[2 * found[k]], x[found[k]] = x[found[k]], 0.0
        for k in range(second.count):
            p = second.index[k]
            pairs[2 * p + 1], second.value[p] = second.value[p], 0.0
        spent: cython.longlong = 2 * (self.size + second.count)
        high = self.size
        while start[high] > 0:
            low = max(high - BLOCK, 0)
            if start[high] - start[low] <= SHORT_PAIRED_LINE * BLOCK:
                for k in range(start[high] - 1, start[low] - 1, -1):
                    source = pairs + 2 * line[k]
                    _subtract_pair(pairs + 2 * index[k], value[k] * inverse[line[k]], source[0], source[1])
                spent += start[high] - start[low]
            else:
                for q in range(high - 1, low - 1, -1):
                    u, v = pairs[2 * q] * inverse[q], pairs[2 * q + 1] * inverse[q]
                    if fabs(u) + fabs(v) > DROP:
                        for k in range(start[q], start[q + 1]):
                            _subtract_pair(pairs + 2 * index[k], value[k], u, v)
                        spent += POP + start[q + 1] - start[q]
            high = low
        count: cython.int = 0
        others: cython.int = 0
        for low in range(0, self.size, 64):
            word: cython.ulonglong = 0
            for p in range(min(low + 64, self.size) - 1, low - 1, -1):
                word = 2 * word + (fabs(pairs[2 * p] * inverse[p]) > DROP)
                others += fabs(pairs[2 * p + 1]) > DROP
            while word:
                p = low + lowest_bit(word)
                x[p], found[count], packed[count] = pairs[2 * p] * inverse[p], p, pairs[2 * p + 1] * inverse[p]
                word &= word - 1
                count += 1
        memset(pairs, 0, 2 * self.size * cython.sizeof(double))
        w.count, second.count = count, 0
        self.drag += 3 * (self.size - self.m) + start[self.size] - start[self.m]
        self.meter[0] += spent
        return others
