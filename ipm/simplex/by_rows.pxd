cimport cython
from ipm.simplex.scaled cimport Scaled
from ipm.simplex.storage cimport Entries, Members, Owner, SparseVector

@cython.final
cdef class ByRows(Owner):
    cdef Scaled lp
    cdef Members admitted
    cdef bint is_built, is_sorted
    cdef int* start
    cdef int* middle
    cdef int* index
    cdef double* value
    cdef double* sums
    cdef int* place_of
    cdef int* entry_at
    cdef void build(self) noexcept nogil
    cdef void sort(self, const signed char* place) noexcept nogil
    cdef void move(self, int j, bint forwards) noexcept nogil
    cdef long long multiply(self, SparseVector rho, Entries row, const signed char* place, bint with_fixed) noexcept nogil
    cdef int pack_listed(self, Entries row, int length, const signed char* place, int places) noexcept nogil
    cdef int pack_all(self, Entries row, const signed char* place, int places) noexcept nogil

cdef inline void admit(ByRows rows, int j) noexcept nogil:
    if rows.is_sorted and not rows.admitted.has[j]:
        rows.admitted.add(j)
        rows.move(j, True)
