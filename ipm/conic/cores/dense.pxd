cimport cython
from ipm.conic.condensing cimport CondensedMatrix
from ipm.conic.cores.core cimport Core

cdef bint suits_dense(CondensedMatrix matrix) noexcept

@cython.final
cdef class DenseCore(Core):
    cdef object array
    cdef Py_ssize_t leaves
    cdef double* border  # by rows
    cdef double* lower  # by columns: the core, and then L with inv(D) on its diagonal
    cdef double* weighted

    cdef void _form(self) noexcept nogil
    cdef int _eliminate(self) noexcept nogil
