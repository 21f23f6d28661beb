cimport cython
from ipm.simplex.accuracy cimport Refiner
from ipm.simplex.entering cimport Entering
from ipm.simplex.leaving cimport Leaving
from ipm.simplex.storage cimport Owner, SparseVector
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class DualSimplex(Owner):
    cdef Tableau t
    cdef Refiner refiner
    cdef Leaving leaving
    cdef Entering entering
    cdef SparseVector shift
    cdef int stalls
    cdef bint fresh, is_near
    cdef double objective, perturbation
    cdef double* tau
    cdef int run(self, double cutoff, double perturbation) noexcept nogil
    cdef bint catch_up(self) noexcept nogil
    cdef int go_on(self, double cutoff, double perturbation) noexcept nogil
    cdef int rebuild(self) noexcept nogil
    cdef void make_feasible(self) noexcept nogil
    cdef void perturb(self) noexcept nogil
    cdef double proven_bound(self) noexcept nogil
    cdef int iterate(self, int leaving) noexcept nogil
    cdef int conclude(self, int leaving) noexcept nogil
    cdef void reseat(self, int j, int side) noexcept nogil
    cdef void flip(self) noexcept nogil
    cdef void follow_shift(self) noexcept nogil
    cdef void follow_column(self, int entering, int leaving, double step) noexcept nogil
    cdef int pivot(self, int entering, int leaving) noexcept nogil
