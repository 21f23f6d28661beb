from ipm.presolve.twins cimport Twins
from ipm.presolve.workspace cimport Workspace

cdef void fix_dearer_twins(Workspace work, Twins twins) noexcept nogil
cdef int fix_dominated_pairs(Workspace work) except -1
