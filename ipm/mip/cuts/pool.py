# cython: infer_types=True
"""The cuts found so far, in or out of the relaxation, and the choice of those that enter it."""

from __future__ import annotations

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.cuts.point import Point
from cython.cimports.ipm.mip.cuts.pool import Cut
from cython.cimports.ipm.mip.cuts.ranking import rank
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.simplex.storage import Entries, Owner, SparseVector
from cython.cimports.libc.math import fabs, floor, frexp, ldexp, pow, sqrt
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy, memmove, memset
from scipy.sparse import csr_array

from ipm.core.arrays import Floats
from ipm.core.stop import keep_to
from ipm.mip import sums

# A cut must pass the point by this distance.
LEAST_DEPTH = cython.declare(double, 1e-4)
# Entries below this share of a cut's largest would make bases ill-conditioned, and are traded for their bounds.
LEAST_ENTRY = cython.declare(double, 1e-6)
# An entry below this share is what rounding left of a zero.
RESIDUE = cython.declare(double, 1e-13)
ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# A new cut is forgotten when it has been passed over this often. One that was chosen before is checked in vain for
# this many entries first, so sparse cuts last the longest.
SHORT_LIFE = cython.declare(cython.int, 3)
LONG_LIFE = cython.declare(cython.int, 3000)
# An odd number that mixes the bits of a hash.
SCRAMBLE = cython.declare(cython.ulonglong, 0x1E3779B97F4A7C15)
# Cuts at an angle whose cosine is above this do the same work.
MOST_PARALLEL = cython.declare(double, 0.9)
# The merit of a cut is its depth over this power of its length.
DENSITY = cython.declare(double, 0.75)


@cython.final
@cython.cclass
class CutPool(Owner):
    """A separator writes its left side into `cut`, and calls `keep` with a bound on its own error.

    The pool has `count` cuts, and has `found` so many in all. New ones are marked with the present `kind`, and may have
    up to `longest` entries. `numbers` finds a cut by a hash of its left side.
    """

    def __init__(self, point: Point) -> None:
        self.point, self.cut, self.entries = point, SparseVector(point.n), Entries()
        self.numbers: dict = {}
        self.count = self.capacity = 0
        self.last_entry, self.longest = self.new_ints(point.n), point.n

    def __dealloc__(self) -> None:
        free(self.cuts)

    def keep(self, side: double, error: double) -> cython.bint:
        """Store `cut` x <= side + error, if it still cuts deep enough once its small entries are traded for bounds."""
        point, index, value, entries, largest = self.point, self.cut.index, self.cut.value, self.entries, 0.0
        point.work += 2 * self.cut.count
        for k in range(self.cut.count):
            if point.lower[index[k]] < point.upper[index[k]]:
                largest = max(largest, fabs(value[index[k]]))
        if not entries.reserve(self.cut.count):
            raise MemoryError("The cuts do not fit in memory.")
        size, activity, squares, traded = entries.size, 0.0, 0.0, 0.0
        whole: cython.bint = True
        for k in range(self.cut.count):
            j = index[k]
            a = value[j]
            if fabs(a) < LEAST_ENTRY * largest or point.lower[j] == point.upper[j]:
                bound = point.lower[j] if a > 0.0 else point.upper[j]
                term = a * bound if fabs(a) > RESIDUE * largest else point.least_term(j, a)
                side -= term
                traded += fabs(term)
                error += ROUNDOFF * fabs(side)
            else:
                entries.index[size], entries.value[size] = j, a
                size += 1
                activity += a * point.x[j]
                squares += a * a
                whole = whole and point.integer[j] and a == floor(a)
        side += error + ROUNDING * (traded + fabs(side))
        side = floor(side + 1e-6) if whole else side
        if squares == 0.0 or not activity - side > LEAST_DEPTH * sqrt(squares) or fabs(side) > 1e9 * largest:
            return False
        exponent: cython.int = 0
        frexp(largest, cython.address(exponent))
        scale = 1.0 if whole and largest < 1e3 else ldexp(1.0, -exponent)
        for k in range(entries.size, size):
            entries.value[k] *= scale
        return size - entries.size <= self.longest and self.store(size - entries.size, side * scale, largest * scale)

    def store(self, length: cython.int, side: double, largest: double) -> cython.bint:
        """Make a cut of the entries past the end of the list, unless the pool has its like, and as deep."""
        entries, squares = self.entries, 0.0
        key: cython.ulonglong = 0
        for k in range(entries.size, entries.size + length):
            mixed: cython.ulonglong = cython.cast(cython.longlong, entries.value[k] / largest * 1e9)
            mixed = (mixed + (cython.cast(cython.ulonglong, entries.index[k]) << 32)) * SCRAMBLE
            key += (mixed ^ (mixed >> 29)) * SCRAMBLE
            squares += entries.value[k] * entries.value[k]
        new = Cut(entries.size, length, self.kind, SHORT_LIFE, 0, side, sqrt(squares), key)
        twin: cython.int = self.numbers.get(key, -1)
        is_known: cython.bint = twin >= 0 and self.cuts[twin].life > 0
        if is_known and self.depth(self.cuts + twin) > self.depth(cython.address(new)) - 0.1 * LEAST_DEPTH:
            self.cuts[twin].life = max(self.cuts[twin].life, SHORT_LIFE)
            return False
        if self.count == self.capacity:
            grown = realloc(self.cuts, (2 * self.capacity + 64) * cython.sizeof(Cut))
            if not grown:
                raise MemoryError("The cuts do not fit in memory.")
            self.cuts: cython.pointer[Cut] = cython.cast(cython.pointer[Cut], grown)
            self.capacity = 2 * self.capacity + 64
        if twin >= 0:
            self.cuts[twin].life = 0
        self.cuts[self.count], self.numbers[key] = new, self.count
        entries.size += length
        self.count += 1
        self.found += 1
        return True

    def depth(self, cut: cython.pointer[Cut]) -> double:
        """The distance by which a cut passes the point."""
        index, value, x, excess = self.entries.index, self.entries.value, self.point.x, -cut.side
        for k in range(cut.start, cut.start + cut.length):
            excess += value[k] * x[index[k]]
        return excess / cut.norm

    def best(self, most: cython.int, most_entries: cython.int) -> tuple[csr_array, Floats, list[int]] | None:
        """The rows, sides and kinds of the deepest and sparsest cuts, no two of them nearly parallel. The rest age.

        The entries of the chosen cuts are threaded by column, from `last_entry` back through `earlier`.
        """
        self.tidy()
        keep_to(self.point.deadline)
        scratch, violated, chosen = Owner(), cython.declare(cython.int, 0), cython.declare(cython.int, 0)
        order, merit = scratch.new_ints(self.count), scratch.new_doubles(self.count)
        self.point.work += self.entries.size
        for c in range(self.count):
            cut = self.cuts + c
            depth = self.depth(cut) if cut.life > 0 else -1.0
            cut.life = cut.lifetime if cut.lifetime and depth > -LEAST_DEPTH else cut.life - 1
            if depth > LEAST_DEPTH:
                order[violated], merit[c] = c, depth * pow(10.0 + cut.length, -DENSITY)
                violated += 1
        if not violated:
            return None
        rank(order, violated, merit)
        index, value, size = self.entries.index, self.entries.value, cython.declare(cython.int, 0)
        room = min(most_entries, self.entries.size) + 1
        earlier, owner, unit = scratch.new_ints(room), scratch.new_ints(room), scratch.new_doubles(room)
        cosine = scratch.new_doubles(violated)
        memset(self.last_entry, 0, self.point.n * cython.sizeof(cython.int))
        for place in range(violated):
            cut = self.cuts + order[place]
            if chosen >= most or size + cut.length > most_entries:
                continue
            memset(cosine, 0, chosen * cython.sizeof(double))
            for k in range(cut.start, cut.start + cut.length):
                at = self.last_entry[index[k]]
                while at:
                    cosine[owner[at]] += unit[at] * value[k]
                    at = earlier[at]
            largest = 0.0
            for c in range(chosen):
                largest = max(largest, cosine[c])
            if largest > MOST_PARALLEL * cut.norm:
                continue
            for k in range(cut.start, cut.start + cut.length):
                size += 1
                earlier[size], owner[size], unit[size] = self.last_entry[index[k]], chosen, value[k] / cut.norm
                self.last_entry[index[k]] = size
            cut.life = cut.lifetime = SHORT_LIFE + LONG_LIFE // cut.length
            order[chosen] = order[place]
            chosen += 1
        rows, sides = self.rows(order, chosen)
        return (rows, sides, [self.cuts[order[c]].kind for c in range(chosen)]) if chosen else None

    def tidy(self) -> cython.void:
        """Close up the gaps of forgotten cuts, once they take a quarter of the space."""
        entries, count, size = self.entries, cython.declare(cython.int, 0), cython.declare(cython.int, 0)
        for c in range(self.count):
            size += self.cuts[c].length if self.cuts[c].life > 0 else 0
        if size >= 0.75 * entries.size:
            return
        self.numbers.clear()
        entries.size = 0
        for c in range(self.count):
            cut = self.cuts[c]
            if cut.life > 0:
                memmove(entries.index + entries.size, entries.index + cut.start, cut.length * cython.sizeof(cython.int))
                memmove(entries.value + entries.size, entries.value + cut.start, cut.length * cython.sizeof(double))
                cut.start, self.numbers[cut.key] = entries.size, count
                self.cuts[count] = cut
                entries.size += cut.length
                count += 1
        self.count = count

    def forget_longer(self, length: cython.int) -> None:
        for c in range(self.count):
            if self.cuts[c].length > length:
                self.cuts[c].life = 0

    def copy_cuts(self, other: CutPool) -> None:
        """Take over what a pool of the same problem holds."""
        if other.point.n != self.point.n:
            raise ValueError("The pool belongs to another problem.")
        for c in range(other.count):
            cut = other.cuts[c]
            if not self.entries.reserve(cut.length):
                raise MemoryError("The cuts do not fit in memory.")
            largest = 0.0
            for k in range(cut.length):
                self.entries.index[self.entries.size + k] = other.entries.index[cut.start + k]
                self.entries.value[self.entries.size + k] = other.entries.value[cut.start + k]
                largest = max(largest, fabs(other.entries.value[cut.start + k]))
            if cut.lifetime and cut.life > 0 and self.store(cut.length, cut.side, largest):
                self.cuts[self.count - 1].life = self.cuts[self.count - 1].lifetime = cut.lifetime

    def since(self, first: cython.int) -> tuple[csr_array, Floats]:
        """The rows and upper sides of the cuts that came after `count` had this value."""
        chosen = np.arange(max(first, 0), self.count, dtype=np.int32)
        return self.rows(ints(chosen, 0), len(chosen))

    def rows(self, chosen: cython.p_const_int, count: cython.int) -> tuple:
        starts, sides = np.zeros(count + 1, np.int32), np.empty(count)
        start, side = ints(starts, count + 1), doubles(sides, count)
        for c in range(count):
            start[c + 1], side[c] = start[c] + self.cuts[chosen[c]].length, self.cuts[chosen[c]].side
        columns, values = np.empty(start[count], np.int32), np.empty(start[count])
        index, value = ints(columns, 0), doubles(values, 0)
        for c in range(count):
            cut = self.cuts[chosen[c]]
            memcpy(index + start[c], self.entries.index + cut.start, cut.length * cython.sizeof(cython.int))
            memcpy(value + start[c], self.entries.value + cut.start, cut.length * cython.sizeof(double))
        return csr_array((values, columns, starts), shape=(count, self.point.n)), sides
