"""Mehrotra's predictor-corrector method (1992), with Gondzio's centrality correctors (1996)."""

import math

from ipm.general import GeneralForm
from ipm.methods.gauge import Gauge
from ipm.methods.start import mehrotra_start
from ipm.methods.state import States
from ipm.newton.iterate import Iterate
from ipm.newton.linearization import Linearization
from ipm.newton.system import NewtonSystem
from ipm.options import Options

# A corrector aims at steps this much longer, and stays if it gains this share of that.
AMBITION, LEAST_GAIN = 0.2, 0.1
# Steps this long need no corrector.
LONG_ENOUGH = 0.9
# The step goes at least this share of the way to the boundary, and at most that.
LEAST_FRACTION, MOST_FRACTION = 0.9, 1 - 1e-6
BLOCK = 0.1
KC = 0
SO = 0


def mehrotra(form: GeneralForm, system: NewtonSystem, options: Options) -> States:
    """Follow the central path from an infeasible start, with separate primal and dual steps.

    The predictor aims at mu = 0. How far it gets sets the target sigma mu, and its second-order term corrects the
    direction. No polynomial bound is known for this variant; it takes 10 to 60 iterations in practice.
    """
    newton = Linearization(form, system)
    mehrotra_start(form, newton)
    point, gauge = newton.point, Gauge(form, newton)
    direction, spare = newton.blank(), newton.blank()
    correctors = corrector_count(system)
    yield gauge.measure(0.0, 0.0)
    while not gauge.is_stuck:
        gauge.factor()
        newton.accuracy = math.inf
        newton.aim_at(0.0)
        newton.solve(spare)
        reach = full_steps(spare)
        target = newton.mu and newton.mu * min(point.mu_after(spare, *reach) / newton.mu, 1.0) ** 3
        newton.accuracy = gauge.accuracy
        newton.aim_at(target, spare, 1.0 if min(reach) >= SO else min(reach) / SO)
        newton.solve(direction)
        for _ in range(correctors):
            if not corrects(newton, direction, spare, target):
                break
            direction, spare = spare, direction
        steps = step_lengths(point, direction)
        point.advance(direction, *steps)
        yield gauge.measure(*steps)


def corrector_count(system: NewtonSystem) -> int:
    """As many correctors as the cost of a factorization pays for."""
    return min(int(math.log2(system.solves_per_factor) + 1 + KC), 8)


def full_steps(direction: Iterate) -> tuple[float, float]:
    return min(direction.primal_room, 1.0), min(direction.dual_room, 1.0)


def corrects(newton: Linearization, direction: Iterate, corrected: Iterate, target: float) -> bool:
    """Write a direction that evens out the products which block a longer step; say whether it is the better one."""
    primal, dual = full_steps(direction)
    if min(primal, dual) >= LONG_ENOUGH:
        return False
    newton.aim_at_outliers(direction, min(primal + AMBITION, 1.0), min(dual + AMBITION, 1.0), target)
    newton.solve(corrected)
    new_primal, new_dual = full_steps(corrected)
    return new_primal + new_dual >= primal + dual + LEAST_GAIN * AMBITION and min(new_primal, new_dual) >= min(
        primal, dual
    )


def step_lengths(point: Iterate, direction: Iterate) -> tuple[float, float]:
    """Mehrotra's rule: stop where the blocking product s w is still a fair share of the mean that full steps leave."""
    primal, dual = full_steps(direction)
    floor = BLOCK * point.mu_after(direction, primal, dual)
    steps = []
    for room, k, blocked, partner, change, other_step in (
        (direction.primal_room, direction.primal_blocker, point.s, point.w, direction.w, dual),
        (direction.dual_room, direction.dual_blocker, point.w, point.s, direction.s, primal),
    ):
        product = blocked.item(k) * (partner.item(k) + other_step * change.item(k)) if k >= 0 else 0.0
        fraction = 1 - floor / product if product > 0 else 0.0
        steps.append(min(room * min(max(fraction, LEAST_FRACTION), MOST_FRACTION), 1.0))
    return steps[0], steps[1]
