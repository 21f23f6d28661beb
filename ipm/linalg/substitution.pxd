from ipm.linalg.records cimport Panel

cdef void forward(Panel* panels, int count, double* x, double* scratch) noexcept nogil
cdef void backward(Panel* panels, int count, double* x, double* scratch) noexcept nogil
cdef void forward_rows(Panel* panel, int start, int end, double* x, double* scratch) noexcept nogil
cdef void backward_rows(Panel* panel, int start, int end, double* x, double* scratch) noexcept nogil
