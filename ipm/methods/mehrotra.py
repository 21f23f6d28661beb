# cython: infer_types=True
"""Mehrotra's predictor-corrector method (1992), with Gondzio's centrality correctors (1996)."""

import math
from collections.abc import Iterator

import cython
from cython.cimports.ipm.newton.iterate import Iterate
from cython.cimports.ipm.newton.linearization import Linearization

from ipm.core.form import GeneralForm
from ipm.core.options import Options
from ipm.core.state import State
from ipm.methods.gauge import Gauge
from ipm.methods.start import place_start
from ipm.newton.steps import step_lengths
from ipm.newton.system import NewtonSystem

# A corrector aims at steps this much longer, and stays if they grow by this much.
AMBITION = cython.declare(cython.double, 0.4)
LEAST_GAIN = cython.declare(cython.double, 0.03)
# Steps this long leave a corrector too little to gain.
LONG_ENOUGH = cython.declare(cython.double, 0.85)
# The second-order term supposes a full predictor step. After a shorter one than this it misleads, and is damped.
TRUSTED_STEP = cython.declare(cython.double, 0.1)
MOST_CORRECTORS = 6
# One outlier sets how far Mehrotra's start moves all variables inside. Half as far saves a step in fifteen.
DEPTH = 0.5


def mehrotra(form: GeneralForm, system: NewtonSystem, options: Options) -> Iterator[State]:
    """Follow the central path from an infeasible start, with separate primal and dual steps.

    The predictor aims at mu = 0. How far it gets sets the target sigma mu, and its second-order term corrects the
    direction.

    Step: by Mehrotra's rule, or `step_fraction` of the way to the boundary.
    Stop: when both residuals and the gap are within the tolerance.
    Bound: none is known for this variant; it takes 10 to 60 iterations in practice.
    """
    newton: Linearization = Linearization(form, system)
    place_start(form, newton, options, DEPTH)
    gauge, fraction = Gauge(form, newton), options.step_fraction
    direction: Iterate = newton.blank()
    spare: Iterate = newton.blank()
    yield gauge.measure(0.0, 0.0)
    while not gauge.is_stuck:
        gauge.factor()
        target = predict(newton, spare)
        newton.aim_at(target, spare, min(spare.primal_step() / TRUSTED_STEP, spare.dual_step() / TRUSTED_STEP, 1.0))
        newton.solve(direction)
        # Each doubling of what a factorization costs, counted in solves, pays for one more corrector.
        for _ in range(min(int(math.log2(system.solves_per_factor)) + 1, MOST_CORRECTORS)):
            if not corrects(newton, direction, spare, target):
                break
            direction, spare = spare, direction
        primal, dual = step_lengths(newton, direction) if fraction is None else fixed_steps(direction, fraction)
        newton.advance(direction, primal, dual)
        yield gauge.measure(primal, dual)


def fixed_steps(direction: Iterate, fraction: float) -> tuple[float, float]:
    return min(fraction * direction.max_primal_step, 1.0), min(fraction * direction.max_dual_step, 1.0)


@cython.cfunc
def predict(newton: Linearization, predictor: Iterate) -> float:
    """Write the affine scaling direction, and return the target sigma mu."""
    newton.aim_at(0.0)
    newton.solve(predictor, 1.0, rough=True)
    reached = newton.mu_after(predictor, predictor.primal_step(), predictor.dual_step())
    return newton.mu * min(reached / newton.mu, 1.0) ** 4 if reached > 0 else 0.0


@cython.cfunc
def corrects(newton: Linearization, direction: Iterate, corrected: Iterate, target: float) -> cython.bint:
    """Write a direction that evens out the products which block a longer step; say whether it is the better one."""
    primal, dual = direction.primal_step(), direction.dual_step()
    if min(primal, dual) >= LONG_ENOUGH:
        return False
    newton.aim_at_outliers(direction, min(primal + AMBITION, 1.0), min(dual + AMBITION, 1.0), target)
    newton.solve(corrected)
    newton.blend(direction, corrected)
    new_primal, new_dual = corrected.primal_step(), corrected.dual_step()
    return new_primal + new_dual >= primal + dual + LEAST_GAIN and min(new_primal, new_dual) >= min(primal, dual)
