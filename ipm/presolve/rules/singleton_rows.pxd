from ipm.presolve.workspace cimport Workspace

cdef void turn_into_bounds(Workspace work, int i) noexcept nogil
