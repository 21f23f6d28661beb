# cython: infer_types=True
"""The state of a simplex method, and the operations that the primal and dual methods and the pushes share."""

from __future__ import annotations

import cython
from cython import double, p_const_int
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.time import monotonic
from cython.cimports.ipm.native.vectors import dot
from cython.cimports.ipm.simplex.by_rows import ByRows, admit
from cython.cimports.ipm.simplex.codes import (
    BASIC,
    FIXED,
    INTERRUPTED,
    ITERATION_LIMIT,
    LOWER,
    NO_MEMORY,
    POSTPONE,
    RENEW,
    RUNNING,
    TAKE,
    TIME_LIMIT,
    TROUBLE,
    UPPER,
    ZERO,
)
from cython.cimports.ipm.simplex.lu.factors import LU
from cython.cimports.ipm.simplex.scaled import Scaled
from cython.cimports.ipm.simplex.storage import Entries, Members, Owner, SparseVector
from cython.cimports.libc.limits import LLONG_MAX
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcpy

# What a value or a reduced cost may be off by, here and in the user's units alike, but never less than LEAST_GIVE,
# which rounding would drown.
GIVE = cython.declare(double, 1e-9)
LEAST_GIVE = cython.declare(double, 1e-12)
# A basis with no pivot above this is singular.
SINGULAR = cython.declare(double, 1e-12)
# The pivot as the row and the column give it may differ by this share.
PIVOT_ERROR = cython.declare(double, 1e-7)
# A smaller pivot is taken only from fresh factors, and only after a few others have been tried.
POOR_PIVOT = cython.declare(double, 1e-6)
MOST_POSTPONED = cython.declare(cython.int, 8)
# After this many numerical mishaps the factorization pivots more carefully; after the second number a run gives up.
CAREFUL_AFTER = cython.declare(cython.int, 3)
MOST_TROUBLES = cython.declare(cython.int, 300)
# Users write bounds from this size on to mean none. No variable goes to one without need: it would swamp all others.
FAR = cython.declare(double, 1e9)
# Seconds between looks for Ctrl-C, each of which needs the GIL.
POLL_SECONDS = cython.declare(double, 0.05)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _alarm(tableau: cython.p_void) -> cython.bint:
    """Whether to cut a factorization short. Logicals then fill the basis, and the next `must_stop` tells why."""
    code = cython.cast(Tableau, tableau).look_up()
    cython.cast(Tableau, tableau).interrupted = code == INTERRUPTED
    cython.cast(Tableau, tableau).ticks = 0
    return code != RUNNING


@cython.final
@cython.cclass
class Tableau(Owner):
    """A basis with its values `x` and reduced costs `d`, all indexed by variable.

    `cost`, `lower` and `upper` are working copies; while they differ from those of `lp`, `shifted` is set. `column` is
    inverse(B) a of the entering variable, `rho` is the row of inverse(B) of the leaving one, and `row` is
    rho'[A -I], packed.

    While it is `settled`, the basis is optimal, with `x` and `d` up to date, but for the bounds that have `changed`.
    `work` counts the entries touched, with weights that make each about a nanosecond.
    """

    def __init__(self, lp: Scaled) -> None:
        self.lp, self.lu = lp, LU(lp)
        self.work: cython.longlong = 0
        self.lu.count_in(cython.address(self.work))
        self.lu.elimination.active.alarm, self.lu.elimination.active.context = _alarm, cython.cast(cython.p_void, self)
        self.m, self.n, self.total = lp.m, lp.n, lp.total
        total = lp.total
        self.column, self.row = SparseVector(total), Entries(total + 1)
        self.rho, self.spare = SparseVector(total), SparseVector(total)
        self.rows, self.changed = ByRows(lp), Members(total)
        self.place, self.scratch = self.new_flags(total), self.unset_ints(total + 1)
        self.x, self.d, self.cost = self.new_doubles(total), self.new_doubles(total), self.unset_doubles(total)
        self.lower, self.upper = self.unset_doubles(total), self.unset_doubles(total)
        self.primal_give, self.dual_give = self.unset_doubles(total), self.unset_doubles(total)
        self.weight, self.certificate = self.unset_doubles(total), self.unset_doubles(total)
        self.factored, self.shifted, self.loosened, self.settled = False, True, False, False
        self.pivots = self.troubles = self.postponed = self.ticks = self.resumes = self.seed = 0
        self.last_pivot = self.last_work = LLONG_MAX
        self.deadline, self.next_poll = INFINITY, monotonic() + POLL_SECONDS
        self.restore()
        self.set_tolerances(0, total)
        for j in range(total):
            self.weight[j] = 1.0
        for j in range(lp.n):
            self.seat(j, ZERO)

    def inherit(self, before: Tableau, origin: p_const_int, count: cython.int) -> cython.void:
        """Go on where another tableau stopped, whose variables at `origin` are the first `count` of this one."""
        for j in range(count):
            self.place[j], self.weight[j] = before.place[origin[j]], before.weight[origin[j]]
            self.x[j], self.d[j] = before.x[origin[j]], before.d[origin[j]]
        self.pivots, self.seed, self.deadline = before.pivots, before.seed, before.deadline
        self.work = before.work + 30000 + 30 * self.total + 10 * cython.cast(cython.longlong, self.lp.start[self.n])

    def set_tolerances(self, first: cython.int, end: cython.int) -> cython.void:
        scale, lower, upper, cost = self.lp.scale, self.lp.lower, self.lp.upper, self.lp.cost
        primal, dual, unit, usual, least = self.primal_give, self.dual_give, self.lp.cost_scale, GIVE, LEAST_GIVE
        for j in range(first, end):
            primal[j] = max(least, usual * min(1.0, 1.0 / scale[j] + min(fabs(lower[j]), fabs(upper[j]))))
        for j in range(first, end):
            dual[j] = max(least, usual * min(1.0, scale[j] * unit + fabs(cost[j])))

    def restore(self) -> cython.void:
        """Remove all shifts of costs and bounds. Values and prices are then out of date."""
        if self.shifted:
            size = self.total * cython.sizeof(double)
            memcpy(self.cost, self.lp.cost, size)
            memcpy(self.lower, self.lp.lower, size)
            memcpy(self.upper, self.lp.upper, size)
            self.shifted = self.settled = False

    def seat(self, j: cython.int, wish: cython.int) -> cython.void:
        """Make a variable nonbasic: on the wished side if that is finite, and otherwise on the one nearer to zero."""
        lower, upper = self.lower[j], self.upper[j]
        if lower == upper:
            self.place[j], self.x[j] = FIXED, lower
            return
        admit(self.rows, j)
        if wish == ZERO and min(-lower, upper) * self.lp.scale[j] >= FAR:
            self.place[j], self.x[j] = ZERO, 0.0
        elif upper < INFINITY and (wish == UPPER or lower == -INFINITY or (wish != LOWER and -lower > upper)):
            self.place[j], self.x[j] = UPPER, upper
        elif lower > -INFINITY:
            self.place[j], self.x[j] = LOWER, lower
        else:
            self.place[j], self.x[j] = ZERO, 0.0

    def seat_all(self) -> cython.void:
        """Put each nonbasic variable at its place. One that is no longer fixed goes by its reduced cost."""
        place, d = self.place, self.d
        for j in range(self.total):
            if place[j] != BASIC:
                self.seat(j, place[j] if place[j] != FIXED else LOWER if d[j] >= 0.0 else UPPER)

    def nearest_side(self, j: cython.int) -> cython.int:
        """The nearer of the true bounds; ZERO if that one is far away."""
        x, lower, upper = self.x[j], self.lp.lower[j], self.lp.upper[j]
        if min(x - lower, upper - x) > fabs(x) and min(-lower, upper) * self.lp.scale[j] >= FAR:
            return ZERO
        return UPPER if upper - x < x - lower else LOWER

    def can_flip(self, j: cython.int) -> cython.bint:
        """Whether a nonbasic variable is on one bound, with the other within reach."""
        return self.place[j] != ZERO and (self.upper[j] - self.lower[j]) * self.lp.scale[j] < FAR

    def retreat(self) -> cython.bint:
        """Take off their far bounds the nonbasic variables that gain nothing there. True if there were any."""
        moved: cython.bint = False
        for j in range(self.total):
            outer: cython.int = UPPER if self.x[j] > 0.0 else LOWER
            is_far: cython.bint = fabs(self.x[j]) * self.lp.scale[j] >= FAR
            if is_far and self.place[j] == outer and fabs(self.d[j]) <= self.dual_give[j]:
                self.seat(j, ZERO)
                moved = True
        return moved

    def select_basis(self, floor: double, least: double) -> cython.int:
        """Factor a basis from the BASIC variables, however many. Those left out become ZERO and keep their values.

        Returns how many were left out, which `scratch` then lists, or -1 if there is no memory.
        """
        wished, place = self.scratch, self.place
        self.rows.is_sorted = self.settled = False
        self.work += 2 * self.total
        count: cython.int = 0
        for j in range(self.total - 1, -1, -1):
            wished[count] = j
            count += place[j] == BASIC
        self.factored = self.lu.factor(wished, count, floor, least)
        if not self.factored:
            return -1
        if self.lu.rank == count == self.m:
            return 0
        for k in range(count):
            place[wished[k]] = ZERO
        for p in range(self.m):
            place[self.lu.variable_at[p]] = BASIC
        left: cython.int = 0
        for k in range(count):
            wished[left] = wished[k]
            left += place[wished[k]] != BASIC
        return left

    def refactor(self) -> cython.int:
        """Factor afresh, with logicals in the stead of dependent columns."""
        if self.troubles >= CAREFUL_AFTER:
            self.lu.threshold = 0.7
        left = self.select_basis(SINGULAR, SINGULAR)
        for k in range(left):
            self.seat(self.scratch[k], self.nearest_side(self.scratch[k]))
        self.troubles += 5 * (left > 0)
        return RUNNING if left >= 0 else NO_MEMORY

    def renew(self) -> cython.int:
        """Factor afresh, and compute prices and values from the new factors."""
        code = self.refactor()
        if code == RUNNING:
            self.compute_prices()
            self.compute_values()
        return code

    def compute_values(self) -> cython.void:
        """The basic values that go with the nonbasic ones."""
        start, x = self.lp.start, self.x
        self.work += 3 * self.total
        self.resumes = 0
        self.spare.clear()
        for j in range(self.total):
            if self.place[j] == BASIC:
                x[j] = 0.0
            elif x[j] != 0.0:
                self.spare.add(-x[j], self.lp.index + start[j], self.lp.value + start[j], start[j + 1] - start[j])
        self.lu.solve(self.spare, False)
        for k in range(self.spare.count):
            x[self.spare.index[k]] = self.spare.value[self.spare.index[k]]

    def compute_prices(self) -> cython.void:
        """The reduced costs of the working costs, with zero for a fixed column."""
        start, index, value, y = self.lp.start, self.lp.index, self.lp.value, self.spare.value
        self.work += 4 * self.total + start[self.total]
        self.spare.clear()
        listed, cost, place = self.spare.index, self.cost, self.place
        count: cython.int = 0
        for j in range(self.total):
            listed[count] = j
            count += (place[j] == BASIC) & (cost[j] != 0.0)
        for k in range(count):
            y[listed[k]] = cost[listed[k]]
        self.spare.count = count
        self.lu.solve_transposed(self.spare, False)
        for j in range(self.total):
            d = 0.0
            if self.place[j] != BASIC and (j >= self.n or self.lp.lower[j] != self.lp.upper[j]):
                d = self.cost[j]
                for k in range(start[j], start[j + 1]):
                    d -= value[k] * y[index[k]]
            self.d[j] = d

    def load_column(self, j: cython.int) -> cython.void:
        first = self.lp.start[j]
        self.column.clear()
        self.column.add(1.0, self.lp.index + first, self.lp.value + first, self.lp.start[j + 1] - first)

    def compute_column(self, j: cython.int) -> cython.void:
        self.load_column(j)
        self.lu.solve(self.column, True)

    def compute_rho(self, j: cython.int) -> cython.void:
        self.rho.clear()
        self.rho.put(j, 1.0)
        self.lu.solve_transposed(self.rho, True)

    def compute_row(self, with_fixed: cython.bint) -> cython.void:
        """Multiply `rho` into the nonbasic columns."""
        self.work += self.rows.multiply(self.rho, self.row, self.place, with_fixed)

    def row_entry(self, j: cython.int) -> double:
        index, value, rho, entry = self.lp.index, self.lp.value, self.rho.value, 0.0
        for k in range(self.lp.start[j], self.lp.start[j + 1]):
            entry += value[k] * rho[index[k]]
        return entry

    def vet_pivot(self, entering: cython.int, leaving: cython.int, has_choice: cython.bint) -> cython.int:
        """TAKE, RENEW or POSTPONE, by the size of the pivot and by how well `row` and `column` agree on it."""
        size, error = fabs(self.column.value[leaving]), fabs(self.column.value[leaving] - self.row_entry(entering))
        sound: cython.bint = error < PIVOT_ERROR * size
        if not sound or size < POOR_PIVOT:
            self.troubles += not sound and self.lu.updates < 10
            if self.lu.updates:
                return RENEW
            hopeless: cython.bint = not error < 0.1 * size
            self.troubles += hopeless and self.postponed >= MOST_POSTPONED
            if hopeless or (self.postponed < MOST_POSTPONED and has_choice):
                self.postponed += 1
                return POSTPONE
        self.postponed = 0
        return TAKE

    def move_values(self, entering: cython.int, step: double) -> cython.void:
        """Add a step to the entering variable, and let the basic ones follow along `column`."""
        index, alpha, x = self.column.index, self.column.value, self.x
        x[entering] += step
        for k in range(self.column.count if step != 0.0 else 0):
            x[index[k]] -= step * alpha[index[k]]

    def move_prices(self, leaving: cython.int, step: double) -> cython.void:
        """Add a step to the reduced cost of the leaving variable, and let the nonbasic ones follow along `row`."""
        index, alpha, d = self.row.index, self.row.value, self.d
        d[leaving] += step
        for k in range(self.row.size if step != 0.0 else 0):
            d[index[k]] += step * alpha[k]

    def exchange(self, entering: cython.int, leaving: cython.int, side: cython.int, pivot: double) -> cython.bint:
        """Change the basis, and no value. False if it must be factored before the next solve."""
        self.place[entering], self.d[entering] = BASIC, 0.0
        self.place[leaving] = FIXED if self.lp.lower[leaving] == self.lp.upper[leaving] else side
        if self.place[leaving] != FIXED:
            admit(self.rows, leaving)
        self.pivots += 1
        self.work += 500 + 4 * self.row.size + 4 * self.column.count + 3 * self.rho.count
        self.factored = not self.lu.worn() and self.lu.update(entering, leaving, pivot)
        return self.factored

    def objective(self) -> double:
        return dot(self.cost, self.x, self.total if self.shifted else self.n)

    def random(self) -> double:
        """The next number in [1, 2) of a fixed sequence (Knuth's 64-bit linear congruence)."""
        self.seed = self.seed * cython.cast(cython.ulonglong, 6364136223846793005) + 1
        return 1.0 + (self.seed >> 40) / 16777216.0

    def must_stop(self) -> cython.int:
        """RUNNING, or the reason to stop."""
        if self.pivots >= self.last_pivot or self.work >= self.last_work:
            return ITERATION_LIMIT
        if self.troubles > MOST_TROUBLES:
            return TROUBLE
        self.ticks = (self.ticks + 1) & 7
        return self.look_up() if self.ticks == 1 or self.interrupted else RUNNING

    def look_up(self) -> cython.int:
        """RUNNING, unless the deadline has passed or Ctrl-C was pressed."""
        if self.interrupted:  # during a factorization
            self.interrupted: cython.bint = False
            return INTERRUPTED
        now = monotonic()
        if now >= self.deadline:
            return TIME_LIMIT
        if now >= self.next_poll:
            self.next_poll = now + POLL_SECONDS
            with cython.gil:
                if self.signalled():
                    return INTERRUPTED
        return RUNNING

    def signalled(self) -> cython.bint:
        """Run the handlers of signals. What they raise, other than for Ctrl-C, is kept for the caller to raise."""
        try:
            PyErr_CheckSignals()
        except BaseException as error:
            self.error = None if isinstance(error, KeyboardInterrupt) else error
            return True
        return False
