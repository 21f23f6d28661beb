cimport cython
from ipm.linalg.records cimport Columns
from ipm.linalg.thread_pool cimport ThreadPool

# What a pass over the columns reads and writes, beside the rows that it adds to.
cdef struct Operands:
    double* theta
    double* y
    double* f
    double* x

ctypedef void (*ColumnPass)(Columns A, Operands v, int first, int last, double* rows) noexcept nogil

cdef void add_weighted(Columns A, Operands v, int first, int last, double* rows) noexcept nogil
cdef void add_normal(Columns A, Operands v, int first, int last, double* rows) noexcept nogil
cdef void expand(Columns A, Operands v, int first, int last, double* rows) noexcept nogil
cdef void correct(Columns A, Operands v, int first, int last, double* rows) noexcept nogil
cdef void subtract_both(Columns A, Operands v, int first, int last, double* rows) noexcept nogil

@cython.final
cdef class Products:
    cdef Columns A
    cdef tuple arrays
    cdef ThreadPool thread_pool
    cdef int parts
    cdef int* firsts
    cdef double* sums
    cdef double* rows
    cdef ColumnPass current
    cdef Operands operands
    cdef void run(self, ColumnPass column_pass, Operands operands, double* rows) noexcept nogil
    cdef void run_part(self, int part) noexcept nogil
    cdef int _checked_run(self, ColumnPass column_pass, theta, y, f, x, rows) except -1


cdef inline double gather(Columns A, int j, const double* y) noexcept nogil:
    # Column j times y.
    cdef double total = 0.0
    cdef Py_ssize_t k
    for k in range(A.start[j], A.start[j + 1]):
        total += A.value[k] * y[A.row[k]]
    return total


cdef inline void scatter(Columns A, int j, double weight, double* rows) noexcept nogil:
    # Add a multiple of column j.
    cdef Py_ssize_t k
    for k in range(A.start[j], A.start[j + 1]):
        rows[A.row[k]] += A.value[k] * weight
