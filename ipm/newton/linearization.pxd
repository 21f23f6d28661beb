cimport cython
from ipm.linalg.thread_pool cimport ThreadPool
from ipm.newton.iterate cimport Iterate
from ipm.newton.passes cimport Given, Part, Pass, Vectors
from ipm.newton.products cimport Products

@cython.final
cdef class Linearization:
    cdef readonly object system
    cdef readonly Iterate point
    cdef readonly object columns, signs, sides  # G, as the variable and the sign of each bound; and h
    cdef readonly object z  # G'w
    cdef readonly double cost, bound  # c'x, and b'y + h'w
    cdef readonly double mu, primal_error, dual_error, x_size, y_size
    cdef public double accuracy, harmless  # the error in A dx that a solve aims for, and the most that it settles for
    cdef public double ruinous  # an error that is worth a very high floor
    cdef public double dual_accuracy  # the aim in the equations of the columns
    cdef double floor  # under the entries of H; zero until a solve has been too inaccurate
    cdef int patience  # iterations to wait before the floor is tried again
    cdef bint comfortable  # whether every solve on this factor met its aim
    cdef int m, n, bounds, threads, part_count
    cdef double* b
    cdef double* primal_residual
    cdef Vectors vectors
    cdef Products products
    cdef ThreadPool thread_pool
    cdef Part* parts
    cdef Pass current
    cdef Given given
    cdef object weights, f, g
    cdef tuple arrays

    cpdef void measure(self, double tau=*) except *
    cpdef double mu_after(self, Iterate direction, double primal_step, double dual_step) except? -1
    cpdef void advance(self, Iterate direction, double primal_step, double dual_step) except *
    cpdef void factor(self, double least, double unit) except *
    cpdef void aim_at(self, double target, Iterate second_order=*, double weight=*) except *
    cpdef void solve(self, Iterate direction, double share=*, bint rough=*) except *
    cdef void aim_at_outliers(self, Iterate direction, double primal_step, double dual_step, double target) except *
    cdef void blend(self, Iterate direction, Iterate corrected) except *
    cdef object _list_bounds(self, double* lower, double* upper)
    cdef Part* _run(self, Pass vector_pass, Iterate direction, Given given) except NULL
    cdef void _run_share(self, long long thread) noexcept nogil
    cdef int _factor_above_floor(self) except -1
    cdef double _solved(self, Iterate direction) except? -1
    cdef int _solve_system(self, Iterate direction) except -1
