"""Which columns to eliminate before the factorization, chosen by cost.

With the columns split into kept ones K and eliminated ones E, the matrix to factor is

    [ -H_K   A_K'             ]
    [  A_K   A_E Theta_E A_E' ]

Keeping none gives the normal equations, and keeping all the augmented system. Keeping only the long columns spares the
dense block that each would put into the normal equations. Keeping all but the shortest suits a model with more rows
than variables, since the ordering is then free to eliminate the rows first.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csc_array

from ipm.core.arrays import Flags, Indices
from ipm.core.form import compressed
from ipm.linalg.normal import NormalProduct
from ipm.linalg.polling import TooMuchFillError
from ipm.linalg.symbolic import estimate
from ipm.native.scans import peak

# A column is long if it has this many times the average count, and at least SHORTEST_LONG entries.
LONG_OVER_AVERAGE = 2.0
SHORTEST_LONG = 20
# A sparse entry, which each of an iteration's solves passes twice, costs about as much as this many dense flops.
FLOPS_PER_ENTRY = 150.0
# And so does one product that goes into A Theta A'.
FLOPS_PER_PAIR = 10.0
# Long columns that make this share of those products are kept without ordering the normal equations, unless that
# leaves a factor which dwarfs them.
DOMINANT = 0.85
# Normal equations that cost this many flops per entry of A are worth a second ordering.
HEAVY = 5000.0
# Eliminating a shorter column than this fills nothing in.
SHORTEST_COUPLING = 3
# With more rows than other columns, keeping all of those is tried at this many flops per entry. It is less accurate.
HEAVY_IF_TALL = 20_000.0
# The normal equations are the more accurate, so another layout must save at least this factor.
WORTHWHILE = 1.5


def _columns(A: csc_array, chosen: Indices) -> csc_array:
    part = A[:, chosen]
    return compressed(part.data, part.indices, part.indptr, part.shape)


class KktLayout:
    """The lower triangle of the matrix above: its pattern, and its first values with those of A_K in place."""

    def __init__(self, A: csc_array, keep: Flags | None, deadline: float, most_flops: float) -> None:
        self.name, self.kept, self.border, rest = "normal equations", np.empty(0, np.int32), np.empty(0), A
        if keep is not None:
            self.kept, self.eliminated = np.flatnonzero(keep).astype(np.int32), np.flatnonzero(~keep)
            self.name = "augmented system" + (f" over {len(self.kept)} long columns" if len(self.eliminated) else "")
            rest = _columns(A, self.eliminated)
        self.product, self.pairs = NormalProduct(rest, deadline), _pairs(rest.indptr[1:] - rest.indptr[:-1])
        self.starts, self.rows = self.product.starts, self.product.rows
        if keep is not None:
            self._put_in_front(_columns(A, self.kept))
        try:
            self.estimate = found = estimate(self.starts, self.rows, deadline, most_flops)
            self.cost = found.flops + FLOPS_PER_ENTRY * found.nonzeros + FLOPS_PER_PAIR * self.pairs
        except TooMuchFillError:
            self.cost = math.inf

    def _put_in_front(self, border: csc_array) -> None:
        count, heads = border.shape[1], border.indptr[:-1]
        self.border = np.insert(border.data, heads, 0.0)
        rows = np.insert(border.indices + count, heads, np.arange(count))
        self.starts = np.concatenate((heads + np.arange(count), self.starts + len(rows))).astype(np.int32)
        self.rows = np.concatenate((rows, self.rows + count)).astype(np.int32)


Layouts = Callable[[Flags | None], KktLayout]


def _pairs(counts: np.ndarray) -> float:
    """The products that columns of these lengths put into the lower triangle of A Theta A'."""
    lengths = counts.astype(np.int64)
    return int(lengths.dot(lengths)) / 2


def choose_layout(A: csc_array, system: str, deadline: float, most_flops: float = math.inf) -> KktLayout:
    """Raises TooMuchFillError if no factor keeps within `most_flops`."""
    layout = partial(KktLayout, A, deadline=deadline, most_flops=most_flops)
    if system == "auto":
        best = _cheapest(A, layout, most_flops)
    else:
        best = layout(np.ones(A.shape[1], bool) if system == "augmented" else None)
    if best.cost == math.inf:
        raise TooMuchFillError
    return best


def _cheapest(A: csc_array, layout: Layouts, most_flops: float) -> KktLayout:
    """Ordering a matrix costs an iteration or two, so a second layout is tried only where it may well win."""
    counts = A.indptr[1:] - A.indptr[:-1]
    best = _with_or_without_long_columns(A, counts, layout, most_flops)
    if best.cost <= HEAVY_IF_TALL * len(A.data):
        return best
    coupling = counts >= SHORTEST_COUPLING
    if len(best.kept) < np.count_nonzero(coupling) < A.shape[0]:
        tall = layout(coupling)
        return tall if best.cost > WORTHWHILE * tall.cost else best
    return best


def _with_or_without_long_columns(A: csc_array, counts: Indices, layout: Layouts, most_flops: float) -> KktLayout:
    longest = peak(counts)
    if longest < SHORTEST_LONG:
        return layout(None)
    long = counts >= max(SHORTEST_LONG, LONG_OVER_AVERAGE * A.nnz / len(counts))
    if not 0 < np.count_nonzero(long) < A.shape[0]:
        return layout(None)
    pairs = _pairs(counts)
    dense_block = longest**3 / 3 + FLOPS_PER_ENTRY * longest**2 / 2  # what the longest column alone costs
    split = None
    if _pairs(counts[long]) > DOMINANT * pairs or dense_block > FLOPS_PER_ENTRY * 5 * A.nnz:
        split = layout(long)
        if max(dense_block, FLOPS_PER_PAIR * pairs) > min(split.cost, most_flops) / 10:
            return split
    normal = layout(None)
    if split is None and normal.cost > HEAVY * A.nnz:
        split = layout(long)
    return split if split is not None and normal.cost > WORTHWHILE * split.cost else normal
