cimport cython
from ipm.vertex.storage cimport Entries, Owner, Vector

@cython.final
cdef class Pool(Owner):
    cdef int m, n, originals
    cdef object arrays
    cdef list starts, sides, depths
    cdef Entries entries
    cdef Vector cut
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef double* x
    cdef double* lower
    cdef double* upper
    cdef signed char* integer
    cdef void add_row(self, Vector target, int i, double factor) noexcept
    cdef bint keep(self, double side) except -1
