cimport cython
from ipm.simplex.accuracy cimport Refiner
from ipm.simplex.storage cimport Members, Owner
from ipm.simplex.tableau cimport Tableau

cdef int blocking(
    Tableau t, double direction, double longest, double least_pivot, double leeway, double* step
) noexcept nogil

@cython.final
cdef class PrimalSimplex(Owner):
    cdef Tableau t
    cdef Refiner refiner
    cdef Members candidates
    cdef int stalls, errors
    cdef double perturbation
    cdef double* weight
    cdef double* ray
    cdef signed char* reference
    cdef int run(self, double perturbation) noexcept nogil
    cdef int rebuild(self) noexcept nogil
    cdef void make_feasible(self) noexcept nogil
    cdef void perturb(self) noexcept nogil
    cdef void reset_weights(self) noexcept nogil
    cdef int choose_entering(self) noexcept nogil
    cdef bint confirm(self, int entering) noexcept nogil
    cdef int iterate(self, int entering) noexcept nogil
    cdef int pivot(self, int entering, int leaving, double direction, double step) noexcept nogil
