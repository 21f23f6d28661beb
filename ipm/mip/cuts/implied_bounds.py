# cython: infer_types=True
"""Cuts from what follows when a binary variable is set: implied bounds, and cliques of choices that exclude each other.

A literal 2 j + 1 says that binary j is at its upper bound, and 2 j that it is at its lower bound. What follows from
one is found by propagation, and is as safe. A clique adds no rounding, and an implied bound allows for its own.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.point import is_binary
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.ranking import rank
from cython.cimports.ipm.mip.cuts.separator import Separator
from cython.cimports.ipm.simplex.storage import Entries
from cython.cimports.libc.math import INFINITY, fabs

from ipm.core.stop import keep_to
from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
# Entries that all probes together may read, and consequences that they may store.
PROBING_WORK = cython.declare(cython.longlong, 20_000_000)
MOST_STORED = cython.declare(cython.int, 2_000_000)
FREE_WORK = cython.declare(cython.longlong, 2_000_000)
WORK_EACH = cython.declare(cython.longlong, 20)
# A literal that is less true than this adds nothing to a cut's depth. A clique takes only so many such.
IDLE = cython.declare(double, 1e-6)
MOST_IDLE = cython.declare(cython.int, 30)
LEAST_EXCESS = cython.declare(double, 0.02)
# The search for a violated clique around one literal tries so many members.
MOST_TRIES = cython.declare(cython.int, 30)


@cython.final
@cython.cclass
class ImpliedBounds(Separator):
    """A literal is probed once, and only at the root. From `first[literal]` on, `known` then lists the literals that it
    excludes. From `middle` to `last` follow its other bounds: 2 j + 1 with an upper bound of j, 2 j with a lower one.

    `votes` counts for each literal how many of the `size` `members` of the growing clique, from the first on, exclude
    it.
    """

    name = "implied bound and clique cuts"
    in_tree = True

    known: Entries
    probed: cython.longlong
    literal: cython.int
    size: cython.int
    tries: cython.int
    first: cython.p_int
    middle: cython.p_int
    last: cython.p_int
    votes: cython.p_int
    members: cython.p_int
    order: cython.p_int
    truth: cython.p_double

    def __init__(self, pool: CutPool) -> None:
        Separator.__init__(self, pool)
        count = 2 * self.point.n
        self.first, self.middle, self.last = self.new_ints(count), self.new_ints(count), self.new_ints(count)
        self.votes, self.members, self.order = self.new_ints(count), self.new_ints(count), self.new_ints(count)
        self.known, self.truth = Entries(), self.new_doubles(count)
        self.known.size = 1  # so that a `first` of 0 means not yet probed

    def separate(self) -> None:
        point = self.point
        self.allow(FREE_WORK, WORK_EACH)
        for j in range(point.n):
            self.truth[2 * j], self.truth[2 * j + 1] = point.upper[j] - point.x[j], point.x[j] - point.lower[j]
        for _ in range(2 * point.n):
            if self.is_spent():
                break
            self.literal = literal = (self.literal + 1) % (2 * point.n)
            if is_binary(point, literal // 2) and IDLE < self.truth[literal] < 1.0 - IDLE:
                self.probe(literal)
                self.cut_bounds(literal)
                self.cut_clique(literal)

    @cython.cfunc
    def probe(self, literal: cython.int) -> cython.void:
        point, domain, known, j = self.point, self.point.lp.domain, self.known, literal // 2
        if self.first[literal] or not point.is_root or self.probed > PROBING_WORK or known.size > MOST_STORED:
            return
        keep_to(point.deadline)
        mark, work, value = domain.mark, domain.work, point.upper[j] if literal % 2 else point.lower[j]
        domain.tighten(j, value, value)
        domain.propagate()  # if the literal is impossible, whatever was inferred does follow from it
        if not known.reserve(2 * (domain.mark - mark)):
            domain.undo(mark)
            raise MemoryError("The cuts do not fit in memory.")
        self.first[literal] = known.size
        for binaries in range(1, -1, -1):
            self.middle[literal] = known.size
            for at in range(mark, domain.mark):
                k = domain.trail[at].column
                if k == j or is_binary(point, k) != binaries:
                    continue
                if domain.lower[k] > point.lower[k]:
                    known.index[known.size], known.value[known.size] = 2 * k, domain.lower[k]
                    known.size += 1
                if domain.upper[k] < point.upper[k]:
                    known.index[known.size], known.value[known.size] = 2 * k + 1, domain.upper[k]
                    known.size += 1
        self.last[literal] = known.size
        domain.undo(mark)
        self.probed += domain.work - work
        point.work += domain.work - work

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_literal(self, literal: cython.int, weight: double) -> double:
        """Add weight * truth to the cut, and return what that moves to its right side."""
        j = literal // 2
        self.pool.cut.put(j, weight if literal % 2 else -weight)
        return weight * (self.point.lower[j] if literal % 2 else -self.point.upper[j])

    @cython.cfunc
    def cut_bounds(self, literal: cython.int) -> cython.void:
        """If the literal lowers the bound of x from u to v, then x + (u - v) * truth <= u. Likewise from below."""
        point, known = self.point, self.known
        point.work += self.last[literal] - self.middle[literal]
        for k in range(self.middle[literal], self.last[literal]):
            j, sign = known.index[k] // 2, 1.0 if known.index[k] % 2 else -1.0
            old = point.upper[j] if sign > 0.0 else -point.lower[j]
            drop = old - sign * known.value[k]
            if 0.0 < drop < INFINITY and sign * point.x[j] + drop * self.truth[literal] > old + 1e-4 * (1.0 + drop):
                self.pool.cut.clear()
                self.pool.cut.put(j, sign)
                moved = self.add_literal(literal, drop)
                self.pool.keep(old + moved, ROUNDING * (fabs(old) + drop + fabs(moved)))

    @cython.cfunc
    def cut_clique(self, first: cython.int) -> cython.void:
        """Find literals that exclude each other and add up to more than 1, and add more such while there are any."""
        known, count = self.known, cython.declare(cython.int, 0)
        self.size, self.tries = 0, MOST_TRIES
        self.admit(first)
        for k in range(self.first[first], self.middle[first]):
            self.order[count] = known.index[k]
            count += self.truth[known.index[k]] > IDLE
        rank(self.order, count, self.truth)
        if self.complete(0, count, self.truth[first]):
            most = self.size + MOST_IDLE
            for k in range(self.first[first], self.middle[first]):
                if self.size < most and self.votes[known.index[k]] == self.size:
                    self.admit(known.index[k])
            self.pool.cut.clear()
            side = 1.0
            for member in self.members[: self.size]:
                side += self.add_literal(member, 1.0)
            self.pool.keep(side, 0.0)
        for k in range(self.first[first], self.middle[first]):
            self.votes[self.known.index[k]] = 0

    @cython.cfunc
    def complete(self, start: cython.int, count: cython.int, total: double) -> cython.bint:
        """Add members from this place in the order on, the truest first, and take back those that lead to no cut."""
        left = 0.0
        for at in range(start, count):
            left += self.truth[self.order[at]] if self.votes[self.order[at]] == self.size else 0.0
        self.point.work += 2 * (count - start)
        for at in range(start, count):
            other = self.order[at]
            if self.votes[other] != self.size:
                continue
            if total + left <= 1.0 + LEAST_EXCESS or self.tries <= 0:
                break
            self.admit(other)
            if self.complete(at + 1, count, total + self.truth[other]):
                return True
            self.dismiss(other)
            self.tries -= 1
            left -= self.truth[other]
        return total > 1.0 + LEAST_EXCESS

    @cython.cfunc
    def admit(self, literal: cython.int) -> cython.void:
        self.probe(literal)
        votes, index = self.votes, self.known.index
        for k in range(self.first[literal], self.middle[literal]):
            votes[index[k]] += votes[index[k]] == self.size
        self.point.work += self.middle[literal] - self.first[literal]
        self.members[self.size] = literal
        self.size += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def dismiss(self, literal: cython.int) -> cython.void:
        votes, index = self.votes, self.known.index
        for k in range(self.first[literal], self.middle[literal]):
            votes[index[k]] -= votes[index[k]] == self.size
        self.point.work += self.middle[literal] - self.first[literal]
        self.size -= 1
