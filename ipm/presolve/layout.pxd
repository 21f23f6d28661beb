# The plain data that the rules share, and the arithmetic on it that is too small to be worth a call.

from libc.math cimport INFINITY, fabs

cdef extern from *:
    """
    /* Two sums that differ by this share of their terms differ by rounding alone. */
    #define PRESOLVE_ROUNDING 1e-13
    /* A limit missed by this share of its terms is in doubt; a smaller miss is left to the final check. */
    #define PRESOLVE_VIOLATION 1e-10
    """
    const double ROUNDING "PRESOLVE_ROUNDING"
    const double VIOLATION "PRESOLVE_VIOLATION"

# The values of ipm.core.form.Place.
cdef enum:
    BASIC, LOWER, UPPER, ZERO

# A nonzero is stored twice, in its row and in its column. `twin` is its position within the crossing line `index`.
cdef struct Cell:
    double value
    int index
    int twin

cdef struct Span:
    Cell* cells
    int size

cdef struct Interval:
    double lower
    double upper

# A row or a column. Its cells are in no order.
cdef struct Line:
    Cell* cells
    int size
    int capacity
    double lower
    double upper  # follows `lower`, so that the two can be indexed
    double cost
    double magnitude  # the largest term moved into a row's sides or a column's cost, which scales their rounding error
    int changes  # since the rules last looked at it
    unsigned int pattern  # a hash of where its entries are
    char alive
    char queued
    char moved  # a column's bounds have tightened, and its rows have not been told

# The least or the greatest value of a row over the bounds of its columns.
cdef struct Extreme:
    double total  # of the finite terms
    double magnitude
    int infinite  # how many terms are not finite; from two on, nothing more is known

cdef struct Activity:
    Extreme least
    Extreme most  # follows `least`, so that the two can be indexed
    double largest  # coefficient, in absolute value, or 0 until it is needed

# Limits after some were taken over from another line.
cdef struct Tightening:
    Interval limits
    bint took_lower
    bint took_upper

# A column's value and reduced cost, or a row's activity and dual.
cdef struct State:
    double value
    double dual
    int place

# A point on its way back. Rays and Farkas multipliers solve the homogeneous program: costs and finite limits are zero.
cdef struct Recovery:
    State* rows
    State* columns
    bint has_basis
    bint homogeneous

ctypedef void (*Undo)(void* step, Recovery* point) noexcept nogil


cdef inline bint finite(double value) noexcept nogil:
    return fabs(value) < INFINITY

cdef inline Interval limits_of(const Line* line) noexcept nogil:
    return Interval(line.lower, line.upper)

cdef inline Interval scaled(Interval limits, double factor) noexcept nogil:
    if factor > 0:
        return Interval(limits.lower * factor, limits.upper * factor)
    return Interval(limits.upper * factor, limits.lower * factor)

cdef inline Interval divided(Interval limits, double divisor) noexcept nogil:
    if divisor > 0:
        return Interval(limits.lower / divisor, limits.upper / divisor)
    return Interval(limits.upper / divisor, limits.lower / divisor)

cdef inline double difference(double left, double right) noexcept nogil:
    """left - right, and exactly zero where only rounding error is left."""
    return 0.0 if fabs(left - right) < ROUNDING * fabs(right) else left - right

cdef inline int resting_place(Interval limits) noexcept nogil:
    """Where a nonbasic variable goes when nothing presses on it: the bound nearest to zero."""
    if fabs(limits.upper) < fabs(limits.lower):
        return UPPER
    return LOWER if finite(limits.lower) else ZERO

cdef inline double value_at(Interval limits, int place) noexcept nogil:
    return limits.lower if place == LOWER else limits.upper if place == UPPER else 0.0

cdef inline int mirrored(int place, double factor) noexcept nogil:
    """The place of factor * v, given that of v."""
    return LOWER + UPPER - place if factor < 0 and (place == LOWER or place == UPPER) else place

cdef inline double constant(const Recovery* point, double value) noexcept nogil:
    """A cost or a limit of the instance that the point solves."""
    return 0.0 if point.homogeneous and finite(value) else value

cdef inline double value_along(Span entries, const State* states) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(entries.size):
        total += entries.cells[k].value * states[entries.cells[k].index].value
    return total

cdef inline double dual_along(Span entries, const State* states) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(entries.size):
        total += entries.cells[k].value * states[entries.cells[k].index].dual
    return total

cdef inline void add_to_values(Span entries, State* states, double factor) noexcept nogil:
    cdef int k
    for k in range(entries.size):
        states[entries.cells[k].index].value += factor * entries.cells[k].value
