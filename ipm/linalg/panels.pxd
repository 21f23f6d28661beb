from ipm.linalg.records cimport BLAS_SIDE, Panel, Pivots, Update, Workspace

cdef void subtract_updates(
    Panel* target, Panel* panels, Update* updates, Py_ssize_t count, double* pivots, Workspace* work
) noexcept nogil
cdef int factor_panel(Panel* panel, Pivots* pivots, Workspace* work) noexcept nogil
cdef void subtract_product(
    int m, int n, int k, double* a, int a_stride, double* b, int b_stride, double keep, double* c, int c_stride
) noexcept nogil


cdef inline bint may_join(Panel* panels, Update* update) noexcept nogil:
    # Whether an update may be summed with the one before it. A caller must not part the two, or the bits would vary.
    cdef Panel* source = panels + update.source
    cdef bint is_adjacent = update.source == (update - 1).source + 1 and source.task == (source - 1).task
    return is_adjacent and source.width < BLAS_SIDE and update.source % BLAS_SIDE != 0
