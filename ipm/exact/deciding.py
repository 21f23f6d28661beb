"""Exact arithmetic as the last resort of a small linear model, where floating point leaves its verdict in doubt."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.result import Result, Status
from ipm.core.stop import Stop
from ipm.exact.allowance import Allowance
from ipm.exact.rational import rational_form
from ipm.exact.solving import proved_linear
from ipm.verify.certificates import DUST, ROUNDING, farkas_clearance, ray_clearance, side_noise
from ipm.verify.misses import noticed_misses, row_misses

# A float with this many digits was computed, and so rounded. A shorter one was written, and means what it says.
LONG = 10**14
DECIDED = "Floating point could not decide this model, so exact arithmetic did."


def decided(exact_instance: Callable[[], Instance], rough: Result, work: float, monitor: Monitor) -> Result:
    """The exact verdict, in floats, unless the rough result is as good. Without one in time, the rough result."""
    instance = exact_instance().unconditional()
    try:
        exact = proved_linear(instance, rough.basis, Allowance(monitor.deadline, work), monitor)
    except Stop as stop:
        return replace(rough, status=stop.status) if rough.status is Status.NUMERICAL_TROUBLE else rough
    if _stands(rough, exact, instance, monitor.options.tolerance):
        return rough
    monitor.note(DECIDED)
    # A proved verdict keeps its fractions for the explanation, since the floats may not show the conflict.
    return replace(exact, exact=None) if exact.status is Status.OPTIMAL else exact


def _stands(rough: Result, exact: Result, instance: Instance, tolerance: float) -> bool:
    """The tolerance may keep a plan that rounded shares forbid, but not one that is a cent short in a plain sum.

    Otherwise the exact verdict prevails, unless it hangs on how computed numbers were rounded, as when three shares of
    1/3 leave 1e-16 to live on.
    """
    if rough.status is exact.status or rough.status is Status.NUMERICAL_TROUBLE:
        return rough.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    if rough.x is not None and exact.farkas is not None:
        misses, terms = row_misses(instance.minimization(), rough.x)
        is_within = (misses <= tolerance * terms + DUST * terms.max(initial=0.0)).all()
        has_shares = (instance.A[np.flatnonzero(exact.farkas)].data % 1).any()
        return bool(is_within and (has_shares or not noticed_misses(instance, rough)))
    return _hangs_on_last_digits(exact, instance) and _has_computed_numbers(instance)


def _hangs_on_last_digits(exact: Result, instance: Instance) -> bool:
    form = instance.minimization()
    if exact.farkas is not None:
        return bool(exact.farkas.any()) and farkas_clearance(form, exact.farkas) <= DUST
    if exact.ray is not None:
        return ray_clearance(form, exact.ray) <= DUST
    assert exact.x is not None
    return bool(ROUNDING**2 * (abs(form.A) @ np.abs(exact.x)).max(initial=0.0) > side_noise(form))


def _has_computed_numbers(instance: Instance) -> bool:
    form = rational_form(instance)
    numbers = chain(form.c, form.lower, form.upper, *(column.values() for column in form.columns))
    return any(isinstance(a, Fraction) and a.denominator > 1 and abs(a.numerator) > LONG for a in numbers)
