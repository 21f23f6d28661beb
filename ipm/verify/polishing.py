"""The last digits of a certificate, which an interior point method does not reach by iterating."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np
from scipy.sparse import csc_array, diags_array, sparray

from ipm.core.arrays import Flags, Floats
from ipm.core.form import compressed
from ipm.newton.cholesky import SparseCholesky
from ipm.verify.certificates import ROUGH, least_shares

# A candidate whose sums vanish to this share of their terms is worth polishing, and a weight with less is faint.
NEARLY_ZERO = FAINT = 1e-9
MOST_ROUNDS, PASSES = 8, 3
# A weight that shrinks to this share of itself belongs at zero.
VANISHED = 1e-6


def polishings(matrix: sparray, weights: Floats, forbidden: tuple[Flags, Flags], deadline: float) -> Iterator[Floats]:
    """Ever cleaner weights. `forbidden` marks the sums that may not be negative, and those that may not be positive.

    Each round drops the faint weights, and makes the sums vanish that have had the wrong sign, or next to none.
    """
    sizes, vanish = abs(matrix), np.zeros(matrix.shape[0], bool)
    for _ in range(MOST_ROUNDS):
        sums, terms = matrix @ weights, sizes @ np.abs(weights)
        vanish |= (np.abs(sums) <= ROUGH * terms) | ((sums != 0) & np.where(sums < 0, *forbidden))
        kept = np.where(least_shares(matrix, weights, terms, vanish) > FAINT, weights, 0.0)
        yield (weights := _projected(matrix, kept, vanish, deadline))
        if np.abs(weights).sum() < 0.5 * np.abs(kept).sum():  # the proof was only in what is gone
            return


def _projected(matrix: sparray, weights: Floats, vanish: Flags, deadline: float) -> Floats:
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
