from ipm.presolve.workspace cimport Workspace

cdef bint keeps_sparse(Workspace work, int i, int j) noexcept nogil
cdef void substitute(Workspace work, int i, int position) noexcept nogil
