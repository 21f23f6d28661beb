# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The program while presolve edits it: a matrix held by rows and by columns, and the lines that await the rules.

Every edit takes constant time per nonzero. A line is queued once its changes pay for reading it again, so a long row
is not read anew for each entry that it loses. What is left of superlinear work is charged to `work_left`, and presolve
stops when that is spent: the program is whole and equivalent after every step.
"""

import cython
import numpy as np
from cython.cimports.ipm.native.pointers import check_compressed, doubles, flags, ints
from cython.cimports.ipm.presolve.activity import measure_activity
from cython.cimports.ipm.presolve.decimals import Number, minus
from cython.cimports.ipm.presolve.layout import (
    ROUNDING,
    VIOLATION,
    Activity,
    Cell,
    Interval,
    Line,
    Tightening,
    finite,
    limits_of,
)
from cython.cimports.ipm.presolve.lines import Queue, hashed, link, push, shifted, touch, unlink_cell
from cython.cimports.ipm.presolve.reach import Reach, limit_of, measure, set_side, side_of
from cython.cimports.ipm.presolve.tape import Tape, release, take
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.string import memcpy, memset

from ipm.core.form import GeneralForm

# Entries that presolve may read, per nonzero and line.
WORK_PER_ENTRY = cython.declare(cython.longlong, 200)
# Bytes for the first lines that grow.
SPARE = cython.declare(cython.size_t, 8192)
# Bytes; a line is as large, and lies within one.
CACHE_LINE = cython.declare(cython.size_t, 64)
# A sum of coefficients this much smaller than its terms is the rounding error of earlier substitutions.
CANCELLED = cython.declare(cython.double, 1e-11)


@cython.final
@cython.cclass
class Workspace:
    def __init__(self, form: GeneralForm) -> None:
        A = form.A
        m: cython.int = A.shape[0]
        n: cython.int = A.shape[1]
        count: cython.Py_ssize_t = check_compressed(A.indptr, A.indices, n, m)
        starts, indices, values = ints(A.indptr, n + 1), ints(A.indices, count), doubles(A.data, count)
        c, lower, upper = doubles(form.c, n), doubles(form.lower, n), doubles(form.upper, n)
        row_lower, row_upper = doubles(form.row_lower, m), doubles(form.row_upper, m)
        self.m = self.rows_left = m
        self.n = self.columns_left = n
        self.offset, self.tape, self.impossible_row = form.offset, Tape(), -1
        self.work_left = WORK_PER_ENTRY * (count + m + n + 1)
        # One block for all that follows: NumPy asks for huge pages for a large one, which spares a fault for each 4 kB.
        lines: cython.size_t = cython.cast(cython.size_t, m) + n
        marks: cython.size_t = m * cython.sizeof(cython.longlong)
        size: cython.size_t = lines * (cython.sizeof(Line) + cython.sizeof(cython.int)) + m * cython.sizeof(Activity)
        size += marks + 2 * count * cython.sizeof(Cell) + SPARE
        self.block = np.empty(size + CACHE_LINE, np.int8)
        first = cython.cast(cython.p_char, flags(self.block, size))
        self.arena.free = first + (CACHE_LINE - cython.cast(cython.size_t, first) % CACHE_LINE)
        self.arena.room, self.arena.total = size, size // 8
        self.rows = cython.cast(cython.pointer[Line], self.allocate(lines * cython.sizeof(Line)))
        self.columns = self.rows + m
        self.activities = cython.cast(cython.pointer[Activity], self.allocate(m * cython.sizeof(Activity)))
        waiting = cython.cast(cython.p_int, self.allocate(lines * cython.sizeof(cython.int)))
        self.row_queue, self.column_queue = Queue(waiting, m, 0, 0, True), Queue(waiting + m, n, 0, 0, True)
        self.row_marks = cython.cast(cython.p_longlong, memset(self.allocate(marks), 0, marks))
        cells = cython.cast(cython.pointer[Cell], self.allocate(2 * count * cython.sizeof(Cell)))
        with cython.nogil:
            for i in range(m):
                self.rows[i] = Line(cython.NULL, 0, 0, row_lower[i], row_upper[i], 0.0, 0.0, 1, 0, True, False, False)
                self.suspect |= _is_empty(row_lower[i], row_upper[i])
            for j in range(n):
                self.columns[j] = Line(cython.NULL, 0, 0, lower[j], upper[j], c[j], 0.0, 1, 0, True, False, False)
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
        rows = self.rows
        for k in range(starts[self.n]):
            rows[indices[k]].capacity += 1
        for i in range(self.m):
            rows[i].cells = cells
            cells += rows[i].capacity
        for j in range(self.n):
            own = cells + starts[j]
            size: cython.int = 0
            pattern: cython.uint = 0
            for k in range(starts[j], starts[j + 1]):
                i, value = indices[k], values[k]
                if value != 0:
                    position = rows[i].size
                    rows[i].cells[position], own[size] = Cell(value, j, size), Cell(value, i, position)
                    rows[i].size, size = position + 1, size + 1
                    rows[i].pattern += hashed(j)
                    pattern += hashed(i)
            column = self.columns + j
            column.cells, column.size, column.capacity, column.pattern = own, size, starts[j + 1] - starts[j], pattern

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
        touch(cython.address(self.row_queue), self.rows + i, i)

    def queue_row(self, i: cython.int) -> cython.void:
        push(cython.address(self.row_queue), self.rows + i, i)

    def touch_column(self, j: cython.int) -> cython.void:
        self.edits += 1
        touch(cython.address(self.column_queue), self.columns + j, j)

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
        for i in range(self.m if self.row_queue.is_owed or self.mixed else 0):
            if self.rows[i].changes > 0 and self.rows[i].alive:
                push(cython.address(self.row_queue), self.rows + i, i)
        for j in range(self.n if self.column_queue.is_owed or self.mixed else 0):
            if self.columns[j].changes > 0 and self.columns[j].alive:
                push(cython.address(self.column_queue), self.columns + j, j)
        self.row_queue.is_owed = self.column_queue.is_owed = False

    def remove_row(self, i: cython.int) -> cython.void:
        row = self.rows + i
        for k in range(row.size):
            unlink_cell(self.columns + row.cells[k].index, row.cells[k].twin, self.rows)
            self.touch_column(row.cells[k].index)
        row.size, row.alive = 0, False
        self.rows_left -= 1

    def remove_column(self, j: cython.int) -> cython.void:
        column = self.columns + j
        for k in range(column.size):
            unlink_cell(self.rows + column.cells[k].index, column.cells[k].twin, self.columns)
            self.touch_row(column.cells[k].index)
        column.size, column.alive = 0, False
        self.columns_left -= 1
        self.edits += 1

    def remove_entry(self, i: cython.int, position: cython.int) -> cython.void:
        """Remove the entry at this position of row i."""
        cell = self.rows[i].cells[position]
        unlink_cell(self.rows + i, position, self.columns)
        unlink_cell(self.columns + cell.index, cell.twin, self.rows)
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
            link(row, i, column, j, amount)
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
            link(row, i, column, j, value)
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
        row.lower, row.upper = shifted(row, row.lower, amount), shifted(row, row.upper, amount)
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
        self.columns[j].cost = shifted(self.columns + j, self.columns[j].cost, amount)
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
                push(cython.address(self.column_queue), column, j)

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
            self.activities[i] = measure_activity(row, self.columns)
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


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_empty(lower: cython.double, upper: cython.double) -> cython.bint:
    return not lower <= upper or lower == INFINITY or upper == -INFINITY
