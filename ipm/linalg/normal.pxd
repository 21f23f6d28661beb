cimport cython

@cython.final
cdef class NormalProduct:
    cdef readonly object starts, rows
    cdef readonly int nonzeros
    cdef list arrays
    cdef int m, n
    cdef int* column_start
    cdef int* index
    cdef double* data
    cdef int* start
    cdef int* row
    cdef int* row_start
    cdef int* row_column
    cdef int* row_place
    cdef double* sums

    cdef void fill_values(self, const double* weights, double* values) noexcept nogil
    cdef int* _new_ints(self, Py_ssize_t count) except NULL
    cdef void _transpose(self) noexcept nogil
    cdef int _list_rows(self, int i, int* seen, int* out) noexcept nogil
