cimport cython
from ipm.linalg.records cimport Entry, Panel, Update

@cython.final
cdef class FactorLayout:
    cdef list arrays
    cdef int size, count, tallest, widest
    cdef long long largest
    cdef Panel* panels
    cdef int* panel_of
    cdef int* entry_starts
    cdef Entry* entries
    cdef long long* update_starts
    cdef Update* updates

    cdef void* allocate(self, Py_ssize_t count, Py_ssize_t size) except NULL
    cdef int parent(self, int t) noexcept nogil
    cdef int cut_panels(self, object supernodes) except -1
    cdef void sort_by_row(self, int* start, int* row, int* position, int* ends, Entry* by_row) noexcept nogil
    cdef void find_rows(self, int* ends, Entry* by_row, int* start, int* parent, int* node_of, int* filled) noexcept nogil
    cdef void list_updates(self, bint counting) noexcept nogil
