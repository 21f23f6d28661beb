# cython: infer_types=True
"""The bounds of the variables at a node of the search, and what the rows infer from them."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.domain import Change
from cython.cimports.ipm.native.pointers import check_compressed, doubles, flags, ints
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, fabs, floor
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy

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
# Rows can also push integers that have no bounds for ever, so one propagation visits each this often on average.
MOST_VISITS = cython.declare(cython.longlong, 20)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_whole(number: double) -> cython.bint:
    return number == floor(number)


@cython.final
@cython.cclass
class Domain(Owner):
    """Bounds that only tighten, with a trail of the old ones. `undo(mark)` returns to an earlier value of `mark`.

    The locks of a variable count the rows that moving it up, or down, could violate. `work` counts entries read.
    The slack of a switch keeps its lower bound of 0, and has an upper bound only while its switch is on.
    """

    def __init__(self, form: GeneralForm, integer: Flags, switches: Indices = NO_SWITCHES) -> None:
        self.m, self.n = form.A.shape
        m, n, A = self.m, self.n, form.A
        nonzeros: cython.int = check_compressed(A.indptr, A.indices, n, m)
        self.form, self.integers, self.rows = form, integer, A.tocsr()
        self.lowers, self.uppers = np.array(form.lower), np.array(form.upper)
        self.lower, self.upper, self.integer = doubles(self.lowers, n), doubles(self.uppers, n), flags(integer, n)
        self.start, self.index, self.value = ints(A.indptr, n), ints(A.indices, nonzeros), doubles(A.data, nonzeros)
        self.row_start, self.row_index = ints(self.rows.indptr, m), ints(self.rows.indices, nonzeros)
        self.row_value = doubles(self.rows.data, nonzeros)
        self.row_lower, self.row_upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
        self.queue, self.queued = self.new_ints(m), self.new_flags(m)
        self.up_locks, self.down_locks = self.new_ints(n), self.new_ints(n)
        self.head = self.waiting = self.mark = self.capacity = self.work = 0
        for i in range(m):
            self.enqueue(i)
            capped: cython.bint = self.row_upper[i] < INFINITY
            floored: cython.bint = self.row_lower[i] > -INFINITY
            for k in range(self.row_start[i], self.row_start[i + 1]):
                self.up_locks[self.row_index[k]] += capped if self.row_value[k] > 0.0 else floored
                self.down_locks[self.row_index[k]] += floored if self.row_value[k] > 0.0 else capped

        self.connect(switches)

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

    def tighten(self, j: cython.int, lower: double, upper: double) -> cython.bint:
        """Intersect the bounds of variable j with these. False, with nothing changed, if no value would be left."""
        if not 0 <= j < self.n:
            raise IndexError(f"There is no variable {j} among {self.n}.")
        lower, upper = max(lower, self.lower[j]), min(upper, self.upper[j])
        if lower > upper:
            return False
        switch: cython.int = self.first_switch[j] - 1
        if switch >= 0 and self.slack[switch] == j and lower > 0.0:  # its row cannot hold, so the switch is off
            return lower <= GIVE or self.tighten(self.binary[switch], 1 - self.on[switch], 1 - self.on[switch])
        raised: cython.bint = lower > self.lower[j]
        lowered: cython.bint = upper < self.upper[j]
        if raised or lowered:
            self.remember(j)
            self.lower[j], self.upper[j] = lower, upper
            self.work += self.start[j + 1] - self.start[j]
            for k in range(self.start[j], self.start[j + 1]):
                i = self.index[k]
                if (self.row_upper[i] < INFINITY and (raised if self.value[k] > 0.0 else lowered)) or (
                    self.row_lower[i] > -INFINITY and (lowered if self.value[k] > 0.0 else raised)
                ):
                    self.enqueue(i)
            while switch >= 0 and self.binary[switch] == j:
                if lower == upper == self.on[switch]:
                    self.tighten(self.slack[switch], 0.0, 0.0)
                switch = self.next_switch[switch] - 1
        return True

    def propagate(self) -> cython.bint:
        """Draw the consequences of what was tightened. False if a row cannot be met."""
        visits: cython.longlong = MOST_VISITS * (self.m + 10)
        feasible: cython.bint = True
        while self.waiting:
            i = self.dequeue()
            visits -= 1
            if feasible and visits > 0 and self.row_upper[i] < INFINITY:
                feasible = self.propagate_side(i, 1.0, self.row_upper[i])
            if feasible and visits > 0 and self.row_lower[i] > -INFINITY:
                feasible = self.propagate_side(i, -1.0, -self.row_lower[i])
        return feasible

    def undo(self, mark: cython.Py_ssize_t) -> cython.void:
        while self.waiting:
            self.dequeue()
        while self.mark > max(mark, 0):
            self.mark -= 1
            old = self.trail[self.mark]
            self.lower[old.column], self.upper[old.column] = old.lower, old.upper

    def commit(self) -> None:
        """Make the present bounds those that `undo(0)` returns to."""
        self.mark = 0

    def changes_since(self, mark: cython.Py_ssize_t) -> bytes:
        """The present bounds of the variables that were tightened after the mark, packed for `apply`."""
        count: cython.Py_ssize_t = self.mark - mark if 0 <= mark <= self.mark else 0
        packed = bytearray(count * cython.sizeof(Change))
        changes = cython.cast(cython.pointer[Change], cython.cast(cython.p_char, packed))
        for k in range(count):
            j = self.trail[mark + k].column
            changes[k].column, changes[k].lower, changes[k].upper = j, self.lower[j], self.upper[j]
        return bytes(packed)

    def apply(self, packed: bytes) -> cython.bint:
        """Tighten to bounds whose consequences were drawn before. False if no value is left for a variable."""
        change = cython.declare(Change)
        source: cython.p_const_char = packed
        for k in range(len(packed) // cython.sizeof(Change)):
            memcpy(cython.address(change), source + k * cython.sizeof(Change), cython.sizeof(Change))
            j = change.column
            if not 0 <= j < self.n:
                raise IndexError(f"There is no variable {j} among {self.n}.")
            lower, upper = max(change.lower, self.lower[j]), min(change.upper, self.upper[j])
            if lower <= upper:
                self.remember(j)
                self.lower[j], self.upper[j] = lower, upper
            elif self.integer[j]:  # continuous bounds may cross by rounding, and are left to the relaxation
                return False
        return True

    def remember(self, j: cython.int) -> cython.int:
        if self.mark == self.capacity:
            grown = realloc(self.trail, (2 * self.capacity + 64) * cython.sizeof(Change))
            if not grown:
                raise MemoryError("The search for whole numbers ran out of memory.")
            self.trail: cython.pointer[Change] = cython.cast(cython.pointer[Change], grown)
            self.capacity = 2 * self.capacity + 64
        self.trail[self.mark] = Change(j, self.lower[j], self.upper[j])
        self.mark += 1
        return 0

    def enqueue(self, i: cython.int) -> cython.void:
        if not self.queued[i]:
            self.queued[i] = True
            self.queue[(self.head + self.waiting) % self.m] = i
            self.waiting += 1

    def dequeue(self) -> cython.int:
        i = self.queue[self.head]
        self.queued[i] = False
        self.head, self.waiting = (self.head + 1) % self.m, self.waiting - 1
        return i

    def propagate_side(self, i: cython.int, sign: double, side: double) -> cython.bint:
        """In sign * row <= side, no term can rise above its least value by more than all of them leave over.

        What they leave is in doubt by `noise`, the rounding of the data and of this sum, which every conclusion allows.
        """
        index, value, lower, upper = self.row_index, self.row_value, self.lower, self.upper
        first, last = self.row_start[i], self.row_start[i + 1]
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
            a = sign * value[endless]
            return self.infer(index[endless], a, slack / fabs(a), noise, i)
        if slack < -GIVE - noise:
            return False
        slack = max(slack, 0.0)
        for k in range(first, last if widest > slack else first):
            a, j = sign * value[k], index[k]
            if fabs(a) * (upper[j] - lower[j]) > slack:
                self.infer(j, a, slack / fabs(a) + (lower[j] if a > 0.0 else -upper[j]), noise, i)
        return True

    def is_exact(self, i: cython.int) -> cython.bint:
        """Whether a row holds only whole numbers, and so do the bounds of its variables."""
        whole: cython.bint = _is_whole(self.row_lower[i]) and _is_whole(self.row_upper[i])
        for k in range(self.row_start[i], self.row_start[i + 1]):
            j = self.row_index[k]
            if not (whole and _is_whole(self.row_value[k]) and _is_whole(self.lower[j]) and _is_whole(self.upper[j])):
                return False
        return True

    def infer(self, j: cython.int, a: double, limit: double, noise: double, i: cython.int) -> cython.bint:
        """Take sign(a) * x[j] <= limit from row i, where it has the entry a, if that is worth having.

        Even the least noise is added to a continuous bound, since a later row may magnify it by a big M.
        """
        least, most = (self.lower[j], self.upper[j]) if a > 0.0 else (-self.upper[j], -self.lower[j])
        if self.integer[j]:
            limit = floor(limit + noise / fabs(a) + min(max(GIVE / fabs(a), GIVE), 0.5))
        else:
            scale = min(most - least, max(fabs(most), 1.0))
            highest = most - max(LEAST_PROGRESS * scale, 1e3 * GIVE) if most < INFINITY else INFINITY
            if limit < highest and not (noise < 0.5 and _is_whole(limit) and self.is_exact(i)):
                limit += noise / fabs(a)
            limit = max(limit, least)
            if not limit < highest:
                return True
        if not fabs(limit) < LARGEST_BOUND:
            return True
        return self.tighten(j, -INFINITY, limit) if a > 0.0 else self.tighten(j, -limit, INFINITY)

    def probe(self, budget: cython.longlong) -> cython.bint:
        """Try both values of each binary variable, and keep what follows from both. False if neither is possible.

        This computes nothing itself, so it is as safe as `propagate`.
        """
        kept = np.empty((2, self.n))
        lower: cython.p_double = doubles(kept, 2 * self.n)
        upper: cython.p_double = lower + self.n
        seen = np.full(self.n, -1, np.int32)
        seen_by = ints(seen, self.n)
        budget += self.work
        for j in range(self.n):
            if self.work > budget or not self.integer[j] or self.upper[j] - self.lower[j] != 1.0:
                continue
            mark, low, high = self.mark, self.lower[j], self.upper[j]
            can_rise: cython.bint = self.tighten(j, high, high) and self.propagate()
            for at in range(mark, self.mark):
                k = self.trail[at].column
                seen_by[k], lower[k], upper[k] = j, self.lower[k], self.upper[k]
            self.undo(mark)
            can_fall: cython.bint = self.tighten(j, low, low) and self.propagate()
            if not can_rise:
                if not can_fall:
                    return False
                continue
            shared = [(j, high, high)]
            if can_fall:
                shared.clear()
                for at in range(mark, self.mark):
                    k = self.trail[at].column
                    if seen_by[k] == j:
                        shared.append((k, min(lower[k], self.lower[k]), max(upper[k], self.upper[k])))
            self.undo(mark)
            for column, least, most in shared:
                self.tighten(column, least, most)
            if not self.propagate():
                return False
        return True
