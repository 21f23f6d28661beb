cimport cython
from ipm.simplex.storage cimport Owner

@cython.final
cdef class Scaled(Owner):
    cdef int m, n, total
    cdef double offset, cost_scale
    cdef int* start
    cdef int* index
    cdef double* value
    cdef double* scale
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef bint is_sound(self) noexcept nogil
    cdef int choose_scales(self, object form) except -1
    cdef int inherit(self, object form, Scaled before, const int* origin, int count) except -1
    cdef int check(self) except -1
    cdef void equilibrate(self, int* ends, int* size) noexcept nogil
    cdef void balance(self, int* ends, int* size) noexcept nogil
    cdef void load_bounds(self, int first, int count, const double* lower, const double* upper) noexcept nogil
    cdef void magnify_bounds(self) noexcept nogil
    cdef void load_costs(self, const double* c) noexcept nogil
