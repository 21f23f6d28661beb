cimport cython

@cython.final
cdef class Iterate:
    cdef object scaled, scaling
    cdef Py_ssize_t m, n
    cdef double tau, primal, dual, gap, mu, objective, primal_step, dual_step
    cdef bint has_farkas, has_ray

    cpdef object state(self)
    cdef object _unscaled(self, Py_ssize_t first, Py_ssize_t count)
