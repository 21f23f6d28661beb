# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""Rows that allow at most one of some literals grow by the literals that conflict with all of theirs.

The rows that a grown one contains then go, so pairwise conflicts become a few large cliques with a far tighter
relaxation. Literal 2 j stands for x[j] = 1, and 2 j + 1 for x[j] = 0. Ties go to the least literal, so that symmetric
parts of a program stay symmetric.
"""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import ints
from cython.cimports.ipm.presolve.decimals import GIVE, Number, at_most
from cython.cimports.ipm.presolve.layout import finite
from cython.cimports.ipm.presolve.reach import limit_of, sign_of
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.workspace import Workspace
from cython.cimports.libc.math import fabs

from ipm.core.stop import keep_to

# Entries that merging may read: so many for each entry of the table, and for each entry that it removes.
EFFORT_PER_ENTRY = cython.declare(cython.longlong, 50)
EFFORT_PER_REMOVED = cython.declare(cython.longlong, 2000)
EFFORT_BETWEEN_CLOCKS = cython.declare(cython.longlong, 2_000_000)
# A row may gain so many entries more than the rows that it replaces had.
FREE_ENTRIES = cython.declare(cython.int, 4)

# `is_whole`: the side says no more than the clique. `is_loose`: nor does the row, which a larger clique may replace.
Clique = cython.struct(
    members=cython.p_int,
    size=cython.int,
    row=cython.int,
    side=cython.int,
    is_whole=cython.bint,
    is_loose=cython.bint,
    mark=cython.int,
    hits=cython.int,
)


@cython.final
@cython.cclass
class Cliques(Scratch):
    """The table stays as it was built: a row that has gone still tells of true conflicts."""

    work: Workspace
    cliques: cython.pointer[Clique]
    count: cython.int
    starts: cython.p_int  # of each literal's cliques in `holders`
    holders: cython.p_int
    neighbours: cython.p_longlong  # of each literal, counted once for each clique
    seen: cython.p_int
    fresh: cython.p_int
    stamp: cython.int
    members: cython.p_int
    candidates: cython.p_int
    scores: cython.p_int  # of each literal: the members that it still shares a loose row with
    contained: cython.p_int
    effort: cython.longlong

    def __init__(self, work: Workspace) -> None:
        self.work = work
        entries: cython.size_t = 0
        for i in range(work.m):
            entries += work.rows[i].size
        self.cliques = cython.cast(cython.pointer[Clique], self.zeros(work.rows_left, 2 * cython.sizeof(Clique)))
        room = self.new_ints(2 * entries)
        for i in range(work.m):
            for side in range(2 if work.rows[i].size > 1 else 0):
                room += self.extract(i, side, room)
        literals = 2 * work.n
        self.starts, self.holders = self.new_ints(literals + 2), self.new_ints(2 * entries)
        self.neighbours = cython.cast(cython.p_longlong, self.zeros(literals, 8))
        self.seen, self.fresh, self.scores = self.new_ints(literals), self.new_ints(literals), self.new_ints(literals)
        self.members, self.candidates = self.new_ints(literals), self.new_ints(literals)
        self.contained = self.new_ints(self.count)
        for clique in self.cliques[: self.count]:
            for literal in clique.members[: clique.size]:
                self.starts[literal + 2] += 1
                self.neighbours[literal] += clique.size
        for literal in range(literals):
            self.starts[literal + 2] += self.starts[literal + 1]
        for c in range(self.count):
            for literal in self.cliques[c].members[: self.cliques[c].size]:
                self.holders[self.starts[literal + 1]] = c
                self.starts[literal + 1] += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def extract(self, i: cython.int, side: cython.int, members: cython.p_int) -> cython.int:
        """The binaries that each take more than half of the room are a clique. Returns its size, if it has any."""
        work, row, reach = self.work, self.work.rows + i, self.work.reach(i)
        half = (at_most(reach.room[side]) + GIVE) * 0.5000001
        size: cython.int = 0
        for cell in row.cells[: row.size if reach.endless[side] == 0 and reach.largest > half else 0]:
            column = work.columns + cell.index
            if fabs(cell.value) > half and work.integer[cell.index] and column.lower == 0 and column.upper == 1:
                members[size] = 2 * cell.index + (sign_of(side) * cell.value < 0)
                size += 1
        if size < 2:
            return 0
        is_whole: cython.bint = size == row.size and reach.is_unit and reach.room[side].value == 1
        is_loose: cython.bint = is_whole and not finite(limit_of(row, 1 - side))
        self.cliques[self.count] = Clique(members, size, i, side, is_whole, is_loose, 0, 0)
        self.count += 1
        return size

    def merge(self, deadline: cython.double) -> None:
        """Larger cliques go first."""
        sizes = np.empty(self.count, np.int32)
        size = ints(sizes, self.count)
        loose: cython.int = 0
        for c in range(self.count):
            size[c] = -self.cliques[c].size
            loose += self.cliques[c].is_loose
        if loose == 0:
            return
        ranking = sizes.argsort(kind="stable").astype(np.int32)
        order = ints(ranking, self.count)
        allowed: cython.longlong = EFFORT_PER_ENTRY * (self.starts[2 * self.work.n] + 1000)
        clock: cython.longlong = EFFORT_BETWEEN_CLOCKS
        for c in order[: self.count]:
            if self.effort > allowed or self.work.tape.out_of_memory:
                break
            if self.effort > clock:
                keep_to(deadline)
                clock = self.effort + EFFORT_BETWEEN_CLOCKS
            if self.cliques[c].is_whole and self.work.rows[self.cliques[c].row].alive:
                allowed += EFFORT_PER_REMOVED * self.grow(c)

    @cython.cfunc
    @cython.exceptval(check=False)
    def grow(self, c: cython.int) -> cython.int:
        """Extend one row if it is loose, and remove the loose rows that it contains. Returns the entries removed."""
        work, clique = self.work, self.cliques + c
        for k in range(clique.size):
            self.members[k] = clique.members[k]
        size = self.extend(clique.size) if clique.is_loose else clique.size
        count = self.find_contained(c, size)
        saved: cython.int = 0
        for other in self.contained[:count]:
            saved += self.cliques[other].size
        if size - clique.size > saved + FREE_ENTRIES:
            return 0
        for literal in self.members[clique.size : size]:
            work.set_entry(clique.row, literal // 2, sign_of(clique.side) * sign_of(literal & 1))
            work.shift_side(clique.row, clique.side, Number(sign_of(clique.side) * (literal & 1), 0.0))
            clique.is_loose = False  # the table no longer shows all that it says
        for other in self.contained[:count]:
            self.cliques[other].is_loose = False
            work.remove_row(self.cliques[other].row)
        return saved

    @cython.cfunc
    @cython.exceptval(check=False)
    def extend(self, size: cython.int) -> cython.int:
        """Add to the `members` greedily, and return how many there are then."""
        first = self.members[0]
        for literal in self.members[:size]:
            if self.neighbours[literal] < self.neighbours[first]:
                first = literal
        count: cython.int = 0
        self.stamp += 1
        for literal in self.members[:size]:
            self.seen[literal] = self.stamp
        self.effort += self.neighbours[first]
        for c in self.holders[self.starts[first] : self.starts[first + 1]]:
            for literal in self.cliques[c].members[: self.cliques[c].size]:
                if self.seen[literal] != self.stamp:
                    self.seen[literal], self.candidates[count], self.scores[literal] = self.stamp, literal, 0
                    count += 1
        for k in range(size):
            if self.members[k] != first and count:
                count = self.keep_conflicting(self.members[k], count)
        count = self.keep_conflicting(first, count) if count else 0
        while count:
            best = self.candidates[0]
            for literal in self.candidates[:count]:
                if self.scores[literal] > self.scores[best] or (
                    self.scores[literal] == self.scores[best] and literal < best
                ):
                    best = literal
            self.members[size] = best
            size += 1
            count = self.keep_conflicting(best, count)
        return size

    @cython.cfunc
    @cython.exceptval(check=False)
    def keep_conflicting(self, member: cython.int, count: cython.int) -> cython.int:
        """Keep the candidates that share a clique with the member, reading its cliques or theirs, whichever is less."""
        starts, holders, cliques = self.starts, self.holders, self.cliques
        self.stamp += 1
        theirs: cython.longlong = starts[member + 1] - starts[member]
        for literal in self.candidates[:count]:
            theirs += starts[literal + 1] - starts[literal]
        self.effort += count + min(theirs, self.neighbours[member])
        for c in holders[starts[member] : starts[member + 1]]:
            cliques[c].mark = self.stamp
            for literal in cliques[c].members[: cliques[c].size if self.neighbours[member] <= theirs else 0]:
                self.meet(literal, c)
        for literal in self.candidates[: count if self.neighbours[member] > theirs else 0]:
            for c in holders[starts[literal] : starts[literal + 1]]:
                if cliques[c].mark == self.stamp:
                    self.meet(literal, c)
        kept: cython.int = 0
        for literal in self.candidates[:count]:
            if self.seen[literal] == self.stamp and literal != member:
                self.scores[literal] += self.fresh[literal] == self.stamp
                self.candidates[kept] = literal
                kept += 1
        return kept

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def meet(self, literal: cython.int, c: cython.int) -> cython.void:
        self.seen[literal] = self.stamp
        if self.cliques[c].is_loose:
            self.fresh[literal] = self.stamp

    @cython.cfunc
    @cython.exceptval(check=False)
    def find_contained(self, c: cython.int, size: cython.int) -> cython.int:
        """List the other loose cliques whose literals are all `members`."""
        count: cython.int = 0
        self.stamp += 1
        for literal in self.members[:size]:
            self.effort += self.starts[literal + 1] - self.starts[literal]
            for other in self.holders[self.starts[literal] : self.starts[literal + 1]]:
                clique = self.cliques + other
                clique.hits, clique.mark = clique.hits + 1 if clique.mark == self.stamp else 1, self.stamp
                if clique.hits == clique.size and clique.is_loose and other != c:
                    self.contained[count] = other
                    count += 1
        return count
