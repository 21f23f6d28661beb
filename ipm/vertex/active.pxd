cimport cython
from ipm.vertex.storage cimport Entries, Owner

@cython.final
cdef class Lines(Owner):
    cdef int lines, longest
    cdef int* start
    cdef int* count
    cdef int* room
    cdef int* first
    cdef int* following
    cdef int* preceding
    cdef Entries entries
    cdef void reset(self, int lines, int longest) noexcept nogil
    cdef inline void enlist(self, int line) noexcept nogil
    cdef inline void delist(self, int line) noexcept nogil
    cdef inline bint widen(self, int line, int extra) noexcept nogil
    cdef inline void discard(self, int line, int index) noexcept nogil

@cython.final
cdef class Steps(Owner):
    cdef int count
    cdef int* row
    cdef int* column
    cdef double* pivot
    cdef int* lower_start
    cdef int* upper_start
    cdef Entries lower, upper
    cdef void close(self, int row, int column, double pivot) noexcept nogil

@cython.final
cdef class Active(Owner):
    cdef int m, width, live_rows, live_columns, pivot_row, pivot_column
    cdef double nonzeros, work, threshold, floor
    cdef Lines rows, columns
    cdef double* largest
    cdef double* multiplier
    cdef int* stamp
    cdef void enlist_all(self) noexcept nogil
    cdef bint choose_pivot(self) noexcept nogil
    cdef bint eliminate(self, Steps steps) noexcept nogil
    cdef bint update_column(self, int j, Steps steps) noexcept nogil
