cimport cython
from ipm.simplex.storage cimport Members, Owner
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class Mark(Owner):
    cdef Tableau t
    cdef Members changed
    cdef int updates, resumes
    cdef bint settled
    cdef double lower_drag, upper_drag
    cdef long long generation
    cdef signed char* place
    cdef double* weight
    cdef double* x
    cdef double* d
    cdef void save(self) noexcept nogil
    cdef void note_factors(self) noexcept nogil
    cdef void restore(self) noexcept nogil
