from ipm.presolve.decimals cimport Number
from ipm.presolve.layout cimport Line

# How far the sides of a row may be from what is meant. Side 0 is the upper one, and side 1 the lower.
cdef struct Doubt:
    double sides[2]
    double unit  # of its misses: 1, or less if all its entries were small

# What the bounds of its columns let a row do. Each side is read as sign * row <= sign * side.
cdef struct Reach:
    Number room[2]  # the side less the least value of the finite terms
    Number excess[2]  # the greatest value less the side; infinite if there is none
    int endless[2]  # terms that have no least value
    double widest  # range of a term
    double largest  # entry, in absolute value
    bint is_integer  # all its columns are
    bint is_unit  # all its entries are 1 or -1

cdef void measure(Reach* reach, Line* row, Doubt* doubt, Line* columns, const signed char* integer) noexcept nogil
cdef Number side_of(Line* row, Doubt* doubt, int side) noexcept nogil
cdef void set_side(Line* row, Doubt* doubt, int side, Number number) noexcept nogil

cdef inline double sign_of(int side) noexcept nogil:
    return 1.0 - 2.0 * side

cdef inline double limit_of(const Line* line, int side) noexcept nogil:
    return line.lower if side else line.upper
