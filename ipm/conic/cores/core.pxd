from ipm.conic.condensing cimport CondensedMatrix

cdef class Core:
    cdef readonly object symbolic  # the analysis, if there is one
    cdef readonly int size
    cdef readonly long long nonzeros
    cdef readonly double flops
    cdef double solves_per_factor
    cdef bint is_large  # whether BLAS must be kept to one thread
    cdef CondensedMatrix matrix
    cdef object signs, weights, floors, replacements
    cdef signed char* sign  # of each pivot, the leaves' first
    cdef double* weight  # -inv(E)
    cdef double* diagonal  # of C, with its regularization
    cdef double* floor
    cdef double* replacement

    cdef int take(self, CondensedMatrix matrix, list signs) except -1
    cdef void count(self, long long nonzeros, double flops) noexcept
    cdef int factor(self, double deadline) except -1
    cdef void solve(self, double* v) noexcept nogil
    cdef void add_border(self, double* of_leaves, double* sums) noexcept nogil
    cdef void multiply_border(self, double* of_core, double* products) noexcept nogil
    cdef int close(self) except -1
