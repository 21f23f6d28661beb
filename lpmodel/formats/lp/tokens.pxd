cimport cython
from lpmodel.formats.scanning cimport Word

cdef enum Kind:
    FINISH, NAME, NUMBER, PLUS, MINUS, AT_MOST, AT_LEAST, EQUAL, ARROW, SYMBOL

@cython.final
cdef class Tokens:
    cdef object source
    cdef const char* end
    cdef bint spaced
    cdef const char* extended  # the start of the last name that would be several tokens in another file
    cdef Kind kind
    cdef Word word
    cdef Py_ssize_t line, previous_line
    cdef void advance(self) noexcept
    cdef void resume(self, const char* at) noexcept
    cdef void extend_name(self) noexcept
    cdef const char* relation_end(self, const char* at) noexcept
    cdef bint starts_line(self) noexcept
    cdef Word label(self, bint with_blanks) noexcept
    cdef Word ahead(self) noexcept
    cdef str text(self)
    cdef str found(self)
    cdef object error(self, str cause)
    cdef object unexpected(self, str wanted)
    cdef double signs(self) except? -1
    cdef bint at_infinity(self) except -1
    cdef bint at_relation(self) except -1
    cdef double constant(self) except? -1
    cdef double last_constant(self) except? -1
    cdef bint number_ends_line(self) except -1
