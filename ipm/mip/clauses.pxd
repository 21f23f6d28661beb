cimport cython
from ipm.simplex.storage cimport Owner

# A bound of an integer. Side 2 j says x[j] >= value, and side 2 j + 1 says x[j] <= value.
cdef packed struct Literal:
    int side
    double value

cdef struct Clause:
    int first, count
    int next[2]
    long long used

@cython.final
cdef class Clauses(Owner):
    cdef readonly int count, unchecked
    cdef int n, size, capacity, room, unit_count
    cdef long long clock
    cdef Literal* literals
    cdef Clause* clause
    cdef int* watchers
    cdef int* units
    cdef bint add(self, const Literal* literals, int count) noexcept nogil
    cdef void watch(self, int c) noexcept nogil
    cdef bint is_unit(self, int c, const double* lower, const double* upper) noexcept nogil
    cdef int visit(self, int side, const double* lower, const double* upper) noexcept nogil
    cdef bint is_full(self) noexcept nogil

cdef inline bint holds(Literal literal, const double* lower, const double* upper) noexcept nogil:
    if literal.side & 1:
        return upper[literal.side >> 1] <= literal.value
    return lower[literal.side >> 1] >= literal.value

cdef inline Literal negation(Literal literal) noexcept nogil:
    literal.value += 1.0 if literal.side & 1 else -1.0
    literal.side ^= 1
    return literal

cdef inline list bounds_of(const Literal* literals, int count):
    return [(literals[k].side, literals[k].value) for k in range(count)]
