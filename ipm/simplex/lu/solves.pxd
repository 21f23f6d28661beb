cimport cython
from ipm.simplex.lu.triangle cimport Triangle
from ipm.simplex.storage cimport Entries, Owner, SparseVector

@cython.final
cdef class Queue(Owner):
    cdef int words, groups, cursor, patience
    cdef unsigned long long* bits
    cdef unsigned long long* summary
    cdef inline void push(self, int p) noexcept nogil
    cdef inline int first_word(self) noexcept nogil
    cdef inline int last_word(self) noexcept nogil
    cdef inline void keep(self, int word, unsigned long long bits) noexcept nogil
    cdef inline bint begin(self, SparseVector w, int size) noexcept nogil
    cdef inline bint finish(self, int word) noexcept nogil
    cdef void clear(self) noexcept nogil

@cython.final
cdef class Solves:
    cdef Queue queue, border_queue
    cdef long long* meter
    cdef void forward(self, Triangle t, SparseVector w) noexcept nogil
    cdef void forward_pair(self, Triangle t, SparseVector w, Entries first, double* live) noexcept nogil
    cdef void backward(self, Triangle t, SparseVector w, SparseVector to, const int* name) noexcept nogil
    cdef void backward_pair(self, Triangle t, SparseVector w, SparseVector to, const int* name, double* other) noexcept nogil
