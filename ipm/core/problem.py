"""The problem that `ipm.solve` takes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.core.errors import InvalidTypeError, InvalidValueError
from ipm.core.form import GeneralForm, compressed

if TYPE_CHECKING:
    from ipm.core.types import BoundsLike, MatrixLike, VectorLike


class Problem:
    """min c'x  subject to  Ax = b,  lower <= x <= upper.

    `A` is dense or SciPy sparse. A bound is one number or one per variable, and None means no bound. The data is
    copied, so later edits of the arguments change nothing.

    >>> ipm.Problem(c=[-1, -2, 0], A=[[1, 1, 1]], b=[8], upper=[None, 5, None])
    <Problem of 1 rows, 3 variables and 3 nonzeros>
    """

    def __init__(
        self,
        c: "VectorLike",
        A: "MatrixLike",
        b: "VectorLike",
        lower: "BoundsLike" = 0.0,
        upper: "BoundsLike" = math.inf,
    ) -> None:
        self.c = finite_vector("c", c)
        self.b = finite_vector("b", b)
        self.A = finite_matrix(A, (len(self.b), len(self.c)), "b and c call")
        self.lower = _bounds("lower", lower, len(self.c), -math.inf)
        self.upper = _bounds("upper", upper, len(self.c), math.inf)
        self._written = _objects(c), _objects(A), _objects(b)

    def __repr__(self) -> str:
        return f"<Problem of {self.A.shape[0]} rows, {self.A.shape[1]} variables and {self.A.nnz} nonzeros>"

    def _general(self) -> GeneralForm:
        return GeneralForm(self.c, self.A, self.b, self.b, self.lower, self.upper)


def general_form(problem: Any, caller: str) -> GeneralForm:
    if not isinstance(problem, Problem):
        raise InvalidTypeError(f"ipm.{caller} takes an ipm.Problem(c, A, b), not {type(problem).__name__}.")
    return problem._general()


def _objects(data: Any) -> np.ndarray | None:
    """A copy of data that holds Fractions or SymPy numbers, which exact steps take as they are."""
    array = None if sparse.issparse(data) else np.asarray(data)
    return array.copy() if array is not None and array.dtype == object else None


def _numbers(name: str, data: Any) -> Floats:
    try:
        array = np.asarray(data)
        if array.dtype.kind in "biufO":
            return np.array(array, dtype=float, order="C")
        cause = f"its type is {array.dtype}"
    except (TypeError, ValueError, OverflowError) as error:
        cause = str(error)
    raise InvalidTypeError(f"{name} must be an array of real numbers, but {cause}.")


def finite_vector(name: str, data: Any) -> Floats:
    vector = _numbers(name, data)
    if getattr(data, "is_Matrix", False) and 1 in vector.shape:  # SymPy has no vectors with one axis
        vector = vector.ravel()
    if vector.ndim != 1:
        raise InvalidValueError(f"{name} has shape {vector.shape}. Pass a vector with one axis.")
    for position in np.flatnonzero(~np.isfinite(vector))[:1]:
        raise InvalidValueError(f"{name}[{position}] is {vector[position]}. Every entry must be a finite number.")
    return vector


def finite_matrix(data: Any, shape: tuple[int, int], asker: str) -> sparse.csc_array:
    if not sparse.issparse(data):
        data = _numbers("A", data)
        data = data.reshape(shape) if data.size == 0 == min(shape) else data
    if data.shape != shape:
        raise InvalidValueError(f"A has shape {data.shape}, but {asker} for {shape}.")
    try:
        if hasattr(data, "check_format"):
            data.copy().check_format()
    except ValueError as error:
        raise InvalidValueError(f"A is not a valid sparse matrix: {error}. Build it anew.") from error
    A = sparse.csc_array(data, copy=True)
    A.data = _numbers("A", A.data)
    A.sum_duplicates()
    A.eliminate_zeros()
    for k in np.flatnonzero(~np.isfinite(A.data))[:1]:
        column = np.searchsorted(A.indptr, k, side="right") - 1
        raise InvalidValueError(f"A[{A.indices[k]}, {column}] is {A.data[k]}. Every entry must be a finite number.")
    return compressed(A.data, A.indices, A.indptr, shape)


def _bounds(name: str, data: Any, count: int, absent: float) -> Floats:
    if isinstance(data, list | tuple):
        data = [absent if bound is None else bound for bound in data]
    bounds = _numbers(name, absent if data is None else data)
    if bounds.shape not in ((), (count,)):
        raise InvalidValueError(f"{name} has shape {bounds.shape}. Pass one number, or {count}: one for each variable.")
    bounds = np.full(count, bounds)
    for position in np.flatnonzero(np.isnan(bounds) | (bounds == -absent))[:1]:
        raise InvalidValueError(f"{name}[{position}] is {bounds[position]}. For no bound, pass None or {absent}.")
    return bounds
