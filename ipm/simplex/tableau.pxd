cimport cython
from libc.math cimport INFINITY
from ipm.simplex.by_rows cimport ByRows
from ipm.simplex.codes cimport LOWER, UPPER, ZERO
from ipm.simplex.lu.factors cimport LU
from ipm.simplex.scaled cimport Scaled
from ipm.simplex.storage cimport Entries, Members, Owner, SparseVector

@cython.final
cdef class Tableau(Owner):
    cdef Scaled lp
    cdef LU lu
    cdef ByRows rows
    cdef Members changed
    cdef SparseVector column, rho, spare
    cdef Entries row
    cdef int m, n, total, troubles, postponed, ticks, resumes
    cdef bint factored, shifted, loosened, settled, interrupted
    cdef long long pivots, last_pivot, work, last_work
    cdef unsigned long long seed
    cdef double deadline, next_poll
    cdef object error
    cdef signed char* place
    cdef int* scratch
    cdef double* x
    cdef double* d
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double* primal_give
    cdef double* dual_give
    cdef double* weight
    cdef double* certificate
    cdef void inherit(self, Tableau before, const int* origin, int count) noexcept nogil
    cdef void set_tolerances(self, int first, int end) noexcept nogil
    cdef void restore(self) noexcept nogil
    cdef void seat(self, int j, int wish) noexcept nogil
    cdef void seat_all(self) noexcept nogil
    cdef int nearest_side(self, int j) noexcept nogil
    cdef bint can_flip(self, int j) noexcept nogil
    cdef bint retreat(self) noexcept nogil
    cdef int select_basis(self, double floor, double least) noexcept nogil
    cdef int refactor(self) noexcept nogil
    cdef int renew(self) noexcept nogil
    cdef void compute_values(self) noexcept nogil
    cdef void compute_prices(self) noexcept nogil
    cdef void load_column(self, int j) noexcept nogil
    cdef void compute_column(self, int j) noexcept nogil
    cdef void compute_rho(self, int j) noexcept nogil
    cdef void compute_row(self, bint with_fixed) noexcept nogil
    cdef double row_entry(self, int j) noexcept nogil
    cdef int vet_pivot(self, int entering, int leaving, bint has_choice) noexcept nogil
    cdef void move_values(self, int entering, double step) noexcept nogil
    cdef void move_prices(self, int leaving, double step) noexcept nogil
    cdef bint exchange(self, int entering, int leaving, int side, double pivot) noexcept nogil
    cdef double objective(self) noexcept nogil
    cdef double random(self) noexcept nogil
    cdef int must_stop(self) noexcept nogil
    cdef int look_up(self) noexcept nogil
    cdef bint signalled(self) noexcept

cdef inline double violation(Tableau t, int j) noexcept nogil:
    """How far a value is above its upper bound (positive) or below its lower bound (negative), if past its give."""
    if t.x[j] - t.upper[j] > t.primal_give[j]:
        return t.x[j] - t.upper[j]
    return t.x[j] - t.lower[j] if t.lower[j] - t.x[j] > t.primal_give[j] else 0.0

cdef inline double against(int place, double rate) noexcept nogil:
    """The part of a rate of change that pushes a reduced cost towards the sign that its place forbids."""
    return abs(rate) if place == ZERO else ((place == UPPER) - (place == LOWER)) * rate

cdef inline double span(Tableau t, int j) noexcept nogil:
    """How far a flip moves a nonbasic variable."""
    return INFINITY if t.place[j] == ZERO else t.upper[j] - t.lower[j]

cdef inline bint attractive(Tableau t, int j) noexcept nogil:
    """Whether moving a nonbasic variable would lower the objective."""
    return against(t.place[j], t.d[j]) > t.dual_give[j]
