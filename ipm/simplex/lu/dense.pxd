from ipm.simplex.lu.active cimport Active, Steps

cpdef bint calls_blas(int rows, int nonzeros) noexcept nogil
cdef bint finish_dense(Active active, Steps steps, double least_pivot, int nonzeros) noexcept nogil
