from ipm.presolve.workspace cimport Workspace
from ipm.presolve.twins cimport Twins

cdef void merge_parallel_rows(Workspace work, Twins twins) noexcept nogil
