"""The general form of a linear program, which presolve, the simplex method and branch and bound work on."""

from enum import IntEnum
from typing import TypeVar

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, sparray

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.errors import TooLargeError
from ipm.core.records import record

# SciPy's constructors would take a fifth of a small solve, to repeat checks that the kernels make themselves.
_BLANK = vars(csc_array((1, 1)))
_CAN_SKIP_CONSTRUCTOR = _BLANK.keys() >= {"_shape", "data", "indices", "indptr"}
_BLANK_ENTRIES = vars(coo_array((1, 1)))
_INT32 = np.dtype(np.int32)

Matrix = TypeVar("Matrix", csc_array, csr_array)


def compressed(values: Floats, rows: Indices, starts: Indices, shape: tuple[int, int]) -> csc_array:
    """A CSC matrix over these arrays, with the int32 indices that the kernels take."""
    return _matrix(csc_array, values, rows, starts, shape, shape[1])


def by_rows(values: Floats, columns: Indices, starts: Indices, shape: tuple[int, int]) -> csr_array:
    """The same as a CSR matrix."""
    return _matrix(csr_array, values, columns, starts, shape, shape[0])


def by_entries(values: Floats, rows: Indices, columns: Indices, order: int) -> coo_array:
    """A square COO matrix over these arrays, whose positions lie within it."""
    if not _BLANK_ENTRIES.keys() >= {"_shape", "data", "coords", "has_canonical_format"}:
        return coo_array((values, (rows, columns)), shape=(order, order))
    matrix = object.__new__(coo_array)
    given = {"_shape": (order, order), "data": values, "coords": (rows, columns), "has_canonical_format": False}
    matrix.__dict__ = _BLANK_ENTRIES | given
    return matrix


def _matrix(
    kind: type[Matrix], values: Floats, indices: Indices, starts: Indices, shape: tuple[int, int], lines: int
) -> Matrix:
    m, n, count = int(shape[0]), int(shape[1]), len(values)
    if m | n | count >= 2**31:
        raise TooLargeError(f"A {m} by {n} matrix with {count} nonzeros is past the limit of 2^31.")
    if indices.dtype is not _INT32 or starts.dtype is not _INT32:
        indices, starts = indices.astype(np.int32, copy=False), starts.astype(np.int32, copy=False)
    if not (_CAN_SKIP_CONSTRUCTOR and len(starts) == lines + 1 and count == len(indices) == starts.item(lines)):
        return kind((values, indices, starts), shape=shape)
    matrix = object.__new__(kind)
    matrix.__dict__ = {**_BLANK, "_shape": (m, n), "data": values, "indices": indices, "indptr": starts}
    return matrix


def largest_entries(matrix: sparray, empty: float = 1.0) -> Floats:
    """The largest absolute entry of each column that has any."""
    columns = csc_array(matrix)
    largest = np.zeros(columns.shape[1])
    np.maximum.at(largest, np.repeat(np.arange(len(largest)), np.diff(columns.indptr)), np.abs(columns.data))
    return np.where(largest > 0, largest, empty)


@record
class GeneralForm:
    """min c'x + offset  subject to  row_lower <= Ax <= row_upper,  lower <= x <= upper.

    `A` has int32 indices, sorted within each column, with no repeats and no stored zeros. A missing bound is
    infinite. Nobody writes to these arrays.
    """

    c: Floats
    A: csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    offset: float = 0.0

    @property
    def b(self) -> Floats:
        """The right side of a form whose rows are all equations."""
        return self.row_lower


class Place(IntEnum):
    """Where a basis puts a variable, or the activity of a row."""

    BASIC = 0
    LOWER = 1
    UPPER = 2
    ZERO = 3  # nonbasic and free


@record
class Basis:
    """A `Place` (int8) for each column and each row. As many are basic as there are rows."""

    columns: Flags
    rows: Flags


@record
class Point:
    """A primal and dual point of a `GeneralForm`, with reduced costs z = c - A'y.

    y[i] is positive where row i presses on its lower side and negative on its upper side; z likewise.
    """

    x: Floats
    y: Floats
    z: Floats
    basis: Basis | None = None

    def copy(self) -> "Point":
        return Point(self.x.copy(), self.y.copy(), self.z.copy(), self.basis)
