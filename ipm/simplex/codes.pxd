# The whole numbers that the kernels of this package exchange.

# Where a variable is. The first four are ipm.core.form.Place; a FIXED variable is nonbasic and can never enter.
cdef enum:
    BASIC = 0
    LOWER = 1
    UPPER = 2
    ZERO = 3
    FIXED = 4

# How a run ended. The first seven are in the order of ipm.core.result.Status.
cdef enum:
    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    ITERATION_LIMIT = 3
    TIME_LIMIT = 4
    INTERRUPTED = 5
    TROUBLE = 6
    CUTOFF = 7
    NO_MEMORY = 8
    RUNNING = 9

# What to do about a pivot: take it, factor afresh and choose again, or try another first.
cdef enum:
    TAKE = 0
    RENEW = 1
    POSTPONE = 2
