cimport cython
from ipm.conic.cones.cone cimport Cone, Steps

@cython.final
cdef class Nonnegative(Cone):
    cdef int first, end, columns, unknowns
    cdef tuple arrays
    cdef int* place  # the unknown of a kept row, or the column of a bound
    cdef double* entry  # the one entry of a bound
    cdef double* s
    cdef double* z
    cdef double* inverse_s
    cdef double* inverse_z
    cdef double* h  # s / z for a kept row, and z / s for a bound

    cdef Steps blockers(self, double* ds, double* dz, Steps room) noexcept
    cdef void aim_at_outliers(
        self, double target, double* ds, double* dz, double primal, double dual, double* aim
    ) noexcept
