from lpmodel.compiler.presolve.workspace cimport Workspace
from lpmodel.compiler.presolve.twins cimport Twins

cdef void merge_parallel_rows(Workspace work, Twins twins) noexcept nogil
