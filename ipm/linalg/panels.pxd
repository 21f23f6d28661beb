from ipm.linalg.records cimport Panel, Pivots, Update, Workspace

cdef void subtract_updates(
    Panel* target, Panel* panels, Update* updates, Py_ssize_t count, double* pivots, Workspace* work
) noexcept nogil
cdef int factor_panel(Panel* panel, Pivots* pivots, Workspace* work) noexcept nogil
