from ipm.simplex.scaled cimport Scaled

cdef void imply_bounds(Scaled lp, double* room) noexcept nogil
