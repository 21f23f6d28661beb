# cython: infer_types=True
# mypy: disable-error-code="valid-type, attr-defined, has-type"
"""Bounds on trial: propagation that leaves the workspace alone, and can be undone or kept."""

import cython
from cython.cimports.ipm.native.pointers import ints
from cython.cimports.ipm.presolve.decimals import DATA_ROUNDING, GIVE, LARGEST_BOUND, ROUNDOFF, is_whole
from cython.cimports.ipm.presolve.integer.trial import Side
from cython.cimports.ipm.presolve.layout import Interval, finite, limits_of
from cython.cimports.ipm.presolve.reach import limit_of, sign_of
from cython.cimports.ipm.presolve.tape import Scratch
from cython.cimports.ipm.presolve.workspace import SLACK, Workspace
from cython.cimports.libc.math import INFINITY, fabs, floor

from ipm.core.arrays import Indices

# A continuous bound moves only by this share of its range or more.
LEAST_PROGRESS = cython.declare(cython.double, 0.1)
# Rows can push wide integers for long, so one propagation reads each side this often on average.
MOST_VISITS = cython.declare(cython.longlong, 2)


@cython.final
@cython.cclass
class Trial(Scratch):
    """Side s of row i has the number 2 i + s. `moved` lists the columns whose bounds differ from the settled ones."""

    def __init__(self, work: Workspace, switches: Indices) -> None:
        self.work = work
        self.bounds = cython.cast(cython.pointer[Interval], self.zeros(work.n, 2 * cython.sizeof(Interval)))
        self.sides = cython.cast(cython.pointer[Side], self.zeros(work.m, 4 * cython.sizeof(Side)))
        self.settled_bounds, self.settled_sides = self.bounds + work.n, self.sides + 2 * work.m
        self.moved, self.touched, self.queue = (
            self.new_ints(work.n),
            self.new_ints(2 * work.m),
            self.new_ints(2 * work.m),
        )
        for j in range(work.n):
            self.bounds[j] = self.settled_bounds[j] = limits_of(work.columns + j)
        for s in range(2 * work.m):
            self.sides[s].room = INFINITY
            if work.rows[s // 2].alive:
                reach = work.reach(s // 2)
                self.sides[s] = Side(reach.room[s & 1].value, reach.widest, reach.endless[s & 1], False, False)
            self.settled_sides[s] = self.sides[s]
        count: cython.int = switches.shape[1]
        self.binary = ints(switches, 3 * count)
        self.on, self.slack = self.binary + count, self.binary + 2 * count
        self.first_switch, self.next_switch = self.new_ints(work.n), self.new_ints(count)
        for k in range(count):
            if work.columns[self.slack[k]].alive and work.locks[self.slack[k]] & SLACK:
                self.next_switch[k] = self.first_switch[self.binary[k]]
                self.first_switch[self.binary[k]] = self.first_switch[self.slack[k]] = k + 1

    def narrow(self, j: cython.int, lower: cython.double, upper: cython.double) -> cython.void:
        """Intersect the bounds of column j with these, which must leave it a value."""
        old, settled = self.bounds[j], self.settled_bounds[j]
        switch: cython.int = self.first_switch[j] - 1
        if switch >= 0 and self.slack[switch] == j and lower > 0:  # its row cannot hold, so the switch is off
            if lower > GIVE and old.upper > 0:
                self.narrow(self.binary[switch], 1 - self.on[switch], 1 - self.on[switch])
            return
        if (lower > old.lower or upper < old.upper) and old.lower == settled.lower and old.upper == settled.upper:
            self.moved[self.moved_count] = j
            self.moved_count += 1
        if lower > old.lower:
            self.bounds[j].lower = lower
            self.use_room(j, 1.0, old.lower, lower)
        if upper < old.upper:
            self.bounds[j].upper = upper
            self.use_room(j, -1.0, -old.upper, -upper)
        while switch >= 0 and self.binary[switch] == j:
            if self.bounds[j].lower == self.bounds[j].upper == self.on[switch]:
                self.narrow(self.slack[switch], 0.0, 0.0)
            switch = self.next_switch[switch] - 1

    def use_room(self, j: cython.int, direction: cython.double, old: cython.double, new: cython.double) -> cython.void:
        """The least value of direction * x[j] has risen."""
        column, capacity = self.work.columns + j, 2 * self.work.m
        ends: cython.int = not finite(old)
        step = new if ends else new - old
        self.effort += column.size
        for cell in column.cells[: column.size]:
            s: cython.int = 2 * cell.index + (direction * cell.value < 0)
            side = self.sides + s
            if side.room == INFINITY:
                continue
            if not side.touched:
                side.touched, self.touched[self.touched_count] = True, s
                self.touched_count += 1
            side.room -= fabs(cell.value) * step
            side.endless -= ends
            if side.room < side.widest and side.endless <= 1 and not side.queued:
                end: cython.int = self.head + self.waiting
                if side.room < -GIVE and side.endless == 0:  # it will end the trial, so it goes first
                    end = self.head = self.head - 1 if self.head else capacity - 1
                side.queued, self.queue[end if end < capacity else end - capacity] = True, s
                self.waiting += 1

    def propagate(self) -> cython.bint:
        """False if a row cannot be met."""
        visits: cython.longlong = MOST_VISITS * (2 * self.work.rows_left + 50)
        is_open: cython.bint = True
        while self.waiting:
            s = self.queue[self.head]
            self.head = self.head + 1 if self.head + 1 < 2 * self.work.m else 0
            self.waiting -= 1
            self.sides[s].queued = False
            visits -= 1
            is_open = is_open and (visits < 0 or self.read(s))
        return is_open

    def read(self, s: cython.int) -> cython.bint:
        """Sum the side afresh, and bound its columns. Every conclusion allows for the `noise` in the room."""
        bounds, integer, sign = self.bounds, self.work.integer, sign_of(s & 1)
        row = self.work.rows + s // 2
        room = sign * limit_of(row, s & 1)
        terms, widest, endless = fabs(room), 0.0, 0
        is_exact: cython.bint = is_whole(room)
        self.effort += row.size
        for cell in row.cells[: row.size]:
            bound = bounds[cell.index].lower if sign * cell.value > 0 else bounds[cell.index].upper
            if not finite(bound):
                endless += 1
            elif bound != 0:
                room -= sign * cell.value * bound
                terms += fabs(cell.value * bound)
                is_exact = is_exact and is_whole(bound) and is_whole(cell.value)
        noise = self.work.doubts[s // 2].sides[s & 1]
        if not is_exact or terms > 9e15:
            noise += (DATA_ROUNDING + ROUNDOFF * (row.size + 2)) * terms
        room += noise
        if endless == 0 and room < -GIVE:
            return False
        room = room if endless else max(room, 0.0)
        for cell in row.cells[: row.size if endless <= 1 else 0]:
            j, size = cell.index, fabs(cell.value)
            rises: cython.bint = sign * cell.value > 0
            least, most = (bounds[j].lower, bounds[j].upper) if rises else (-bounds[j].upper, -bounds[j].lower)
            if (not finite(least)) if endless else size * (most - least) > room:
                start: cython.double = 0.0 if endless else least
                limit: cython.double = start + room / size
                error = 2 * DATA_ROUNDING * (fabs(start) + fabs(room) / size)
                if integer[j]:
                    limit = floor(limit + error + min(GIVE / size, 0.5))
                elif room != 0 and not (noise == 0 and size == 1 and is_whole(start)):
                    limit += error
                progress = max(LEAST_PROGRESS * min(most - least, max(fabs(most), 1.0)), 1e3 * GIVE)
                if fabs(limit) < LARGEST_BOUND and (integer[j] or not finite(most) or limit < most - progress):
                    self.narrow(j, -INFINITY if rises else 0.0 - limit, limit if rises else INFINITY)
            widest = max(widest, size * (bounds[j].upper - bounds[j].lower))
        self.sides[s].widest = widest if endless <= 1 else INFINITY
        return True

    def refresh(self, s: cython.int) -> cython.void:
        """The side has changed in the workspace, while no trial was open."""
        row, sign = self.work.rows + s // 2, sign_of(s & 1)
        side: Side = Side(sign * limit_of(row, s & 1), INFINITY, 0, False, False)
        for cell in row.cells[: row.size]:
            bound = self.bounds[cell.index].lower if sign * cell.value > 0 else self.bounds[cell.index].upper
            side.room -= sign * cell.value * bound if finite(bound) else 0.0
            side.endless += not finite(bound)
        self.sides[s] = self.settled_sides[s] = side

    def undo(self) -> cython.void:
        for j in self.moved[: self.moved_count]:
            self.bounds[j] = self.settled_bounds[j]
        for s in self.touched[: self.touched_count]:
            self.sides[s] = self.settled_sides[s]
        self.moved_count = self.touched_count = 0

    def commit(self) -> cython.void:
        for j in self.moved[: self.moved_count]:
            self.settled_bounds[j] = self.bounds[j]
        for s in self.touched[: self.touched_count]:
            self.sides[s].touched = False
            self.settled_sides[s] = self.sides[s]
        self.moved_count = self.touched_count = 0
