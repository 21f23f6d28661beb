cimport cython
from ipm.simplex.storage cimport Entries, Owner, SparseVector

@cython.final
cdef class Queue(Owner):
    cdef int words, groups, cursor
    cdef unsigned long long* bits
    cdef unsigned long long* summary
    cdef inline void push(self, int p) noexcept nogil
    cdef inline int remove(self, int word, int bit) noexcept nogil
    cdef inline int pop_first(self) noexcept nogil
    cdef inline int pop_last(self) noexcept nogil
    cdef void clear(self) noexcept nogil

@cython.final
cdef class Triangle(Owner):
    cdef int m, size
    cdef double drag
    cdef long long* meter
    cdef double* inverse
    cdef int* ahead_start
    cdef int* behind_start
    cdef int* last_link
    cdef Entries ahead, behind, links, ahead_lines, behind_lines
    cdef Queue queue, border_queue
    cdef bint complete(self) noexcept nogil
    cdef bint extend(self, int* index, double* value, int count, double inverse) noexcept nogil
    cdef void retract(self) noexcept nogil
    cdef void forward(self, SparseVector w) noexcept nogil
    cdef void forward_border(self, SparseVector w) noexcept nogil
    cdef void forward_sparse_border(self, SparseVector w) noexcept nogil
    cdef inline void follow_links(self, int p, double* w) noexcept nogil
    cdef void backward(self, SparseVector w) noexcept nogil
    cdef int backward_pair(self, SparseVector w, SparseVector second, double* pairs, double* packed) noexcept nogil
    cdef void collect(self, SparseVector w, int first, int end) noexcept nogil
