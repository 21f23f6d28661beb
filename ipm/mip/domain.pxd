cimport cython
from ipm.mip.clauses cimport Clauses, Literal
from ipm.simplex.storage cimport Owner

# Why a bound holds. Reason 2 i is the upper side of row i and 2 i + 1 its lower side; clauses follow the last row.
cdef enum:
    DECIDED = -1
    SWITCHED = -2

# One bound has moved from `old` to `new`. `previous` is the step of its move before, or -1.
cdef struct Step:
    int column, is_upper, reason, previous
    double old, new

# For the upper side of a row and then the lower: what its terms leave over, and how many have no least value.
cdef struct Room:
    double left[2]
    int endless[2]
    double widest

@cython.final
cdef class Domain(Owner):
    cdef readonly int m, n
    cdef readonly Py_ssize_t mark
    cdef readonly long long work, clause_work, clause_hits
    cdef readonly object form, lowers, uppers, root_lowers, root_uppers, integers
    cdef readonly Clauses clauses
    cdef double* lower
    cdef double* upper
    cdef double* root_lower
    cdef double* root_upper
    cdef const signed char* integer
    cdef const double* cost
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef int* row_start
    cdef int* row_index
    cdef double* row_value
    cdef double* row_lower
    cdef double* row_upper
    cdef Room* room
    cdef double offset
    cdef bint has_objective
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
    cdef int head, waiting, failure
    cdef Step* trail
    cdef int* latest
    cdef Py_ssize_t capacity, watched, begun
    cpdef bint tighten(self, int j, double lower, double upper) except -1 nogil
    cpdef bint propagate(self) except -1 nogil
    cpdef void undo(self, Py_ssize_t mark) noexcept nogil
    cdef bint impose(self, Literal literal, int reason) except -1 nogil
    cdef int move(self, int j, int is_upper, double bound, int reason) except -1 nogil
    cdef void follow(self, int j, int is_upper, double old, double new, bint is_tighter) noexcept nogil
    cdef void measure(self, int i) noexcept nogil
    cdef void enqueue(self, int i) noexcept nogil
    cdef int dequeue(self) noexcept nogil
    cdef bint propagate_clauses(self) except -1 nogil
    cdef bint enforce(self, int c) except -1 nogil
    cdef bint propagate_side(self, int reason) except -1 nogil
    cdef bint infer(self, int j, double a, double limit, double noise, int reason) except -1 nogil
    cdef bint is_exact(self, int i) noexcept nogil
