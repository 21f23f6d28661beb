cdef void rank(int* order, int count, const double* merit) noexcept nogil
