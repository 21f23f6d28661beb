# cython: infer_types=True
"""Orbitopes: blocks of variables, such as those of each bin, of which any two can be swapped while all else stays.

If swapping the blocks B and C is a symmetry, and a generator leaves C alone and maps B to D, then swapping D and C is
one too, by conjugation. So an orbitope grows from one swap, and is as certain as the generators.
"""

import cython
import numpy as np
from cython import p_int
from cython.cimports.ipm.native.pointers import check_indices, ints
from cython.cimports.ipm.simplex.storage import Owner

from ipm.core.arrays import Indices


def orbitopes(generators: list[Indices], n: int, budget: int) -> tuple[list[Indices], list[Indices]]:
    """The orbitopes, each with a row for each of its three or more blocks, and the generators that are not theirs."""
    finder = _Finder(generators, n, budget)
    found, others = [], []
    for g in range(len(generators)):
        if (orbitope := finder.grown_from(g)) is not None:
            found.append(orbitope)
    for g in range(len(generators)):
        if not finder.is_used[g]:
            others.append(generators[g])
    return found, others


@cython.final
@cython.cclass
class _Finder(Owner):
    """`image` is the one generator that is `loaded`. `place` counts from 1 through the orbitope that is growing."""

    generators: list
    budget: cython.longlong
    loaded: cython.int
    width: cython.int
    blocks_found: cython.int
    image: p_int
    place: p_int
    member: p_int
    first_mover: p_int
    next_mover: p_int
    mover: p_int
    is_used: cython.p_schar

    def __init__(self, generators: list[Indices], n: cython.int, budget: int) -> None:
        self.generators, self.budget, self.loaded = generators, budget, -1
        total = sum([each.shape[1] for each in generators]) + 1
        self.image, self.place, self.member = self.new_ints(n), self.new_ints(n), self.new_ints(2 * n)
        self.first_mover, self.next_mover, self.mover = self.new_ints(n), self.new_ints(total), self.new_ints(total)
        self.is_used = self.new_flags(len(generators))
        for j in range(n):
            self.image[j] = j
        at: cython.int = 0
        for g in range(len(generators)):
            count: cython.int = generators[g].shape[1]
            moved = ints(generators[g], 2 * count)
            check_indices(moved, 2 * count, n)
            for k in range(count):
                at += 1
                self.mover[at], self.next_mover[at], self.first_mover[moved[k]] = g, self.first_mover[moved[k]], at

    @cython.cfunc
    def load(self, g: cython.int) -> cython.int:
        """Returns how many columns the generator moves."""
        count: cython.int = 0
        if self.loaded >= 0:
            count = self.generators[self.loaded].shape[1]
            moved = ints(self.generators[self.loaded], count)
            for k in range(count):
                self.image[moved[k]] = moved[k]
        self.loaded, count = g, self.generators[g].shape[1]
        moved = ints(self.generators[g], 2 * count)
        for k in range(count):
            self.image[moved[k]] = moved[count + k]
        self.budget -= count
        return count

    @cython.cfunc
    def grown_from(self, g: cython.int) -> object:
        if self.is_used[g] or self.budget < 0 or not self.seed(g):
            return None
        width, member = self.width, self.member
        block: cython.int = 0
        while block < self.blocks_found:
            at = self.first_mover[member[block * width]]
            while at and self.budget > 0:
                count = self.load(self.mover[at])
                self.extend(block)
                self.is_used[self.loaded] |= count == 2 * width and self.swaps(block)
                at = self.next_mover[at]
            block += 1
        orbitope = np.empty((self.blocks_found, width), np.int32)
        out = ints(orbitope, self.blocks_found * width)
        for k in range(self.blocks_found * width):
            out[k], self.place[member[k]] = member[k], 0
        return orbitope

    @cython.cfunc
    def seed(self, g: cython.int) -> cython.bint:
        """Part a swap into its two blocks. Another generator tells how, by moving just one column of each pair."""
        count = self.load(g)
        moved = ints(self.generators[g], 2 * count)
        for k in range(count):
            if self.image[moved[count + k]] != moved[k]:
                return False
        self.width = count // 2
        for side in range(2 if count else 0):
            at = self.first_mover[moved[side * count]]
            while at and self.budget > 0:
                self.load(self.mover[at])
                at = self.next_mover[at]
                pairs: cython.int = 0
                for k in range(count):
                    j, partner = moved[k], moved[count + k]
                    if self.image[j] != j and self.image[partner] == partner:
                        self.member[pairs], self.member[self.width + pairs] = j, partner
                        pairs += 1
                self.budget -= count
                if pairs == self.width and self.start():
                    return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def start(self) -> cython.bint:
        """Whether the loaded generator adds a third block to the first two."""
        for k in range(2 * self.width):
            self.place[self.member[k]] = k + 1
        self.blocks_found = 2
        if self.extend(0):
            return True
        for k in range(2 * self.width):
            self.place[self.member[k]] = 0
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def extend(self, block: cython.int) -> cython.bint:
        """Add the image of a block, if that is new and some block stays."""
        width, member, image = self.width, self.member, self.image
        for k in range(block * width, (block + 1) * width):
            if self.place[image[member[k]]]:
                return False
        for other in range(self.blocks_found):
            if self.maps(other, other):
                for k in range(width):
                    at = self.blocks_found * width + k
                    member[at] = image[member[block * width + k]]
                    self.place[member[at]] = at + 1
                self.blocks_found += 1
                return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def swaps(self, block: cython.int) -> cython.bint:
        place = self.place[self.image[self.member[block * self.width]]]
        other = (place - 1) // self.width
        return place > 0 and other != block and self.maps(block, other) and self.maps(other, block)

    @cython.cfunc
    @cython.exceptval(check=False)
    def maps(self, block: cython.int, other: cython.int) -> cython.bint:
        for k in range(self.width):
            if self.image[self.member[block * self.width + k]] != self.member[other * self.width + k]:
                return False
        return True
