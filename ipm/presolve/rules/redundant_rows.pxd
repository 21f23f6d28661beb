from ipm.presolve.workspace cimport Workspace

cdef void drop_row(Workspace work, int i) noexcept nogil
cdef void note_activity(Workspace work, int i) noexcept nogil
cdef void drop_redundant_sides(Workspace work, int i) noexcept nogil
cdef void relax_row(Workspace work, int i, bint drop_lower, bint drop_upper) noexcept nogil
