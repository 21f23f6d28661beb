# cython: infer_types=True
"""The bounds of the variables at a node of the search, and what the rows infer from them."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.integer.domain import Change
from cython.cimports.ipm.native.pointers import check_compressed, doubles, flags, ints
from cython.cimports.ipm.vertex.storage import Owner
from cython.cimports.libc.math import INFINITY, fabs, floor
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcpy

from ipm.arrays import Flags
from ipm.general import GeneralForm

# Inference lets a row be missed by this much: more than a plan may, so that no plan is lost.
GIVE = cython.declare(double, 1e-7)
# The share of its terms by which a sum may be wrong, and the error that is too small to allow for.
ROUNDING = cython.declare(double, 4e-15)
NEGLIGIBLE = cython.declare(double, 1e-11)
# A continuous bound moves only by this share of its range or more, or two rows could push each other for ever.
LEAST_PROGRESS = cython.declare(double, 0.05)
# An inferred bound beyond this is worse for the arithmetic than none.
LARGEST_BOUND = cython.declare(double, 1e9)
# Rows can also push integers that have no bounds for ever, so one propagation visits each this often on average.
MOST_VISITS = cython.declare(cython.longlong, 20)


@cython.final
@cython.cclass
class Domain(Owner):
    """Bounds that only tighten, with a trail of the old ones. `undo(mark)` returns to an earlier value of `mark`.

    The locks of a variable count the rows that moving it up, or down, could violate. `work` counts entries read.
    """

    def __init__(self, form: GeneralForm, integer: Flags) -> None:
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

    def __dealloc__(self) -> None:
        free(self.trail)

    def tighten(self, j: cython.int, lower: double, upper: double) -> cython.bint:
        """Intersect the bounds of variable j with these. False, with nothing changed, if no value would be left."""
        if not 0 <= j < self.n:
            raise IndexError(f"There is no variable {j} among {self.n}.")
        lower, upper = max(lower, self.lower[j]), min(upper, self.upper[j])
        if lower > upper:
            return False
        raised: cython.bint = lower > self.lower[j]
        lowered: cython.bint = upper < self.upper[j]
        if raised or lowered:
            self.record(j)
            self.lower[j], self.upper[j] = lower, upper
            self.work += self.start[j + 1] - self.start[j]
            for k in range(self.start[j], self.start[j + 1]):
                i = self.index[k]
                if (self.row_upper[i] < INFINITY and (raised if self.value[k] > 0.0 else lowered)) or (
                    self.row_lower[i] > -INFINITY and (lowered if self.value[k] > 0.0 else raised)
                ):
                    self.enqueue(i)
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
                self.record(j)
                self.lower[j], self.upper[j] = lower, upper
            elif self.integer[j]:  # continuous bounds may cross by rounding, and are left to the relaxation
                return False
        return True

    def record(self, j: cython.int) -> cython.int:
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
        """In sign * row <= side, no term can rise above its least value by more than all of them leave over."""
        index, value, lower, upper = self.row_index, self.row_value, self.lower, self.upper
        first, last = self.row_start[i], self.row_start[i + 1]
        room, terms, widest = side, fabs(side), 0.0
        endless: cython.int = -1  # the entry whose term has no least value
        self.work += last - first
        for k in range(first, last):
            a, j = sign * value[k], index[k]
            least = min(a * lower[j], a * upper[j])
            if least > -INFINITY:
                room -= least
                terms += fabs(least)
                widest = max(widest, fabs(a) * (upper[j] - lower[j]))
            elif endless >= 0:
                return True
            else:
                endless = k
        noise = ROUNDING * terms
        if endless >= 0:
            a = sign * value[endless]
            return self.infer(index[endless], 1.0 if a > 0.0 else -1.0, room / fabs(a), GIVE / fabs(a), noise / fabs(a))
        if room < -GIVE * (1.0 + 1e-3 * terms):
            return False
        room = max(room, 0.0)
        for k in range(first, last if widest > room else first):
            a, j = fabs(value[k]), index[k]
            if a * (upper[j] - lower[j]) > room:
                if sign * value[k] > 0.0:
                    self.infer(j, 1.0, lower[j] + room / a, GIVE / a, noise / a)
                else:
                    self.infer(j, -1.0, room / a - upper[j], GIVE / a, noise / a)
        return True

    def infer(self, j: cython.int, sign: double, limit: double, give: double, noise: double) -> cython.bint:
        """Take sign * x[j] <= limit if it is worth having. `noise` is its error, and `give` its row's tolerance."""
        least, most = (self.lower[j], self.upper[j]) if sign > 0.0 else (-self.upper[j], -self.lower[j])
        if self.integer[j]:
            limit = floor(limit + noise + min(max(give, GIVE), 0.5))
        else:
            limit = max(limit + noise if noise > NEGLIGIBLE else limit, least)
            scale = min(most - least, max(fabs(most), 1.0))
            if most < INFINITY and not most - limit > max(LEAST_PROGRESS * scale, 1e3 * GIVE):
                return True
        if not fabs(limit) < LARGEST_BOUND:
            return True
        return self.tighten(j, -INFINITY, limit) if sign > 0.0 else self.tighten(j, -limit, INFINITY)

    def probe(self, budget: cython.longlong) -> cython.bint:
        """Try both values of each binary variable, and keep what follows from both. False if neither is possible."""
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
