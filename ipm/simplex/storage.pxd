cimport cython

cdef class Owner:
    cdef void** blocks
    cdef void* allocate(self, Py_ssize_t count, Py_ssize_t width) except NULL
    cdef void* adopt_block(self, void* memory, Py_ssize_t size) except NULL
    cdef void* unset(self, Py_ssize_t count, Py_ssize_t width) except NULL
    cdef double* unset_doubles(self, Py_ssize_t count) except NULL
    cdef int* unset_ints(self, Py_ssize_t count) except NULL
    cdef double* new_doubles(self, Py_ssize_t count) except NULL
    cdef int* new_ints(self, Py_ssize_t count) except NULL
    cdef signed char* new_flags(self, Py_ssize_t count) except NULL

@cython.final
cdef class SparseVector(Owner):
    cdef int count
    cdef int* index
    cdef double* value
    cdef void clear(self) noexcept nogil
    cdef void put(self, int i, double value) noexcept nogil
    cdef void add(self, double factor, const int* index, const double* value, int count) noexcept nogil
    cdef double squared_norm(self) noexcept nogil

@cython.final
cdef class Members(Owner):
    cdef int count
    cdef int* index
    cdef signed char* has
    cdef void add(self, int j) noexcept nogil
    cdef void remove(self, int k) noexcept nogil
    cdef void clear(self) noexcept nogil

@cython.final
cdef class Entries:
    cdef int size, capacity
    cdef bint has_values
    cdef int* index
    cdef double* value
    cdef bint reserve(self, Py_ssize_t extra) noexcept nogil

cdef void transpose(
    int major, int minor, const int* start, const int* index, const double* value,
    int* new_start, int* new_index, double* new_value,
) noexcept nogil
