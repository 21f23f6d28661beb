"""Checked pointers into NumPy arrays: the one gate through which a kernel reads its inputs.

A kernel takes its pointers at entry, and keeps the arrays alive for as long as it uses them. Typed memoryviews would
do the same, at several times the cost of a call and of a build.
"""

import cython
from cython.cimports import numpy as cnp

from ipm.core.errors import InvalidTypeError, InvalidValueError

cnp.import_array()


@cython.cfunc
@cython.inline
def _data(array: object, size: cython.Py_ssize_t, kinds: bytes, width: cython.int, usual: cython.int) -> cython.p_void:
    """A plain vector of the `usual` type number is told quickly, since a small solve asks a thousand times."""
    vector: cnp.ndarray = cython.cast(cnp.ndarray, array)
    is_usual: cython.bint = cnp.PyArray_Check(array) and cnp.PyArray_TYPE(vector) == usual
    is_plain: cython.bint = is_usual and cnp.PyArray_NDIM(vector) == 1 and cnp.PyArray_ISCARRAY_RO(vector)
    if is_plain and 0 <= size <= cnp.PyArray_DIM(vector, 0):
        return cnp.PyArray_DATA(vector)
    return _any_data(array, size, kinds, width)


@cython.cfunc
def _any_data(array: object, size: cython.Py_ssize_t, kinds: bytes, width: cython.int) -> cython.p_void:
    if not cnp.PyArray_Check(array):
        raise InvalidTypeError(f"A kernel needs a NumPy array, not {type(array).__name__}.")
    checked: cnp.ndarray = cython.cast(cnp.ndarray, array)
    kind: cython.char = checked.descr.kind
    if kind not in kinds or cnp.PyArray_ITEMSIZE(checked) != width or not cnp.PyArray_ISCARRAY_RO(checked):
        raise InvalidTypeError(
            f"A kernel needs a contiguous array of dtype {kinds[:1].decode()}{width}; this one is {checked.dtype}"
            f"{'' if checked.flags.c_contiguous else ', strided'}. Convert it with numpy.ascontiguousarray."
        )
    if size < 0 or cnp.PyArray_SIZE(checked) < size:
        raise InvalidValueError(f"A kernel needs an array of {size} entries, and this one has {checked.size}.")
    return cnp.PyArray_DATA(checked)


def doubles(array: object, size: cython.Py_ssize_t) -> cython.p_double:
    """The data of a float64 array of at least `size` entries."""
    return cython.cast(cython.p_double, _data(array, size, b"f", 8, cnp.NPY_FLOAT64))


def ints(array: object, size: cython.Py_ssize_t) -> cython.p_int:
    """The data of an int32 array of at least `size` entries."""
    return cython.cast(cython.p_int, _data(array, size, b"i", 4, cnp.NPY_INT32))


def longs(array: object, size: cython.Py_ssize_t) -> cython.p_longlong:
    """The data of an int64 array of at least `size` entries."""
    return cython.cast(cython.p_longlong, _data(array, size, b"i", 8, cnp.NPY_INT64))


def flags(array: object, size: cython.Py_ssize_t) -> cython.p_schar:
    """The data of an int8, uint8 or bool array of at least `size` entries."""
    return cython.cast(cython.p_schar, _data(array, size, b"ibu", 1, cnp.NPY_INT8))


def writable(array: object) -> object:
    """The array itself, if a kernel may write to it: `doubles(writable(out), n)`."""
    if cnp.PyArray_Check(array) and not cnp.PyArray_ISWRITEABLE(cython.cast(cnp.ndarray, array)):
        raise InvalidValueError("A kernel writes its result to this array, which is read-only. Pass a copy.")
    return array


def check_indices(indices: cython.p_const_int, count: cython.Py_ssize_t, limit: cython.Py_ssize_t) -> cython.int:
    """Raise unless every index lies in [0, limit)."""
    k: cython.Py_ssize_t
    last: cython.int = max(min(limit, 2**31), 0) - 1
    outside: cython.int = 0
    for k in range(count):  # without a branch, so that the compiler takes several at a time
        outside |= (indices[k] < 0) | (indices[k] > last)
    for k in range(count if outside else 0):
        if not 0 <= indices[k] < limit:
            raise InvalidValueError(f"Index {indices[k]} at position {k} is outside 0 to {limit - 1}.")
    return 0


def check_compressed(starts: object, indices: object, major: cython.Py_ssize_t, minor: cython.Py_ssize_t) -> cython.int:
    """Raise unless the arrays are the pattern of a CSC (or CSR) matrix of `major` columns; return its nonzero count."""
    if major < 0:
        raise InvalidValueError(f"A matrix cannot have {major} columns.")
    start: cython.p_int = ints(starts, major + 1)
    j: cython.Py_ssize_t
    if start[0] != 0:
        raise InvalidValueError(f"The index pointer of a sparse matrix starts at {start[0]}, not at 0.")
    for j in range(major):
        if start[j] > start[j + 1]:
            raise InvalidValueError(f"The index pointer of a sparse matrix falls after position {j}.")
    check_indices(ints(indices, start[major]), start[major], minor)
    return start[major]
