cimport cython
from ipm.linalg.thread_pool cimport ThreadPool, Gates
from ipm.linalg.layout cimport FactorLayout
from ipm.linalg.records cimport Panel, Pivots, Workspace
from ipm.linalg.schedule cimport Schedule
from ipm.linalg.sweeps cimport Sweeps

cdef struct Worker:
    Workspace space
    signed char* finished  # the tasks that this worker knows to be finished
    int repaired
    double unpolled

@cython.final
cdef class Factor:
    cdef readonly int size
    cdef readonly bint large
    cdef object kept, deadline, failure, busy
    cdef FactorLayout layout
    cdef Schedule schedule
    cdef readonly ThreadPool thread_pool
    cdef Sweeps sweeps
    cdef Gates gates
    cdef Worker* workers
    cdef Pivots pivots
    cdef double* matrix
    cdef int entries, next_task
    cdef bint ready, stopped, owns_threads

    cpdef int factor_in_scope(self, object values, object floor, object replacement, object deadline) except -1
    cdef void solve_in_place(self, double* rhs) noexcept nogil
    cdef int _equip_workers(self) except -1
    cdef void _work(self, int worker) noexcept nogil
    cdef int _assemble(self, int* sequence, int count) noexcept nogil
    cdef void _update(self, int t, Worker* worker) noexcept nogil
    cdef void _poll(self) noexcept
