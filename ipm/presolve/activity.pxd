# The range of a row of a linear program over the bounds of its columns.

from libc.math cimport INFINITY, fabs

from ipm.presolve.layout cimport Activity, Cell, Extreme, Line, finite

cdef extern from *:
    """
    /* A bound this large would swamp the other terms of an activity, so it counts as none there. */
    #define PRESOLVE_HUGE_BOUND 1e10
    """
    const double HUGE_BOUND "PRESOLVE_HUGE_BOUND"


cdef inline double bound_at(const Line* line, bint is_upper) noexcept nogil:
    """Without a branch: the signs of a line's entries could not be predicted."""
    return (&line.lower)[is_upper]

cdef inline double term(double coefficient, double bound) noexcept nogil:
    """What a column at this bound adds to an `Extreme`; infinite, with either sign, where that is not to be summed."""
    return coefficient * bound if fabs(bound) < HUGE_BOUND else INFINITY

cdef inline void add_term(Extreme* extreme, double coefficient, double bound) noexcept nogil:
    cdef double amounts[2]
    cdef int is_huge = not fabs(bound) < HUGE_BOUND
    amounts[0], amounts[1] = coefficient * bound, 0.0
    extreme.total += amounts[is_huge]
    extreme.magnitude += fabs(amounts[is_huge])
    extreme.infinite += is_huge

cdef inline Activity measure_activity(const Line* row, const Line* columns) noexcept nogil:
    cdef Extreme least = Extreme(0.0, 0.0, 0), most = Extreme(0.0, 0.0, 0)
    cdef Cell cell
    for cell in row.cells[: row.size]:
        add_term(&least, cell.value, bound_at(columns + cell.index, cell.value < 0))
        add_term(&most, cell.value, bound_at(columns + cell.index, cell.value > 0))
        if min(least.infinite, most.infinite) > 1:
            break
    if not finite(least.magnitude + most.magnitude):  # an overflow, from which nothing follows
        least = most = Extreme(0.0, 0.0, 2)
    return Activity(least, most, 0.0)
