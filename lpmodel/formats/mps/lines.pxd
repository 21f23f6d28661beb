cimport cython
from lpmodel.formats.scanning cimport Word

cdef enum:
    MOST_WORDS = 8

@cython.final
cdef class MpsLines:
    cdef object source
    cdef const char* next
    cdef const char* end
    cdef Word line
    cdef readonly Py_ssize_t number
    cdef Word words[MOST_WORDS]
    cdef int count
    cdef bint advance(self) noexcept
    cdef bint split_fixed(self, bint has_type, bint has_name) noexcept
    cdef Word field(self, Py_ssize_t first, Py_ssize_t last) noexcept
    cdef str text(self, int k)
    cdef str rest(self)
    cdef object error(self, str cause)
    cdef double coefficient(self, int k) except? -1
    cdef double value(self, int k) except? -1
