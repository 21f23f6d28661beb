"""Rows that hold only when a binary variable has a given value, in the terms of the search.

Each side of such a row takes the least big M that the bounds imply. Where that is missing or huge, the side gets a
slack column without an upper bound instead, and a *switch* that holds the slack at zero while the binary has its value.
The search then branches on the condition itself.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, hstack, sparray, vstack

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm, compressed, largest_entries
from ipm.core.instance import Indicators
from ipm.mip.presolve import with_dust_forgiven
from ipm.mip.subproblem import NO_SWITCHES, Subproblem
from ipm.mip.sums import ROUNDING, ROUNDOFF
from ipm.presolve.integer.schedule import IntegerPresolve

# Beyond this many times the largest entry of its row, a big M lets more through a relaxation than it holds back.
HUGE = 1e6


def switched(form: GeneralForm, integer: Flags, indicators: Indicators) -> Subproblem:
    """The same plans without indicators. The slack columns come last."""
    sides = _one_sided(form, indicators)
    n, count = len(integer), len(sides[1].rows)
    unbounded = _eased(*sides, integer, np.full(count, np.inf))
    presolve = IntegerPresolve(with_dust_forgiven(unbounded.form), unbounded.integer, unbounded.switches)
    if (bounds := presolve.implied_bounds()) is None:
        return unbounded
    # These bounds follow from the conditions too, so they must stay beside the big Ms that they justify.
    bounded = replace(sides[0], lower=bounds[0][:n], upper=bounds[1][:n])
    return _eased(bounded, sides[1], integer, _big_m(bounded, sides[1]))


def _one_sided(form: GeneralForm, indicators: Indicators) -> tuple[GeneralForm, Indicators]:
    """The ordinary rows, and then each finite side of the others as a row of its own with only an upper side."""
    m, rows = form.A.shape[0], indicators.rows
    plain, limits = np.setdiff1d(np.arange(m), rows), np.r_[form.row_upper[rows], -form.row_lower[rows]]
    used, A = np.flatnonzero(limits < np.inf), form.A.tocsr()
    stacked = _by_columns(vstack([A[plain], vstack([A[rows], -A[rows]], format="csr")[used]]))
    lower, upper = np.r_[form.row_lower[plain], np.full(len(used), -np.inf)], np.r_[form.row_upper[plain], limits[used]]
    columns, values = (np.tile(part, 2)[used] for part in (indicators.columns, indicators.values))
    one_sided = Indicators(len(plain) + np.arange(len(used)), columns, values)
    return replace(form, A=stacked, row_lower=lower, row_upper=upper), one_sided


def _excess(form: GeneralForm) -> tuple[Floats, Floats]:
    """By how much each row can exceed its upper side, and for each entry the bound at which it does."""
    A, sides, m = form.A, form.row_upper, form.A.shape[0]
    columns = np.repeat(np.arange(A.shape[1]), np.diff(A.indptr))
    bounds = np.where(A.data > 0, form.upper[columns], form.lower[columns])
    with np.errstate(invalid="ignore", over="ignore"):
        # Whole parts add up exactly, so that a big M in a row and in its side costs the other terms no digits.
        (parts, wholes), (side_part, side_whole) = np.modf(A.data * bounds), np.modf(sides)
        excess = (np.bincount(A.indices, wholes, m) - side_whole) + (np.bincount(A.indices, parts, m) - side_part)
    return np.nan_to_num(excess, nan=np.inf, posinf=np.inf), bounds


def _big_m(form: GeneralForm, indicators: Indicators) -> Floats:
    """How far each row can exceed its side, rounded up by more than the error of that sum; infinite if it is huge."""
    A, rows = form.A, indicators.rows
    excess, bounds = _excess(form)
    terms = np.bincount(A.indices, np.abs(A.data * bounds), A.shape[0])[rows] + np.abs(form.row_upper[rows])
    lengths = np.bincount(A.indices, minlength=A.shape[0])[rows]
    big = np.maximum(excess[rows], 0.0) + 2 * (ROUNDING + ROUNDOFF * lengths) * terms
    return np.where(big <= HUGE * largest_entries(A.T)[rows], big, np.inf)


def _eased(form: GeneralForm, indicators: Indicators, integer: Flags, big: Floats) -> Subproblem:
    """Row <= side + M (1 - z) if it holds at z = 1, and side + M z if at z = 0; with no M, side + slack."""
    (m, n), (rows, columns, values) = form.A.shape, indicators
    big = np.where(np.isin(rows, indicators.off(form.lower, form.upper)), big, 0.0)
    is_open, finite = np.isinf(big), np.where(np.isinf(big), 0.0, big)
    count = int(is_open.sum())
    binaries = csc_array((np.where(values, finite, -finite), (rows, columns)), shape=(m, n))
    slacks = csc_array((-np.ones(count), (rows[is_open], np.arange(count))), shape=(m, count))
    row_upper = form.row_upper.copy()
    row_upper[rows] += finite * values
    zeros = np.zeros(count)
    limits = form.row_lower, row_upper, np.r_[form.lower, zeros], np.r_[form.upper, zeros + np.inf]
    eased = GeneralForm(np.r_[form.c, zeros], _by_columns(hstack([form.A + binaries, slacks])), *limits, form.offset)
    switches = np.array([columns[is_open], values[is_open], n + np.arange(count)], np.int32) if count else NO_SWITCHES
    return replace(Subproblem.whole(eased, np.r_[integer, zeros > 0]), switches=switches)


def _by_columns(matrix: sparray) -> csc_array:
    A = csc_array(matrix)
    A.eliminate_zeros()
    A.sort_indices()
    return compressed(A.data, A.indices, A.indptr, A.shape)
