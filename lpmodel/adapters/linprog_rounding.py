"""A second try for data that were computed in single precision, and so contradict themselves in the 8th digit.

SciPy's tolerance of 1e-7 lets such shares add up to 1, and code that was written for it relies on that.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ipm.core.arrays import Floats
from ipm.core.form import compressed
from ipm.core.instance import Indicators
from ipm.core.result import Result
from lpmodel.program import Program

# Four roundings of a float32: a share has its own, and those of the sum that it was divided by.
ROUNDING = 2.0**-22
MESSAGE = f"The data have single precision, and the constraints hold only within a share of {ROUNDING:.1e} of them."


def has_single_precision(data: Any) -> bool:
    """Whether some number is a float32 and no short decimal. NumPy widens mixed data, so their type cannot tell."""
    values = np.asarray(sparse.coo_array(data).data if sparse.issparse(data) else data, dtype=float).ravel()
    values = values[(np.abs(values) < 2**24) & (values != np.floor(values))]
    return any(float(f"{value:.12g}") != value for value in np.unique(values[values.astype(np.float32) == values]))


def loosened(program: Program) -> Program:
    """The points that are feasible for some data within rounding of the given ones (Oettli and Prager, 1964).

    Each row becomes two, for its upper and its lower side. Coefficients of a variable of either sign stay as they are.
    """
    signs = (program.lower >= 0).astype(float) - ((program.upper <= 0) & (program.lower < 0))
    play = program.A.copy()
    play.data = _error(play.data) * np.repeat(signs, np.diff(play.indptr))
    A = sparse.vstack([program.A - play, program.A + play], format="csc").sorted_indices()
    no_limit = np.full(len(program.row_lower), np.inf)
    if (switched := program.indicators) is not None:
        rows = np.concatenate((switched.rows, switched.rows + len(no_limit)))
        program = replace(program, indicators=Indicators(rows, *(np.tile(part, 2) for part in switched[1:])))
    return replace(
        program,
        A=compressed(A.data, A.indices, A.indptr, A.shape),
        row_lower=np.concatenate((-no_limit, program.row_lower - _error(program.row_lower))),
        row_upper=np.concatenate((program.row_upper + _error(program.row_upper), no_limit)),
        lower=program.lower - _error(program.lower),
        upper=program.upper + _error(program.upper),
        row_names=[f"r{i}" for i in range(A.shape[0])],
    )


def restored(result: Result, program: Program) -> Result:
    """The answer to a loosened program, with one dual for each of the original's rows."""
    rows = len(program.row_lower)
    y = None if result.y is None else result.y[:rows] + result.y[rows : 2 * rows]
    return replace(result, y=y, message=f"{MESSAGE} {result.message}".strip())


def _error(values: Floats) -> Floats:
    """Whole numbers, such as a big M or the ones of a sum, are taken as exact."""
    return np.where(values == np.floor(values), 0.0, ROUNDING * np.abs(values))
