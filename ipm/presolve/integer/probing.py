# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined"
"""Try both values of each binary. One that fails fixes it, and what follows from both holds for good.

A column that both values fix, at two values of its own, is replaced by the binary.
"""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import ints
from cython.cimports.ipm.presolve.decimals import Number
from cython.cimports.ipm.presolve.integer.aggregation import follow_binary
from cython.cimports.ipm.presolve.integer.lifting import lift_rows, note_peaks
from cython.cimports.ipm.presolve.integer.propagation import narrow
from cython.cimports.ipm.presolve.integer.trial import Trial
from cython.cimports.ipm.presolve.layout import Interval
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.workspace import Workspace

from ipm.core.arrays import Indices
from ipm.core.stop import keep_to

# Effort is counted in entries read. The more rows a program has, the dearer its search, and the more probing is worth.
# It may read the matrix once for so many rows, within limits, and then only what its successes earn.
ROWS_PER_READING = cython.declare(cython.longlong, 20)
LEAST_READINGS = cython.declare(cython.longlong, 10)
MOST_UNEARNED = cython.declare(cython.longlong, 20_000_000)
# An entry that it removes earns as much as there are rows, within these limits. One that it lifts earns the least.
LEAST_REWARD = cython.declare(cython.longlong, 300)
MOST_REWARD = cython.declare(cython.longlong, 10_000)
MOST_EFFORT = cython.declare(cython.longlong, 1_000_000_000)
EFFORT_BETWEEN_CLOCKS = cython.declare(cython.longlong, 2_000_000)
# A sweep ends once it has settled this share of the columns, so that the next one reads less.
SETTLED_SHARE = cython.declare(cython.double, 0.2)

Follower = cython.struct(column=cython.int, binary=cython.int, low=cython.double, high=cython.double)


@cython.final
@cython.cclass
class Prober(Scratch):
    """It takes the longest columns or the shortest, whichever have paid better. Each sweep goes on from the last."""

    work: Workspace
    trial: Trial
    deadline: cython.double
    spent: cython.longlong
    allowed: cython.longlong
    reward: cython.longlong
    ranking: object
    switches = cython.declare(object)
    taken: cython.int[2]  # from each end of the ranking
    debts: cython.longlong[2]
    settled: cython.int
    raised: cython.pointer[Interval]  # the bounds with the binary at 1, of the columns that are `seen_by` it
    seen_by: cython.p_int
    shared: cython.p_int
    followers: cython.pointer[Follower]
    follower_count: cython.int
    is_follower: cython.p_int
    peaks: cython.p_double

    def __init__(
        self, work: Workspace, switches: Indices, deadline: cython.double, least_effort: cython.longlong
    ) -> None:
        self.work, self.switches, self.deadline = work, switches, deadline
        self.raised = cython.cast(cython.pointer[Interval], self.zeros(work.n, cython.sizeof(Interval)))
        self.followers = cython.cast(cython.pointer[Follower], self.zeros(work.n, cython.sizeof(Follower)))
        self.seen_by, self.shared = self.new_ints(work.n), self.new_ints(work.n)
        self.is_follower = self.new_ints(work.n)
        self.peaks = cython.cast(cython.p_double, self.zeros(2 * work.m, cython.sizeof(cython.double)))
        sizes = np.empty(work.n, np.int32)
        size = ints(sizes, work.n)
        entries: cython.longlong = 0
        for j in range(work.n):
            size[j] = -work.columns[j].size
            entries += work.columns[j].size
        self.ranking = sizes.argsort(kind="stable").astype(np.int32)
        readings = max(work.rows_left // ROWS_PER_READING, LEAST_READINGS)
        self.allowed = least_effort + min(readings * entries, MOST_UNEARNED)
        self.reward = min(max(work.rows_left, LEAST_REWARD), MOST_REWARD)

    def sweep(self) -> None:
        work, order = self.work, ints(self.ranking, self.work.n)
        if self.spent > min(self.allowed, MOST_EFFORT):
            return
        trial = self.trial = Trial(work, self.switches)
        self.settled = self.follower_count = 0
        for j in range(work.n):
            self.seen_by[j], self.is_follower[j] = -1, False
        clock: cython.longlong = 0
        for _ in range(work.n):
            is_spent: cython.bint = self.spent + trial.effort > min(self.allowed, MOST_EFFORT)
            if is_spent or work.suspect or self.settled > 100 + SETTLED_SHARE * work.columns_left:
                break
            if trial.effort >= clock:
                keep_to(self.deadline)
                clock = trial.effort + EFFORT_BETWEEN_CLOCKS
            if self.taken[0] + self.taken[1] == work.n:
                self.taken[0] = self.taken[1] = self.debts[0] = self.debts[1] = 0
            end: cython.int = self.debts[1] < self.debts[0]
            j = order[work.n - 1 - self.taken[1] if end else self.taken[0]]
            self.taken[end] += 1
            bounds = trial.bounds[j]
            if work.columns[j].alive and work.integer[j] and bounds.lower == 0 and bounds.upper == 1:
                self.debts[end] -= trial.effort - self.allowed
                work.suspect = not self.is_follower[j] and not self.probe(j)
                self.debts[end] += trial.effort - self.allowed
        self.spent += trial.effort
        self.allowed = min(self.allowed, self.spent + MOST_UNEARNED)
        self.apply()

    @cython.cfunc
    @cython.exceptval(check=False)
    def count_settled(self, j: cython.int) -> cython.void:
        self.settled += 1
        self.allowed += self.reward * self.work.columns[j].size

    @cython.cfunc
    @cython.exceptval(check=False)
    def probe(self, j: cython.int) -> cython.bint:
        """False if neither value is possible."""
        trial = self.trial
        trial.narrow(j, 1.0, 1.0)
        can_rise = trial.propagate()
        for k in trial.moved[: trial.moved_count]:
            self.seen_by[k], self.raised[k] = j, trial.bounds[k]
        if can_rise:
            note_peaks(trial, j, self.peaks + self.work.m)
        trial.undo()
        trial.narrow(j, 0.0, 0.0)
        can_fall = trial.propagate()
        if can_rise and can_fall:
            count = self.compare(j)
            note_peaks(trial, j, self.peaks)
            trial.undo()
            self.allowed += LEAST_REWARD * lift_rows(trial, j, self.peaks, self.peaks + self.work.m)
            for k in self.shared[:count]:
                trial.narrow(k, self.raised[k].lower, self.raised[k].upper)
        elif can_rise:
            trial.undo()
            trial.narrow(j, 1.0, 1.0)
        if not (can_rise or can_fall) or not trial.propagate():
            return False
        for k in trial.moved[: trial.moved_count]:
            if trial.bounds[k].lower == trial.bounds[k].upper:
                self.count_settled(k)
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
                self.count_settled(k)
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
