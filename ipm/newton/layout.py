# cython: infer_types=True
"""Which columns to eliminate before the factorization, chosen by cost.

With the columns split into kept ones K and eliminated ones E, the matrix to factor is

    [ -H_K   A_K'             ]
    [  A_K   A_E Theta_E A_E' ]

Keeping none gives the normal equations, and keeping all the augmented system. Keeping only the long columns spares the
dense block that each would put into the normal equations. Keeping all but the shortest suits a model with more rows
than variables, since the ordering is then free to eliminate the rows first.
"""

import math

import cython
import numpy as np
from cython.cimports.ipm.native.arrays import new_doubles, new_ints
from cython.cimports.ipm.native.pointers import check_compressed, doubles, ints
from scipy.sparse import csc_array

from ipm.core.form import compressed
from ipm.linalg.normal import NormalProduct
from ipm.linalg.polling import TooMuchFillError
from ipm.linalg.symbolic import estimate

# A column is long if it has this many times the average count, and at least SHORTEST_LONG entries.
LONG_OVER_AVERAGE = 2.0
SHORTEST_LONG = 20
# A sparse entry, which each of an iteration's solves passes twice, costs about as much as this many dense flops.
FLOPS_PER_ENTRY = 150.0
# And so does one product that goes into A Theta A'.
FLOPS_PER_PAIR = 10.0
# Long columns that make this share of those products, and are fewer than this share of the rows, are kept without
# ordering the normal equations, unless that leaves a factor which dwarfs them.
DOMINANT, FEW = 0.85, 0.5
# It does not if there are this many products for each entry of the matrix that keeps them.
PAIRS_PER_ENTRY = 5.0
# Normal equations that cost this many flops per entry of A are worth a second ordering.
HEAVY = 5000.0
# Eliminating a shorter column than this fills nothing in.
SHORTEST_COUPLING = 3
# With more rows than other columns, keeping all of those is tried at this many flops per entry. It is less accurate.
HEAVY_IF_TALL = 20_000.0
# The normal equations are the more accurate, so another layout must save at least this factor.
WORTHWHILE = 1.5
# No column is this long.
NONE_KEPT = 2**31 - 1


@cython.final
@cython.cclass
class _Columns:
    """Those of A that have at least so many entries. `pairs` are their products in a triangle of A Theta A'."""

    count: cython.int
    entries: cython.int
    longest: cython.double
    pairs: cython.double

    def __init__(self, A: csc_array, shortest: cython.int) -> None:
        n: cython.Py_ssize_t = len(A.indptr) - 1
        start = ints(A.indptr, n + 1)
        count: cython.int = 0
        entries: cython.int = 0
        longest: cython.int = 0
        squares: cython.longlong = 0
        for j in range(n):
            length: cython.int = start[j + 1] - start[j]
            count += length >= shortest
            length = length if length >= shortest else 0
            entries, longest = entries + length, max(longest, length)
            squares += cython.cast(cython.longlong, length) * length
        self.count, self.entries, self.longest, self.pairs = count, entries, longest, squares / 2.0


class KktLayout:
    """The lower triangle of the matrix above: its pattern, and its first values with those of A_K in place.

    The columns of at least `shortest` entries are kept.
    """

    def __init__(self, A: csc_array, shortest: int, deadline: float, most_flops: float) -> None:
        if shortest == NONE_KEPT:
            self.name, self.kept, self.border = "normal equations", new_ints(0), new_doubles(0)
            self.product, self.pairs = NormalProduct(A, deadline), _Columns(A, 0).pairs
            self.starts, self.rows = self.product.starts, self.product.rows
        else:
            self._split(A, shortest, deadline)
        try:
            self.estimate = found = estimate(self.starts, self.rows, deadline, most_flops)
            self.cost = found.flops + FLOPS_PER_ENTRY * found.nonzeros + FLOPS_PER_PAIR * self.pairs
        except TooMuchFillError:
            self.cost = math.inf

    def _split(self, A: csc_array, shortest: cython.int, deadline: float) -> None:
        m: cython.int = A.shape[0]
        n: cython.int = A.shape[1]
        total = check_compressed(A.indptr, A.indices, n, m)
        start, row, value = ints(A.indptr, n + 1), ints(A.indices, total), doubles(A.data, total)
        long: _Columns = _Columns(A, shortest)
        count, others, front = (
            long.count,
            total - long.entries,
            long.entries + cython.cast(cython.Py_ssize_t, long.count),
        )
        self.kept, self.border, heads, border_rows = (
            new_ints(count),
            new_doubles(front),
            new_ints(count),
            new_ints(front),
        )
        kept, head = ints(self.kept, count), ints(heads, count)
        border, border_row = doubles(self.border, front), ints(border_rows, front)
        rest = new_doubles(others), new_ints(others), new_ints(n - count + 1)
        rest_value, rest_row, rest_start = doubles(rest[0], others), ints(rest[1], others), ints(rest[2], n - count + 1)
        k: cython.int = 0
        end: cython.Py_ssize_t = 0
        for j in range(n):
            length = start[j + 1] - start[j]
            if length >= shortest:
                kept[k], head[k], border_row[end] = j, end, k
                for p in range(length):
                    border[end + 1 + p], border_row[end + 1 + p] = value[start[j] + p], row[start[j] + p] + count
                k, end = k + 1, end + 1 + length
            else:
                first = rest_start[j - k]
                for p in range(length):
                    rest_value[first + p], rest_row[first + p] = value[start[j] + p], row[start[j] + p]
                rest_start[j - k + 1] = first + length
        eliminated = compressed(rest[0], rest[1], rest[2], (m, n - count))
        self.name = "augmented system" + (f" over {count} long columns" if count < n else "")
        self.product, self.pairs = NormalProduct(eliminated, deadline), _Columns(eliminated, 0).pairs
        self.starts = np.concatenate((heads, self.product.starts + front))
        self.rows = np.concatenate((border_rows, self.product.rows + count))


def choose_layout(A: csc_array, system: str, deadline: float, most_flops: float = math.inf) -> KktLayout:
    """Raises TooMuchFillError if no factor keeps within `most_flops`."""
    if system == "auto":
        best = _cheapest(A, deadline, most_flops)
    else:
        best = KktLayout(A, 0 if system == "augmented" else NONE_KEPT, deadline, most_flops)
    if best.cost == math.inf:
        raise TooMuchFillError
    return best


def _cheapest(A: csc_array, deadline: float, most_flops: float) -> KktLayout:
    """Ordering a matrix costs an iteration or two, so a second layout is tried only where it may well win."""
    best = _with_or_without_long_columns(A, deadline, most_flops)
    if best.cost > HEAVY_IF_TALL * len(A.data) and len(best.kept) < _Columns(A, SHORTEST_COUPLING).count < A.shape[0]:
        tall = KktLayout(A, SHORTEST_COUPLING, deadline, most_flops)
        return tall if best.cost > WORTHWHILE * tall.cost else best
    return best


def _with_or_without_long_columns(A: csc_array, deadline: float, most_flops: float) -> KktLayout:
    every: _Columns = _Columns(A, 0)
    shortest = max(SHORTEST_LONG, math.ceil(LONG_OVER_AVERAGE * every.entries / max(every.count, 1)))
    if every.longest < shortest:
        return KktLayout(A, NONE_KEPT, deadline, most_flops)
    long: _Columns = _Columns(A, shortest)
    if long.count >= A.shape[0]:
        return KktLayout(A, NONE_KEPT, deadline, most_flops)
    dense_block = long.longest**3 / 3 + FLOPS_PER_ENTRY * long.longest**2 / 2  # what the longest column alone costs
    dominates = long.pairs > DOMINANT * every.pairs and long.count < FEW * A.shape[0]
    split = None
    if dominates or dense_block > FLOPS_PER_ENTRY * 5 * every.entries:
        split = KktLayout(A, shortest, deadline, most_flops)
        if max(dense_block, FLOPS_PER_PAIR * every.pairs) > min(split.cost, most_flops) / 10:
            return split
        if every.pairs > PAIRS_PER_ENTRY * len(split.rows) and split.cost < math.inf:
            return split
    normal = KktLayout(A, NONE_KEPT, deadline, most_flops)
    if split is None and normal.cost > HEAVY * every.entries:
        split = KktLayout(A, shortest, deadline, most_flops)
    return split if split is not None and normal.cost > WORTHWHILE * split.cost else normal
