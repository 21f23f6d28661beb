cimport cython
from ipm.simplex.storage cimport Owner
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class Mark(Owner):
    cdef Tableau t
    cdef int updates
    cdef long long generation
    cdef signed char* place
    cdef double* weight
    cdef void save(self) noexcept nogil
    cdef void restore(self) noexcept nogil
