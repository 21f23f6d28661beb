cimport cython
from ipm.mip.conflicts cimport Conflicts
from ipm.mip.relaxation cimport Relaxation
from ipm.simplex.storage cimport Owner

# A variable, with proven bounds and with guesses for the rise of the objective in its down and up branches.
cdef struct Choice:
    int column
    double bound[2]
    double rise[2]

@cython.final
cdef class Pseudocosts:
    cdef readonly object records
    cdef double* record
    cdef int n
    cdef void observe(self, int j, int up, double gain, double inferences) noexcept nogil
    cdef void add(self, int j, int up, int field, double amount) noexcept nogil
    cdef double mean(self, int j, int up, int field) noexcept nogil
    cdef double observations(self, int j) noexcept nogil

@cython.final
cdef class Branching(Owner):
    cdef Relaxation lp
    cdef Conflicts conflicts
    cdef readonly Pseudocosts costs
    cdef readonly long long trials, closed, work, marks
    cdef long long allowance
    cdef double reliable
    cdef readonly double seconds
    cdef double* scores
    cdef double usual[4]
    cdef int choose(self, double cutoff, Choice* best) except -1 nogil
    cdef void guess(self, int j, Choice* choice) noexcept nogil
    cdef double score(self, Choice* choice) noexcept nogil
    cdef double freshness(self, int j) noexcept nogil
    cdef int take_best(self) noexcept nogil
    cdef int trial(self, Choice* choice, int up, double cutoff) except -1 nogil
