from ipm.presolve.workspace cimport Workspace

cdef void force_columns(Workspace work, int i) noexcept nogil
