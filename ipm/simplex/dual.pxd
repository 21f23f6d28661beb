cimport cython
from ipm.simplex.accuracy cimport Refiner
from ipm.simplex.storage cimport Owner, SparseVector
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class DualSimplex(Owner):
    cdef Tableau t
    cdef Refiner refiner
    cdef SparseVector tau
    cdef int count, flips, stalls
    cdef bint fresh
    cdef double objective, perturbation
    cdef int* variable
    cdef double* rate
    cdef double* slack
    cdef int run(self, double cutoff, double perturbation) noexcept nogil
    cdef int rebuild(self) noexcept nogil
    cdef void make_feasible(self) noexcept nogil
    cdef void perturb(self) noexcept nogil
    cdef double proven_bound(self) noexcept nogil
    cdef int choose_leaving(self) noexcept nogil
    cdef int iterate(self, int leaving) noexcept nogil
    cdef int choose_entering(self, int leaving, double least_pivot) noexcept nogil
    cdef inline void swap(self, int a, int b) noexcept nogil
    cdef void narrow(self, double slope) noexcept nogil
    cdef int conclude(self, int leaving) noexcept nogil
    cdef void flip(self) noexcept nogil
    cdef void follow(self, SparseVector direction, double step) noexcept nogil
    cdef void update_weights(self, int entering, int leaving) noexcept nogil
    cdef int pivot(self, int entering, int leaving) noexcept nogil
