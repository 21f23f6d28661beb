"""The arguments of SciPy's `linprog` and `milp`, in each form that SciPy takes, as plain arrays."""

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


def floats(name: str, data: Any, caller: str = "linprog") -> Floats:
    try:
        if np.iscomplexobj(data):
            raise TypeError("it is complex")
        array = np.asarray(data)
        return widened(array) if is_narrow(array.dtype) else array.astype(float)  # None becomes NaN
    except (TypeError, ValueError, OverflowError) as error:
        raise UnreadableError(
            f"{caller}: {name} must be an array of real numbers, but {str(error).rstrip('.')}."
        ) from error


def _require_finite(name: str, values: Floats, caller: str) -> None:
    if not np.isfinite(values).all():
        raise InvalidValueError(f"{caller}: {name} holds inf, nan or None. Every entry must be a finite number.")


def vector(name: str, data: Any, caller: str = "linprog") -> Floats:
    """A row, a column or a single number."""
    values = np.atleast_1d(floats(name, [] if data is None else data, caller).squeeze())
    if values.ndim != 1 and values.size:
        raise InvalidValueError(f"{caller}: {name} has shape {values.shape}. Pass a vector.")
    _require_finite(name, values, caller)
    return values.ravel()


def rows(kind: str, matrix: Any, sides: Any, count: int) -> tuple[sparse.csr_array, Floats]:
    """A_ub with b_ub, or A_eq with b_eq."""
    b = vector(f"b_{kind}", sides)
    if not sparse.issparse(matrix):
        matrix = np.zeros((0, count)) if matrix is None else floats(f"A_{kind}", matrix)
    if matrix.shape != (len(b), count):
        raise InvalidValueError(
            f"linprog: A_{kind} has shape {matrix.shape}. It needs a row for each entry of b_{kind} and a column for "
            f"each entry of c, which makes {(len(b), count)}."
        )
    return by_rows(f"A_{kind}", matrix), b


def by_rows(
    name: str, matrix: np.ndarray | sparse.sparray | sparse.spmatrix, caller: str = "linprog"
) -> sparse.csr_array:
    A = sparse.csr_array(matrix, copy=True)
    A.data = floats(name, A.data, caller)
    _require_finite(name, A.data, caller)
    return A


def bounds_of(bounds: Any, count: int) -> tuple[Floats, Floats]:
    """One (min, max) pair for all variables, or one for each. None, NaN and huge numbers mean no bound."""
    pairs = np.atleast_2d(floats("bounds", [] if bounds is None else bounds))
    if not pairs.size:
        pairs = np.array([[0.0, np.inf]])
    if pairs.shape not in ((count, 2), (1, 2), (2, 1)):
        raise InvalidValueError(f"linprog: bounds has shape {pairs.shape}. Pass one (min, max) pair, or {count}.")
    return limits(*np.broadcast_to(pairs.reshape(-1, 2), (count, 2)).T)


def limits(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return np.where(lower > -NO_BOUND, lower, -np.inf), np.where(upper < NO_BOUND, upper, np.inf)


def kinds_of(integrality: Any, count: int, caller: str = "linprog") -> np.ndarray:
    """For each variable: 0 continuous, 1 integer, 2 semi-continuous, 3 semi-integer."""
    kinds = vector("integrality", integrality, caller)
    if not len(kinds):
        return np.zeros(count, int)
    if len(kinds) not in (1, count) or not np.isin(kinds, (0, 1, 2, 3)).all():
        raise InvalidValueError(
            f"{caller}: integrality must be 0, 1, 2 or 3, given once or for each of {count} variables."
        )
    return np.broadcast_to(kinds, count).astype(int)
