cimport cython

@cython.final
cdef class WeightedGraph:
    cdef readonly int size, total
    cdef tuple arrays
    cdef int* start
    cdef int* neighbour
    cdef int* strength
    cdef int* weight

    cdef void _hold(self, starts, neighbours, strengths, weights) except *
    cdef void _gather(self, WeightedGraph fine, int* label, int* first, int* following, int* place) noexcept nogil


cdef inline unsigned int scrambled(unsigned int number) noexcept nogil:
    # A fixed hash stands in for random numbers, so that an order is the same on every run and machine.
    cdef unsigned long long product = (number + 1ULL) * 0x9E3779B97F4A7C15ULL
    return ((product ^ (product >> 29)) * 0x9E3779B97F4A7C15ULL) >> 32
