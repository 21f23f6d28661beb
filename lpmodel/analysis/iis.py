"""An irreducible infeasible subsystem (IIS): requirements that cannot all hold, though any fewer of them can.

The Farkas multipliers of a linear program form a cone, and the support of each of its extreme rays is such a set
(Gleeson and Ryan, 1990). So one solve finds it, and a deletion filter only has to try the members whose multipliers
may be rounding error. A conflict that needs integrality has no multipliers, and is left to the filter alone.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack, vstack

from ipm.core.arrays import Flags, Floats, Indices
from ipm.core.form import Basis, GeneralForm, largest_entries
from ipm.core.result import Result, Status
from ipm.engine import Simplex, checked_farkas, rational_form, reoptimize
from lpmodel.analysis import exact_iis
from lpmodel.analysis.auxiliary import form_with, share_of, solve_by, solve_instance_by
from lpmodel.analysis.requirements import Requirements
from lpmodel.program import Program

# What a bound weighs beside a row in the search for a short conflict: bounds are the easier to read.
BOUND_WEIGHT = 0.1
# To be weighed a bound must become a row, so in a model with more variables than this it weighs nothing.
MOST_WEIGHED_BOUNDS = 5000
# A combination of rows this much smaller than its terms is zero, and needs no bound. True ones reach down to 1e-10.
ROUNDING = 1e-13
# A multiplier below this share of the largest may be rounding error, so the filter tries its member.
DOUBTFUL = 1e-6
# An optimum may have duals of the wrong sign within the tolerance, and a certificate none. Costs so many times as
# large bring those to light.
MAGNIFICATION = 1e6
# A certificate that uses no more than this share of the model is filtered as it is, in less time than a solve.
SHORT_SHARE = 0.01
# The share of the time left that one trial may take. Without bounds, branching can go on for ever.
TRIAL_SHARE = 0.05

# Whether the requirements conflict; None if that was not settled.
Trial = Callable[[Requirements], bool | None]
VERDICTS = {Status.INFEASIBLE: True, Status.OPTIMAL: False}


class IIS(NamedTuple):
    members: Requirements
    irreducible: bool  # False if time ran out, or a trial settled nothing


def find_iis(program: Program, result: Result, deadline: float) -> IIS:
    """The conflict of a program that is known to be infeasible."""
    if (crossed := _crossed_limits(_always(program))) is not None:
        return IIS(Requirements(program, crossed.held), True)
    if program.choices is not None:
        return _conflict_of_choices(program, result, deadline)
    form = program.minimization()
    known = None if result.farkas is None else checked_farkas(form, result.farkas)
    is_short = known is not None and _support(program, known)[0].held.sum() <= SHORT_SHARE * sum(form.A.shape)
    extreme = None if is_short or time.monotonic() >= deadline else _extreme_farkas(form, share_of(deadline, 0.6))
    farkas = known if extreme is None else extreme
    if farkas is None and result.exact is not None and result.exact.farkas is not None:
        return _exact_conflict(program, result.exact.farkas, deadline)
    if farkas is None:
        members = Requirements.every(program)
        doubtful = members.held
    else:
        members, shares = _support(program, farkas)
        doubtful = members.held & (shares < DOUBTFUL) if extreme is not None else members.held
    helpers = Requirements.of_helpers(program).held
    if helpers.any():  # with all of them held, the conflict may need fewer of the others
        members, doubtful = Requirements(program, members.held | helpers), members.held
    if not doubtful.any() or time.monotonic() >= deadline:
        return IIS(members.without(np.flatnonzero(helpers)), not doubtful.any())
    trial = _integer_trial(deadline) if members.whole.any() else _linear_trial(members, deadline)
    return deletion_filter(members, doubtful, trial, deadline)


def _always(program: Program) -> Program:
    """Without the rows that hold only under a condition."""
    if program.indicators is None:
        return program
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    lower[program.indicators.rows], upper[program.indicators.rows] = -np.inf, np.inf
    return replace(program, row_lower=lower, row_upper=upper, indicators=None)


def _conflict_of_choices(program: Program, result: Result, deadline: float) -> IIS:
    """Multipliers serve only if the conflict needs no condition. Otherwise each trial is a search."""
    members, helpers = Requirements.every(program), Requirements.of_helpers(program).held
    farkas = None if result.farkas is None else checked_farkas(_always(program).minimization(), result.farkas)
    trial = _integer_trial(deadline)
    if farkas is not None and trial(fewer := Requirements(program, _support(program, farkas)[0].held | helpers)):
        members = fewer
    elif result.exact is not None and result.exact.farkas is not None and trial(members) is False:
        return _exact_conflict(program.unconditional(), result.exact.farkas, deadline)
    return deletion_filter(members, members.held, trial, deadline)


def _exact_conflict(program: Program, farkas: np.ndarray, deadline: float) -> IIS:
    """A conflict that was proved in fractions, and that rounding hides."""
    form, helpers = rational_form(program), Requirements.of_helpers(program).held
    held = exact_iis.support(program, form, farkas).held
    trial = partial(exact_iis.conflicts, form, deadline)
    return deletion_filter(Requirements(program, held | helpers), held, trial, deadline)


def _crossed_limits(program: Program) -> Requirements | None:
    """A row or a variable that is impossible on its own."""
    members = Requirements.none(program)
    lower, upper = program.lower, program.upper
    rows = (program.row_lower > program.row_upper) | (program.row_lower == np.inf) | (program.row_upper == -np.inf)
    columns = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    if rows.any():
        members.rows[rows.argmax()] = True
    elif columns.any():
        j = columns.argmax()
        members.lower[j], members.upper[j] = upper[j] > -np.inf or lower[j] == np.inf, lower[j] < np.inf
    return members if members.held.any() else None


def _extreme_farkas(form: GeneralForm, deadline: float) -> Floats | None:
    """Multipliers on an extreme ray: those with the widest margin for their weight, or else the simplex method's.

    The former are the duals of the least t for which every limit, eased by t times its weight, can be met.
    """
    m, n = form.A.shape
    limits, weights = form, largest_entries(form.A.T)
    if n <= MOST_WEIGHED_BOUNDS:
        sides, free = (np.r_[form.row_lower, form.lower], np.r_[form.row_upper, form.upper]), np.full(n, np.inf)
        limits = form_with(form.c, vstack([form.A, eye_array(n)]), sides, (-free, free))
        weights = np.r_[weights, np.full(n, BOUND_WEIGHT)]
    floors = np.r_[limits.row_lower, -limits.row_upper]
    used = np.flatnonzero(np.isfinite(floors))
    eased = hstack([vstack([limits.A, -limits.A]), csc_array(np.tile(weights, 2)[:, None])], format="csr")[used]
    sides, bounds = (floors[used], np.full(len(used), np.inf)), (np.r_[limits.lower, 0], np.r_[limits.upper, np.inf])
    easing = form_with(np.r_[np.zeros(n), 1.0], eased, sides, bounds)
    widest = solve_by(share_of(deadline, 0.5), easing)
    for magnification in (1.0, MAGNIFICATION):
        if widest.basis is not None and magnification > 1.0:
            widest = _reoptimized(replace(easing, c=magnification * easing.c), widest.basis, share_of(deadline, 0.5))
        if widest.status != Status.OPTIMAL or widest.basis is None:
            break
        multipliers = np.zeros((2, len(weights)))
        multipliers.flat[used] = widest.y
        if (farkas := checked_farkas(form, (multipliers[0] - multipliers[1])[:m])) is not None:
            return farkas
    outcome = _reoptimized(replace(form, c=np.zeros(n)), None, deadline)
    return None if outcome.farkas is None else checked_farkas(form, outcome.farkas)


def _reoptimized(form: GeneralForm, basis: Basis | None, deadline: float) -> Result:
    outcome = reoptimize(form, basis, deadline)
    if outcome.status == Status.INTERRUPTED:
        raise KeyboardInterrupt
    return outcome


def _support(program: Program, y: Floats) -> tuple[Requirements, Floats]:
    """The requirements that the multipliers use, and how much, on a scale of 0 to 1."""
    combined, terms = program.A.T @ y, abs(program.A).T @ np.abs(y)
    combined[np.abs(combined) <= ROUNDING * terms] = 0.0
    rows = np.abs(y) * largest_entries(program.A.T)
    sizes = np.r_[rows, np.maximum(-combined, 0), np.maximum(combined, 0), np.zeros(len(combined))]
    return Requirements(program, sizes > 0), sizes / sizes.max()


def deletion_filter(members: Requirements, doubtful: Flags, conflicts: Trial, deadline: float) -> IIS:
    """Drop each doubtful member that the conflict can do without. Whole groups are tried first, then their halves."""
    helpers = Requirements.of_helpers(members.program).held  # they are always held, and never named
    doubtful = doubtful & ~helpers
    groups: list[Indices] = [np.flatnonzero(doubtful)] if doubtful.any() else []
    irreducible = True
    while groups and time.monotonic() < deadline:
        group = groups.pop()
        fewer = members.without(group)
        verdict = conflicts(fewer) if fewer.held.any() else False
        if verdict:
            members = fewer
        elif len(group) > 1:
            groups += reversed(np.array_split(group, 2))
        elif verdict is None:
            irreducible = False
    return IIS(members.without(np.flatnonzero(helpers)), irreducible and not groups)


def _linear_trial(members: Requirements, deadline: float) -> Trial:
    """Trials of subsets of these members, each from the basis of the one before."""
    rows, columns, form = np.flatnonzero(members.rows), members.columns(), members.form()
    simplex = Simplex(form)

    def conflicts(subset: Requirements) -> bool | None:
        nonlocal form
        before, form = form, GeneralForm(form.c, form.A, *subset.limits(rows, columns))
        lower, upper = np.r_[form.lower, form.row_lower], np.r_[form.upper, form.row_upper]
        changed = (lower != np.r_[before.lower, before.row_lower]) | (upper != np.r_[before.upper, before.row_upper])
        for j in np.flatnonzero(changed).tolist():
            simplex.set_bounds(j, lower[j], upper[j])
        outcome = simplex.solve(deadline)
        if outcome.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        if outcome.farkas is not None and checked_farkas(form, outcome.farkas) is not None:
            return True
        if outcome.status == Status.OPTIMAL:
            return False
        return VERDICTS.get(solve_by(deadline, form).status)  # a whole solve has fallbacks for a basis in trouble

    return conflicts


def _integer_trial(deadline: float) -> Trial:
    def conflicts(subset: Requirements) -> bool | None:
        result = solve_instance_by(share_of(deadline, TRIAL_SHARE), subset.instance())
        return VERDICTS.get(result.status)

    return conflicts
