"""Presolve for integer programs (Savelsbergh, 1994). It keeps an optimum, and brings the relaxation nearer to it."""

from dataclasses import replace

import numpy as np

from ipm.arrays import Flags, Floats, Indices
from ipm.certificates import bounds_cross
from ipm.general import GeneralForm, compressed
from ipm.integer.domain import Domain
from ipm.integer.subproblem import Subproblem, with_rows

MOST_ROUNDS = 10
# Entries that one round of probing may read: some milliseconds' worth.
PROBING_WORK = 3_000_000
# A bound this near to a whole number, as 0.3 / 0.1 is, stands for it.
WHOLE = 1e-9
# A row that can be missed by no more than this is always met.
HARMLESS = 1e-9
# Numbers that this factor makes whole have a common divisor: six decimals, or thirds and sevenths.
DENOMINATOR = 21e6
# A row is not divided by its common divisor if that would make an entry larger than this.
LARGEST_WHOLE_ENTRY = 1e4


def with_whole_bounds(problem: Subproblem) -> Subproblem:
    """Round in the bounds of the integers, and the sides of the rows that hold nothing else."""
    form, integer = _divide_rows(problem.form, problem.integer), problem.integer
    lower = np.where(integer, np.ceil(form.lower - WHOLE) + 0.0, form.lower)
    return replace(problem, form=form).within(lower, np.where(integer, np.floor(form.upper + WHOLE), form.upper))


def tightened(problem: Subproblem, probing: bool = True) -> Subproblem | None:
    """A smaller and tighter problem with the same optimum, or None if there is no plan."""
    for _ in range(MOST_ROUNDS):
        domain = Domain(problem.form, problem.integer)
        if bounds_cross(problem.form) or not domain.propagate() or (probing and not domain.probe(PROBING_WORK)):
            return None
        probing = probing and domain.work < PROBING_WORK
        before = problem.form
        problem = problem.within(*_fix_unopposed(before, domain.lowers, domain.uppers)).without_fixed()
        form = _divide_rows(_drop_redundant(problem.form), problem.integer)
        problem = replace(problem, form=_shrink_entries(form, problem.integer))
        if problem.form.A.shape == before.A.shape and problem.form is form:
            break
    return None if bounds_cross(problem.form) else problem


def common_divisors(values: Floats, groups: Indices, count: int) -> Floats:
    """For each group, the greatest number that all its values are whole multiples of; 0 if none is found."""
    scaled = np.minimum(np.abs(values), 1e18) * DENOMINATOR
    large = scaled > 2.0**52
    scaled = np.where(large, np.where(values == np.rint(values), DENOMINATOR, 0.5), scaled)
    whole = np.rint(scaled)
    divisors = np.zeros(count, np.int64)
    np.gcd.at(divisors, groups, whole.astype(np.int64))
    divisors[groups[np.abs(scaled - whole) > 1e-15 * scaled]] = 0
    return divisors / DENOMINATOR


def _columns_of_entries(form: GeneralForm) -> Indices:
    return np.repeat(np.arange(form.A.shape[1]), np.diff(form.A.indptr))


def _fix_unopposed(form: GeneralForm, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Put a variable on a bound if neither its cost nor any row objects to the move."""
    A, columns, n = form.A, _columns_of_entries(form), len(lower)
    capped, floored = np.isfinite(form.row_upper)[A.indices], np.isfinite(form.row_lower)[A.indices]
    can_rise = (np.bincount(columns, np.where(A.data > 0, capped, floored), n) == 0) & (form.c <= 0)
    can_fall = (np.bincount(columns, np.where(A.data > 0, floored, capped), n) == 0) & (form.c >= 0)
    value = np.where(can_rise & can_fall, np.clip(0.0, lower, upper), np.where(can_rise, upper, lower))
    fixed = (can_rise | can_fall) & (np.abs(value) < 1e9)
    return np.where(fixed, value, lower), np.where(fixed, value, upper)


def _excess(form: GeneralForm, signs: Floats, sides: Floats) -> tuple[Floats, Floats]:
    """By how much each sign * row can exceed its side, and for each entry the bound at which it does."""
    A, columns, m = form.A, _columns_of_entries(form), len(sides)
    entries = A.data * signs[A.indices]
    bounds = np.where(entries > 0, form.upper[columns], form.lower[columns])
    with np.errstate(invalid="ignore", over="ignore"):
        # Whole parts add up exactly, so that a big M in a row and in its side costs the other terms no digits.
        (parts, wholes), (side_part, side_whole) = np.modf(entries * bounds), np.modf(sides)
        excess = (np.bincount(A.indices, wholes, m) - side_whole) + (np.bincount(A.indices, parts, m) - side_part)
    return np.where(np.isinf(sides), -np.inf, np.nan_to_num(excess, nan=np.inf, posinf=np.inf)), bounds


def _drop_redundant(form: GeneralForm) -> GeneralForm:
    """Remove the sides that the bounds already keep, and the rows that then have none."""
    m, ones = form.A.shape[0], np.ones(form.A.shape[0])
    harmless = HARMLESS * np.minimum(np.bincount(form.A.indices, np.abs(form.A.data), m), 1.0)
    capped = _excess(form, ones, form.row_upper)[0] > harmless
    floored = _excess(form, -ones, -form.row_lower)[0] > harmless
    equal = form.row_lower == form.row_upper
    lower, upper = np.where(floored | equal, form.row_lower, -np.inf), np.where(capped | equal, form.row_upper, np.inf)
    return with_rows(replace(form, row_lower=lower, row_upper=upper), (capped | floored) & (harmless > 0))


def _divide_rows(form: GeneralForm, integer: Flags) -> GeneralForm:
    """A row of integers takes only multiples of its entries' common divisor: divide by it, and round the sides in."""
    A = form.A
    divisors = common_divisors(A.data, A.indices, A.shape[0])
    sizes = np.abs(A.data)
    too_large = sizes > divisors[A.indices] * np.maximum(LARGEST_WHOLE_ENTRY, sizes)
    divisors[A.indices[too_large | ~integer[_columns_of_entries(form)]]] = 0.0
    whole = divisors > 0
    divisors[~whole] = 1.0
    lower, upper = form.row_lower / divisors, form.row_upper / divisors
    lower = np.where(whole, np.ceil(lower - np.minimum(1e-6 + 1e-13 * np.abs(lower), 0.1)) + 0.0, lower)
    upper = np.where(whole, np.floor(upper + np.minimum(1e-6 + 1e-13 * np.abs(upper), 0.1)), upper)
    values = np.where(whole[A.indices], np.rint(A.data / divisors[A.indices]), A.data)
    return replace(form, A=compressed(values, A.indices, A.indptr, A.shape), row_lower=lower, row_upper=upper)


def _shrink_entries(form: GeneralForm, integer: Flags) -> GeneralForm:
    """If one step of an integer always satisfies a row, its entry need be no larger than the row's excess.

    So x <= 1e9 y with x <= 10 becomes x <= 10 y.
    """
    A, m = form.A, form.A.shape[0]
    signs = np.where(np.isinf(form.row_lower), 1.0, -1.0)
    excess, bounds = _excess(form, signs, np.where(signs > 0, form.row_upper, -form.row_lower))
    excess[(excess < 1e-6) | (np.isfinite(form.row_lower) & np.isfinite(form.row_upper))] = np.inf
    shrunk = integer[_columns_of_entries(form)] & (np.abs(A.data) > 1.001 * excess[A.indices])
    if not shrunk.any():
        return form
    values = np.where(shrunk, np.copysign(excess[A.indices], A.data), A.data)
    changed = np.bincount(A.indices, shrunk, m) > 0
    sides = np.bincount(A.indices, values * np.where(changed[A.indices], bounds, 0.0), m) - signs * excess
    return replace(
        form,
        A=compressed(values, A.indices, A.indptr, A.shape),
        row_lower=np.where(changed & (signs < 0), sides, form.row_lower),
        row_upper=np.where(changed & (signs > 0), sides, form.row_upper),
    )
