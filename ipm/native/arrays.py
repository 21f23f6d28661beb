"""New arrays of zeros, for kernels. A small solve makes a hundred, and `np.zeros` takes several times as long."""

import cython
from cython.cimports import numpy as cnp
from cython.cimports.libc.string import memcpy

cnp.import_array()


@cython.cfunc
def _zeros(count: cnp.npy_intp, kind: cython.int) -> object:
    return cnp.PyArray_ZEROS(1, cython.address(count), kind, 0)


def new_doubles(count: cython.Py_ssize_t) -> object:
    return _zeros(count, cnp.NPY_FLOAT64)


def new_ints(count: cython.Py_ssize_t) -> object:
    return _zeros(count, cnp.NPY_INT32)


def new_flags(count: cython.Py_ssize_t) -> object:
    return _zeros(count, cnp.NPY_INT8)


def repeated_ints(count: cython.Py_ssize_t, value: cython.int) -> object:
    array = new_ints(count)
    entries: cython.p_int = cython.cast(cython.p_int, cnp.PyArray_DATA(cython.cast(cnp.ndarray, array)))
    k: cython.Py_ssize_t
    for k in range(count):
        entries[k] = value
    return array


def copied(stored: bytearray, kind: cnp.dtype) -> cnp.ndarray:
    """What `np.frombuffer(stored, kind).copy()` gives."""
    vector: cnp.ndarray = _zeros(len(stored) // kind.itemsize, kind.type_num)
    memcpy(cnp.PyArray_DATA(vector), cython.cast(cython.p_char, stored), cnp.PyArray_NBYTES(vector))
    return vector


def as_doubles(values: object) -> object:
    """What `np.ascontiguousarray(values, float)` gives."""
    return _as(values, cnp.NPY_FLOAT64)


def as_ints(values: object) -> object:
    return _as(values, cnp.NPY_INT32)


@cython.cfunc
def _as(values: object, kind: cython.int) -> object:
    array: cnp.ndarray = cython.cast(cnp.ndarray, values)
    if cnp.PyArray_CheckExact(values) and cnp.PyArray_TYPE(array) == kind and cnp.PyArray_ISCARRAY_RO(array):
        return values
    return cnp.PyArray_FROM_OTF(values, kind, cnp.NPY_ARRAY_IN_ARRAY | cnp.NPY_ARRAY_FORCECAST)
