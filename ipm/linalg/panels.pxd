from ipm.linalg.records cimport Panel, Pivots, Update, Workspace

cdef void subtract_updates(
    Panel* target, Panel* panels, Update* updates, Py_ssize_t count, double* pivots, Workspace* work
) noexcept nogil
cdef int factor_panel(Panel* panel, Pivots* pivots, Workspace* work) noexcept nogil
cdef void subtract_product(
    int m, int n, int k, double* a, int a_stride, double* b, int b_stride, double keep, double* c, int c_stride
) noexcept nogil
