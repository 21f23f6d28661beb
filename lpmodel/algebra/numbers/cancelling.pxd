cdef struct Sum:
    double total
    double lost      # what rounding took from the total
    double doubtful  # the sizes of the terms that may have been rounded
    double least     # the size of the smallest term; 0 before the first

cdef void add_term(Sum* running, double term) noexcept
cdef double settled(Sum* running) noexcept
cpdef double net(double a, double b) noexcept
