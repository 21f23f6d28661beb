from ipm.simplex.lu.active cimport Active, Steps

cdef bint finish_dense(Active active, Steps steps, double least_pivot) noexcept nogil
