from ipm.linalg.records cimport Panel

cdef void forward(Panel* panels, int count, double* x, double* scratch) noexcept nogil
cdef void backward(Panel* panels, int count, double* x, double* scratch) noexcept nogil
