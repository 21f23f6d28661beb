cimport cython
from ipm.simplex.storage cimport Owner

@cython.final
cdef class Prover(Owner):
    cdef int m, n
    cdef object form
    cdef double offset, error, weight
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef const double* cost
    cdef const double* row_lower
    cdef const double* row_upper
    cdef double* y
    cdef double* x
    cdef double bound(self, double weight, const double* lower, const double* upper, double* slopes) noexcept nogil
    cdef double bound_within(
        self, const double* lower, const double* upper, const double* inner_lower, const double* inner_upper,
        double* slopes,
    ) noexcept nogil
