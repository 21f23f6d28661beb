cimport cython
from ipm.mip.cuts.point cimport Point
from ipm.mip.cuts.pool cimport CutPool
from ipm.simplex.storage cimport Owner, SparseVector

@cython.final
cdef class Inflows(Owner):
    cdef CutPool pool
    cdef Point point
    cdef SparseVector total, inflows
    cdef double side, size, demand, error
    cdef int summed
    cdef bint has_setups
    cdef int* link
    cdef double* level
    cdef signed char* is_link
    cdef double* before
    cdef bint find_setups(self) noexcept
    cdef void read_link(self, int i, double sign, double side) noexcept
    cdef void clear(self) noexcept
    cdef bint add_row(self, int i, double factor) noexcept
    cdef bint take_in(self, bint is_path) noexcept
    cdef double by_setup(self, int j) noexcept
    cdef double by_flow(self, int j) noexcept
    cdef double violation(self) noexcept
    cdef void charge(self, int i, double owed) noexcept
    cdef bint emit(self) except -1
