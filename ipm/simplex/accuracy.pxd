cimport cython
from ipm.simplex.storage cimport Owner
from ipm.simplex.tableau cimport Tableau

@cython.final
cdef class Refiner(Owner):
    cdef Tableau t
    cdef double* high
    cdef double* low
    cdef double* size
    cdef double* y
    cdef int* basic
    cdef void list_basic(self) noexcept nogil
    cdef void solve(self, double factor, bint transposed) noexcept nogil
    cdef void probe(self, double factor, bint transposed) noexcept nogil
    cdef double correct(self, double* solution, bint transposed) noexcept nogil
    cdef bint solve_values(self, double* x) noexcept nogil
    cdef bint solve_duals(self, const double* cost) noexcept nogil
    cdef double price(self, int j, double cost) noexcept nogil
    cdef bint refine_values(self) noexcept nogil
    cdef bint refine_prices(self) noexcept nogil
    cdef void refine_column(self, int entering) noexcept nogil
    cdef void refine_row(self, int leaving) noexcept nogil
    cdef void snap_values(self) noexcept nogil
    cdef void snap_duals(self) noexcept nogil
