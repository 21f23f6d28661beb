"""The search's use of presolve: at the root, at each restart, and lightly before each brief search."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Floats, Indices
from ipm.core.form import GeneralForm
from ipm.mip.audit import Audit, LostPlanError
from ipm.mip.subproblem import Subproblem
from ipm.presolve.integer.schedule import IntegerPresolve

# An entry below this share of its row's largest may be what rounding left of a zero, as sin(pi) is.
DUST = 1e-12
# A row with dust may be missed by this much, in the user's units, and by less if all its entries are small.
HARMLESS = 1e-9
# Numbers that this factor makes whole have a common divisor: six decimals, or thirds and sevenths.
DENOMINATOR = 21e6


def with_whole_bounds(problem: Subproblem, audit: Audit | None = None) -> Subproblem | None:
    """Round in the bounds of the integers, and the sides of the rows that hold nothing else. None if any cross.

    A bound that is whole but for rounding goes to that number, on whichever side it lies.
    """
    return _reduced(problem, lambda presolve: presolve.round_sides(), audit)


def tightened(
    problem: Subproblem, deadline: float = math.inf, audit: Audit | None = None, probing: bool = True
) -> Subproblem | None:
    """A smaller and tighter problem with the same optimum, or None if there is no plan.

    Without `probing` it takes one round, of only the rules whose effort is in proportion to the matrix.
    """
    return _reduced(problem, lambda presolve: presolve.reduce(probing, deadline), audit)


def with_dust_forgiven(form: GeneralForm) -> GeneralForm:
    """Widen the rows that hold dust. Once their other terms are fixed, it would otherwise decide alone."""
    sizes, rows, largest = np.abs(form.A.data), form.A.indices, np.zeros(form.A.shape[0])
    if sizes.min(initial=1.0) >= DUST * 1e3:
        return form
    np.maximum.at(largest, rows, sizes)
    dust = sizes < DUST * np.minimum(largest[rows], 1e3)
    harmless = HARMLESS * np.minimum(np.bincount(rows, sizes, len(largest)), 1.0)
    give = np.where(np.bincount(rows, dust, len(largest)) > 0, harmless, 0.0)
    return replace(form, row_lower=form.row_lower - give, row_upper=form.row_upper + give)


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


def _reduced(problem: Subproblem, apply: Callable[[IntegerPresolve], None], audit: Audit | None) -> Subproblem | None:
    presolve = IntegerPresolve(problem.form, problem.integer, problem.switches)
    if audit and audit.is_awake:
        return _audited(problem, presolve, apply, audit)
    apply(presolve)
    return _left(problem, presolve)


def _left(problem: Subproblem, presolve: IntegerPresolve) -> Subproblem | None:
    return None if (result := presolve.result()) is None else problem.after(*result)


def _audited(
    problem: Subproblem, presolve: IntegerPresolve, apply: Callable[[IntegerPresolve], None], audit: Audit
) -> Subproblem | None:
    """Show the audit what each rule leaves. A kernel cannot raise, so an error waits until it has halted."""
    plan, errors = audit.plan[problem.columns], []

    def observer(rule: str) -> bool:
        try:
            audit.exchange(rule, problem, _left(problem, presolve), plan)
        except LostPlanError as error:
            errors.append(error)
        return bool(errors)

    presolve.observe(plan, observer)
    apply(presolve)
    if errors or observer("presolve"):
        raise errors[0]
    return _left(problem, presolve)
