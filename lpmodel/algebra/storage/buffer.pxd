cimport cython

@cython.final
cdef class Buffer:
    cdef object columns, coefficients
    cdef int* column
    cdef double* coefficient
    cdef Py_ssize_t used, capacity

cdef Buffer empty_buffer(Py_ssize_t capacity)
cdef Buffer full_buffer(object columns, object coefficients)
