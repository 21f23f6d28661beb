cimport cython
from ipm.simplex.storage cimport Entries, Owner, SparseVector

@cython.final
cdef class CutPool(Owner):
    cdef int m, n, originals
    cdef double deadline, horizon
    cdef double* reach
    cdef object arrays
    cdef list starts, sides, depths
    cdef Entries entries
    cdef SparseVector cut
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef double* x
    cdef double* lower
    cdef double* upper
    cdef signed char* integer
    cdef void add_row(self, SparseVector target, int i, double factor) noexcept
    cdef bint keep(self, double side, double error) except -1
    cdef double least_term(self, int j, double a) noexcept
