from ipm.presolve.workspace cimport Workspace

cdef void divide_row(Workspace work, int i) noexcept nogil
