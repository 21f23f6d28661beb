from ipm.presolve.workspace cimport Workspace

cdef int cancel_entries(Workspace work) except -1
