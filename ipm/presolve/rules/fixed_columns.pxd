from ipm.presolve.workspace cimport Workspace

cdef void fix_column(Workspace work, int j, int place) noexcept nogil
cdef void fix_at(Workspace work, int j, double value) noexcept nogil
cdef void fix_or_suspect(Workspace work, int j, int place) noexcept nogil
