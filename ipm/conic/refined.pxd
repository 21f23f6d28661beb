cimport cython
from ipm.linalg.ldl cimport Factor
from ipm.linalg.normal cimport NormalProduct
from ipm.linalg.records cimport Columns

@cython.final
cdef class RefinedFactor:
    cdef readonly object symbolic
    cdef readonly Factor ldl
    cdef readonly long long nonzeros
    cdef readonly double flops, solves_per_factor
    cdef int size, leaves, count, varying
    cdef bint was_refined
    cdef NormalProduct product
    cdef object arrays, core, floors, replacements
    cdef Columns border, inner  # B, and the lower triangle of C
    cdef int* position
    cdef int* place
    cdef int* from_product  # where in the core the entries of B inv(E) B' fall,
    cdef int* from_inner  # and those of C
    cdef signed char* sign
    cdef signed char* is_primal
    cdef double* constant
    cdef double* value  # the diagonal of E and the entries of C, without regularization
    cdef double* weight  # -inv(E)
    cdef double* products
    cdef double* solution
    cdef double* residual
    cdef double* ways
    cdef double* images

    cdef int _analyse(self, object matrix, object known, double deadline) except -1
    cdef int factor(self, double* entries, double regularization, double deadline) except -1
    cdef void solve_roughly(self, double* vector) noexcept
    cdef bint solve(self, double* vector, double dual_error, double primal_error) noexcept
    cdef double _refine(self, double accuracy, double ratio) noexcept nogil
    cdef void _invert(self, double* v, double* image) noexcept nogil
    cdef void _weigh(self, double* v, double ratio) noexcept nogil
