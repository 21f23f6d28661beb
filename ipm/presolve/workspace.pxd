cimport cython

from ipm.presolve.decimals cimport Number
from ipm.presolve.layout cimport Activity, Cell, Interval, Line, Tightening
from ipm.presolve.lines cimport Queue
from ipm.presolve.reach cimport Doubt, Reach
from ipm.presolve.tape cimport Arena, Tape

# What a switch asks of its binary and of its slack. A slack is NEEDED if its row cannot hold without it.
cdef enum:
    NO_RISE = 1, NO_FALL = 2, SLACK = 4, NEEDED = 8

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
    cdef object block  # the first of the arena
    cdef long long* row_marks  # for any rule, which first raises the stamp past them all
    cdef long long stamp

    # Only a mixed program, which is one with integers, has these. For it `suspect` means that there is no plan.
    cdef bint mixed
    cdef signed char* integer
    cdef signed char* locks
    cdef Doubt* doubts
    cdef Reach* reaches
    cdef Cell* terms  # room for one row
    cdef double offset_rest  # what rounding has dropped from the offset
    cdef double least_cost
    cdef long long edits
    cdef double* known  # the plan that an audit follows, or NULL
    cdef object observer
    cdef long long reported

    cdef void* allocate(self, size_t size) except NULL
    cdef void load_matrix(self, const int* starts, const int* indices, const double* values, Cell* cells) noexcept nogil
    cdef void report(self, const char* rule) noexcept nogil
    cdef bint halted(self) noexcept nogil
    cdef void touch_row(self, int i) noexcept nogil
    cdef void queue_row(self, int i) noexcept nogil
    cdef void touch_column(self, int j) noexcept nogil
    cdef void announce_bounds(self, int j) noexcept nogil
    cdef void touch_columns_of(self, int i) noexcept nogil
    cdef void queue_all_changed(self) noexcept nogil
    cdef void remove_row(self, int i) noexcept nogil
    cdef void remove_column(self, int j) noexcept nogil
    cdef void remove_entry(self, int i, int position) noexcept nogil
    cdef int find(self, int i, int j) noexcept nogil
    cdef void add_to_entry(self, int i, int j, double amount) noexcept nogil
    cdef void set_entry(self, int i, int j, double value) noexcept nogil
    cdef bint make_room(self, Line* line) noexcept nogil
    cdef void shift_sides(self, int i, double amount) noexcept nogil
    cdef void shift_side(self, int i, int side, Number amount) noexcept nogil
    cdef void shift_offset(self, double amount) noexcept nogil
    cdef void shift_cost(self, int j, double amount) noexcept nogil
    cdef void set_sides(self, int i, Interval sides) noexcept nogil
    cdef void tighten_bounds(self, int j, Interval bounds) noexcept nogil
    cdef Tightening intersect(self, Line* line, Interval other, double magnitude) noexcept nogil
    cdef Activity* activity(self, int i) noexcept nogil
    cdef Reach* reach(self, int i) noexcept nogil
