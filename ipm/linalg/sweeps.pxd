cimport cython
from ipm.linalg.thread_pool cimport ThreadPool, Gates
from ipm.linalg.layout cimport FactorLayout

@cython.final
cdef class Sweeps:
    cdef FactorLayout layout
    cdef ThreadPool thread_pool
    cdef Gates batons
    cdef int threads, legs
    cdef double* x
    cdef double* d
    cdef double* sums
    cdef double* scratch
    cdef int* owner
    cdef int* top
    cdef int* split
    cdef int* leg_starts

    cdef void solve(self, double* d) noexcept nogil
    cdef bint share(self, double* subtree, double total) noexcept nogil
    cdef double split_legs(self) noexcept nogil
    cdef void climb_subtrees(self, int worker) noexcept nogil
    cdef void descend_subtrees(self, int worker) noexcept nogil
    cdef void climb_top(self, int worker) noexcept nogil
    cdef void descend_top(self, int worker) noexcept nogil
