from ipm.presolve.workspace cimport Workspace

cdef void tighten_sole_lock(Workspace work, int j) noexcept nogil
cdef int sole_lock(Workspace work, int j, double direction) noexcept nogil
cdef void make_equation(Workspace work, int i, int place) noexcept nogil
