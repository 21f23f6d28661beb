from ipm.presolve.workspace cimport Workspace

cdef void bound_by_need(Workspace work, int j) noexcept nogil
