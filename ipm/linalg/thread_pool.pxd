cimport cython
from cpython.pythread cimport PyThread_type_lock

ctypedef void (*Job)(void* subject, int worker) noexcept nogil

@cython.final
cdef class Gates:
    cdef int count
    cdef PyThread_type_lock* locks
    cdef void take(self, int k) noexcept nogil
    cdef void give(self, int k) noexcept nogil

@cython.final
cdef class ThreadPool:
    cdef readonly int size
    cdef list threads
    cdef Gates begun, ended
    cdef Job job
    cdef void* subject
    cdef void run(self, Job job, void* subject, int workers) noexcept nogil
    cdef int parts_for(self, double work, double least) noexcept nogil
