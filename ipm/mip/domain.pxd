cimport cython
from ipm.simplex.storage cimport Owner

cdef struct Change:
    int column
    double lower, upper

@cython.final
cdef class Domain(Owner):
    cdef readonly int m, n
    cdef readonly Py_ssize_t mark
    cdef readonly long long work
    cdef readonly object form, lowers, uppers, integers
    cdef object rows
    cdef double* lower
    cdef double* upper
    cdef const signed char* integer
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef const int* row_start
    cdef const int* row_index
    cdef const double* row_value
    cdef const double* row_lower
    cdef const double* row_upper
    cdef int* up_locks
    cdef int* down_locks
    cdef object switches
    cdef int switch_count
    cdef const int* binary
    cdef const int* on
    cdef const int* slack
    cdef int* first_switch
    cdef int* next_switch
    cdef int* queue
    cdef signed char* queued
    cdef int head, waiting
    cdef Change* trail
    cdef Py_ssize_t capacity
    cpdef bint tighten(self, int j, double lower, double upper) except -1
    cpdef bint propagate(self) except -1
    cpdef void undo(self, Py_ssize_t mark) noexcept
    cdef int remember(self, int j) except -1
    cdef void enqueue(self, int i) noexcept
    cdef int dequeue(self) noexcept
    cdef bint propagate_side(self, int i, double sign, double side) except -1
    cdef bint infer(self, int j, double a, double limit, double noise, int i) except -1
    cdef bint is_exact(self, int i) noexcept
