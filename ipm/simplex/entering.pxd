cimport cython
from ipm.simplex.storage cimport Owner
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class Entering(Owner):
    cdef Tableau t
    cdef int count, flips
    cdef int* variable
    cdef double* rate
    cdef double* slack
    cdef int best(self, int leaving, double least_pivot) noexcept nogil
    cdef bint gather(self, int leaving, double least_pivot) noexcept nogil
    cdef inline void swap(self, int a, int b) noexcept nogil
    cdef void narrow(self, double slope) noexcept nogil
    cdef int end_of_group(self, int first) noexcept nogil
    cdef void sort_from(self, int first) noexcept nogil
    cdef void sink(self, int first, int parent, int size) noexcept nogil
