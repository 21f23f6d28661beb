from ipm.presolve.workspace cimport Workspace

cdef void drop_implied_sides(Workspace work) noexcept nogil
