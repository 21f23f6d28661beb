cimport cython
from ipm.mip.domain cimport Domain
from ipm.simplex.storage cimport Entries, Owner

# A plan and its image are the same so far, or may first differ in `column`, or nothing more follows.
cdef enum:
    TIED, OPEN, SETTLED

cdef struct Comparison:
    int state, column, image

# The column is the `slot`th of a block of an orbitope.
cdef struct Seat:
    int block, slot

# `member` is where its columns start. The blocks of its orbitope are `begin` to `end`.
cdef struct Block:
    int member, begin, end, first, last

# A branching in a block, with the next one there.
cdef struct Link:
    int depth, slot, next

@cython.final
cdef class LexicographicOrder(Owner):
    cdef readonly int n
    cdef readonly long long calls, reductions
    cdef object arrays
    cdef Entries path
    cdef bint is_open
    cdef int permutations
    cdef Comparison* comparisons
    cdef const int* first_move
    cdef const int* mover
    cdef const int* image
    cdef const int* first_seat
    cdef const Seat* seats
    cdef const int* members
    cdef Block* blocks_of
    cdef Link* links
    cdef int* branched
    cdef int* order
    cdef signed char* is_ordered
    cpdef int branch(self, int depth, int j) except -1
    cpdef bint reduce(self, Domain domain) except -1 nogil
    cdef int link(self, int length) noexcept nogil
    cdef int swap(self, Domain domain, int a, int b) except -1 nogil
    cdef int permute(self, Domain domain, int length) except -1 nogil
    cdef int compare(self, Domain domain, Comparison* comparison, int j, int image) except -1 nogil
    cdef int separate(self, Domain domain, int high, int low, double least) except -1 nogil
