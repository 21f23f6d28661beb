"""Terms that a file states more than once."""

import numpy as np
from scipy.sparse import csr_array

from lpmodel.algebra.numbers.cancelling import net_runs


def summed(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, shape: tuple[int, int]) -> csr_array | None:
    """The matrix of these terms, summed as in the algebra. None if an entry is not finite."""
    matrix = csr_array((values, (rows, columns)), shape=shape)
    if matrix.nnz < len(values):
        keys = rows.astype(np.int64) << 32 | columns
        order = np.argsort(keys, kind="stable")
        try:
            matrix.data = net_runs(values[order], np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1)))
        except FloatingPointError:
            return None
    return matrix if np.isfinite(matrix.data).all() else None
