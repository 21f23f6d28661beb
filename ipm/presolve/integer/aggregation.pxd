from ipm.presolve.layout cimport Span
from ipm.presolve.workspace cimport Workspace

cdef bint aggregate(Workspace work, int j, double constant, Span terms, int source) noexcept nogil
cdef bint follow_binary(Workspace work, int j, int binary, double low, double high) noexcept nogil
