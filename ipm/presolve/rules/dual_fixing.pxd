from ipm.presolve.workspace cimport Workspace

cdef void fix_unlocked(Workspace work, int j) noexcept nogil
