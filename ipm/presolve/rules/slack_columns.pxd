from ipm.presolve.workspace cimport Workspace

cdef void absorb_slack(Workspace work, int j) noexcept nogil
