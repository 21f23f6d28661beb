cimport cython
from ipm.simplex.storage cimport Entries, Owner

# From this length on, a line without gaps is worth a loop that the compiler can vectorize.
cdef enum:
    LONG_LINE = 16

cdef struct Stretch:
    int start, count, room

@cython.final
cdef class Triangle(Owner):
    cdef int m, size, most
    cdef double drag
    cdef double* inverse
    cdef int* ahead_start
    cdef int* behind_start
    cdef Stretch* stretches
    cdef unsigned long long* ahead_inner
    cdef unsigned long long* behind_inner
    cdef Entries ahead, behind, across, ahead_lines, behind_lines
    cdef bint complete(self) noexcept nogil
    cdef bint widen(self, Stretch* column) noexcept nogil
    cdef bint extend(self, int* index, double* value, int count, double inverse) noexcept nogil
    cdef void retract(self) noexcept nogil

cdef inline bint has_no_gaps(const int* index, Py_ssize_t count) noexcept nogil:
    """Whether a line of a triangle is long, and runs through its positions one by one."""
    return count >= LONG_LINE and index[count - 1] - index[0] == count - 1
