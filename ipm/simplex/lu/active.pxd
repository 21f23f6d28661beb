cimport cython
from ipm.simplex.storage cimport Entries, Owner

@cython.final
cdef class Lines(Owner):
    cdef int lines, longest
    cdef int* start
    cdef int* count
    cdef int* room
    cdef int* first
    cdef int* following
    cdef int* preceding
    cdef int* scanned
    cdef int* directory
    cdef Entries entries, directories
    cdef void reset(self, int lines, int longest) noexcept nogil
    cdef inline void enlist(self, int line) noexcept nogil
    cdef inline void delist(self, int line) noexcept nogil
    cdef inline bint widen(self, int line, int extra) noexcept nogil
    cdef void charge(self, int line, int scanned) noexcept nogil
    cdef inline int find(self, int line, int index) noexcept nogil
    cdef inline int append(self, int line, int index) noexcept nogil
    cdef inline void remove(self, int line, int k) noexcept nogil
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

ctypedef bint (*Alarm)(void* context) noexcept nogil

@cython.final
cdef class Active(Owner):
    cdef Alarm alarm
    cdef void* context
    cdef double next_look
    cdef int m, width, live_rows, live_columns, pivot_row, pivot_column
    cdef double nonzeros, work, threshold, floor
    cdef Lines rows, columns
    cdef double* largest
    cdef double* multiplier
    cdef int* stamp
    cdef bint overdue(self) noexcept nogil
    cdef void begin(self, double threshold, double floor) noexcept nogil
    cdef void enlist_all(self) noexcept nogil
    cdef bint choose_pivot(self) noexcept nogil
    cdef bint eliminate(self, Steps steps) noexcept nogil
    cdef double measure(self, int j) noexcept nogil
    cdef void subtract_by_scan(self, int j, double u, const int* rows, int count) noexcept nogil
    cdef void subtract_by_directory(self, int j, double u, const int* rows, int count) noexcept nogil
    cdef bint update_column(self, int j, Steps steps) noexcept nogil
