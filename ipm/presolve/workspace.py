# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The program while presolve edits it: a matrix held by rows and by columns, and the lines that await the rules.

Every edit takes constant time per nonzero. A line is queued once its changes pay for reading it again, so a long row
is not read anew for each entry that it loses. What is left of superlinear work is charged to `work_left`, and presolve
stops when that is spent: the program is whole and equivalent after every step.
"""

import cython
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from cython.cimports.ipm.presolve.decimals import Number, minus
from cython.cimports.ipm.presolve.layout import (
    ROUNDING,
    VIOLATION,
    Activity,
    Cell,
    Extreme,
    Interval,
    Line,
    Tightening,
    finite,
    limits_of,
)
from cython.cimports.ipm.presolve.reach import Reach, limit_of, measure, set_side, side_of
from cython.cimports.ipm.presolve.tape import Tape, release, take
from cython.cimports.ipm.presolve.workspace import Queue
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcpy

from ipm.core.form import GeneralForm

# One change pays for reading this many entries of its line again.
ENTRIES_PER_CHANGE = cython.declare(cython.longlong, 24)
# Entries that presolve may read, per nonzero and line.
WORK_PER_ENTRY = cython.declare(cython.longlong, 200)
# A bound this large would swamp the other terms of an activity, so it counts as none there.
HUGE_BOUND = cython.declare(cython.double, 1e10)
# A sum of coefficients this much smaller than its terms is the rounding error of earlier substitutions.
CANCELLED = cython.declare(cython.double, 1e-11)
# A few units in the last place.
LAST_DIGITS = cython.declare(cython.double, 1e-15)


@cython.final
@cython.cclass
class Workspace:
    def __init__(self, form: GeneralForm) -> None:
        m: cython.int = form.A.shape[0]
        n: cython.int = form.A.shape[1]
        count: cython.Py_ssize_t = check_compressed(form.A.indptr, form.A.indices, n, m)
        starts, indices, values = ints(form.A.indptr, n + 1), ints(form.A.indices, count), doubles(form.A.data, count)
        c, lower, upper = doubles(form.c, n), doubles(form.lower, n), doubles(form.upper, n)
        row_lower, row_upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
        self.m = self.rows_left = m
        self.n = self.columns_left = n
        self.offset, self.tape, self.impossible_row = form.offset, Tape(), -1
        self.work_left = WORK_PER_ENTRY * (count + m + n + 1)
        self.rows = cython.cast(cython.pointer[Line], self.allocate(m * cython.sizeof(Line)))
        self.columns = cython.cast(cython.pointer[Line], self.allocate(n * cython.sizeof(Line)))
        self.activities = cython.cast(cython.pointer[Activity], self.allocate(m * cython.sizeof(Activity)))
        self.row_queue = Queue(cython.cast(cython.p_int, self.allocate(m * cython.sizeof(cython.int))), m, 0, 0)
        self.column_queue = Queue(cython.cast(cython.p_int, self.allocate(n * cython.sizeof(cython.int))), n, 0, 0)
        cells = cython.cast(cython.pointer[Cell], self.allocate(2 * count * cython.sizeof(Cell)))
        with cython.nogil:
            for i in range(m):
                self.rows[i] = Line(cython.NULL, 0, 0, row_lower[i], row_upper[i], 0.0, 0.0, 1, True, False, False)
                self.suspect |= _is_empty(row_lower[i], row_upper[i])
            for j in range(n):
                self.columns[j] = Line(cython.NULL, 0, 0, lower[j], upper[j], c[j], 0.0, 1, True, False, False)
                self.suspect |= _is_empty(lower[j], upper[j])
            self.load_matrix(starts, indices, values, cells)

    def __dealloc__(self) -> None:
        release(cython.address(self.arena))

    def allocate(self, size: cython.size_t) -> cython.p_void:
        """Memory that lives as long as the workspace."""
        memory = take(cython.address(self.arena), size // 8 * 8 + 8)
        if memory == cython.NULL:
            raise MemoryError(f"Presolve could not allocate {size} bytes. Solve with presolve=False.")
        return memory

    def load_matrix(
        self,
        starts: cython.p_const_int,
        indices: cython.p_const_int,
        values: cython.p_const_double,
        cells: cython.pointer[Cell],
    ) -> cython.void:
        for k in range(starts[self.n]):
            self.rows[indices[k]].capacity += 1
        for i in range(self.m):
            self.rows[i].cells = cells
            cells += self.rows[i].capacity
        for j in range(self.n):
            column = self.columns + j
            column.cells, column.capacity = cells + starts[j], starts[j + 1] - starts[j]
            for k in range(starts[j], starts[j + 1]):
                if values[k] != 0:
                    _link(self.rows + indices[k], indices[k], column, j, values[k])

    def report(self, rule: cython.p_const_char) -> cython.void:
        """Show the observer, if there is one, what this rule has changed. It returns whether to halt."""
        if self.known != cython.NULL and (self.edits != self.reported or self.suspect):
            self.reported = self.edits
            with cython.gil:
                self.suspect |= cython.cast(cython.bint, self.observer(rule.decode()))

    def halted(self) -> cython.bint:
        return self.suspect or self.work_left < 0 or self.tape.out_of_memory

    def touch_row(self, i: cython.int) -> cython.void:
        self.edits += 1
        _touch(cython.address(self.row_queue), self.rows + i, i)

    def queue_row(self, i: cython.int) -> cython.void:
        _push(cython.address(self.row_queue), self.rows + i, i)

    def touch_column(self, j: cython.int) -> cython.void:
        self.edits += 1
        _touch(cython.address(self.column_queue), self.columns + j, j)

    def announce_bounds(self, j: cython.int) -> cython.void:
        """Tell the rows of column j that its bounds have moved, if they have."""
        column = self.columns + j
        if column.moved:
            column.moved = False
            self.work_left -= column.size
            for cell in column.cells[: column.size]:
                self.touch_row(cell.index)

    def touch_columns_of(self, i: cython.int) -> cython.void:
        self.work_left -= self.rows[i].size
        for cell in self.rows[i].cells[: self.rows[i].size]:
            self.touch_column(cell.index)

    def queue_all_changed(self) -> cython.void:
        """Queue the lines whose changes were too few to do so."""
        for i in range(self.m):
            if self.rows[i].changes > 0 and self.rows[i].alive:
                _push(cython.address(self.row_queue), self.rows + i, i)
        for j in range(self.n):
            if self.columns[j].changes > 0 and self.columns[j].alive:
                _push(cython.address(self.column_queue), self.columns + j, j)

    def next_row(self) -> cython.int:
        return _pop(cython.address(self.row_queue), self.rows)

    def next_column(self) -> cython.int:
        return _pop(cython.address(self.column_queue), self.columns)

    def remove_row(self, i: cython.int) -> cython.void:
        row = self.rows + i
        for k in range(row.size):
            _unlink(self.columns + row.cells[k].index, row.cells[k].twin, self.rows)
            self.touch_column(row.cells[k].index)
        row.size, row.alive = 0, False
        self.rows_left -= 1

    def remove_column(self, j: cython.int) -> cython.void:
        column = self.columns + j
        for k in range(column.size):
            _unlink(self.rows + column.cells[k].index, column.cells[k].twin, self.columns)
            self.touch_row(column.cells[k].index)
        column.size, column.alive = 0, False
        self.columns_left -= 1
        self.edits += 1

    def remove_entry(self, i: cython.int, position: cython.int) -> cython.void:
        """Remove the entry at this position of row i."""
        cell = self.rows[i].cells[position]
        _unlink(self.rows + i, position, self.columns)
        _unlink(self.columns + cell.index, cell.twin, self.rows)
        self.touch_row(i)
        self.touch_column(cell.index)

    def find(self, i: cython.int, j: cython.int) -> cython.int:
        """The position of column j within row i, or -1."""
        row, column = self.rows + i, self.columns + j
        self.work_left -= 1 + min(row.size, column.size) // 4
        if row.size <= column.size:
            for k in range(row.size):
                if row.cells[k].index == j:
                    return k
        else:
            for k in range(column.size):
                if column.cells[k].index == i:
                    return column.cells[k].twin
        return -1

    def add_to_entry(self, i: cython.int, j: cython.int, amount: cython.double) -> cython.void:
        row, column = self.rows + i, self.columns + j
        position = self.find(i, j)
        if position >= 0:
            cell = row.cells + position
            cell.value += amount
            column.cells[cell.twin].value = cell.value
            if fabs(cell.value) <= CANCELLED * fabs(amount):
                self.remove_entry(i, position)
        elif amount != 0 and self.make_room(row) and self.make_room(column):
            _link(row, i, column, j, amount)
        self.touch_row(i)
        self.touch_column(j)

    def set_entry(self, i: cython.int, j: cython.int, value: cython.double) -> cython.void:
        row, column = self.rows + i, self.columns + j
        position = self.find(i, j)
        if position >= 0 and value == 0:
            self.remove_entry(i, position)
        elif position >= 0:
            row.cells[position].value = column.cells[row.cells[position].twin].value = value
        elif value != 0 and self.make_room(row) and self.make_room(column):
            _link(row, i, column, j, value)
        self.touch_row(i)
        self.touch_column(j)

    def make_room(self, line: cython.pointer[Line]) -> cython.bint:
        """See that the line can take one more entry."""
        if line.size < line.capacity:
            return True
        capacity: cython.int = line.size + min(line.size + 2, 2147483647 - line.size)
        cells = cython.cast(cython.pointer[Cell], take(cython.address(self.arena), capacity * cython.sizeof(Cell)))
        if cells == cython.NULL:
            self.tape.out_of_memory = True
            return False
        memcpy(cells, line.cells, line.size * cython.sizeof(Cell))
        line.cells, line.capacity = cells, capacity
        return True

    def shift_sides(self, i: cython.int, amount: cython.double) -> cython.void:
        """Move a constant term out of row i."""
        row = self.rows + i
        row.lower, row.upper = _shifted(row, row.lower, amount), _shifted(row, row.upper, amount)
        self.suspect |= not finite(amount)

    def shift_side(self, i: cython.int, side: cython.int, amount: Number) -> cython.void:
        """Take an amount off one side of a row of a mixed program, and add its error to the doubt."""
        row, doubt = self.rows + i, self.doubts + i
        if amount.value != 0 and finite(limit_of(row, side)):
            set_side(row, doubt, side, minus(side_of(row, doubt, side), amount))
            self.touch_row(i)
            self.queue_row(i)

    def shift_offset(self, amount: cython.double) -> cython.void:
        total = self.offset + amount
        added = total - self.offset
        self.offset_rest += (self.offset - (total - added)) + (amount - added)
        self.offset = total

    def shift_cost(self, j: cython.int, amount: cython.double) -> cython.void:
        """Take an amount off the cost of column j."""
        self.columns[j].cost = _shifted(self.columns + j, self.columns[j].cost, amount)
        self.suspect |= not finite(amount)

    def set_sides(self, i: cython.int, sides: Interval) -> cython.void:
        row = self.rows + i
        if finite(sides.lower) != finite(row.lower) or finite(sides.upper) != finite(row.upper):
            self.touch_columns_of(i)
        row.lower, row.upper = sides.lower, sides.upper
        self.touch_row(i)

    def tighten_bounds(self, j: cython.int, bounds: Interval) -> cython.void:
        """The rows hear of it when the column's turn comes. Until then their activities are too wide, which is safe."""
        column = self.columns + j
        if bounds.lower != column.lower or bounds.upper != column.upper:
            column.lower, column.upper, column.moved = bounds.lower, bounds.upper, True
            self.touch_column(j)
            if bounds.lower == bounds.upper:
                _push(cython.address(self.column_queue), column, j)

    def intersect(self, line: cython.pointer[Line], other: Interval, magnitude: cython.double) -> Tightening:
        """The line's limits within `other`, which came of terms of this magnitude. Suspects the program if none are."""
        taken = Tightening(limits_of(line), other.lower > line.lower, other.upper < line.upper)
        lower, upper = max(line.lower, other.lower), min(line.upper, other.upper)
        magnitude += min(fabs(lower), fabs(upper))
        if lower - upper > VIOLATION * magnitude or lower == INFINITY or upper == -INFINITY:
            self.suspect = True
        elif upper - lower < ROUNDING * magnitude:
            lower = upper = min(lower, line.upper)
        taken.limits = Interval(lower, upper)
        return taken

    def activity(self, i: cython.int) -> cython.pointer[Activity]:
        """The range of row i over the present bounds."""
        row = self.rows + i
        if row.changes > 0:
            least, most, largest = Extreme(0.0, 0.0, 0), Extreme(0.0, 0.0, 0), 0.0
            for cell in row.cells[: row.size]:
                column = self.columns + cell.index
                _include(cython.address(least), term(cell.value, column.lower if cell.value > 0 else column.upper))
                _include(cython.address(most), term(cell.value, column.upper if cell.value > 0 else column.lower))
                largest = max(largest, fabs(cell.value))
            self.activities[i] = Activity(least, most, largest)
            self.work_left -= row.size
            row.changes = 0
        return self.activities + i

    def reach(self, i: cython.int) -> cython.pointer[Reach]:
        """What `activity` is to a linear program. A workspace keeps only one of the two up to date."""
        row = self.rows + i
        if row.changes > 0:
            measure(self.reaches + i, row, self.doubts + i, self.columns, self.integer)
            self.work_left -= row.size
            row.changes = 0
        return self.reaches + i

    def activity_is_cheap(self, i: cython.int) -> cython.bint:
        """Whether the activity of row i is known, or has had the changes to pay for it."""
        return self.rows[i].changes == 0 or self.rows[i].changes * ENTRIES_PER_CHANGE >= self.rows[i].size


def term(coefficient: cython.double, bound: cython.double) -> cython.double:
    """What a column at this bound adds to an `Extreme`; infinite, with either sign, where that is not to be summed."""
    return coefficient * bound if fabs(bound) < HUGE_BOUND else INFINITY


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _include(extreme: cython.pointer[Extreme], amount: cython.double) -> cython.void:
    if finite(amount):
        extreme.total += amount
        extreme.magnitude += fabs(amount)
    else:
        extreme.infinite += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_empty(lower: cython.double, upper: cython.double) -> cython.bint:
    return not lower <= upper or lower == INFINITY or upper == -INFINITY


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shifted(line: cython.pointer[Line], value: cython.double, amount: cython.double) -> cython.double:
    if amount == 0:
        return value
    line.magnitude = max(line.magnitude, fabs(amount))
    return 0.0 if fabs(value - amount) < ROUNDING * fabs(amount) + LAST_DIGITS * line.magnitude else value - amount


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _link(
    row: cython.pointer[Line], i: cython.int, column: cython.pointer[Line], j: cython.int, value: cython.double
) -> cython.void:
    row.cells[row.size] = Cell(value, j, column.size)
    column.cells[column.size] = Cell(value, i, row.size)
    row.size += 1
    column.size += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _unlink(line: cython.pointer[Line], position: cython.int, crossing: cython.pointer[Line]) -> cython.void:
    """Drop one cell of a line, by moving the last into its position."""
    line.size -= 1
    if position < line.size:
        last = line.cells[line.size]
        line.cells[position] = last
        crossing[last.index].cells[last.twin].twin = position


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _touch(queue: cython.pointer[Queue], line: cython.pointer[Line], index: cython.int) -> cython.void:
    line.changes += line.changes <= line.size
    if line.changes * ENTRIES_PER_CHANGE >= line.size:
        _push(queue, line, index)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _push(queue: cython.pointer[Queue], line: cython.pointer[Line], index: cython.int) -> cython.void:
    if not line.queued:
        end: cython.int = queue.first - queue.capacity + queue.size
        queue.items[end if end >= 0 else end + queue.capacity] = index
        queue.size += 1
        line.queued = True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pop(queue: cython.pointer[Queue], lines: cython.pointer[Line]) -> cython.int:
    index = queue.items[queue.first]
    queue.first = queue.first + 1 if queue.first + 1 < queue.capacity else 0
    queue.size -= 1
    lines[index].queued = False
    return index
