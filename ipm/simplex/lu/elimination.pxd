cimport cython
from ipm.simplex.lu.active cimport Active, Steps
from ipm.simplex.scaled cimport Scaled
from ipm.simplex.storage cimport Entries, Owner

@cython.final
cdef class Elimination(Owner):
    cdef Scaled lp
    cdef Active active
    cdef Steps steps
    cdef Entries by_rows
    cdef int width
    cdef const int* variables
    cdef int* row_start
    cdef int* length
    cdef int* height
    cdef int* pending
    cdef bint run(self, const int* variables, int count, double threshold, double floor, double least) noexcept nogil
    cdef bint index_rows(self) noexcept nogil
    cdef void take_column_singletons(self, int first, int end, double floor) noexcept nogil
    cdef void take_row_singletons(self, int first, int end, double floor) noexcept nogil
    cdef bint load_active(self) noexcept nogil
    cdef bint eliminate_active(self, double least) noexcept nogil
