"""From a method's steps to the driver's states: a start, an embedding if it needs one, and certificates."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import GeneralForm, Point
from ipm.core.options import Options
from ipm.core.result import Residuals
from ipm.core.state import State
from ipm.methods.method import Feasible
from ipm.methods.textbook.common.big_m import BigM
from ipm.methods.textbook.common.newton import Newton, SelfDual
from ipm.methods.textbook.common.problem import Position, StandardProblem, Steps, largest
from ipm.methods.textbook.common.progress import until_stuck
from ipm.methods.textbook.common.starts import completed, least_squares_start
from ipm.newton.contradiction import contradiction
from ipm.newton.system import NewtonSystem

# M and K start out this many times what the start's own gap suggests.
PENALTY, LEEWAY = 10.0, 1.0
# M or K is suspect once it adds this many times the enlarged problem's gap to the true one, and too small at that many.
SUSPECT, TOO_SMALL = 1e2, 1e6
# Then the method starts again with that side this much larger, at most so often.
ENLARGEMENT, MOST_ENLARGEMENTS = 1e2, 6
# An iterate that has grown by this factor may be heading along a certificate.
DIVERGING = 1e3


def run(steps: Steps, feasible: Feasible, form: GeneralForm, system: NewtonSystem, options: Options) -> Iterator[State]:
    """The states of a method on the standard form, from the given start or else from its own."""
    note = ""
    if options.has_start:
        yield from from_given_start(steps, feasible, StandardProblem.of(form, system), options)
        note = f"The {options.method} method got no further from the given start, and began again from its own."
    lp = StandardProblem.of(form, system)
    start = least_squares_start(lp)
    states = _from_own_start(steps, feasible, lp, start, options)
    farkas = contradiction(form, system)
    first = next(states)
    yield replace(first, note=note, farkas=first.farkas if farkas is None else farkas)
    yield from states


def from_given_start(steps: Steps, feasible: Feasible, lp: StandardProblem, options: Options) -> Iterator[State]:
    return _directly(steps, feasible, lp, completed(lp, options, feasible), options)


def _from_own_start(
    steps: Steps, feasible: Feasible, lp: StandardProblem, start: Position, options: Options
) -> Iterator[State]:
    if feasible is Feasible.NEITHER:
        return _directly(steps, feasible, lp, start, options)
    if feasible is Feasible.BOTH:
        return _self_dual(steps, lp, start, options)
    return (_two_phases if options.initialization == "phase-one" else _big_m)(steps, lp, start, options)


def _directly(
    steps: Steps, feasible: Feasible, lp: StandardProblem, start: Position, options: Options
) -> Iterator[State]:
    """On the problem as it is. Iterates that run away are offered as certificates."""
    is_primal_dual = feasible in (Feasible.NEITHER, Feasible.BOTH)
    first = None
    for position in until_stuck(steps(Newton(lp) if is_primal_dual else lp, start, options), lp, options):
        state = measured(lp, position, Point(position.x, position.y, position.z))
        if first is None:
            first = position
        else:
            if state.ray is None and largest(position.x) > DIVERGING * largest(first.x):
                state.ray = _ray_candidates(lp, position.x)
            if state.farkas is None and largest(position.z) > DIVERGING * largest(first.z):
                state.farkas = _farkas_candidates(lp, position.y)
        yield state


def _ray_candidates(lp: StandardProblem, x: Floats) -> Floats:
    """The diverging iterate, and the affine scaling direction there, whose error is about its square."""
    return np.array([x, lp.solve(lp.c)[0]], float)


def _farkas_candidates(lp: StandardProblem, y: Floats) -> Floats:
    return np.array([y, lp.solve(g=lp.b)[1]], float)


def _self_dual(steps: Steps, lp: StandardProblem, start: Position, options: Options) -> Iterator[State]:
    centre = SelfDual.centre(start)
    for position in until_stuck(steps(SelfDual(lp), centre, options), None, options):
        x, y, z, tau, kappa = position.x[:-1], position.y, position.z[:-1], position.x[-1], position.z[-1]
        state = measured(lp, position, Point(x / tau, y / tau, z / tau))
        if kappa / tau > DIVERGING * centre.z[-1]:
            state.farkas = _farkas_candidates(lp, y) if lp.b @ y > 0 else None
            state.ray = _ray_candidates(lp, x) if lp.c @ x < 0 else None
        yield state


def _big_m(steps: Steps, lp: StandardProblem, start: Position, options: Options) -> Iterator[State]:
    note = ""
    for _ in range(MOST_ENLARGEMENTS + 1):
        gap = float(start.x @ start.z)
        enlarged = BigM(lp, start, PENALTY * gap, LEEWAY * gap)
        on_m, on_k = yield from _enlarged_run(steps, enlarged, lp, options, note)
        if max(on_m, on_k) < SUSPECT:
            return
        x, z = (part * (ENLARGEMENT if on >= SUSPECT else 1) for part, on in ((start.x, on_k), (start.z, on_m)))
        start = Position(x, start.y, z)
        note = "The big-M problem was too small, so the method began again on a larger one."


def _enlarged_run(
    steps: Steps, enlarged: BigM, lp: StandardProblem, options: Options, note: str
) -> Generator[State, None, tuple[float, float]]:
    """Yield the states of one run, and return the last pressures on M and K."""
    pressures = 0.0, 0.0
    for position in until_stuck(steps(enlarged, enlarged.start, options), enlarged, options):
        y = position.y[:-1]
        state = measured(lp, position, Point(position.x[:-2], y, lp.reduced_costs(y)))
        on_m, on_k = pressures = enlarged.pressures(position)
        state.farkas = enlarged.farkas() if on_m >= SUSPECT else None
        state.ray = enlarged.ray() if on_k >= SUSPECT else None
        state.note = state.note or note
        if state.residuals.dual > options.tolerance:  # the bound holds only if the last row cuts off no optimum
            state.bound = None
        yield state
        if max(pressures) >= TOO_SMALL:
            break
    return pressures


def _two_phases(steps: Steps, lp: StandardProblem, start: Position, options: Options) -> Iterator[State]:
    """Phase one minimizes t alone, until a step can be extended to t = 0. Phase two needs no artificial variable."""
    gap = float(start.x @ start.z)
    costless = StandardProblem(lp.A, lp.b, np.zeros(lp.n), lp.system)
    phase_one = BigM(costless, Position(start.x, np.zeros(lp.m), start.z), gap, DIVERGING * gap)
    previous = phase_one.start.x
    for position in until_stuck(steps(phase_one, phase_one.start, options), phase_one, options):
        x, y = position.x, position.y[:-1]
        state = measured(lp, position, Point(x[:-2], y, lp.reduced_costs(y)))
        state.farkas, state.ray = y if phase_one.pressures(position)[0] >= SUSPECT else None, None
        yield state
        extended = (x + (x - previous) * x[-2] / (previous[-2] - x[-2]))[:-2]
        if (is_interior := (extended > x[:-2] / 2).all()) or state.residuals.primal <= options.tolerance / 100:
            inside = Position(extended if is_interior else x[:-2], start.y, None)
            yield from _directly(steps, Feasible.PRIMAL, lp, inside, options)
            break
        previous = x
    states = _big_m(steps, lp, start, options)
    yield replace(next(states), note="The two phases reached no verdict, so the method began again with big-M.")
    yield from states


def measured(lp: StandardProblem, position: Position, point: Point) -> State:
    """The state of a position, which stands for this point of the problem."""
    cost, bound = lp.c @ point.x, lp.b @ point.y
    primal = max(largest(lp.residual(point.x)), -float(point.x.min())) / (1 + largest(lp.b) + 1e-4 * largest(point.x))
    dual = max(-float(lp.reduced_costs(point.y).min()), 0.0) / (1 + largest(lp.c) + 1e-4 * largest(point.y))
    gap = abs(float(cost - bound)) / (1 + max(abs(float(cost)), abs(float(cost + lp.offset))))
    return State(
        point,
        cost + lp.offset,
        Residuals(*(error if math.isfinite(error) else math.inf for error in (primal, dual, gap))),
        abs(position.mean_product) if position.mu is None else position.mu,
        position.primal_step,
        position.dual_step,
        position.farkas,
        position.ray,
        position.note,
        (position.x, position.z),
        position.potential,
        position.distance,
        None if position.bound is None else position.bound + lp.offset,
    )
