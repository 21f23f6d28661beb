cimport cython
from ipm.conic.cores.core cimport Core
from ipm.conic.gauge cimport ConicVector
from ipm.conic.refined cimport RefinedFactor

# The norms by which a solution may miss the dual and the primal equations.
cdef struct Errors:
    double dual
    double primal

@cython.final
cdef class ConicSystem:
    cdef readonly Core core
    cdef RefinedFactor refined
    cdef list cones, shares
    cdef object problem, point, scope, arrays
    cdef int n, equations, size, repaired
    cdef bint is_polyhedral, is_large, is_untried
    cdef double deadline, regularization
    cdef double* entries
    cdef double* rhs
    cdef double* given

    cdef bint factor(self, ConicVector point) except -1
    cdef int _factor(self) except -1
    cdef int solve(self, double* d, double* p, double* aim, ConicVector way, Errors allowed) except -1
    cdef int _solve_once(self, double* d, double* p, double* aim, ConicVector way, Errors allowed) except -1
    cdef int _solve_adapting(self, Errors allowed) except -1
    cdef int _refine_unfolded(self, double* d, ConicVector way, Errors allowed) except -1
