cimport cython

from ipm.presolve.layout cimport Interval, Line, Recovery, Span, State, Tightening, Undo

cdef struct Arena:
    void** block  # the newest; its first word points to the one before
    char* free
    size_t room
    size_t total

cdef struct Entry:
    Entry* previous
    Undo undo

cdef void* take(Arena* arena, size_t size) noexcept nogil
cdef void release(Arena* arena) noexcept nogil

cdef class Scratch:
    cdef Arena arena
    cdef void* zeros(self, size_t count, size_t size) except NULL
    cdef int* new_ints(self, size_t count) except NULL

@cython.final
cdef class Tape:
    cdef Arena arena
    cdef Entry* last
    cdef bint out_of_memory
    cdef void record(self, Undo undo, void* step, size_t size) noexcept nogil
    cdef Span keep(self, Line* line) noexcept nogil
    cdef void rewind(self, Recovery* point) noexcept nogil

cdef int pressed_place(Recovery* point, State* state, Interval limits) noexcept nogil
cdef double hand_back(Recovery* point, State* taker, State* giver, double factor, Tightening taken) noexcept nogil
cdef void split(Recovery* point, State* kept, State* gone, double factor, Interval own, Interval other) noexcept nogil
