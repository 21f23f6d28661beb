# Edits of single rows and columns, and the queues of those that await the rules. Only the workspace makes such edits.

from libc.math cimport fabs

from ipm.presolve.layout cimport ROUNDING, Cell, Line

cdef enum:
    # One change pays for reading this many entries of its line again.
    ENTRIES_PER_CHANGE = 24

# A ring of lines.
cdef struct Queue:
    int* items
    int capacity
    int first
    int size
    bint is_owed  # some line has changes too few to be queued for


cdef inline unsigned int hashed(int index) noexcept nogil:
    cdef unsigned long long spread = (index + 1ULL) * 0x9E3779B97F4A7C15ULL
    return (spread * (spread >> 29)) >> 32

cdef inline void link(Line* row, int i, Line* column, int j, double value) noexcept nogil:
    row.cells[row.size] = Cell(value, j, column.size)
    column.cells[column.size] = Cell(value, i, row.size)
    row.size += 1
    column.size += 1
    row.pattern += hashed(j)
    column.pattern += hashed(i)

cdef inline void unlink_cell(Line* line, int position, Line* crossing) noexcept nogil:
    """Drop one cell of a line, by moving the last into its position."""
    cdef Cell last
    line.size -= 1
    line.pattern -= hashed(line.cells[position].index)
    if position < line.size:
        last = line.cells[line.size]
        line.cells[position] = last
        crossing[last.index].cells[last.twin].twin = position

cdef inline double shifted(Line* line, double value, double amount) noexcept nogil:
    """A side or the cost of this line, less the amount. What is left in the last digits of its terms is zero."""
    if amount == 0:
        return value
    line.magnitude = max(line.magnitude, fabs(amount))
    return 0.0 if fabs(value - amount) < ROUNDING * fabs(amount) + 1e-15 * line.magnitude else value - amount

cdef inline bint has_paid(const Line* line) noexcept nogil:
    """Whether the line has had the changes to pay for reading it again."""
    return <long long>line.changes * ENTRIES_PER_CHANGE >= line.size

cdef inline bint is_cheap_to_measure(const Line* row) noexcept nogil:
    """Whether the row's activity is known, or paid for."""
    return row.changes == 0 or has_paid(row)

cdef inline void touch(Queue* queue, Line* line, int index) noexcept nogil:
    line.changes += line.changes <= line.size
    if has_paid(line):
        push(queue, line, index)
    else:
        queue.is_owed = True

cdef inline void push(Queue* queue, Line* line, int index) noexcept nogil:
    cdef int end
    if not line.queued:
        end = queue.first - queue.capacity + queue.size
        queue.items[end if end >= 0 else end + queue.capacity] = index
        queue.size += 1
        line.queued = True

cdef inline int pop(Queue* queue, Line* lines) noexcept nogil:
    cdef int index = queue.items[queue.first]
    queue.first = queue.first + 1 if queue.first + 1 < queue.capacity else 0
    queue.size -= 1
    lines[index].queued = False
    return index
