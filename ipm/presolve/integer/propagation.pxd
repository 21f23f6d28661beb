from ipm.presolve.decimals cimport Number
from ipm.presolve.reach cimport Reach
from ipm.presolve.workspace cimport Workspace

cdef void propagate(Workspace work, int i, bint all_bounds) noexcept nogil
cdef void narrow(Workspace work, int j, double direction, Number limit, double give) noexcept nogil
cdef bint is_progress(double least, double most, double limit) noexcept nogil
cdef Reach* reach_of(Workspace work, int i) noexcept nogil
cdef bint is_bound_implied(Workspace work, int j, double direction, bint by_rounding) noexcept nogil
