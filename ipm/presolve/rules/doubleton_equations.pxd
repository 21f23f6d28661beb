from ipm.presolve.workspace cimport Workspace

cdef void eliminate_doubleton(Workspace work, int i) noexcept nogil
