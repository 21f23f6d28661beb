cimport cython
from ipm.simplex.lu.elimination cimport Elimination
from ipm.simplex.scaled cimport Scaled
from ipm.simplex.storage cimport Entries, Owner, SparseVector
from ipm.simplex.lu.solves cimport Solves
from ipm.simplex.lu.triangle cimport Triangle

@cython.final
cdef class LU(Owner):
    cdef int m, n, updates, most_updates, rank
    cdef long long generation
    cdef double threshold
    cdef Elimination elimination
    cdef Triangle lower, upper
    cdef Solves solves
    cdef SparseVector work, pairs
    cdef Entries spike, eta
    cdef int* row_at
    cdef int* row_position
    cdef int* variable_at
    cdef int* position
    cdef int* replaced
    cdef double* pivot
    cdef long long* meter
    cdef void count_in(self, long long* meter) noexcept nogil
    cdef bint factor(self, const int* variables, int count, double floor, double least) noexcept nogil
    cdef bint adopt(self, Triangle triangle, Entries entries, const int* start, const int* position) noexcept nogil
    cdef void enter(self, SparseVector source, const int* position) noexcept nogil
    cdef void keep(self, Entries packed) noexcept nogil
    cdef void prepare_entering(self, SparseVector v) noexcept nogil
    cdef void prepare_leaving(self, int j) noexcept nogil
    cdef void solve(self, SparseVector v, bint entering) noexcept nogil
    cdef void solve_both(self, SparseVector v, SparseVector rho, double* tau) noexcept nogil
    cdef void solve_transposed(self, SparseVector v, bint leaving) noexcept nogil
    cdef bint update(self, int entering, int leaving, double alpha) noexcept nogil
    cdef void rewind(self, int updates) noexcept nogil
    cdef bint worn(self) noexcept nogil
