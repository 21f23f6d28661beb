cimport cython

@cython.final
cdef class Iterate:
    cdef readonly object x, s, y, w
    cdef readonly double max_primal_step, max_dual_step
    cdef int n, m, bounds
    cdef double* px
    cdef double* ps
    cdef double* py
    cdef double* pw
    cdef int check_shape(self, Iterate other) except -1
    cdef double primal_step(self) noexcept
    cdef double dual_step(self) noexcept
