from ipm.presolve.workspace cimport Workspace

cdef void eliminate_if_free(Workspace work, int j) noexcept nogil
