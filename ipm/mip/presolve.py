"""Presolve for integer programs (Savelsbergh, 1994). It keeps an optimum, and brings the relaxation nearer to it.

No step may make a row tighter than it is meant. Nor may one make it looser than the check of a plan allows, since
`_fix_unopposed` gives up plans for others that it takes to be feasible.
"""

import math
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import GeneralForm, compressed
from ipm.core.stop import keep_to
from ipm.mip.audit import Audit
from ipm.mip.domain import Domain
from ipm.mip.subproblem import Subproblem, with_rows
from ipm.mip.sums import ROUNDING, ROUNDOFF, sides_left, widened
from ipm.verify.certificates import bounds_cross

MOST_ROUNDS = 10
# Entries that one round of probing may read: some milliseconds' worth.
PROBING_WORK = 3_000_000
# A bound this near to a whole number, as 0.3 / 0.1 is, stands for it.
WHOLE = 1e-9
# A row may be missed by this much, in the user's units, and by less if its entries are small.
HARMLESS = 1e-9
# An entry below this share of its row's largest may be what rounding left of a zero, as sin(pi) is.
DUST = 1e-12
# Numbers that this factor makes whole have a common divisor: six decimals, or thirds and sevenths.
DENOMINATOR = 21e6
# A row is not divided by its common divisor if that would make an entry larger than this.
LARGEST_WHOLE_ENTRY = 1e4


def with_whole_bounds(problem: Subproblem) -> Subproblem:
    """Round in the bounds of the integers, and the sides of the rows that hold nothing else.

    A bound that is whole but for rounding goes to that number, on whichever side it lies.
    """
    form, integer = _divide_rows(_forgive_dust(problem.form), problem.integer), problem.integer
    lower = np.where(integer, -_floor(-form.lower, WHOLE) + 0.0, form.lower)
    return replace(problem, form=form).within(lower, np.where(integer, _floor(form.upper, WHOLE), form.upper))


def tightened(
    problem: Subproblem, deadline: float = math.inf, audit: Audit | None = None, probing: bool = True
) -> Subproblem | None:
    """A smaller and tighter problem with the same optimum, or None if there is no plan."""

    def after(step: str, rest: Subproblem) -> Subproblem:
        if audit:
            audit.check(step, rest)
        keep_to(deadline)
        return rest

    def survives(step: str, is_open: bool) -> bool:
        if audit:
            audit.check(step, problem.within(domain.lowers, domain.uppers) if is_open else None)
        return is_open

    for _ in range(MOST_ROUNDS):
        before, domain = problem.form, Domain(problem.form, problem.integer, problem.switches)
        if not survives("propagation in presolve", not bounds_cross(before) and domain.propagate()):
            return None
        if probing and not survives("probing", domain.probe(PROBING_WORK)):
            return None
        probing = probing and domain.work < PROBING_WORK
        problem = problem.within(*_fix_unopposed(problem, domain.lowers, domain.uppers))
        if audit:
            audit.exchange("fixing a variable that nothing opposes", problem)
        problem = after("moving fixed terms to the sides", problem.without_fixed())
        form = _divide_rows(_drop_redundant(problem.form), problem.integer)
        problem = after("dividing a row", replace(problem, form=form))
        problem = after("shrinking an entry", replace(problem, form=_shrink_entries(form, problem.integer)))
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


def _floor(values: Floats, give: Floats | float) -> Floats:
    """Round down, but up from within `give` and rounding of a whole number."""
    nearest = np.rint(values)
    return np.where(nearest <= values + give + ROUNDING * np.abs(np.nan_to_num(values)), nearest, np.floor(values))


def _harmless(form: GeneralForm) -> Floats:
    return HARMLESS * np.minimum(np.bincount(form.A.indices, np.abs(form.A.data), form.A.shape[0]), 1.0)


def _forgive_dust(form: GeneralForm) -> GeneralForm:
    """Widen the rows that hold dust. Once their other terms are fixed, it would otherwise decide alone."""
    sizes, rows, largest = np.abs(form.A.data), form.A.indices, np.zeros(form.A.shape[0])
    np.maximum.at(largest, rows, sizes)
    dust = sizes < DUST * np.minimum(largest[rows], 1e3)
    if not dust.any():
        return form
    give = np.where(np.bincount(rows, dust, len(largest)) > 0, _harmless(form), 0.0)
    return replace(form, row_lower=form.row_lower - give, row_upper=form.row_upper + give)


def _fix_unopposed(problem: Subproblem, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Put a variable on a bound if neither its cost nor any row objects to the move. This reads only signs."""
    form, (binaries, values, _) = problem.form, problem.switches
    A, columns, n = form.A, _columns_of_entries(form), len(lower)
    capped, floored = np.isfinite(form.row_upper)[A.indices], np.isfinite(form.row_lower)[A.indices]
    can_rise = (np.bincount(columns, np.where(A.data > 0, capped, floored), n) == 0) & (form.c <= 0)
    can_fall = (np.bincount(columns, np.where(A.data > 0, floored, capped), n) == 0) & (form.c >= 0)
    can_rise[binaries[values == 1]] = can_fall[binaries[values == 0]] = False
    value = np.where(can_rise & can_fall, np.clip(0.0, lower, upper), np.where(can_rise, upper, lower))
    fixed = (can_rise | can_fall) & (np.abs(value) < 1e9)
    return np.where(fixed, value, lower), np.where(fixed, value, upper)


def excess_over(form: GeneralForm, signs: Floats, sides: Floats) -> tuple[Floats, Floats]:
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
    """Remove the sides that the bounds already keep, and the rows that then have none. This discards no plan."""
    ones, harmless = np.ones(form.A.shape[0]), _harmless(form)
    capped = excess_over(form, ones, form.row_upper)[0] > harmless
    floored = excess_over(form, -ones, -form.row_lower)[0] > harmless
    equal = form.row_lower == form.row_upper
    lower, upper = np.where(floored | equal, form.row_lower, -np.inf), np.where(capped | equal, form.row_upper, np.inf)
    return with_rows(replace(form, row_lower=lower, row_upper=upper), (capped | floored) & (harmless > 0))


def _divide_rows(form: GeneralForm, integer: Flags) -> GeneralForm:
    """A row of integers takes only multiples of its entries' common divisor: divide by it, and round the sides in.

    A side that misses a multiple only by rounding, or harmlessly in the user's units, goes to that multiple.
    """
    A = form.A
    divisors = common_divisors(A.data, A.indices, A.shape[0])
    sizes = np.abs(A.data)
    too_large = sizes > divisors[A.indices] * np.maximum(LARGEST_WHOLE_ENTRY, sizes)
    divisors[A.indices[too_large | ~integer[_columns_of_entries(form)]]] = 0.0
    whole = divisors > 0
    divisors[~whole] = 1.0
    lower, upper = form.row_lower / divisors, form.row_upper / divisors
    give = _harmless(form) / divisors
    lower, upper = np.where(whole, -_floor(-lower, give) + 0.0, lower), np.where(whole, _floor(upper, give), upper)
    values = np.where(whole[A.indices], np.rint(A.data / divisors[A.indices]), A.data)
    return replace(form, A=compressed(values, A.indices, A.indptr, A.shape), row_lower=lower, row_upper=upper)


def _shrink_entries(form: GeneralForm, integer: Flags) -> GeneralForm:
    """If one step of an integer always satisfies a row, its entry need be no larger than the row's excess.

    So x <= 1e9 y with x <= 10 becomes x <= 10 y. The excess is rounded up, so the step still satisfies the row.
    Without the step the row says what it did, and its new side is widened by the rounding of what cancels there.
    """
    A, m = form.A, form.A.shape[0]
    signs = np.where(np.isinf(form.row_lower), 1.0, -1.0)
    excess, bounds = excess_over(form, signs, np.where(signs > 0, form.row_upper, -form.row_lower))
    excess[(excess < 1e-6) | (np.isfinite(form.row_lower) & np.isfinite(form.row_upper))] = np.inf
    columns, sides = _columns_of_entries(form), np.where(signs > 0, form.row_upper, form.row_lower)
    shrunk = integer[columns] & (np.abs(A.data) > 1.001 * excess[A.indices])
    if not shrunk.any():
        return form
    terms = np.abs(A.data * bounds)
    is_rounded = (A.data != np.rint(A.data)) | (bounds != np.rint(bounds)) | (terms > 1e12)
    rounded = np.bincount(A.indices, np.where(is_rounded, terms, 0.0), m) + np.where(
        sides != np.rint(sides), np.abs(sides), 0.0
    )
    excess += (ROUNDING + ROUNDOFF * np.bincount(A.indices, minlength=m)) * rounded
    shrunk &= np.abs(A.data) > 1.001 * excess[A.indices]
    if not shrunk.any():
        return form
    values = np.where(shrunk, np.copysign(excess[A.indices], A.data), A.data)
    # One column for each old entry and each new one, so that they leave and enter the side in one accurate sum.
    count = 2 * int(shrunk.sum())
    entries = np.concatenate((A.data[shrunk], -values[shrunk]))
    moved = compressed(entries, np.tile(A.indices[shrunk], 2), np.arange(count + 1), (m, count))
    lower, upper = widened(*sides_left(replace(form, A=moved), np.tile(bounds[shrunk], 2)))
    return replace(form, A=compressed(values, A.indices, A.indptr, A.shape), row_lower=lower, row_upper=upper)
