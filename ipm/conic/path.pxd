from ipm.conic.cones.cone cimport Steps
from ipm.conic.cones.nonnegative cimport Nonnegative
from ipm.conic.gauge cimport ConicGauge, ConicVector
from ipm.conic.iterate cimport Iterate
from ipm.conic.system cimport ConicSystem, Errors

cdef double TINY, ACCURACY

cdef class Path:
    cdef readonly object problem, scaling
    cdef readonly ConicSystem system
    cdef readonly ConicGauge gauge
    cdef readonly ConicVector point, way
    cdef readonly double mu
    cdef public bint is_centred
    cdef Nonnegative orthant  # if it is the only cone, which allows bolder steps
    cdef ConicVector spare
    cdef object aims
    cdef double* aim
    cdef Steps steps  # that led to the point
    cdef int degree, correctors, short_steps, lifts
    cdef double offset, objective_unit, cost_unit

    cpdef Iterate iterate(self)
    cpdef bint factor(self) except -1
    cdef double _move_inside(self, double* identity) except? -1
    cdef void _lift_low_prices(self) noexcept
    cdef double _predict(self, bint is_rough) except -1
    cdef Steps correct(self, double target, Steps room) except *
    cdef Steps step_lengths(self, Steps room) except *
    cdef Steps cautious_steps(self, Steps room) except *
    cdef void measure(self) noexcept
    cdef int find_direction(self, double sigma, double second_order, double accuracy) except -1
    cdef int take_aim(self, double target, double second_order) except -1
    cdef Errors errors_allowed(self, double accuracy) noexcept
    cdef Steps room(self, ConicVector way) except *
    cdef double mu_after(self, Steps steps) noexcept
    cdef bint advance(self, Steps steps) except -1
    cdef double cost(self) noexcept
    cdef double gap(self) noexcept
