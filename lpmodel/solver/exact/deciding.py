"""Exact arithmetic as the last resort of a small linear model, where floating point leaves its verdict in doubt."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from ipm.certificates import DUST, ROUNDING, farkas_clearance, ray_clearance, side_noise
from ipm.integer.stop import Stop
from ipm.methods.watch import Watch
from ipm.result import Status
from lpmodel.answer import Answer
from lpmodel.program import Program
from lpmodel.solver.exact.allowance import Allowance
from lpmodel.solver.exact.rational import rational_form
from lpmodel.solver.exact.solving import proved_linear
from lpmodel.solver.misses import noticed_misses, row_misses

# A float with this many digits was computed, and so rounded. A shorter one was written, and means what it says.
LONG = 10**14
DECIDED = "Floating point could not decide this model, so exact arithmetic did."


def decided(exact_program: Callable[[], Program], rough: Answer, work: float, watch: Watch) -> Answer:
    """The exact verdict, in floats, unless the rough answer is as good. Without one in time, the rough answer."""
    program = exact_program()
    try:
        exact = proved_linear(program, rough.basis, Allowance(watch.deadline, work), watch)
    except Stop as stop:
        return replace(rough, status=stop.status) if rough.status is Status.NUMERICAL_TROUBLE else rough
    if _stands(rough, exact, program, watch.options.tolerance):
        return rough
    watch.note(DECIDED)
    # A proved verdict keeps its fractions for the explanation, since the floats may not show the conflict.
    return replace(exact, exact=None) if exact.status is Status.OPTIMAL else exact


def _stands(rough: Answer, exact: Answer, program: Program, tolerance: float) -> bool:
    """The tolerance may keep a plan that rounded shares forbid, but not one that is a cent short in a plain sum.

    Otherwise the exact verdict prevails, unless it hangs on how computed numbers were rounded, as when three shares of
    1/3 leave 1e-16 to live on.
    """
    if rough.status is exact.status or rough.status is Status.NUMERICAL_TROUBLE:
        return rough.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    if rough.x is not None and exact.farkas is not None:
        misses, terms = row_misses(program.minimization(), rough.x)
        is_within = (misses <= tolerance * terms + DUST * terms.max(initial=0.0)).all()
        has_shares = (program.A[np.flatnonzero(exact.farkas)].data % 1).any()
        return bool(is_within and (has_shares or not noticed_misses(program, rough)))
    return _hangs_on_last_digits(exact, program) and _has_computed_numbers(program)


def _hangs_on_last_digits(exact: Answer, program: Program) -> bool:
    form = program.minimization()
    if exact.farkas is not None:
        return bool(exact.farkas.any()) and farkas_clearance(form, exact.farkas) <= DUST
    if exact.ray is not None:
        return ray_clearance(form, exact.ray) <= DUST
    assert exact.x is not None
    return bool(ROUNDING**2 * (abs(form.A) @ np.abs(exact.x)).max(initial=0.0) > side_noise(form))


def _has_computed_numbers(program: Program) -> bool:
    form = rational_form(program, Allowance())
    numbers = chain(form.c, form.lower, form.upper, *(column.values() for column in form.columns))
    return any(isinstance(a, Fraction) and a.denominator > 1 and abs(a.numerator) > LONG for a in numbers)
