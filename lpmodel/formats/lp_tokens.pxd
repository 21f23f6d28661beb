cimport cython
from lpmodel.formats.scanning cimport Word

cdef enum Kind:
    FINISH, NAME, NUMBER, PLUS, MINUS, AT_MOST, AT_LEAST, EQUAL, ARROW, SYMBOL

@cython.final
cdef class Tokens:
    cdef object source
    cdef const char* end
    cdef Kind kind
    cdef Word word
    cdef Py_ssize_t line, previous_line
    cdef void advance(self) noexcept
    cdef void resume(self, const char* at) noexcept
    cdef const char* relation(self, const char* at) noexcept
    cdef bint starts_line(self) noexcept
    cdef Word label(self, bint with_blanks) noexcept
    cdef Word ahead(self) noexcept
