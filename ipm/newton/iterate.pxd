cimport cython

@cython.final
cdef class Iterate:
    cdef readonly object x, s, y, w
    cdef readonly double primal_room, dual_room
    cdef readonly int primal_blocker, dual_blocker
    cdef int n, m, bounds
    cdef double* px
    cdef double* ps
    cdef double* py
    cdef double* pw
    cdef int check_shape(self, Iterate other) except -1
