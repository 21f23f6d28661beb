cimport cython
from ipm.mip.cuts.point cimport Point
from ipm.simplex.storage cimport Entries, Owner, SparseVector

cdef struct Cut:
    int start, length, kind, life, lifetime
    double side, norm
    unsigned long long key

@cython.final
cdef class CutPool(Owner):
    cdef readonly Point point
    cdef readonly int count
    cdef readonly long long found
    cdef public int kind, longest
    cdef int capacity
    cdef Cut* cuts
    cdef dict numbers
    cdef Entries entries
    cdef SparseVector cut
    cdef int* last_entry
    cdef bint keep(self, double side, double error) except -1
    cdef bint store(self, int length, double side, double largest) except -1
    cdef double depth(self, Cut* cut) noexcept
    cdef void tidy(self)
    cdef tuple rows(self, const int* chosen, int count)
