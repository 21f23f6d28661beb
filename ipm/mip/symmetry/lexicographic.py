# cython: infer_types=True
"""Keep, of each orbit, the plans that are greatest in the order of the branchings (van Doornmalen and Hojny, 2024).

Read a plan at the columns that were branched on, from the root down. Some image of it reads lexicographically at least
as high as all others, and that holds on in one child: among the images that tie so far, one is highest in the next
column. So a node may demand that a plan reads no lower than any of its images. Once an item is kept out of one empty
bin, for instance, it is kept out of all. That includes orbital fixing, and leaves the choice of branches free.
"""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.domain import Domain
from cython.cimports.ipm.mip.symmetry.lexicographic import OPEN, SETTLED, TIED, Block, Comparison, Link, Seat
from cython.cimports.ipm.native.pointers import check_indices, ints
from cython.cimports.ipm.simplex.storage import Entries, Owner
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memset

from ipm.core.arrays import Indices


def _by_column(n: cython.int, table: Indices) -> tuple[Indices, Indices]:
    """Sort the entries of a table by its first row, which names columns. Returns where each starts, and the rest."""
    order = np.argsort(table[0], kind="stable")
    return np.searchsorted(table[0, order], np.arange(n + 1)).astype(np.int32), table[1:, order].astype(np.int32)


@cython.final
@cython.cclass
class LexicographicOrder(Owner):
    """Compares plans with their images under the `permutations`, and under each swap of two blocks of an orbitope.

    `path` has the columns that the present node was branched on, so each thread needs an order of its own.
    """

    def __init__(self, n: cython.int, orbitopes: list[Indices], permutations: list[Indices]) -> None:
        self.n, self.permutations, self.calls, self.reductions = n, len(permutations), 0, 0
        self.path = Entries()
        moves = np.hstack([np.empty((2, 0), np.int32), *permutations])
        movers = np.repeat(np.arange(len(permutations)), [each.shape[1] for each in permutations])
        members = np.concatenate([np.empty(0, np.int32), *[each.ravel() for each in orbitopes]])
        widths = np.array([each.shape[1] for each in orbitopes for _ in range(len(each))], int)
        check_indices(ints(moves, moves.size), moves.size, n)
        check_indices(ints(members, members.size), members.size, n)
        blocks, starts = np.repeat(np.arange(len(widths)), widths), np.cumsum(widths) - widths
        first_move, moves = _by_column(n, np.array([moves[0], movers, moves[1]]))
        first_seat, seats = _by_column(n, np.array([members, blocks, np.arange(len(members)) - starts[blocks]]))
        moves, seats = np.ascontiguousarray(moves), np.ascontiguousarray(seats.T)
        self.arrays = first_move, moves, first_seat, seats, members
        self.first_move, self.first_seat, self.members = ints(first_move, n), ints(first_seat, n), ints(members, 0)
        self.mover, self.seats = ints(moves, 0), cython.cast(cython.pointer[Seat], ints(seats, 0))
        self.image = self.mover + cython.cast(cython.Py_ssize_t, len(movers))
        self.comparisons = cython.cast(
            cython.pointer[Comparison], self.allocate(len(permutations), cython.sizeof(Comparison))
        )
        self.blocks_of = cython.cast(cython.pointer[Block], self.allocate(len(widths), cython.sizeof(Block)))
        self.links = cython.cast(cython.pointer[Link], self.allocate(len(members) + 1, cython.sizeof(Link)))
        self.branched, self.order, self.is_ordered = self.new_ints(len(widths)), self.new_ints(n), self.new_flags(n)
        self.links[0].depth = n  # the end of every list
        begin: cython.int = 0
        for orbitope in orbitopes:
            end: cython.int = begin + len(orbitope)
            for b in range(begin, end):
                self.blocks_of[b] = Block(starts[b], begin, end, 0, 0)
            begin = end

    def branch(self, depth: cython.int, j: cython.int) -> cython.int:
        """Go to a node that was branched on column j, below the first `depth` branchings of the last one."""
        if not (0 <= j < self.n and 0 <= depth <= self.path.size):
            raise IndexError(f"There is no branching on column {j} at depth {depth}.")
        if not self.path.reserve(1):
            raise MemoryError("The search for whole numbers ran out of memory.")
        self.path.index[depth], self.path.size = j, depth + 1
        return 0

    def reduce(self, domain: Domain) -> cython.bint:
        """Tighten the node's domain, in one pass. False if it holds no plan that is greatest in its orbit."""
        length: cython.int = 0
        for k in range(self.path.size if domain.n == self.n else 0):
            j = self.path.index[k]
            if not self.is_ordered[j]:
                self.order[length], self.is_ordered[j] = j, True
                length += 1
        self.calls += 1
        self.is_open = True
        branched = self.link(length)
        for k in range(branched):
            a = self.branched[k]
            for b in range(self.blocks_of[a].begin, self.blocks_of[a].end):
                if b > a or not self.blocks_of[b].first:
                    self.swap(domain, a, b)
        self.permute(domain, length)
        for k in range(branched):
            self.blocks_of[self.branched[k]].first = 0
        for k in range(length):
            self.is_ordered[self.order[k]] = False
        return self.is_open

    def link(self, length: cython.int) -> cython.int:
        """Thread the branchings of each block into a list. Returns how many blocks have one."""
        branched: cython.int = 0
        at: cython.int = 0
        for depth in range(length):
            j = self.order[depth]
            for k in range(self.first_seat[j], self.first_seat[j + 1]):
                block = self.blocks_of + self.seats[k].block
                at += 1
                self.links[at].depth, self.links[at].slot, self.links[at].next = depth, self.seats[k].slot, 0
                if block.first:
                    self.links[block.last].next = at
                else:
                    block.first, self.branched[branched] = at, self.seats[k].block
                    branched += 1
                block.last = at
        return branched

    def swap(self, domain: Domain, a: cython.int, b: cython.int) -> cython.int:
        """Only the branchings in the two blocks can tell a plan from its image."""
        comparison = cython.declare(Comparison)
        comparison.state = TIED
        here, there = self.members + self.blocks_of[a].member, self.members + self.blocks_of[b].member
        mine, theirs = self.links + self.blocks_of[a].first, self.links + self.blocks_of[b].first
        while comparison.state != SETTLED and mine != theirs:
            if theirs.depth < mine.depth:
                mine, theirs, here, there = theirs, mine, there, here
            self.compare(domain, cython.address(comparison), here[mine.slot], there[mine.slot])
            mine = self.links + mine.next
        return 0

    def permute(self, domain: Domain, length: cython.int) -> cython.int:
        memset(self.comparisons, 0, self.permutations * cython.sizeof(Comparison))
        for depth in range(length):
            j = self.order[depth]
            for k in range(self.first_move[j], self.first_move[j + 1]):
                if self.comparisons[self.mover[k]].state != SETTLED:
                    self.compare(domain, self.comparisons + self.mover[k], j, self.image[k])
        return 0

    def compare(
        self, domain: Domain, comparison: cython.pointer[Comparison], j: cython.int, image: cython.int
    ) -> cython.int:
        """Read one more column. If a tie in the open column would lose here, there can be none."""
        if comparison.state == TIED:
            self.separate(domain, j, image, 0.0)
            if domain.upper[j] > domain.lower[image]:
                comparison.state = SETTLED if domain.lower[j] > domain.upper[image] else OPEN
                comparison.column, comparison.image = j, image
        elif domain.upper[j] != domain.lower[image]:
            comparison.state = SETTLED
            if domain.upper[j] < domain.lower[image]:
                self.separate(domain, comparison.column, comparison.image, 1.0)
        return 0

    def separate(self, domain: Domain, high: cython.int, low: cython.int, least: double) -> cython.int:
        """Demand that x[high] - x[low] is at least so much."""
        lower, upper = domain.lower[low] + least, domain.upper[high] - least
        if self.is_open and (lower > domain.lower[high] or upper < domain.upper[low]):
            self.reductions += 1
            self.is_open = domain.tighten(high, lower, INFINITY) and domain.tighten(low, -INFINITY, upper)
        return 0
