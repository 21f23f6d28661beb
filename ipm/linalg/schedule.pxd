cimport cython
from ipm.linalg.layout cimport FactorLayout

@cython.final
cdef class Schedule:
    cdef object arrays
    cdef int threads, count
    cdef int* sequence
    cdef int* starts
    cdef void cut(self, FactorLayout layout, double* cost, double* subtree, double grain) noexcept nogil
