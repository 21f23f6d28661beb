cimport cython

from ipm.presolve.layout cimport Interval
from ipm.presolve.tape cimport Scratch
from ipm.presolve.workspace cimport Workspace

# One side of a row. The room is kept up by increments, and only says when the row is worth reading.
cdef struct Side:
    double room
    double widest
    int endless
    char queued
    char touched

@cython.final
cdef class Trial(Scratch):
    cdef Workspace work
    cdef Interval* bounds
    cdef Interval* settled_bounds
    cdef Side* sides
    cdef Side* settled_sides
    cdef int* moved
    cdef int* touched
    cdef int* queue
    cdef int moved_count, touched_count, head, waiting
    cdef long long effort
    cdef const int* binary
    cdef const int* on
    cdef const int* slack
    cdef int* first_switch  # of each column, and the next of each switch. They count from 1.
    cdef int* next_switch
    cdef void narrow(self, int j, double lower, double upper) noexcept nogil
    cdef void use_room(self, int j, double direction, double old, double new) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    cdef bint read(self, int s) noexcept nogil
    cdef void refresh(self, int s) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef void commit(self) noexcept nogil
