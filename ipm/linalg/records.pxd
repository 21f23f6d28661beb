# The records that the kernels of the factorization share.

# A range of columns of one supernode, stored by columns as a dense `height` by `width` block of unit lower L.
# Its first `width` rows are its own columns.
cdef struct Panel:
    double* values
    int* rows
    int first
    int width
    int height
    int task

# Rows `start` onwards of panel `source` update a later panel; the first `count` of them are columns of that panel.
cdef struct Update:
    int source
    int start
    int count

# Value `source` of the matrix belongs at `offset` among the values of all panels, modulo 2^32.
cdef struct Entry:
    int source
    unsigned int offset

# D in pivot order, and the rule that repairs it, in the caller's order.
cdef struct Pivots:
    double* values
    int* permutation
    signed char* signs
    double* floor
    double* replacement

# What one thread writes while it works on a panel.
cdef struct Workspace:
    int* position
    int* relative
    int* counting  # 0, 1, 2 and so on
    int widest  # of the panels; `scaled` has room for its square
    double* scaled
    double* product

cdef enum:
    # The entries of an update that are formed at once: they stay in the second-level cache until they are scattered.
    PRODUCT_SIZE = 49152
    # The entries that may be read past the end of the panels, or of `scaled`.
    OVERRUN = 8
    # BLAS copies its operands before it multiplies. That pays for a product with at least this many columns and terms.
    BLAS_SIDE = 48

# A CSC matrix of `m` rows and `n` columns, with sorted rows.
cdef struct Columns:
    int m
    int n
    int* start
    int* row
    double* value

# Entries `start[i]` to `start[i + 1]` of such a matrix lie in row i; each has its `column`, and its `place` there.
cdef struct ByRows:
    int* start
    int* column
    int* place
