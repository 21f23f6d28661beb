"""Room for the terms of scalar expressions.

Expressions never change, yet `sum` must not copy its total at every step. So expressions share a buffer, and each
sees only its first so many terms. The one that sees them all may append in place.
"""
# mypy: disable-error-code="attr-defined"

import cython
import numpy as np
from cython.cimports import numpy as cnp
from cython.cimports.ipm.native.pointers import doubles, ints

cnp.import_array()


@cython.no_gc
@cython.cclass
class Buffer:
    """Two arrays, of which the first `used` entries are settled."""


def empty_buffer(capacity: cython.Py_ssize_t) -> Buffer:
    length: cnp.npy_intp = capacity
    columns = cnp.PyArray_EMPTY(1, cython.address(length), cnp.NPY_INT32, 0)
    buffer: Buffer = _over(columns, cnp.PyArray_EMPTY(1, cython.address(length), cnp.NPY_FLOAT64, 0), capacity)
    buffer.used = 0
    return buffer


def full_buffer(columns: object, coefficients: object) -> Buffer:
    packed = np.ascontiguousarray(columns, np.int32)
    return _over(packed, np.ascontiguousarray(coefficients, np.float64), len(packed))


@cython.cfunc
def _over(columns: object, coefficients: object, size: cython.Py_ssize_t) -> Buffer:
    buffer: Buffer = Buffer.__new__(Buffer)
    buffer.column, buffer.coefficient = ints(columns, size), doubles(coefficients, size)
    buffer.columns, buffer.coefficients = columns, coefficients
    buffer.used = buffer.capacity = size
    return buffer
