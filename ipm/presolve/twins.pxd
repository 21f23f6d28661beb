cimport cython

from ipm.presolve.layout cimport Line

cdef struct Slot:
    unsigned int check
    int line

@cython.final
cdef class Twins:
    cdef Slot* slots
    cdef size_t size
    cdef double* dense
    cdef double tolerance  # by which the entries of twins may differ
    cdef unsigned char* repeats  # two bits for each hash of a pattern: whether a line has it, and whether two have
    cdef int* suspects  # the lines whose pattern may be that of another
    cdef int screen(self, Line* lines, int count, int left) noexcept nogil
    cdef unsigned long long key(self, Line* line) noexcept nogil
    cdef unsigned long long key_with_cost(self, Line* line, unsigned long long key) noexcept nogil
    cdef int* slot(self, unsigned long long key) noexcept nogil
    cdef double ratio(self, Line* line, Line* other) noexcept nogil
