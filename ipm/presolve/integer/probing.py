# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""Try both values of each binary. One that fails fixes it, and what follows from both holds for good.

A column that both values fix, at two values of its own, is replaced by the binary.
"""

import cython
from cython.cimports.ipm.presolve.decimals import Number
from cython.cimports.ipm.presolve.integer.aggregation import follow_binary
from cython.cimports.ipm.presolve.integer.propagation import narrow
from cython.cimports.ipm.presolve.integer.trial import Trial
from cython.cimports.ipm.presolve.layout import Interval
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.workspace import Workspace

from ipm.core.stop import keep_to

# Entries that probing may read without success: so many, and so many for each entry of the matrix.
LEAST_EFFORT = cython.declare(cython.longlong, 20_000)
EFFORT_PER_ENTRY = cython.declare(cython.longlong, 20)
# Each column that it removes earns this much for each of its entries, and this share of the first allowance.
EFFORT_PER_REMOVED = cython.declare(cython.longlong, 2000)
MOST_EFFORT = cython.declare(cython.longlong, 1_000_000_000)
EFFORT_BETWEEN_CLOCKS = cython.declare(cython.longlong, 2_000_000)

Follower = cython.struct(column=cython.int, binary=cython.int, low=cython.double, high=cython.double)


@cython.final
@cython.cclass
class Prober(Scratch):
    """Each sweep goes on from the column at which the last one ran out of effort."""

    work: Workspace
    trial: Trial
    deadline: cython.double
    spent: cython.longlong
    allowed: cython.longlong
    cursor: cython.int
    raised: cython.pointer[Interval]  # the bounds with the binary at 1, of the columns that are `seen_by` it
    seen_by: cython.p_int
    shared: cython.p_int
    followers: cython.pointer[Follower]
    follower_count: cython.int
    is_follower: cython.p_int

    def __init__(self, work: Workspace, deadline: cython.double) -> None:
        self.work, self.deadline = work, deadline
        self.raised = cython.cast(cython.pointer[Interval], self.zeros(work.n, cython.sizeof(Interval)))
        self.followers = cython.cast(cython.pointer[Follower], self.zeros(work.n, cython.sizeof(Follower)))
        self.seen_by, self.shared, self.is_follower = (
            self.new_ints(work.n),
            self.new_ints(work.n),
            self.new_ints(work.n),
        )

    def sweep(self) -> None:
        work = self.work
        trial = self.trial = Trial(work)
        self.allowed, self.follower_count = LEAST_EFFORT, 0
        for j in range(work.n):
            self.allowed += EFFORT_PER_ENTRY * work.columns[j].size
            self.seen_by[j], self.is_follower[j] = -1, False
        clock: cython.longlong = 0
        for _ in range(work.n):
            if trial.effort > min(self.allowed, MOST_EFFORT - self.spent) or work.suspect:
                break
            if trial.effort >= clock:
                keep_to(self.deadline)
                clock = trial.effort + EFFORT_BETWEEN_CLOCKS
            j, self.cursor = self.cursor, (self.cursor + 1) % work.n
            bounds = trial.bounds[j]
            if work.columns[j].size and work.integer[j] and bounds.lower == 0 and bounds.upper == 1:
                work.suspect = not self.is_follower[j] and not self.probe(j)
        self.spent += trial.effort
        self.apply()

    @cython.cfunc
    @cython.exceptval(check=False)
    def probe(self, j: cython.int) -> cython.bint:
        """False if neither value is possible."""
        trial = self.trial
        trial.narrow(j, 1.0, 1.0)
        can_rise = trial.propagate()
        for k in trial.moved[: trial.moved_count]:
            self.seen_by[k], self.raised[k] = j, trial.bounds[k]
        trial.undo()
        trial.narrow(j, 0.0, 0.0)
        can_fall = trial.propagate()
        if can_rise and can_fall:
            count = self.compare(j)
            trial.undo()
            for k in self.shared[:count]:
                trial.narrow(k, self.raised[k].lower, self.raised[k].upper)
        elif can_rise:
            trial.undo()
            trial.narrow(j, 1.0, 1.0)
        if not (can_rise or can_fall) or not trial.propagate():
            return False
        for k in trial.moved[: trial.moved_count]:
            if trial.bounds[k].lower == trial.bounds[k].upper:
                self.allowed += EFFORT_PER_REMOVED * self.work.columns[k].size
        trial.commit()
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def compare(self, j: cython.int) -> cython.int:
        """List in `shared` the columns that both values move, with bounds for both in `raised`. Note the followers."""
        trial = self.trial
        count: cython.int = 0
        for k in trial.moved[: trial.moved_count]:
            if k == j or self.seen_by[k] != j:
                continue
            low, high = trial.bounds[k], self.raised[k]
            if low.lower == low.upper != high.lower == high.upper and not self.is_follower[k]:
                self.followers[self.follower_count] = Follower(k, j, low.lower, high.lower)
                self.follower_count += 1
                self.is_follower[k] = True
                self.allowed += EFFORT_PER_REMOVED * self.work.columns[k].size
            self.shared[count], self.raised[k] = k, Interval(min(low.lower, high.lower), max(low.upper, high.upper))
            count += 1
        return count

    @cython.cfunc
    @cython.exceptval(check=False)
    def apply(self) -> cython.void:
        work, bounds = self.work, self.trial.settled_bounds
        for j in range(0 if work.suspect else work.n):
            if work.columns[j].alive:
                narrow(work, j, 1.0, Number(bounds[j].upper, 0.0), 0.0)
                narrow(work, j, -1.0, Number(-bounds[j].lower, 0.0), 0.0)
        for each in self.followers[: 0 if work.suspect else self.follower_count]:
            column = work.columns + each.column
            is_within: cython.bint = (
                column.lower <= min(each.low, each.high) and max(each.low, each.high) <= column.upper
            )
            if is_within and work.columns[each.binary].alive:
                follow_binary(work, each.column, each.binary, each.low, each.high)
