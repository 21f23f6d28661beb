# The x, s and w of a point or a direction.
cdef struct Triple:
    double* x
    double* s
    double* w

# All that a pass reads and writes. The bounds are listed part by part, the lower ones first.
cdef struct Vectors:
    Triple point
    Triple direction
    Triple other
    int* column
    double* sign
    double* h
    double* c
    double* z
    double* dual_residual
    double* bound_residual
    double* over_s
    double* over_w
    double* aim
    double* weight
    double* f

# The numbers that a pass is given. Each pass says which.
cdef struct Given:
    double share
    double target
    double primal
    double dual

cdef enum:
    PART = 512

ctypedef double Scratch[2 * PART]

# Up to PART variables, from `first` to `last`, with their bounds, from `start` to `end`; and what a pass found there.
# The first `plain` of the bounds are the lower ones of as many variables in a row, and so need no index.
cdef struct Part:
    int first
    int last
    int start
    int end
    int plain
    double sums[3]
    double peaks[6]

ctypedef void (*Pass)(Vectors* v, Given given, Part* part) noexcept nogil

cdef void measure(Vectors* v, Given given, Part* part) noexcept nogil
cdef void weigh(Vectors* v, Given given, Part* part) noexcept nogil
cdef void aim_at(Vectors* v, Given given, Part* part) noexcept nogil
cdef void aim_past(Vectors* v, Given given, Part* part) noexcept nogil
cdef void aim_at_outliers(Vectors* v, Given given, Part* part) noexcept nogil
cdef void reduce(Vectors* v, Given given, Part* part) noexcept nogil
cdef void expand(Vectors* v, Given given, Part* part) noexcept nogil
cdef void ratio_test(Vectors* v, Given given, Part* part) noexcept nogil
cdef void try_shares(Vectors* v, Given given, Part* part) noexcept nogil
cdef void mix(Vectors* v, Given given, Part* part) noexcept nogil
cdef void advance(Vectors* v, Given given, Part* part) noexcept nogil
cdef void sum_products(Vectors* v, Given given, Part* part) noexcept nogil
