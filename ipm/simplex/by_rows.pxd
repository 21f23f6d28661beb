cimport cython
from ipm.simplex.scaled cimport Scaled
from ipm.simplex.storage cimport Members, Owner, SparseVector

@cython.final
cdef class ByRows(Owner):
    cdef Scaled lp
    cdef Members admitted
    cdef bint is_built, is_sorted
    cdef int* start
    cdef int* middle
    cdef int* index
    cdef double* value
    cdef int* place_of
    cdef int* entry_at
    cdef void build(self) noexcept nogil
    cdef void sort(self, const signed char* place) noexcept nogil
    cdef void move(self, int j, bint forwards) noexcept nogil
    cdef void admit(self, int j) noexcept nogil
    cdef long long multiply(self, SparseVector rho, SparseVector row, const signed char* place, bint with_fixed) noexcept nogil
