"""Which columns to eliminate before the factorization, chosen by cost.

With the columns split into kept ones K and eliminated ones E, the matrix to factor is

    [ -H_K   A_K'             ]
    [  A_K   A_E Theta_E A_E' ]

Keeping none gives the normal equations, and keeping all the augmented system. Keeping only the long columns spares the
dense block that each would put into the normal equations.
"""

import numpy as np
from scipy.sparse import csc_array

from ipm.arrays import Flags
from ipm.general import compressed
from ipm.linalg.normal import NormalProduct
from ipm.linalg.symbolic import estimate

# A column is long if it has this many times the average count, and at least SHORTEST_LONG entries.
LONG_OVER_AVERAGE = 5.0
SHORTEST_LONG = 20
# A sparse entry, which each of an iteration's solves passes twice, costs about as much as this many dense flops.
FLOPS_PER_ENTRY = 150.0
# The normal equations are the more accurate, so another layout must save at least this factor.
WORTHWHILE = 1.5


def _columns(A: csc_array, chosen: Flags) -> csc_array:
    part = A[:, np.flatnonzero(chosen)]
    return compressed(part.data, part.indices, part.indptr, part.shape)


class Layout:
    """The lower triangle of the matrix above: its pattern, and its values with those of A_K in place."""

    def __init__(self, A: csc_array, keep: Flags | None = None) -> None:
        eliminated = A if keep is None else _columns(A, ~keep)
        self.product = NormalProduct(eliminated)
        self.starts, self.rows = self.product.starts, self.product.rows
        self.keep, self.kept, self.border = keep, 0, np.empty(0)
        if keep is not None:
            border = _columns(A, keep)
            self.kept, heads = border.shape[1], border.indptr[:-1]
            self.border = np.insert(border.data, heads, 0.0)
            self.squares = border.power(2)
            starts = heads + np.arange(self.kept)
            rows = np.insert(border.indices + self.kept, heads, np.arange(self.kept))
            self.starts = np.concatenate((starts, self.starts + len(rows))).astype(np.int32)
            self.rows = np.concatenate((rows, self.rows + self.kept)).astype(np.int32)
        self.estimate = estimate(self.starts, self.rows)
        self.pairs = _pairs(np.diff(eliminated.indptr))

    @property
    def name(self) -> str:
        if self.keep is None:
            return "normal equations"
        return "augmented system" if self.keep.all() else f"augmented system over {self.kept} long columns"

    @property
    def cost(self) -> float:
        return self.estimate.flops + FLOPS_PER_ENTRY * self.estimate.nonzeros + 10 * self.pairs


def _pairs(counts: np.ndarray) -> float:
    """The products that columns of these lengths put into the lower triangle of A Theta A'."""
    return float(np.square(counts, dtype=float).sum()) / 2


def choose_layout(A: csc_array, system: str) -> Layout:
    if system == "augmented":
        return Layout(A, np.ones(A.shape[1], bool))
    counts = A.indptr[1:] - A.indptr[:-1]
    longest = float(counts.max(initial=0))
    if system == "normal" or longest < SHORTEST_LONG:
        return Layout(A)
    long = counts >= max(SHORTEST_LONG, LONG_OVER_AVERAGE * A.nnz / len(counts))
    if not 0 < np.count_nonzero(long) < A.shape[0]:
        return Layout(A)
    split = Layout(A, long)
    # The longest column alone puts a dense block of this cost into the normal equations.
    if longest**3 / 3 + FLOPS_PER_ENTRY * longest**2 / 2 > WORTHWHILE * split.cost:
        return split
    normal = Layout(A)
    return split if normal.cost > WORTHWHILE * split.cost else normal
