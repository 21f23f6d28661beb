# cython: infer_types=True
"""Cuts from what follows when a binary variable is set: implied bounds, and cliques of choices that exclude each other.

A literal 2 j + 1 says that binary j is at its upper bound, and 2 j that it is at its lower bound. What follows from
one is found by propagation, and is as safe. A clique adds no rounding, and an implied bound allows for its own.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.domain import Change, Domain
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memset

from ipm.core.stop import keep_to
from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
# Entries that all probes together may read, and implications that one round may.
PROBING_WORK = cython.declare(cython.longlong, 20_000_000)
ROUND_WORK = cython.declare(cython.longlong, 2_000_000)
# A literal that is less true than this adds nothing to a cut's depth. A clique takes only so many such.
IDLE = cython.declare(double, 1e-6)
MOST_IDLE = cython.declare(cython.int, 30)


@cython.final
@cython.cclass
class Implications(Owner):
    """`known` keeps the packed consequences of literals from round to round, so the domain must stay as it is.

    `votes` counts for each literal how many members of the growing clique, from the first on, exclude it.
    """

    domain: Domain
    pool: CutPool
    known: dict
    last_work: cython.longlong
    work: cython.longlong
    changes: cython.pointer[Change]
    votes: cython.p_int

    def __init__(self, domain: Domain) -> None:
        self.domain, self.known, self.last_work = domain, {}, domain.work + PROBING_WORK
        self.votes = self.new_ints(2 * domain.n)

    def separate(self, pool: CutPool) -> None:
        if pool.n != self.domain.n:
            raise ValueError("The pool belongs to another problem.")
        self.pool, self.work = pool, 0
        memset(self.votes, 0, 2 * pool.n * cython.sizeof(cython.int))
        for literal in range(2 * pool.n):
            if self.is_binary(literal // 2) and IDLE < self.truth(literal) < 1.0 - IDLE and self.work < ROUND_WORK:
                keep_to(pool.deadline)
                self.cut_bounds(literal)
                self.cut_clique(literal)

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_binary(self, j: cython.int) -> cython.bint:
        return self.pool.integer[j] and self.pool.upper[j] - self.pool.lower[j] == 1.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def truth(self, literal: cython.int) -> double:
        j = literal // 2
        return self.pool.x[j] - self.pool.lower[j] if literal % 2 else self.pool.upper[j] - self.pool.x[j]

    @cython.cfunc
    def consequences(self, literal: cython.int) -> cython.int:
        """Point `changes` at the bounds that follow from a literal, and return their number."""
        domain, j = self.domain, literal // 2
        if literal not in self.known:
            if domain.work > self.last_work:
                return 0
            mark, value = domain.mark, domain.upper[j] if literal % 2 else domain.lower[j]
            domain.tighten(j, value, value)
            domain.propagate()  # if the literal is impossible, whatever was inferred does follow from it
            self.known[literal] = bytearray(domain.changes_since(mark))
            domain.undo(mark)
        packed: bytearray = self.known[literal]
        self.changes = cython.cast(cython.pointer[Change], cython.cast(cython.p_char, packed))
        self.work += len(packed) // cython.sizeof(Change)
        return len(packed) // cython.sizeof(Change)

    @cython.cfunc
    @cython.exceptval(check=False)
    def excluded(self, k: cython.int) -> cython.int:
        """The literal that change k makes false, or -1."""
        j = self.changes[k].column
        return 2 * j + (self.changes[k].upper < self.pool.upper[j]) if self.is_binary(j) else -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_literal(self, literal: cython.int, weight: double) -> double:
        """Add weight * truth to the cut, and return what that moves to its right side."""
        j = literal // 2
        self.pool.cut.put(j, weight if literal % 2 else -weight)
        return weight * (self.pool.lower[j] if literal % 2 else -self.pool.upper[j])

    @cython.cfunc
    def cut_bounds(self, literal: cython.int) -> cython.void:
        """If the literal lowers the bound of x from u to v, then x + (u - v) * truth <= u. Likewise from below."""
        pool = self.pool
        for k in range(self.consequences(literal)):
            j = self.changes[k].column
            for side in range(0 if self.is_binary(j) else 2):
                sign = 1.0 if side else -1.0
                old = pool.upper[j] if side else -pool.lower[j]
                drop = old - (self.changes[k].upper if side else -self.changes[k].lower)
                if old < INFINITY and sign * pool.x[j] + drop * self.truth(literal) > old + 1e-4 * (1.0 + fabs(drop)):
                    pool.cut.clear()
                    pool.cut.put(j, sign)
                    moved = self.add_literal(literal, drop)
                    pool.keep(old + moved, ROUNDING * (fabs(old) + fabs(drop) + fabs(moved)))

    @cython.cfunc
    def cut_clique(self, first: cython.int) -> cython.void:
        """Add the truest literal that all members exclude, for as long as there is one. At most one can be true."""
        other: cython.int
        candidates, ranked = [], []
        for k in range(self.consequences(first)):
            other = self.excluded(k)
            if other >= 0 and other // 2 != first // 2:
                self.votes[other] = 1
                candidates.append(other)
                if self.truth(other) > IDLE:
                    ranked.append((-self.truth(other), other))
        clique, total = [first], self.truth(first)
        for _, other in sorted(ranked):
            total += self.truth(other) * self.admit(clique, other)
        if total > 1.01:
            most = len(clique) + MOST_IDLE
            for other in candidates:
                if len(clique) < most:
                    self.admit(clique, other)
            self.pool.cut.clear()
            side = 1.0
            for other in clique:
                side += self.add_literal(other, 1.0)
            self.pool.keep(side, 0.0)
        for other in candidates:
            self.votes[other] = 0

    @cython.cfunc
    def admit(self, clique: list, literal: cython.int) -> cython.bint:
        size: cython.int = len(clique)
        if self.votes[literal] != size:
            return False
        clique.append(literal)
        for k in range(self.consequences(literal)):
            other = self.excluded(k)
            if other >= 0 and self.votes[other] == size:
                self.votes[other] += 1
        return True
