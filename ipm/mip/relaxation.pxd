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
    cdef int run(self, long long most_pivots, double cutoff, bint precise) except -1
    cdef void read(self) noexcept
    cdef int run_strictly(self) except -1
    cdef bint is_refuted(self) noexcept
    cdef double proven(self, double wanted, double* slopes) noexcept
    cdef bint prove_optimum(self) noexcept
