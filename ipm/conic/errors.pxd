cimport cython
from ipm.conic.gauge cimport Rows

cdef double rounding(double terms, double size) noexcept
cdef double reach(object sides, object slacks, Py_ssize_t linear) except? -1

@cython.final
cdef class Sums:
    cdef readonly object x, activity, gradient
    cdef object arrays
    cdef Py_ssize_t m, n
    cdef Rows columns, Q  # the columns of A are the rows of its transpose
    cdef double* c
    cdef double* lower
    cdef double* upper
    cdef double* row_lower
    cdef double* row_upper
    cdef double x_size, cost, cost_terms, curved, largest_cost, gap, slackness

    cdef int take(self, object values, object duals) except -1
    cdef void _add_columns(self, double* x, double* y, double* activity, double* gradient) noexcept nogil
    cdef double column_error(self, object floors, double price, double length, double tolerance) except -1
    cdef double row_error(self, object floors, double length, double reach) except -1
