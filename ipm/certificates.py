"""Checks of the certificates that a `GeneralForm` has no optimum.

Every test compares a sum with the sizes of its own terms. A certificate that passes is exact for a matrix whose
entries differ by a relative `SLACK` at most, however the rows and columns are scaled.
"""

import numpy as np

from ipm.arrays import Flags, Floats
from ipm.general import GeneralForm, largest_entries

SLACK = 1e-9
# What a certificate proves must exceed what it misses by this factor. Rows that are dependent, and consistent, offer
# near-certificates in which the two are of one size.
CLEARANCE = 1e3
# A side is often a difference of other numbers, as in 0.1 + 0.2 - 0.3, and then off by this share of their size.
ROUNDING = 1e-15


def bounds_cross(form: GeneralForm) -> bool:
    """Whether one variable or row alone is impossible."""
    return any(
        np.count_nonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))
        for lower, upper in ((form.lower, form.upper), (form.row_lower, form.row_upper))
    )


def checked_farkas(form: GeneralForm, y: Floats) -> Floats | None:
    """`y` without its entries of the wrong sign, if that proves infeasibility.

    Every feasible x has y'Ax >= sum of y_i side_i. The proof is that the bounds keep y'Ax below this.
    """
    sides = np.where(y > 0, form.row_lower, form.row_upper)
    y = np.where(np.isfinite(sides), y, 0.0)
    combined, terms = form.A.T @ y, abs(form.A).T @ np.abs(y)
    counts = np.abs(combined) > SLACK * terms
    bounds = np.where(combined > 0, form.upper, form.lower)[counts]
    if not (np.isfinite(bounds).all() and np.isfinite(terms).all()):
        return None
    asked = y[y != 0] * sides[y != 0]
    margin = asked.sum() - (combined[counts] * bounds).sum()
    size = np.abs(asked).sum() + (terms[counts] * np.abs(bounds)).sum()
    is_proof = margin > _least_margin(combined, terms, ~counts) * size and not _may_be_rounding(form, y, margin)
    return y if is_proof else None


def _may_be_rounding(form: GeneralForm, y: Floats, margin: float) -> bool:
    """Whether the rows conflict by no more than sides may be off. That is far within the tolerance of an optimum."""
    if margin > SLACK * np.abs(y).sum():
        return False
    sizes = np.abs(np.concatenate((form.row_lower, form.row_upper, form.lower, form.upper)))
    noise = ROUNDING * sizes.max(where=sizes < np.inf, initial=0.0)
    units = np.minimum(largest_entries(form.A.T), 1.0)
    return bool(margin <= np.abs(y) @ np.minimum(SLACK * units, noise))


def checked_ray(form: GeneralForm, ray: Floats) -> Floats | None:
    """`ray` without its entries that head for a bound, if the cost falls along it and no row ever stops it."""
    ray = np.where(np.isinf(np.where(ray > 0, form.upper, form.lower)), ray, 0.0)
    change, terms = form.A @ ray, abs(form.A) @ np.abs(ray)
    sides = np.where(change > 0, form.row_upper, form.row_lower)
    blocked = np.isfinite(sides)
    if (blocked & (np.abs(change) > SLACK * terms)).any() or not np.isfinite(terms).all():
        return None
    costs = form.c * ray
    return ray if -costs.sum() > _least_margin(change, terms, blocked) * np.abs(costs).sum() else None


def _least_margin(sums: Floats, terms: Floats, taken_as_zero: Flags) -> float:
    missed = taken_as_zero & (sums != 0)
    return max(SLACK, CLEARANCE * float((np.abs(sums[missed]) / terms[missed]).max(initial=0.0)))
