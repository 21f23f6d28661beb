cimport cython
from ipm.linalg.slices cimport Slices
from ipm.linalg.thread_pool cimport ThreadPool

# The columns from `first` on, and the range of the kept columns that is among them.
cdef struct Strip:
    int first
    int count
    int kept_start
    int kept_end
    int* kept
    Slices columns
    Slices rows

# What a pass over the columns reads and writes, beside the rows that it adds to. The last two have an entry for each
# kept column: the value that it takes in place of its weighted one, and where its unweighted one goes.
cdef struct Operands:
    double* theta
    double* y
    double* f
    double* x
    double* given
    double* found

ctypedef void (*ColumnPass)(Strip* strip, Operands* v, double* scratch, double* rows) noexcept nogil

cdef void add_weighted(Strip* strip, Operands* v, double* scratch, double* rows) noexcept nogil
cdef void add_normal(Strip* strip, Operands* v, double* scratch, double* rows) noexcept nogil
cdef void expand(Strip* strip, Operands* v, double* scratch, double* rows) noexcept nogil
cdef void correct(Strip* strip, Operands* v, double* scratch, double* rows) noexcept nogil
cdef void subtract_both(Strip* strip, Operands* v, double* scratch, double* rows) noexcept nogil

@cython.final
cdef class Products:
    cdef int m, n, kept, parts, strips_each, widest
    cdef int* kept_column
    cdef list arrays
    cdef ThreadPool thread_pool
    cdef Strip* strips
    cdef double* sums
    cdef double* scratch
    cdef double* rows
    cdef ColumnPass current
    cdef Operands operands
    cdef void run(self, ColumnPass column_pass, Operands operands, double* rows) noexcept nogil
    cdef void run_part(self, Py_ssize_t part) noexcept nogil
    cdef int _checked_run(self, ColumnPass column_pass, theta, y, f, x, rows) except -1
