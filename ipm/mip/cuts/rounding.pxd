cimport cython
from ipm.mip.cuts.terms cimport Terms
from ipm.simplex.storage cimport Owner

@cython.final
cdef class Rounding(Owner):
    cdef Terms terms
    cdef double divisor, fraction, excess, loose_excess, loose_squares
    cdef int heavy, open
    cdef int* choices
    cdef int* order
    cdef double* merit
    cdef double* loads
    cdef double* directions
    cdef bint cut(self) except -1
    cdef bint cut_by(self, double divisor) except -1
    cdef void sum_loose(self) noexcept
    cdef double choose_divisor(self) noexcept
    cdef double try_divisor(self, double divisor, double best) noexcept
    cdef bint choose_cover(self) noexcept
    cdef void weigh_cover(self) noexcept
    cdef double entry(self, int k, double weight) noexcept
    cdef double depth(self) noexcept
    cdef double gain(self, int k, double slope) noexcept
    cdef void unlink(self) noexcept
    cdef bint emit(self) except -1
