cimport cython
from ipm.linalg.bands cimport Bands
from ipm.linalg.records cimport ByRows, Columns
from ipm.linalg.thread_pool cimport ThreadPool

cdef enum:
    MOST_PARTS = 16

@cython.final
cdef class NormalProduct:
    cdef long long reads
    cdef readonly object starts, rows
    cdef readonly int nonzeros
    cdef list arrays
    cdef object deadline
    cdef Columns A
    cdef object matrix
    cdef list bands
    cdef void* band_of[MOST_PARTS]  # the same, for use without the GIL
    cdef int parts
    cdef ThreadPool thread_pool
    cdef const double* weights
    cdef double* values
    cdef int longest_short, short_count
    cdef int* short_columns
    cdef int* destinations

    cdef void fill_values(self, const double* weights, double* values) noexcept nogil
    cdef void fill_bands(self, int part) noexcept nogil
    cdef void add_short_columns(self, const double* weights, double* values) noexcept nogil
    cdef int _split_columns(self) except -1
    cdef void _order_short_columns(self, int* offsets) noexcept nogil
    cdef int _find_pattern(self, int* offsets) except -1
    cdef int _list_rows(self, int i, ByRows* by_rows, int* offsets, int* where, int* row, int first) noexcept nogil
