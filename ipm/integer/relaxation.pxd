cimport cython
from ipm.integer.domain cimport Domain
from ipm.vertex.simplex cimport Simplex
from ipm.vertex.storage cimport Owner

@cython.final
cdef class Relaxation(Owner):
    cdef readonly Domain domain
    cdef readonly Simplex simplex
    cdef readonly object form, values, watch
    cdef readonly double objective
    cdef readonly int count
    cdef int integer_count
    cdef int* integers
    cdef int* fractional
    cdef double* x
    cdef double* lower
    cdef double* upper
    cdef int run(self, long long most_pivots, double cutoff, bint precise) except -1
    cdef void read(self) noexcept
