cimport cython
from ipm.conic.cores.core cimport Core
from ipm.linalg.ldl cimport Factor
from ipm.linalg.normal cimport NormalProduct

@cython.final
cdef class SparseCore(Core):
    cdef Factor ldl
    cdef NormalProduct product
    cdef object arrays, values
    cdef int* start
    cdef int* from_product  # where in the core the entries of the product fall,
    cdef int* from_inner  # and those of C
    cdef double* products

    cdef tuple _merge(self)
