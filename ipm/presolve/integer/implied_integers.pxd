from ipm.presolve.workspace cimport Workspace

cdef int find_implied_integers(Workspace work) except -1
