# cython: infer_types=True
"""The conflicts that a search has learned: sets of bounds that no better plan meets all at once.

Each clause watches its first two literals, and is looked at only when one of those comes to hold (Moskewicz and others,
2001). Clauses are only compared with bounds, so nothing is rounded here.
"""

import cython
import numpy as np
from cython import p_const_double
from cython.cimports.ipm.mip.clauses import Clause, Literal, holds
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.string import memcpy, memmove, memset

# The store has room for so many clauses of this mean length.
MOST_CLAUSES = cython.declare(cython.int, 4000)
MEAN_LENGTH = cython.declare(cython.int, 24)


@cython.final
@cython.cclass
class Clauses(Owner):
    """`watchers[side]` starts a list of watches, linked by `next`. Watch w is literal w % 2 of clause w // 2 - 1.

    The last `unchecked` clauses are new: they may be unit already, though no watch has fired.
    """

    def __init__(self, n: cython.int) -> None:
        self.n, self.capacity, self.room = n, MOST_CLAUSES, MOST_CLAUSES * MEAN_LENGTH
        self.count = self.size = self.unchecked = 0
        self.watchers, self.units = self.new_ints(2 * n), self.new_ints(2 * self.capacity)
        self.clause = cython.cast(cython.pointer[Clause], self.allocate(self.capacity, cython.sizeof(Clause)))
        self.literals = cython.cast(cython.pointer[Literal], self.allocate(self.room, cython.sizeof(Literal)))

    def add(self, literals: cython.pointer[cython.const[Literal]], count: cython.int) -> cython.bint:
        """Store a clause whose literals came to hold last to first. False if it is empty, or there is no room."""
        if count == 0 or self.count == self.capacity or self.size + count > self.room:
            return False
        c = self.count
        memcpy(self.literals + self.size, literals, count * cython.sizeof(Literal))
        self.clock += 1
        self.clause[c].first, self.clause[c].count, self.clause[c].used = self.size, count, self.clock
        self.count, self.size, self.unchecked = c + 1, self.size + count, self.unchecked + 1
        self.watch(c)
        return True

    def watch(self, c: cython.int) -> cython.void:
        for k in range(min(2, self.clause[c].count)):
            side = self.literals[self.clause[c].first + k].side
            self.clause[c].next[k], self.watchers[side] = self.watchers[side], 2 * c + 2 + k

    def is_unit(self, c: cython.int, lower: p_const_double, upper: p_const_double) -> cython.bint:
        """Whether all literals hold but one at most."""
        literals = self.literals + self.clause[c].first
        unmet: cython.int = 0
        for k in range(self.clause[c].count):
            unmet += not holds(literals[k], lower, upper)
            if unmet > 1:
                return False
        return True

    def visit(self, side: cython.int, lower: p_const_double, upper: p_const_double) -> cython.int:
        """A bound has moved. Its watches pass on to literals that do not hold, and `units` lists those that cannot.

        Returns how many literals were read.
        """
        work: cython.int = 0
        link = self.watchers + side
        self.unit_count = 0
        while link[0]:
            watch = link[0]
            clause, own = self.clause + (watch // 2 - 1), watch % 2
            literals = self.literals + clause.first
            k: cython.int = 2
            if holds(literals[own], lower, upper) and not (
                clause.count > 1 and _is_broken(literals[1 - own], lower, upper)
            ):
                while k < clause.count and holds(literals[k], lower, upper):
                    k += 1
                if k < clause.count:
                    literals[own], literals[k] = literals[k], literals[own]
                    if literals[own].side != side:
                        link[0] = clause.next[own]
                        clause.next[own], self.watchers[literals[own].side] = self.watchers[literals[own].side], watch
                        work += k
                        continue
                else:
                    self.units[self.unit_count] = watch // 2 - 1
                    self.unit_count += 1
            work += k
            link = cython.address(clause.next[own])
        return work

    def is_full(self) -> cython.bint:
        return self.count == self.capacity or self.size > 0.95 * self.room

    def forget(self) -> None:
        """Keep the half that was used last, and short clauses for longer. No bound may rest on a clause just now."""
        merits = np.array([self.clause[c].used - 20 * self.clause[c].count for c in range(self.count)])
        least: cython.double = np.median(merits) if self.count else 0.0
        count, self.count, self.size, self.unchecked = self.count, 0, 0, 0
        memset(self.watchers, 0, 2 * self.n * cython.sizeof(cython.int))
        for c in range(count):
            clause = self.clause[c]
            if clause.used - 20 * clause.count > least:
                memmove(self.literals + self.size, self.literals + clause.first, clause.count * cython.sizeof(Literal))
                clause.first = self.size
                self.clause[self.count] = clause
                self.watch(self.count)
                self.count, self.size = self.count + 1, self.size + clause.count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_broken(literal: Literal, lower: p_const_double, upper: p_const_double) -> cython.bint:
    j: cython.int = literal.side >> 1
    return lower[j] > literal.value if literal.side & 1 else upper[j] < literal.value
