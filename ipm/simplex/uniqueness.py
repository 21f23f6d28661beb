"""Whether an optimum is the only one.

A degenerate basis only hints that it is not. The optimal set is a single point exactly if no direction leads from
the vertex into it, and those directions form a cone, which a linear program can search.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from ipm.core.form import Basis, GeneralForm, Place, compressed
from ipm.core.result import Status
from ipm.simplex.solver import reoptimize

Mask = NDArray[np.bool_]


class Activity(NamedTuple):
    """For each column and then each row: whether it is on its lower bound, on its upper, and has a reduced cost."""

    on_lower: Mask
    on_upper: Mask
    priced: Mask


def values_can_move(
    form: GeneralForm, basis: Basis, activity: Activity, among: int | None, deadline: float
) -> bool | None:
    """x stays optimal while it keeps its bounds, and whatever has a reduced cost stays put."""
    on_lower, on_upper, priced = activity
    basic = np.concatenate((basis.columns, basis.rows)) == Place.BASIC
    return _has_direction(form.A, ~on_lower & ~priced, ~on_upper & ~priced, basic, among, deadline)


def duals_can_move(
    form: GeneralForm, basis: Basis, activity: Activity, among: int | None, deadline: float
) -> bool | None:
    """y stays optimal while no reduced cost presses on a bound that x is not on. Those of the columns move by -A'y."""
    n = len(form.c)
    on_lower, on_upper, priced = (np.roll(mask, -n) for mask in activity)
    basic = np.concatenate((basis.rows, basis.columns)) != Place.BASIC
    by_rows = form.A.tocsr()
    transposed = compressed(-by_rows.data, by_rows.indices, by_rows.indptr, form.A.shape[::-1])
    return _has_direction(transposed, on_upper | priced, on_lower | priced, basic, among, deadline)


def _has_direction(
    A: csc_array, may_fall: Mask, may_rise: Mask, basic: Mask, among: int | None, deadline: float
) -> bool | None:
    """Whether some (v, Av) has only the allowed signs, and is not zero in the first `among` entries of v.

    Entries are rewarded for moving: all of those asked about, or else the nonbasic ones, which settle the rest. Those
    that may move either way get uneven rewards, and then the opposite.
    """
    n, loose = A.shape[1], may_fall | may_rise
    watched = loose & (~basic if among is None or among >= n else np.arange(len(loose)) < among)
    if not (loose & ~basic).any() or not watched.any():
        return False
    lower, upper = np.where(may_fall, -np.inf, 0.0), np.where(may_rise, np.inf, 0.0)
    cone = GeneralForm(np.zeros(n), A, lower[n:], upper[n:], lower[:n], upper[:n])
    places = np.where(basic, Place.BASIC, Place.LOWER).astype(np.int8)
    weights = np.random.default_rng(0).uniform(1, 2, len(loose)) * watched
    either_way = watched & may_fall & may_rise
    for falling in [may_fall, may_fall & ~either_way][: 1 + bool(either_way.any())]:
        cost = np.where(falling, weights, -weights)
        status = reoptimize(replace(cone, c=cost[:n] + cost[n:] @ A), Basis(places[:n], places[n:]), deadline).status
        if status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        if status is not Status.OPTIMAL:
            return True if status is Status.UNBOUNDED else None
    return False
