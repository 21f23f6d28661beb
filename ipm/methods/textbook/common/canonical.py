"""Runs of Karmarkar's method: on a canonical form that the user wrote, or on one made from a problem and its dual."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ipm.core.form import GeneralForm, Point
from ipm.core.options import Options
from ipm.core.result import Residuals
from ipm.core.state import State
from ipm.forms.karmarkar import Combination, Homogeneous
from ipm.methods.textbook.common.problem import Position, StandardProblem, Steps, largest
from ipm.methods.textbook.common.progress import until_stuck
from ipm.methods.textbook.common.runs import DIVERGING, measured
from ipm.newton.system import NewtonSystem

NOT_ZERO = "The optimum of this canonical form may not be 0, so lower bounds took its place (Todd and Burrell)."


def run_canonical(steps: Steps, form: GeneralForm, system: NewtonSystem, options: Options) -> Iterator[State]:
    assert isinstance(form, Homogeneous)
    cone = StandardProblem.of(form, system)
    cone.accuracy /= 100 * cone.n  # the right side is zero, so the entries of x set the scale
    start = Position(np.full(cone.n, 1 / cone.n) if options.x0 is None else options.x0, np.zeros(cone.m), None)
    if form.combination is None:
        return _as_written(steps, cone, start, options)
    return _combined(steps, cone, start, form.combination, options)


def _combined(
    steps: Steps, cone: StandardProblem, start: Position, combination: Combination, options: Options
) -> Iterator[State]:
    source = combination.source
    lp = StandardProblem(source.A, source.b, source.c, None, source.offset)
    for position in until_stuck(steps(cone, start, options), None, options):
        point, (kappa, tau) = Point(position.x, position.y, position.z), position.x[-3:-1]
        state = replace(measured(lp, position, combination.undo(point)), point=point)
        if kappa > DIVERGING**2 * tau:
            state.farkas = state.ray = position.x
        yield state


def _as_written(steps: Steps, cone: StandardProblem, start: Position, options: Options) -> Iterator[State]:
    """Any y proves the bound min(c - A'y). If that shows the optimum not to be 0, the cost is measured from it."""
    floor, best_y, bound, note = 0.0, start.y, float(cone.c.min()), ""
    while True:
        shifted = StandardProblem(cone.A, cone.b, cone.c - floor, cone.system)
        shifted.accuracy = cone.accuracy
        for position in until_stuck(steps(shifted, start, options), None, options):
            x, cost = position.x, float(cone.c @ position.x)
            if (proved := float(cone.reduced_costs(position.y).min())) > bound:
                best_y, bound = position.y, proved
            state = measured(cone, position, Point(x, best_y, position.z))
            residuals = Residuals(largest(cone.residual(x)), 0.0, abs(cost - bound) / (1 + abs(cost)))
            yield replace(state, residuals=residuals, bound=bound + cone.offset, note=note)
            if bound - floor > 0.1 * (cost - floor) / cone.n or cost - floor <= 1e-9 * (floor - bound):
                break
        else:
            return
        if bound == floor:
            return
        start, floor, note = position, bound, NOT_ZERO
