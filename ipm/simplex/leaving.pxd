cimport cython
from ipm.simplex.storage cimport Members, Owner
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class Leaving(Owner):
    cdef Tableau t
    cdef Members listed
    cdef double floor
    cdef long long scanned
    cdef double* merit
    cdef void clear(self) noexcept nogil
    cdef void review_many(self, const int* variables, int count) noexcept nogil
    cdef void review(self, int j) noexcept nogil
    cdef void list_all(self) noexcept nogil
    cdef void shorten(self) noexcept nogil
    cdef int best_listed(self) noexcept nogil
    cdef int best(self) noexcept nogil
