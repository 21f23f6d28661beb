from ipm.conic.cones.cone cimport Steps
from ipm.conic.gauge cimport ConicVector
from ipm.conic.iterate cimport Iterate
from ipm.conic.path cimport Path

cdef class HomogeneousPath(Path):
    cdef ConicVector along_tau
    cdef double pivot

    cpdef Iterate iterate(self)
    cpdef bint factor(self) except -1
    cdef double _change_of_gap(self, ConicVector way) noexcept
    cdef double _objectives(self, ConicVector way) noexcept
    cdef int find_direction(self, double sigma, double second_order, double accuracy) except -1
    cdef Steps room(self, ConicVector way) except *
    cdef double mu_after(self, Steps steps) noexcept
    cdef bint advance(self, Steps steps) except -1
