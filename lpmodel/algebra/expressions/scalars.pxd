cimport cython
from lpmodel.algebra.storage.buffer cimport Buffer

cdef class Scalar:
    cdef readonly object _table      # the model's variables; None if there are no terms
    cdef readonly double _constant
    cdef readonly int _column        # the only term, where there is no buffer
    cdef readonly object _origin     # how it was computed; None if its floats are exact
    cdef double coefficient
    cdef Buffer buffer
    cdef Py_ssize_t count
    cdef Py_ssize_t merged           # how many terms it had when like terms were last summed
    cdef Py_ssize_t depth            # of the origin

@cython.final
cdef class Expression(Scalar):
    pass

@cython.final
cdef class Variable(Scalar):
    pass

cdef Variable variable_at(object table, int column)
cdef Scalar added(Scalar a, Scalar b, double sign)
cdef bint grow(Scalar total, Scalar term) noexcept
cdef Scalar shifted(Scalar a, object given, double sign)
cdef void copy_terms(Scalar a, double factor, int* column, double* coefficient) noexcept
cdef object as_number(object value)
