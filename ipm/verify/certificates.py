"""Checks of the certificates that a `GeneralForm` has no optimum.

A certificate weighs rows, or columns, so that some sums vanish. What such a sum leaves, however little, an unbounded
variable can multiply until it matters. So only the rounding of the sum's own terms passes for zero, and a certificate
that passes is exact for a matrix that differs in its last digits at most, however the rows and columns are scaled.
"""

import numpy as np
from scipy.sparse import sparray

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm, largest_entries
from ipm.core.instance import Instance
from ipm.native.scans import has_empty_interval

# A sum this much smaller than its terms is zero: the data were rounded too, when they became floats.
DUST = 1e-14
# Sums that may be larger than this share make no proof, only a candidate for one.
ROUGH = 1e-11
# What a certificate proves must be this share of its terms, and this many times what it leaves.
LEAST_CLEARANCE, CLEARANCE_OVER_DUST = 1e-9, 1e3
# A weight may be this many times smaller beside the other terms of its sums than the margin beside its own.
FAINTNESS = 100.0
# A side is often a difference of other numbers, as in 0.1 + 0.2 - 0.3, and then off by this share of their size.
ROUNDING = 1e-15


def bounds_cross(form: GeneralForm | Instance) -> bool:
    """Whether one variable or row alone is impossible."""
    return has_empty_interval(form.lower, form.upper) or has_empty_interval(form.row_lower, form.row_upper)


def checked_farkas(form: GeneralForm, y: Floats, dust: float = DUST) -> Floats | None:
    """`y` without its entries of the wrong sign, if that proves infeasibility."""
    y = np.where(np.isfinite(np.where(y > 0, form.row_lower, form.row_upper)), y, 0.0)
    return y if farkas_clearance(form, y, dust) > LEAST_CLEARANCE else None


def checked_ray(form: GeneralForm, ray: Floats, dust: float = DUST) -> Floats | None:
    """`ray` without its entries that head for a bound, if the cost falls along it and no row ever stops it."""
    ray = np.where(np.isinf(np.where(ray > 0, form.upper, form.lower)), ray, 0.0)
    return ray if ray_clearance(form, ray, dust) > LEAST_CLEARANCE else None


def farkas_clearance(form: GeneralForm, y: Floats, dust: float = DUST) -> float:
    """By what share of their terms multipliers of the right signs prove infeasibility; 0 if they do not.

    Every feasible x has y'Ax >= sum of y_i side_i. The proof is that the bounds keep y'Ax below this.
    """
    combined, terms = form.A.T @ y, abs(form.A).T @ np.abs(y)
    counts = np.abs(combined) > dust * terms
    bounds = np.where(combined > 0, form.upper, form.lower)[counts]
    if not (np.isfinite(bounds).all() and np.isfinite(terms).all()):
        return 0.0
    asked = y[y != 0] * np.where(y > 0, form.row_lower, form.row_upper)[y != 0]
    margin = asked.sum() - (combined[counts] * bounds).sum()
    if not margin > 0 or _may_be_rounding(form, y, margin):
        return 0.0
    size = np.abs(asked).sum() + (terms[counts] * np.abs(bounds)).sum()
    return _clearance(margin / size, form.A.T, y, combined, terms, ~counts, dust)


def ray_clearance(form: GeneralForm, ray: Floats, dust: float = DUST) -> float:
    """By what share of its terms the cost falls along a ray that heads for no bound; 0 if a row stops the ray."""
    change, terms = form.A @ ray, abs(form.A) @ np.abs(ray)
    counts = np.abs(change) > dust * terms
    costs, sides = form.c * ray, np.where(change > 0, form.row_upper, form.row_lower)
    if np.isfinite(sides[counts]).any() or not np.isfinite(terms).all() or not costs.sum() < 0:
        return 0.0
    has_side = np.isfinite(form.row_lower) | np.isfinite(form.row_upper)
    return _clearance(-costs.sum() / np.abs(costs).sum(), form.A, ray, change, terms, ~counts & has_side, dust)


def _clearance(
    margin: float, matrix: sparray, weights: Floats, sums: Floats, terms: Floats, vanish: Flags, dust: float
) -> float:
    """The relative margin, unless what is taken for zero could hide it.

    Dependent rows offer weights whose sums all vanish. Beside a large multiple of those, any others would pass. So each
    weight must show in every vanishing sum that it enters.
    """
    vanish = vanish & (terms > 0)
    if margin <= CLEARANCE_OVER_DUST * (np.abs(sums[vanish]) / terms[vanish]).max(initial=0.0):
        return 0.0
    is_rough = dust > ROUGH  # such a candidate is still to be polished, which takes its faint weights out
    return float(margin if is_rough else min(margin, FAINTNESS * least_shares(matrix, weights, terms, vanish).min()))


def least_shares(matrix: sparray, weights: Floats, terms: Floats, vanish: Flags) -> Floats:
    """For each weight, the least share that it has among the terms of a vanishing sum; 1 if it enters none."""
    entries, shares = matrix.tocoo(), np.ones(len(weights))
    entered = (vanish & (terms > 0))[entries.row] & (weights[entries.col] != 0)
    sizes, at = np.abs(weights) * largest_entries(matrix), entries.col[entered]
    np.minimum.at(shares, at, sizes[at] / terms[entries.row[entered]])
    return shares


def _may_be_rounding(form: GeneralForm, y: Floats, margin: float) -> bool:
    """Whether the rows conflict by no more than sides may be off. That is far within the tolerance of an optimum."""
    if margin > LEAST_CLEARANCE * np.abs(y).sum():
        return False
    units = np.minimum(largest_entries(form.A.T), 1.0)
    return bool(margin <= np.abs(y) @ np.minimum(LEAST_CLEARANCE * units, side_noise(form)))


def side_noise(form: GeneralForm) -> float:
    """How far a side may be off if it was worked out from numbers as large as the form's other limits."""
    sizes = np.abs(np.concatenate((form.row_lower, form.row_upper, form.lower, form.upper)))
    return ROUNDING * float(sizes.max(where=sizes < np.inf, initial=0.0))
