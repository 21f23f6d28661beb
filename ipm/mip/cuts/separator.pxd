from ipm.mip.cuts.point cimport Point
from ipm.mip.cuts.pool cimport CutPool
from ipm.simplex.storage cimport Owner

cdef class Separator(Owner):
    cdef CutPool pool
    cdef Point point
    cdef long long last_work
    cdef void allow(self, long long free_work, long long work_each) noexcept
    cdef bint is_spent(self) noexcept
