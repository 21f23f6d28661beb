from ipm.presolve.workspace cimport Workspace

cdef void shrink_entries(Workspace work, int i) noexcept nogil
