from lpmodel.compiler.presolve.workspace cimport Workspace

cdef void drop_row(Workspace work, int i) noexcept nogil
cdef void drop_redundant_sides(Workspace work, int i) noexcept nogil
