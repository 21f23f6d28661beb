cimport cython
from ipm.conic.cones.cone cimport Cone, Steps

@cython.final
cdef class Nonnegative(Cone):
    cdef int first, end, columns, unknowns
    cdef tuple arrays
    cdef int* place  # the unknown of a kept row, or the column of a bound
    cdef double* entry  # the one entry of a bound
    cdef double* square  # of that entry, and -1 for a kept row
    cdef double* s  # the point of the scaling, which the caller keeps
    cdef double* z
    cdef double* inverse_s
    cdef double* inverse_z
    cdef double* h  # s / z for a kept row, and z / s for a bound

    cdef Steps blockers(self, double* ds, double* dz, Steps room) noexcept
    cdef double _blocker(
        self, double* u, double* inverse, double* du, double room, double* v, double* dv, double step
    ) noexcept
    cdef void aim_at_outliers(
        self, double target, double* ds, double* dz, double primal, double dual, double* aim
    ) noexcept
