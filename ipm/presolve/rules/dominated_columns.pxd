from ipm.presolve.workspace cimport Workspace

cdef void fix_dominated(Workspace work) noexcept nogil
