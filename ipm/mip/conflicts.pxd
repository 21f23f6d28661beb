cimport cython
from ipm.mip.clauses cimport Clauses, Literal
from ipm.mip.domain cimport Domain
from ipm.mip.proof cimport Prover
from ipm.simplex.storage cimport Owner

# A step that a proof rests on, with the size of its variable's entry there, and what the proof loses without it.
cdef struct Suspect:
    int step
    double weight, loss

@cython.final
cdef class Conflicts(Owner):
    cdef readonly Domain domain
    cdef readonly Clauses clauses
    cdef readonly long long calls, learned
    cdef public bint has_fact, is_refuted
    cdef object check
    cdef long long allowance, told
    cdef int longest, level, in_level, pending, suspect_count
    cdef double bump, total
    cdef readonly double seconds
    cdef double* scores
    cdef double* slopes
    cdef int* blamed
    cdef int* touched
    cdef int touched_count
    cdef Suspect* suspects
    cdef Literal* literals
    cdef int learn_from_failure(self, int level) except -1 nogil
    cdef int learn_from_proof(self, Prover prover, double cutoff, int level) except -1 nogil
    cdef bint begin(self, int level) noexcept nogil
    cdef int resolve(self, bint is_new) except -1 nogil
    cdef bint explain(self, int reason, int at) noexcept nogil
    cdef void explain_row(self, int reason, int at) noexcept nogil
    cdef void explain_clause(self, int c, int at) noexcept nogil
    cdef int step_before(self, int side, int at) noexcept nogil
    cdef void suspect(self, int step, double weight) noexcept nogil
    cdef void convict(self, double excess) noexcept nogil
    cdef void blame(self, int step) noexcept nogil
    cdef void score(self, int side) noexcept nogil
    cdef int show(self, int count) except -1 nogil
