cimport cython
from ipm.linalg.records cimport ByRows, Columns

cdef object index_by_rows(Columns* A, int shortest, ByRows* index)

@cython.final
cdef class Bands:
    cdef list arrays
    cdef Columns A
    cdef ByRows index
    cdef int* start
    cdef int* row
    cdef signed char* dense
    cdef int* slot
    cdef int* reached
    cdef int* columns
    cdef int* places
    cdef signed char* taken
    cdef double* sums
    cdef double* tile
    cdef int height, width
    cdef Py_ssize_t tallest
    cdef double work

    cdef void choose_dense_bands(self) noexcept nogil
    cdef void fill(self, const double* weights, double* values, int part, int parts) noexcept nogil
    cdef void survey(self, int first, int last) noexcept nogil
    cdef bint dense_pays(self, int first, int last) noexcept nogil
    cdef void fill_row(self, int i, const double* weights, double* values) noexcept nogil
    cdef void fill_band(self, int first, int last, const double* weights, double* values) noexcept nogil
