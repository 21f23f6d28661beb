cimport cython

from ipm.presolve.layout cimport Activity, Cell, Interval, Line, Tightening
from ipm.presolve.tape cimport Arena, Tape

# A ring of the lines that wait for the rules.
cdef struct Queue:
    int* items
    int capacity
    int first
    int size

cdef double term(double coefficient, double bound) noexcept nogil

@cython.final
cdef class Workspace:
    cdef int m, n, rows_left, columns_left
    cdef Line* rows
    cdef Line* columns
    cdef Activity* activities
    cdef Queue row_queue, column_queue
    cdef double offset
    cdef long long work_left
    cdef bint suspect
    cdef int impossible_row  # the one that raised the suspicion and left the rest in order, or -1
    cdef Tape tape
    cdef Arena arena

    cdef void* allocate(self, size_t size) except NULL
    cdef void load_matrix(self, const int* starts, const int* indices, const double* values, Cell* cells) noexcept nogil
    cdef bint halted(self) noexcept nogil
    cdef void touch_row(self, int i) noexcept nogil
    cdef void touch_column(self, int j) noexcept nogil
    cdef void announce_bounds(self, int j) noexcept nogil
    cdef void touch_columns_of(self, int i) noexcept nogil
    cdef void queue_all_changed(self) noexcept nogil
    cdef int next_row(self) noexcept nogil
    cdef int next_column(self) noexcept nogil
    cdef void remove_row(self, int i) noexcept nogil
    cdef void remove_column(self, int j) noexcept nogil
    cdef void remove_entry(self, int i, int position) noexcept nogil
    cdef int find(self, int i, int j) noexcept nogil
    cdef void add_to_entry(self, int i, int j, double amount) noexcept nogil
    cdef bint make_room(self, Line* line) noexcept nogil
    cdef void shift_sides(self, int i, double amount) noexcept nogil
    cdef void shift_cost(self, int j, double amount) noexcept nogil
    cdef void set_sides(self, int i, Interval sides) noexcept nogil
    cdef void tighten_bounds(self, int j, Interval bounds) noexcept nogil
    cdef Tightening intersect(self, Line* line, Interval other, double magnitude) noexcept nogil
    cdef Activity* activity(self, int i) noexcept nogil
    cdef bint activity_is_cheap(self, int i) noexcept nogil
