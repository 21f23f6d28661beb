cdef struct Steps:
    double primal
    double dual

cdef class Cone:
    cdef readonly int degree

    cdef double margin(self, double* v) except *
    cdef void shift(self, double* v, double amount) noexcept
    cdef bint scale(self, double* s, double* z, object entries) except *
    cdef int aim(self, double target, double* ds, double* dz, double second_order, double* aim) except *
    cdef int fold(self, double* p, double* aim, double* rhs) except *
    cdef int unfold(self, double* p, double* aim, double* solution, double* ds, double* dz) except *
    cdef Steps approach(self, double* ds, double* dz) except *
