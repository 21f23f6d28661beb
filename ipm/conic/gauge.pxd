cimport cython

# The rows of a sparse matrix.
cdef struct Rows:
    int* start
    int* column
    double* value

# A sum, and the size of its terms.
cdef struct Sum:
    double total
    double size

cdef Rows rows_of(object matrix, int m, int n) except *

@cython.final
cdef class ConicVector:
    cdef readonly object all
    cdef Py_ssize_t m, n
    cdef double* x
    cdef double* s
    cdef double* z
    cdef double tau, kappa

    cdef void add(self, ConicVector way, double primal, double dual) noexcept
    cdef double gap_after(self, ConicVector way, double primal, double dual) noexcept

@cython.final
cdef class ConicGauge:
    cdef int m, n
    cdef object arrays
    cdef Rows P, A
    cdef double* c
    cdef double* b
    cdef double* unit
    cdef double* terms
    cdef double* errors
    cdef double* Px
    cdef double* dual  # -(Px + A'z + c tau)
    cdef double* primal  # b tau - Ax - s
    cdef readonly double cx, bz, xPx, sz
    cdef readonly double drift  # how far the residuals may have moved the objectives: |x'dual| + |z'primal|
    cdef double primal_error, dual_error  # the largest residuals, each relative to the terms of its row or column
    cdef double primal_norm, dual_norm, x_norm, z_norm

    cdef void measure(self, ConicVector point) noexcept
    cdef void _measure_curvature(self, double* x, double tau) noexcept nogil
    cdef void _measure_rows(self, double* x, double* s, double* z, double tau) noexcept nogil
    cdef void _measure_columns(self, double* x) noexcept nogil
