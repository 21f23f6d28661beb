"""The arguments of `scipy.optimize.linprog`, in each form that SciPy takes, as plain arrays."""

from typing import Any

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from lpmodel.algebra.numbers.narrow_floats import is_narrow, widened
from lpmodel.errors import InvalidTypeError, InvalidValueError

# SciPy's default method takes a bound this large for infinite, and code that was written for it relies on that.
NO_BOUND = 1e20


class UnreadableError(InvalidTypeError, InvalidValueError):
    """For ragged, missing or textual data, SciPy raises TypeError or ValueError, depending on the argument."""


def _floats(name: str, data: Any) -> Floats:
    try:
        if np.iscomplexobj(data):
            raise TypeError("it is complex")
        array = np.asarray(data)
        return widened(array) if is_narrow(array.dtype) else array.astype(float)  # None becomes NaN
    except (TypeError, ValueError, OverflowError) as error:
        raise UnreadableError(
            f"linprog: {name} must be an array of real numbers, but {str(error).rstrip('.')}."
        ) from error


def _require_finite(name: str, values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InvalidValueError(f"linprog: {name} holds inf, nan or None. Every entry must be a finite number.")


def vector(name: str, data: Any) -> Floats:
    """A row, a column or a single number."""
    values = np.atleast_1d(_floats(name, [] if data is None else data).squeeze())
    if values.ndim != 1 and values.size:
        raise InvalidValueError(f"linprog: {name} has shape {values.shape}. Pass a vector.")
    _require_finite(name, values)
    return values.ravel()


def rows(kind: str, matrix: Any, sides: Any, count: int) -> tuple[sparse.csr_array, Floats]:
    """A_ub with b_ub, or A_eq with b_eq."""
    b = vector(f"b_{kind}", sides)
    if not sparse.issparse(matrix):
        matrix = np.zeros((0, count)) if matrix is None else _floats(f"A_{kind}", matrix)
    if matrix.shape != (len(b), count):
        raise InvalidValueError(
            f"linprog: A_{kind} has shape {matrix.shape}. It needs a row for each entry of b_{kind} and a column for "
            f"each entry of c, which makes {(len(b), count)}."
        )
    A = sparse.csr_array(matrix, copy=True)
    A.data = _floats(f"A_{kind}", A.data)
    _require_finite(f"A_{kind}", A.data)
    return A, b


def bounds_of(bounds: Any, count: int) -> tuple[Floats, Floats]:
    """One (min, max) pair for all variables, or one for each. None, NaN and huge numbers mean no bound."""
    pairs = np.atleast_2d(_floats("bounds", [] if bounds is None else bounds))
    if not pairs.size:
        pairs = np.array([[0.0, np.inf]])
    if pairs.shape not in ((count, 2), (1, 2), (2, 1)):
        raise InvalidValueError(f"linprog: bounds has shape {pairs.shape}. Pass one (min, max) pair, or {count}.")
    lower, upper = np.broadcast_to(pairs.reshape(-1, 2), (count, 2)).T
    return np.where(lower > -NO_BOUND, lower, -np.inf), np.where(upper < NO_BOUND, upper, np.inf)


def kinds_of(integrality: Any, count: int) -> np.ndarray:
    """For each variable: 0 continuous, 1 integer, 2 semi-continuous, 3 semi-integer."""
    kinds = vector("integrality", integrality)
    if not len(kinds):
        return np.zeros(count, int)
    if len(kinds) not in (1, count) or not np.isin(kinds, (0, 1, 2, 3)).all():
        raise InvalidValueError(
            f"linprog: integrality must be 0, 1, 2 or 3, given once or for each of {count} variables."
        )
    return np.broadcast_to(kinds, count).astype(int)
