cimport cython
from ipm.mip.domain cimport Domain
from ipm.mip.proof cimport Prover
from ipm.simplex.solver cimport Simplex
from ipm.simplex.storage cimport Owner

@cython.final
cdef class Relaxation(Owner):
    cdef readonly Domain domain
    cdef readonly Simplex simplex
    cdef readonly object form, values, monitor
    cdef readonly double objective, bound, error
    cdef double priced_bound
    cdef Prover prover
    cdef double* slopes
    cdef double* anchors
    cdef readonly int count
    cdef int integer_count
    cdef int* integers
    cdef int* fractional
    cdef double* x
    cdef double* lower
    cdef double* upper
    cdef readonly object row_names
    cdef signed char* places
    cdef object spare_places
    cdef long long pivots_left, pivots, work, accounted
    cdef int account(self) except -1
    cdef long long effort(self) noexcept nogil
    cdef int run(self, long long most_pivots, double cutoff, bint precise) except -1
    cdef bint settle(self, double cutoff) except -1 nogil
    cdef int pivot(self, long long most_pivots, double cutoff, bint precise) except -1 nogil
    cdef int stop(self, int code) except -1 nogil
    cdef void read(self) noexcept nogil
    cdef int run_strictly(self) except -1 nogil
    cdef bint is_refuted(self) noexcept nogil
    cdef double proven(self, double wanted, double* slopes) noexcept nogil
    cdef bint prove_optimum(self) noexcept nogil
    cdef bint fix_by(self, double bound, const double* slopes, const double* anchors, double cutoff) except -1 nogil
    cpdef bint is_current(self) noexcept nogil
    cdef bytes packed_basis(self)
    cdef int load_packed(self, bytes packed, object row_names) except -1
