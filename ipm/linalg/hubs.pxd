from ipm.linalg.quotient cimport Quotient

cdef void review_hubs(Quotient* graph, bint is_stage_done) noexcept nogil
