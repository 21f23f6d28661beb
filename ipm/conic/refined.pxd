cimport cython
from ipm.conic.condensing cimport CondensedMatrix
from ipm.conic.cores.core cimport Core

@cython.final
cdef class RefinedFactor:
    cdef CondensedMatrix matrix
    cdef Core core
    cdef int size
    cdef bint was_refined
    cdef object arrays
    cdef int* position
    cdef signed char* is_primal
    cdef double* solution
    cdef double* residual
    cdef double* spare
    cdef double* ways
    cdef double* images

    cdef int factor(self, double* entries, double regularization, double deadline) except -1
    cdef void solve_roughly(self, double* vector) noexcept
    cdef bint solve(self, double* vector, double dual_error, double primal_error) noexcept
    cdef double _refine(self, double accuracy, double ratio) noexcept nogil
    cdef void _invert(self, double* v, double* image) noexcept nogil
    cdef void _weigh(self, double* v, double ratio) noexcept nogil
