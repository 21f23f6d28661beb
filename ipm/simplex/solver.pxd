cimport cython
from ipm.simplex.accuracy cimport Refiner
from ipm.simplex.dual cimport DualSimplex
from ipm.simplex.mark cimport Mark
from ipm.simplex.primal cimport PrimalSimplex
from ipm.simplex.scaled cimport Scaled
from ipm.simplex.storage cimport Owner
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class Simplex(Owner):
    cdef readonly int m, n
    cdef readonly object form
    cdef Scaled lp
    cdef Tableau t
    cdef Refiner refiner
    cdef DualSimplex dual
    cdef PrimalSimplex primal
    cdef Mark marked

    # Variable j is column j, or for j >= n the activity of row j - n. All numbers are in the user's units.
    cdef void change_bounds(self, int j, double lower, double upper) noexcept nogil
    cdef void load_basis(self, const signed char* places) noexcept nogil
    cdef void save_basis(self, signed char* places) noexcept nogil
    cdef void save_weighted(self, signed char* codes) noexcept nogil
    cdef void load_weighted(self, const signed char* codes) noexcept nogil
    cdef void mark(self) noexcept nogil
    cdef void rewind(self) noexcept nogil
    cdef int run(self, long long most_pivots, double cutoff, bint precise) noexcept nogil
    cdef double objective(self) noexcept nogil
    cdef double bound(self) noexcept nogil
    cdef double value(self, int j) noexcept nogil
    cdef double reduced_cost(self, int j) noexcept nogil
    cdef int place(self, int j) noexcept nogil
    cdef int tableau_row(self, int j, int* index, double* value) noexcept nogil
    cdef object outcome(self, int code)

    cdef int equip(self, object form, Scaled lp) except -1
    cdef int finish(self, long long most_pivots) noexcept nogil
    cdef bint begin(self) noexcept nogil
    cdef int evaluate(self, bint precise) noexcept nogil
    cdef int alternate(self, double cutoff, bint precise) noexcept nogil
