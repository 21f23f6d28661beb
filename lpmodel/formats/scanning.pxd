cimport cython

cdef struct Word:
    const char* start
    Py_ssize_t length

cdef struct Slot:
    Word word
    unsigned int code
    int index

cdef inline bint is_blank(char letter) noexcept:
    return letter == 32 or 9 <= letter <= 13 or letter == 26  # 26 ends a DOS file

cdef inline bint is_digit(char letter) noexcept:
    return 48 <= letter <= 57

cdef Word span(const char* start, const char* end) noexcept
cdef bint same(Word first, Word second) noexcept
cdef bint spells(Word word, const char* keyword) noexcept
cdef str decoded(Word word, bint latin)
cdef double number(Word word) except? -1

@cython.final
cdef class Doubles:
    cdef double* data
    cdef Py_ssize_t size, capacity
    cdef int append(self, double value) except -1
    cdef object array(self)

@cython.final
cdef class NameTable:
    cdef Slot* slots
    cdef size_t mask
    cdef unsigned long long seed
    cdef bint latin
    cdef list texts
    cdef unsigned int code(self, Word word) noexcept
    cdef int find(self, Word word) noexcept
    cdef int add(self, Word word) except -1
    cdef void place(self, Slot slot) noexcept
    cdef int grow(self) except -1
