# cython: infer_types=True
"""The bounds of the variables at a node of the search, and what rows, cutoff and clauses infer from them."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.clauses import Clauses, Literal, holds, negation
from cython.cimports.ipm.mip.domain import DECIDED, SWITCHED, Room, Step
from cython.cimports.ipm.native.pointers import check_compressed, doubles, flags, ints
from cython.cimports.ipm.simplex.storage import Owner, transpose
from cython.cimports.libc.math import INFINITY, fabs, floor
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy, memset

from ipm.core.arrays import Flags, Indices
from ipm.core.form import GeneralForm
from ipm.mip import sums
from ipm.mip.subproblem import NO_SWITCHES

# Inference lets a row be missed by this much: more than a plan may, so that no plan is lost.
GIVE = cython.declare(double, 1e-7)
ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# A continuous bound moves only by this share of its range or more, or two rows could push each other for ever.
LEAST_PROGRESS = cython.declare(double, 0.05)
# An inferred bound beyond this is worse for the arithmetic than none.
LARGEST_BOUND = cython.declare(double, 1e9)
# Rows can also push integers that have no bounds for ever, so one propagation moves no bound more often than this.
MOST_MOVES = cython.declare(cython.int, 4)
# A bound beyond this would drown the running sums of its rows, so they count it as none.
FAR = cython.declare(double, 1e11)
# The cutoff is a row too, unless more continuous variables have a cost: it would then only push their bounds about.
MOST_CONTINUOUS_COSTS = cython.declare(cython.int, 3)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_whole(number: double) -> cython.bint:
    return number == floor(number)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_tight(room: cython.pointer[Room], side: cython.int) -> cython.bint:
    """Whether a side might imply something. The sums drift, so they only choose which rows are read."""
    return room.endless[side] == 1 or (room.endless[side] == 0 and room.left[side] < room.widest - 1e-9)


@cython.cfunc
@cython.nogil
@cython.with_gil
def _refuse(j: cython.int, n: cython.int) -> cython.int:
    raise IndexError(f"There is no variable {j} among {n}.")


@cython.cfunc
@cython.nogil
@cython.with_gil
def _run_out() -> cython.int:
    raise MemoryError("The search for whole numbers ran out of memory.")


@cython.final
@cython.cclass
class Domain(Owner):
    """Bounds that only tighten, with a trail of the steps. `undo(mark)` returns to an earlier value of `mark`.

    `latest[2 j]` is the last step of the lower bound of j, `latest[2 j + 1]` of the upper, or -1. Row m is the
    objective. After a propagation that failed, `failure` is the reason that could not be met, if that is known.
    The locks of a variable count the rows that moving it up, or down, could violate. `work` counts entries read.
    The slack of a switch keeps its lower bound of 0, and has an upper bound only while its switch is on.
    """

    def __init__(self, form: GeneralForm, integer: Flags, switches: Indices = NO_SWITCHES) -> None:
        self.m, self.n = form.A.shape
        m, n, A = self.m, self.n, form.A
        nonzeros: cython.int = check_compressed(A.indptr, A.indices, n, m)
        self.form, self.integers, self.offset, self.cost = form, integer, form.offset, doubles(form.c, n)
        self.lowers, self.uppers = np.array(form.lower), np.array(form.upper)
        self.lower, self.upper, self.integer = doubles(self.lowers, n), doubles(self.uppers, n), flags(integer, n)
        self.start, self.index, self.value = ints(A.indptr, n), ints(A.indices, nonzeros), doubles(A.data, nonzeros)
        self.queue, self.queued = self.new_ints(m + 1), self.new_flags(m + 1)
        self.up_locks, self.down_locks, self.latest = self.new_ints(n), self.new_ints(n), self.new_ints(2 * n)
        memset(self.latest, -1, 2 * n * cython.sizeof(cython.int))
        self.head = self.waiting = self.mark = self.capacity = self.work = self.watched = 0
        self.clause_work = self.clause_hits = 0
        self.copy_rows(nonzeros)
        self.connect(switches)
        self.root_lowers, self.root_uppers = self.lowers.copy(), self.uppers.copy()
        self.root_lower, self.root_upper = doubles(self.root_lowers, n), doubles(self.root_uppers, n)
        self.room = cython.cast(cython.pointer[Room], self.allocate(m + 1, cython.sizeof(Room)))
        for i in range(m):
            self.measure(i)
            self.enqueue(i)
            capped: cython.bint = self.row_upper[i] < INFINITY
            floored: cython.bint = self.row_lower[i] > -INFINITY
            for k in range(self.row_start[i], self.row_start[i + 1]):
                self.up_locks[self.row_index[k]] += capped if self.row_value[k] > 0.0 else floored
                self.down_locks[self.row_index[k]] += floored if self.row_value[k] > 0.0 else capped

    def copy_rows(self, nonzeros: cython.int) -> None:
        m, n = self.m, self.n
        self.row_start, self.row_index = self.new_ints(m + 2), self.new_ints(nonzeros + n)
        self.row_value = self.new_doubles(nonzeros + n)
        transpose(n, m, self.start, self.index, self.value, self.row_start, self.row_index, self.row_value)
        for j in range(n):
            self.row_index[nonzeros], self.row_value[nonzeros] = j, self.cost[j]
            nonzeros += self.cost[j] != 0.0
        self.row_start[m + 1] = nonzeros
        self.row_lower, self.row_upper = self.new_doubles(m + 1), self.new_doubles(m + 1)
        memcpy(self.row_lower, doubles(self.form.row_lower, m), m * cython.sizeof(double))
        memcpy(self.row_upper, doubles(self.form.row_upper, m), m * cython.sizeof(double))
        self.row_lower[m], self.row_upper[m] = -INFINITY, INFINITY

    def connect(self, switches: Indices) -> None:
        """Thread the switches of each column into a list, from `first_switch` on. The numbers there count from 1."""
        count: cython.int = switches.shape[1]
        if switches.shape[0] != 3 or (count and not 0 <= switches.min() <= switches.max() < max(self.n, 2)):
            raise IndexError(f"A switch names a variable that is not among {self.n}.")
        self.switches, self.switch_count, self.binary = switches, count, ints(switches, 3 * count)
        self.on, self.slack = self.binary + count, self.binary + 2 * count
        self.first_switch, self.next_switch = self.new_ints(self.n), self.new_ints(count)
        for k in range(count):
            j = self.binary[k]
            self.next_switch[k], self.first_switch[j], self.first_switch[self.slack[k]] = (
                self.first_switch[j],
                k + 1,
                k + 1,
            )
            (self.up_locks if self.on[k] else self.down_locks)[j] += 1
            if self.lower[j] == self.upper[j] == self.on[k]:
                self.upper[self.slack[k]] = 0.0

    def __dealloc__(self) -> None:
        free(self.trail)

    def cut_off(self, cutoff: double) -> None:
        """From now on keep only the plans whose objective is at most this."""
        continuous: cython.int = 0
        for k in range(self.row_start[self.m], self.row_start[self.m + 1]):
            continuous += not self.integer[self.row_index[k]]
        if continuous <= MOST_CONTINUOUS_COSTS and cutoff < INFINITY:
            side = cutoff - self.offset + ROUNDING * (fabs(cutoff) + fabs(self.offset))
            self.row_upper[self.m], self.has_objective = min(side, self.row_upper[self.m]), True
            self.measure(self.m)
            self.enqueue(self.m)

    def start_learning(self) -> Clauses:
        self.clauses = Clauses(self.n)
        return self.clauses

    def tighten(self, j: cython.int, lower: double, upper: double) -> cython.bint:
        """Intersect the bounds of variable j with these. False, with nothing changed, if no value would be left."""
        if not 0 <= j < self.n:
            _refuse(j, self.n)
        self.failure = DECIDED
        if max(lower, self.lower[j]) > min(upper, self.upper[j]):
            return False
        return self.impose(Literal(2 * j, lower), DECIDED) and self.impose(Literal(2 * j + 1, upper), DECIDED)

    def impose(self, literal: Literal, reason: cython.int) -> cython.bint:
        """Take one bound. False if it leaves no value."""
        j: cython.int = literal.side >> 1
        is_upper: cython.int = literal.side & 1
        if not (literal.value < self.upper[j] if is_upper else literal.value > self.lower[j]):
            return True
        if literal.value < self.lower[j] if is_upper else literal.value > self.upper[j]:
            return False
        switch: cython.int = self.first_switch[j] - 1
        if switch >= 0 and self.slack[switch] == j and not is_upper:  # its row cannot hold, so the switch is off
            off: double = 1 - self.on[switch]
            return literal.value <= GIVE or self.tighten(self.binary[switch], off, off)
        self.move(j, is_upper, literal.value, reason)
        while switch >= 0 and self.binary[switch] == j:
            if self.lower[j] == self.upper[j] == self.on[switch]:
                self.impose(Literal(2 * self.slack[switch] + 1, 0.0), SWITCHED)
            switch = self.next_switch[switch] - 1
        return True

    def move(self, j: cython.int, is_upper: cython.int, bound: double, reason: cython.int) -> cython.int:
        if self.mark == self.capacity:
            grown = realloc(self.trail, (2 * self.capacity + 64) * cython.sizeof(Step))
            if not grown:
                _run_out()
            self.trail: cython.pointer[Step] = cython.cast(cython.pointer[Step], grown)
            self.capacity = 2 * self.capacity + 64
        bounds = self.upper if is_upper else self.lower
        old, bounds[j] = bounds[j], bound
        self.trail[self.mark] = Step(j, is_upper, reason, self.latest[2 * j + is_upper], old, bound)
        self.latest[2 * j + is_upper] = self.mark
        self.mark += 1
        self.follow(j, is_upper, old, bound, True)
        return 0

    def follow(
        self, j: cython.int, is_upper: cython.int, old: double, new: double, is_tighter: cython.bint
    ) -> cython.void:
        """Bring the rows of a variable up to date with a bound that has moved."""
        was_far: cython.int = fabs(old) > FAR
        is_far: cython.int = fabs(new) > FAR
        shift, span = (0.0 if is_far else new) - (0.0 if was_far else old), self.upper[j] - self.lower[j]
        last: cython.int = self.start[j + 1]
        self.work += last - self.start[j]
        k: cython.int
        for k in range(self.start[j], last + (self.has_objective & (self.cost[j] != 0.0))):
            i: cython.int = self.index[k] if k < last else self.m
            a: double = self.value[k] if k < last else self.cost[j]
            room = self.room + i
            side: cython.int = (a > 0.0) == is_upper
            room.left[side] += a * shift if side else -a * shift
            room.endless[side] += is_far - was_far
            if not is_tighter:
                room.widest = max(room.widest, fabs(a) * span)
            elif _is_tight(room, side):
                self.enqueue(i)

    def measure(self, i: cython.int) -> cython.void:
        room = self.room + i
        room.left[0], room.left[1], room.widest = self.row_upper[i], -self.row_lower[i], 0.0
        room.endless[0], room.endless[1] = 2 * (room.left[0] == INFINITY), 2 * (room.left[1] == INFINITY)
        for k in range(self.row_start[i], self.row_start[i + 1]):
            a, j = self.row_value[k], self.row_index[k]
            room.widest = max(room.widest, fabs(a) * (self.upper[j] - self.lower[j]))
            for side in range(2):
                bound = self.upper[j] if (a > 0.0) == side else self.lower[j]
                if fabs(bound) > FAR:
                    room.endless[side] += 1
                else:
                    room.left[side] += a * bound if side else -a * bound

    def propagate(self) -> cython.bint:
        """Draw the consequences of what was tightened. False if a row or a clause cannot be met."""
        self.begun = self.mark
        feasible: cython.bint = self.propagate_clauses()
        while self.waiting:
            i = self.dequeue()
            for side in range(2):
                if feasible and _is_tight(self.room + i, side):
                    feasible = self.propagate_side(2 * i + side) and self.propagate_clauses()
        return feasible

    def propagate_clauses(self) -> cython.bint:
        if self.clauses is None:
            return True
        while self.clauses.unchecked:
            c = self.clauses.count - self.clauses.unchecked
            self.clauses.unchecked -= 1
            if self.clauses.is_unit(c, self.lower, self.upper) and not self.enforce(c):
                return False
        while self.watched < self.mark:
            side = 2 * self.trail[self.watched].column + self.trail[self.watched].is_upper
            self.watched += 1
            if self.clauses.watchers[side]:
                work = self.clauses.visit(side, self.lower, self.upper)
                self.work, self.clause_work = self.work + work, self.clause_work + work
                for k in range(self.clauses.unit_count):
                    if not self.enforce(self.clauses.units[k]):
                        return False
        return True

    def enforce(self, c: cython.int) -> cython.bint:
        """All literals of a clause hold but one at most, so that one must not."""
        clause, mark = self.clauses.clause + c, self.mark
        literals = self.clauses.literals + clause.first
        reason: cython.int = 2 * (self.m + 1) + c
        k: cython.int = 0
        while k < clause.count - 1 and holds(literals[k], self.lower, self.upper):
            k += 1
        is_met: cython.bint = self.impose(negation(literals[k]), reason)
        if not is_met or self.mark > mark:
            clause.used, self.clause_hits, self.failure = self.clauses.clock, self.clause_hits + 1, reason
        return is_met

    def undo(self, mark: cython.Py_ssize_t) -> cython.void:
        while self.waiting:
            self.dequeue()
        while self.mark > max(mark, 0):
            self.mark -= 1
            step = self.trail[self.mark]
            (self.upper if step.is_upper else self.lower)[step.column] = step.old
            self.latest[2 * step.column + step.is_upper] = step.previous
            self.follow(step.column, step.is_upper, step.new, step.old, False)
        self.watched = min(self.watched, self.mark)

    def commit(self) -> None:
        """Make the present bounds the root's, which `undo(0)` returns to."""
        for k in range(self.mark):
            j = self.trail[k].column
            self.root_lower[j], self.root_upper[j] = self.lower[j], self.upper[j]
            self.latest[2 * j] = self.latest[2 * j + 1] = -1
        self.mark = self.watched = 0

    def enqueue(self, i: cython.int) -> cython.void:
        if not self.queued[i]:
            at = self.head + self.waiting
            self.queued[i], self.queue[at if at <= self.m else at - self.m - 1] = True, i
            self.waiting += 1

    def dequeue(self) -> cython.int:
        i = self.queue[self.head]
        self.queued[i] = False
        self.head, self.waiting = self.head + 1 if self.head < self.m else 0, self.waiting - 1
        return i

    def propagate_side(self, reason: cython.int) -> cython.bint:
        """In sign * row <= side, no term can rise above its least value by more than all of them leave over.

        What they leave is in doubt by `noise`, the rounding of the data and of this sum, which every conclusion allows.
        """
        index, value, lower, upper = self.row_index, self.row_value, self.lower, self.upper
        i: cython.int = reason >> 1
        sign, side = -1.0 if reason & 1 else 1.0, -self.row_lower[i] if reason & 1 else self.row_upper[i]
        first, last, room = self.row_start[i], self.row_start[i + 1], self.room + i
        slack, terms, widest = side, fabs(side), 0.0
        endless: cython.int = -1  # the entry whose term has no least value
        self.work += last - first
        for k in range(first, last):
            a, j = sign * value[k], index[k]
            least = min(a * lower[j], a * upper[j])
            if least > -INFINITY:
                slack -= least
                terms += fabs(least)
                widest = max(widest, fabs(a) * (upper[j] - lower[j]))
            elif endless >= 0:
                return True
            else:
                endless = k
        noise = (ROUNDING + ROUNDOFF * (last - first + 2)) * terms
        if endless >= 0:
            a, self.failure = sign * value[endless], DECIDED
            return self.infer(index[endless], a, slack / fabs(a), noise, reason)
        if room.endless[reason & 1] == 0:
            room.left[reason & 1] = slack
        if slack < -GIVE - noise:
            self.failure = reason
            return False
        slack, room.widest = max(slack, 0.0), widest
        if widest > slack:
            widest = 0.0
            for k in range(first, last):
                a, j = sign * value[k], index[k]
                if fabs(a) * (upper[j] - lower[j]) > slack:
                    self.infer(j, a, slack / fabs(a) + (lower[j] if a > 0.0 else -upper[j]), noise, reason)
                widest = max(widest, fabs(a) * (upper[j] - lower[j]))
            room.widest = widest
        return True

    def is_exact(self, i: cython.int) -> cython.bint:
        """Whether a row holds only whole numbers, and so do the bounds of its variables."""
        whole: cython.bint = _is_whole(self.row_lower[i]) and _is_whole(self.row_upper[i])
        for k in range(self.row_start[i], self.row_start[i + 1]):
            j = self.row_index[k]
            if not (whole and _is_whole(self.row_value[k]) and _is_whole(self.lower[j]) and _is_whole(self.upper[j])):
                return False
        return True

    def infer(self, j: cython.int, a: double, limit: double, noise: double, reason: cython.int) -> cython.bint:
        """Take sign(a) * x[j] <= limit from a row where it has the entry a, if that is worth having.

        Even the least noise is added to a continuous bound, since a later row may magnify it by a big M.
        """
        least, most = (self.lower[j], self.upper[j]) if a > 0.0 else (-self.upper[j], -self.lower[j])
        if self.integer[j]:
            limit = floor(limit + noise / fabs(a) + min(max(GIVE / fabs(a), GIVE), 0.5))
        else:
            scale = min(most - least, max(fabs(most), 1.0))
            highest = most - max(LEAST_PROGRESS * scale, 1e3 * GIVE) if most < INFINITY else INFINITY
            if limit < highest and not (noise < 0.5 and _is_whole(limit) and self.is_exact(reason >> 1)):
                limit += noise / fabs(a)
            limit = max(limit, least)
            if not limit < highest:
                return True
        if not fabs(limit) < LARGEST_BOUND:
            return True
        step: cython.int = self.latest[2 * j + (a > 0.0)]
        for _ in range(MOST_MOVES - 1):
            step = self.trail[step].previous if step >= self.begun else -1
        return step >= self.begun or self.impose(
            Literal(2 * j + 1, limit) if a > 0.0 else Literal(2 * j, -limit), reason
        )
