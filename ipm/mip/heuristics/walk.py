# cython: infer_types=True
"""A local search on weighted violations, after feasibility jump (Luteberget and Sartor, 2023) and Local-MIP (Lin, Zou
and Cai, 2024).

Each move takes a few violated rows, and lets the best of their variables jump to the value that meets its row. Where no
move helps, the violated rows gain weight. The objective is one more row, whose side falls with each plan.

Where a row says to choose one of some binaries, a move changes the choice: two variables jump at once.
"""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.domain import Domain
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, ceil, fabs, floor
from cython.cimports.libc.string import memcpy, memset

from ipm.core.arrays import Floats
from ipm.core.stop import keep_to

MET = cython.declare(double, 1e-7)
# The rows that a move looks at. Some models want many quick moves and others few good ones, so the numbers take turns.
SAMPLED_ROWS = (3, 1, 10)
# A move weighs so many variables in a row, and reads so far along it to find them.
SAMPLED_VARIABLES = cython.declare(cython.int, 50)
LONGEST_SCAN = cython.declare(cython.int, 3000)
# So many others are weighed in the place of a chosen variable.
SAMPLED_CHOICES = cython.declare(cython.int, 16)
# A variable does not turn back for at least so many moves, and for up to so many more.
LEAST_TABU = cython.declare(cython.int, 1)
MORE_TABU = cython.declare(cython.int, 3)
# Missing a row at all counts as much as missing it by so many of its mean entries.
ANY_MISS = cython.declare(double, 2.0)
# Where the objective has no steps, the next plan must be better by this share.
LEAST_GAIN = cython.declare(double, 1e-4)
MOVE_WORK = cython.declare(cython.int, 30)
WORK_BETWEEN_POLLS = cython.declare(cython.longlong, 2_000_000)

Row = cython.struct(activity=double, lower=double, upper=double, weight=double, unit=double, miss=double)


@cython.final
@cython.cclass
class Walk(Owner):
    """A point within some bounds, for the rows of a domain. Row m is the objective, and `work` counts the entries read.

    `violated` lists the `count` rows that the point misses, and `place[i]` is where row i is in it, plus one.
    """

    work = cython.declare(cython.longlong, visibility="readonly")
    count = cython.declare(cython.int, visibility="readonly")
    domain: Domain
    arrays: tuple
    best: Floats
    x: cython.p_double
    kept: cython.p_double
    lower: cython.p_double
    upper: cython.p_double
    cost: cython.p_double
    costed_value: cython.p_double
    costed: cython.p_int
    rows: cython.pointer[Row]
    violated: cython.p_int
    place: cython.p_int
    resting: cython.p_longlong  # for each variable, the moves until which it may not fall, and not rise
    group: cython.p_int  # for each variable, the row of its choice, or -1
    holder: cython.p_int  # for each such row, the variable that was chosen last
    costed_count: cython.int
    partner: cython.int
    moves: cython.longlong
    turns: cython.int
    sampled_rows: cython.int
    kept_objective: double
    chosen: cython.int
    chosen_value: double
    chosen_gain: double
    step: double
    seed: cython.ulonglong

    def __init__(
        self, domain: Domain, bounds: tuple[Floats, Floats], start: Floats, step: double, seed: cython.ulonglong
    ) -> None:
        """The integers of the start are rounded. The objective moves in multiples of `step`, unless that is 0."""
        m, n, form = domain.m, domain.n, domain.form
        lower, upper, costed = bounds[0].copy(), bounds[1].copy(), np.flatnonzero(form.c).astype(np.int32)
        values, costs = np.clip(np.where(domain.integers, np.rint(start), start), lower, upper), form.c[costed]
        self.domain, self.step, self.seed, self.best = domain, step, seed, np.empty(n)
        self.arrays, self.costed_count = (values, lower, upper, costed, costs), len(costed)
        self.x, self.lower, self.upper = doubles(values, n), doubles(lower, n), doubles(upper, n)
        self.cost, self.costed, self.costed_value = doubles(form.c, n), ints(costed, 0), doubles(costs, 0)
        self.rows = cython.cast(cython.pointer[Row], self.allocate(m + 1, cython.sizeof(Row)))
        self.resting = cython.cast(cython.p_longlong, self.allocate(2 * n, cython.sizeof(cython.longlong)))
        self.violated, self.place = self.new_ints(m + 1), self.new_ints(m + 1)
        self.kept = doubles(self.best, n)
        for i in range(m):
            first, length = domain.row_start[i], domain.row_start[i + 1] - domain.row_start[i]
            self.rows[i].lower, self.rows[i].upper = domain.row_lower[i], domain.row_upper[i]
            self.add_row(i, domain.row_index + first, domain.row_value + first, length)
        self.group, self.holder = self.new_ints(n), self.new_ints(m)
        memset(self.group, -1, n * cython.sizeof(cython.int))
        for i in range(m):
            self.add_choice(i)
        self.rows[m].lower, self.rows[m].upper = -INFINITY, INFINITY
        self.add_row(m, self.costed, self.costed_value, self.costed_count)

    def search(
        self, cutoff: double, patience: cython.longlong, most: cython.longlong, deadline: double
    ) -> Floats | None:
        """Walk on until `patience` entries have been read with no better plan, or `most` in all.

        Returns the best point below the cutoff that met every row, if there was one.
        """
        m, goal = self.domain.m, cutoff - self.domain.form.offset
        self.kept_objective = INFINITY
        if not self.count:
            self.keep()
        self.rows[m].upper = min(self.rows[m].upper, goal)
        self.update(m, 0.0)
        last = self.work + most
        end = min(last, self.work + patience) if self.costed_count or self.kept_objective == INFINITY else 0
        while self.work < end:
            keep_to(deadline)
            pause = self.work + min(patience // 3 + 1, WORK_BETWEEN_POLLS)
            self.sampled_rows = SAMPLED_ROWS[self.turns % len(SAMPLED_ROWS)]
            self.turns += 1
            with cython.nogil:
                while self.work < min(pause, end):
                    if self.count:
                        self.advance()
                    else:
                        self.keep()
                        end = min(last, self.work + patience) if self.costed_count else 0
        return self.best.copy() if self.kept_objective < goal else None

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_row(
        self, i: cython.int, index: cython.p_const_int, value: cython.p_const_double, length: cython.int
    ) -> cython.void:
        activity, size = 0.0, 0.0
        for k in range(length):
            activity += value[k] * self.x[index[k]]
            size += fabs(value[k])
        self.rows[i].weight, self.rows[i].unit = 1.0, length / size if size > 0.0 else 1.0
        self.update(i, activity)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_choice(self, i: cython.int) -> cython.void:
        """Make a group of a row if it is a choice among binaries that are in no other group."""
        first, last, side = self.domain.row_start[i], self.domain.row_start[i + 1], self.rows[i].upper
        for k in range(first, last):
            j = self.domain.row_index[k]
            is_binary: cython.bint = self.domain.integer[j] and self.lower[j] >= 0.0 and self.upper[j] <= 1.0
            if not (self.rows[i].lower == side == self.domain.row_value[k] and is_binary and self.group[j] < 0):
                return
        for k in range(first, last):
            j = self.domain.row_index[k]
            self.group[j] = i
            if self.x[j] == 1.0 or k == first:
                self.holder[i] = j

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self) -> cython.void:
        """Move each variable with a cost as far as the rows allow (1-opt), keep the plan, and ask for a better one."""
        for k in range(self.costed_count):
            j = self.costed[k]
            if 0.0 < (room := self.room(j, -1.0 if self.cost[j] > 0.0 else 1.0)) < INFINITY:
                self.move(j, self.x[j] - room if self.cost[j] > 0.0 else self.x[j] + room)
        memcpy(self.kept, self.x, self.domain.n * cython.sizeof(double))
        self.work += MOVE_WORK + self.costed_count + self.domain.n // 4
        goal = self.rows + self.domain.m
        self.kept_objective = goal.activity
        goal.upper = goal.activity - max(self.step, LEAST_GAIN * fabs(goal.activity), 10 * MET / goal.unit)
        self.update(self.domain.m, 0.0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def room(self, j: cython.int, sign: double) -> double:
        room: double = self.upper[j] - self.x[j] if sign > 0.0 else self.x[j] - self.lower[j]
        least: double = 1.0 - MET if self.domain.integer[j] else MET
        for k in range(self.domain.start[j], self.domain.start[j + 1]):
            if room < least:
                return 0.0
            row, rate = self.rows + self.domain.index[k], sign * self.domain.value[k]
            room = min(room, ((row.upper if rate > 0.0 else row.lower) - row.activity) / rate)
            self.work += 2
        return floor(room + 0.01 * MET) if self.domain.integer[j] else room

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def advance(self) -> cython.void:
        self.moves += 1
        self.work += MOVE_WORK
        self.chosen, self.chosen_gain = -1, -INFINITY
        for k in range(min(self.sampled_rows, self.count)):
            self.weigh_row(self.violated[self.random(self.count) if self.count > self.sampled_rows else k])
        if self.chosen_gain <= 0.0:
            for k in range(self.count):
                self.rows[self.violated[k]].weight += 1.0
            self.work += self.count
        if self.chosen >= 0:
            if self.partner >= 0:
                self.jump(self.partner, 1.0 - self.x[self.partner])
            self.jump(self.chosen, self.chosen_value)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def jump(self, j: cython.int, target: double) -> cython.void:
        self.resting[2 * j + (target < self.x[j])] = self.moves + LEAST_TABU + self.random(MORE_TABU)
        self.move(j, target)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh_row(self, i: cython.int) -> cython.void:
        """Weigh the jumps that would meet a row, from a random place in it on, and choose the best so far."""
        index: cython.p_const_int = self.costed
        value: cython.p_const_double = self.costed_value
        length, row, weighed = self.costed_count, self.rows + i, cython.cast(cython.int, 0)
        if i < self.domain.m:
            first = self.domain.row_start[i]
            index, value = self.domain.row_index + first, self.domain.row_value + first
            length = self.domain.row_start[i + 1] - first
        lack: double = min(max(row.activity, row.lower), row.upper) - row.activity
        k: cython.int = self.random(max(length, 1))
        for _ in range(min(length, LONGEST_SCAN)):
            k = k + 1 if k + 1 < length else 0
            j = index[k]
            rises: cython.bint = lack * value[k] > 0.0
            self.work += 1
            if self.x[j] == (self.upper[j] if rises else self.lower[j]) or self.resting[2 * j + rises] > self.moves:
                continue
            jump: double = lack / value[k]
            if self.domain.integer[j]:
                jump = max(ceil(jump - MET), 1.0) if rises else min(floor(jump + MET), -1.0)
            target: double = min(max(self.x[j] + jump, self.lower[j]), self.upper[j])
            group = self.group[j]
            if group >= 0 and self.rows[group].miss == 0.0 and self.x[self.holder[group]] == 1.0:
                weighed += self.weigh_changes(group, j)
            else:
                self.consider(j, target, -1, self.gain(j, target - self.x[j]))
                weighed += 1
            if weighed >= SAMPLED_VARIABLES:
                break

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh_changes(self, group: cython.int, j: cython.int) -> cython.int:
        """Weigh choosing j instead, or if it is the holder, some of the others. Returns how many were weighed."""
        holder, first = self.holder[group], self.domain.row_start[group]
        length: cython.int = self.domain.row_start[group + 1] - first
        if self.lower[holder] == 1.0 or self.resting[2 * holder] > self.moves:
            return 0
        leaving: double = self.gain(holder, -1.0)
        count: cython.int = min(length, SAMPLED_CHOICES) if j == holder else 1
        at: cython.int = self.random(length)
        self.pretend(holder, -1.0)
        for k in range(count):
            other = self.domain.row_index[first + (at + k) % length] if j == holder else j
            if other != holder and self.upper[other] == 1.0 and self.resting[2 * other + 1] <= self.moves:
                self.consider(other, 1.0, holder, leaving + self.gain(other, 1.0))
        self.pretend(holder, 1.0)
        return count + 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def consider(self, j: cython.int, target: double, partner: cython.int, gain: double) -> cython.void:
        if gain > self.chosen_gain:
            self.chosen, self.chosen_value, self.partner, self.chosen_gain = j, target, partner, gain

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pretend(self, j: cython.int, jump: double) -> cython.void:
        """Show a jump in the rows, but not in the list of the violated."""
        last: cython.int = self.domain.start[j + 1]
        for k in range(self.domain.start[j], last + 1):
            row = self.rows + (self.domain.index[k] if k < last else self.domain.m)
            row.activity += jump * (self.domain.value[k] if k < last else self.cost[j])
            row.miss = _miss(row, 0.0)
        self.work += last + 1 - self.domain.start[j]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def gain(self, j: cython.int, jump: double) -> double:
        """The fall in weighted violation. A cost that stays within the goal only breaks ties."""
        row, index, value = self.rows + self.domain.m, self.domain.index, self.domain.value
        rise: double = jump * self.cost[j]
        total: double = row.weight * (row.miss - _miss(row, rise)) - 1e-3 * rise * row.unit / (
            1 + fabs(rise * row.unit)
        )
        for k in range(self.domain.start[j], self.domain.start[j + 1]):
            row = self.rows + index[k]
            total += row.weight * (row.miss - _miss(row, jump * value[k]))
        self.work += 4 + self.domain.start[j + 1] - self.domain.start[j]
        return total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, j: cython.int, target: double) -> cython.void:
        jump: double = target - self.x[j]
        for k in range(self.domain.start[j], self.domain.start[j + 1]):
            self.update(self.domain.index[k], jump * self.domain.value[k])
        self.update(self.domain.m, jump * self.cost[j])
        self.x[j] = target
        if self.group[j] >= 0 and target == 1.0:
            self.holder[self.group[j]] = j
        self.work += self.domain.start[j + 1] - self.domain.start[j]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update(self, i: cython.int, change: double) -> cython.void:
        row = self.rows + i
        row.activity += change
        row.miss = _miss(row, 0.0)
        if row.miss > 0.0 and not self.place[i]:
            self.violated[self.count] = i
            self.count += 1
            self.place[i] = self.count
        elif self.place[i] and row.miss == 0.0:
            self.count -= 1
            last = self.violated[self.count]
            self.violated[self.place[i] - 1] = last
            self.place[last] = self.place[i]
            self.place[i] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def random(self, count: cython.int) -> cython.int:
        """Below `count`, from Knuth's linear congruential generator."""
        self.seed = self.seed * cython.cast(cython.ulonglong, 6364136223846793005) + 1
        return cython.cast(cython.int, ((self.seed >> 32) * count) >> 32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _miss(row: cython.pointer[Row], change: double) -> double:
    """What a row would count against the point after a change of its activity, before its weight."""
    excess: double = max(row.lower - row.activity - change, row.activity + change - row.upper)
    return ANY_MISS + excess * row.unit if excess > MET else 0.0
