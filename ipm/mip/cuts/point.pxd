cimport cython
from ipm.mip.domain cimport Domain
from ipm.mip.relaxation cimport Relaxation
from ipm.simplex.storage cimport Entries, Owner, SparseVector

@cython.final
cdef class Point(Owner):
    cdef readonly int m, n, originals, room
    cdef readonly long long work
    cdef public double generosity
    cdef bint is_root
    cdef double deadline, horizon
    cdef Relaxation lp
    cdef object form
    cdef Entries entries
    cdef int* start
    cdef const int* index
    cdef const double* value
    cdef const int* column_start
    cdef const int* column_index
    cdef const double* column_value
    cdef double* x
    cdef double* lower
    cdef double* upper
    cdef double* reach
    cdef signed char* integer
    cdef void measure_row(self, int i) noexcept
    cdef void add_row(self, SparseVector target, int i, double factor) noexcept
    cdef double least_term(self, int j, double a) noexcept

cdef inline bint is_binary(Point point, int j) noexcept:
    return point.integer[j] and point.upper[j] - point.lower[j] == 1.0

cdef inline int row_length(Point point, int i) noexcept:
    return point.start[i + 1] - point.start[i]
