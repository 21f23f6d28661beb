cimport cython
from ipm.mip.cuts.point cimport Point
from ipm.simplex.storage cimport Entries, Owner

cdef struct Link:
    int start, length
    double constant, distance, size

@cython.final
cdef class VariableBounds(Owner):
    cdef Point point
    cdef Entries entries
    cdef Link* link
    cdef int* wholes
    cdef double* gap
    cdef double* swing
    cdef void find(self)
    cdef void read_side(self, int i, double sign, double side)
    cdef void offer(self, int j, double a, double rest, double size, int count) noexcept
