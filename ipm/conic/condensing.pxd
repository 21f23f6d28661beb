cimport cython
from ipm.linalg.records cimport Columns

# Positions in a symmetric matrix. The first `fixed` have values, and the rest are the cones' to fill.
cdef struct Entries:
    int* left
    int* right
    double* value
    Py_ssize_t fixed, count

@cython.final
cdef class CondensedMatrix:
    cdef int size, leaves, varying
    cdef list arrays
    cdef Columns border, inner  # B, and what C has below its diagonal, where a position may repeat
    cdef int* position
    cdef int* place  # of each of the cones' entries, counted from `diagonal`
    cdef double* diagonal  # of E and of C; the values of `inner` follow it
    cdef double* constant  # that diagonal without the cones' entries

    cdef Entries _list_entries(self, object problem, object unknown_of_row, list layouts, list scratch) except *
    cdef int _deal(self, Entries entries) except -1
    cdef object border_matrix(self)
    cdef void set_entries(self, double* entries) noexcept nogil
    cdef void multiply_core(self, double* x, double* out) noexcept nogil
