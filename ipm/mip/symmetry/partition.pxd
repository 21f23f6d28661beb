cimport cython
from libc.stdint cimport uint64_t
from ipm.simplex.storage cimport Owner

cdef uint64_t mixed(uint64_t bits) noexcept
cdef uint64_t hashed(double number) noexcept
cdef void sort_by(int* items, int count, uint64_t* key) noexcept

@cython.final
cdef class Graph(Owner):
    cdef readonly int columns, vertices, edges
    cdef object colours
    cdef const double* colour
    cdef int* start
    cdef int* neighbour
    cdef double* entry

@cython.final
cdef class Partition(Owner):
    cdef Graph graph
    cdef long long work
    cdef uint64_t trace
    cdef int* vertex
    cdef int* place
    cdef int* cell
    cdef int* size
    cdef int splits
    cdef int* child
    cdef int* parent
    cdef int waiting
    cdef int* splitters
    cdef signed char* is_splitter
    cdef int* touched
    cdef int* touched_cells
    cdef uint64_t* key
    cdef uint64_t* cell_key
    cdef uint64_t individualize(self, int v) noexcept
    cdef void undo(self, int splits) noexcept
    cdef void refine(self) noexcept
    cdef void touch(self, int v) noexcept
    cdef void split(self, int c) noexcept
    cdef void enqueue(self, int c) noexcept
