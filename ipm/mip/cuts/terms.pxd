cimport cython
from ipm.mip.cuts.point cimport Point
from ipm.mip.cuts.pool cimport CutPool
from ipm.mip.cuts.variable_bounds cimport Link, VariableBounds
from ipm.simplex.storage cimport Owner, SparseVector

cdef enum:
    SIMPLE, NEAREST, DROPPING

cdef struct Term:
    int variable
    double weight, direction, distance, entry
    Link* link

@cython.final
cdef class Terms(Owner):
    cdef CutPool pool
    cdef Point point
    cdef VariableBounds bounds
    cdef SparseVector base, wholes
    cdef Term* term
    cdef int* place
    cdef int count, loose, moved
    cdef double side, loss
    cdef void add_equation(self, int i, double factor) noexcept
    cdef bint rewrite(self, double sign, int style) noexcept
    cdef bint add_term(self, int j, double a, int style) noexcept
    cdef double anchor(self, int k) noexcept
    cdef void flip(self, int k) noexcept
    cdef bint is_capacity(self, int k) noexcept
    cdef void unlink(self, int k) noexcept
    cdef double error(self) noexcept
    cdef bint emit(self, double side, double error) except -1
