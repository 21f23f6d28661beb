"""The last digits of a certificate, which an interior point method does not reach by iterating."""

from contextlib import closing

import numpy as np
from scipy.sparse import csc_array, diags_array, sparray

from ipm.core.arrays import Flags, Floats
from ipm.core.form import compressed
from ipm.newton.cholesky import SparseCholesky

PASSES = 3
# A weight that shrinks to this share of itself belongs at zero.
VANISHED = 1e-6


def polished(matrix: sparray, weights: Floats, vanish: Flags, deadline: float) -> Floats:
    """The weights after the least relative changes that make these entries of `matrix @ weights` zero."""
    used, terms = np.flatnonzero(weights), abs(matrix) @ np.abs(weights)
    sums = np.flatnonzero(vanish & (terms > 0))
    if not len(sums):
        return weights
    shares = csc_array(diags_array(1 / terms[sums]) @ matrix.tocsr()[sums][:, used] @ diags_array(weights[used]))
    shares.sort_indices()
    shares = compressed(shares.data, shares.indices, shares.indptr, shares.shape)
    factors, change, prices = np.ones(len(used)), np.empty(len(used)), np.empty(len(sums))
    with closing(SparseCholesky(shares, deadline=deadline)) as system:
        system.factor(np.ones(len(used)))
        for _ in range(PASSES):
            left = shares @ factors
            system.solve(np.zeros(len(used)), left, change, prices, 1e-6 * float(np.abs(left).max()))
            factors -= change
    result = np.zeros_like(weights)
    result[used] = np.where(factors > VANISHED, factors, 0.0) * weights[used]
    return result
