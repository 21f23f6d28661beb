from ipm.presolve.workspace cimport Workspace

cdef void aggregate_doubleton(Workspace work, int i) noexcept nogil
cdef void aggregate_if_free(Workspace work, int j) noexcept nogil
cdef void follow_sole_lock(Workspace work, int j) noexcept nogil
