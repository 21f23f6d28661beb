"""The feasibility pump (Fischetti, Glover and Lodi, 2005): round, and return to the relaxation, in turns.

A rounding that the relaxation keeps refusing grows dearer, until the variable is rounded the other way (Geissler,
Morsi, Schewe and Schmidt, 2017). The point with the fewest fractions is finished by propagation.
"""

import math
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.form import Basis
from ipm.core.result import Status
from ipm.core.stop import keep_to
from ipm.mip.heuristics.base import CALL, Heuristic, When, solve_work
from ipm.mip.heuristics.propagation import round_near
from ipm.simplex.solver import Simplex

WHOLE = 1e-6
LEAST_TURNS = 20
# The weight of the objective beside the distance falls by this factor in each turn.
FADING = 0.7
# Once a rounding is this dear, the pump is going round in circles.
DEAREST = 1e9


class Pump(Heuristic):
    name = "feasibility pump"
    when = When.SOLVED
    weight = 0.5

    def price(self) -> float:
        scene = self.scene
        if scene.incumbent.plan is not None or scene.problem.switches.size or scene.lp is None:
            return math.inf
        return LEAST_TURNS * (2 * CALL + 3 * solve_work(scene.lp.form) + 20 * scene.pivot_work)

    def search(self, budget: float) -> None:
        scene, lp, domain = self.scene, self.scene.lp, self.scene.domain
        assert lp is not None
        integer, places = scene.problem.integer, lp.basis()
        lower = np.where(integer, domain.lowers, lp.form.lower)
        upper = np.where(integer, domain.uppers, lp.form.upper)
        simplex = Simplex(replace(lp.form, lower=lower, upper=upper), Basis(places[: domain.n], places[domain.n :]))
        x, nearest, fewest, last = lp.values, lp.values, lp.count, scene.monitor.work + 2 * budget
        objective = lp.form.c * math.sqrt(integer.sum()) / (np.linalg.norm(lp.form.c) or 1.0)
        prices = np.ones((2, domain.n))  # of rounding down, and up
        while fewest and scene.monitor.work < last and prices.max() < DEAREST:
            below = np.floor(x + WHOLE)
            parts = np.where(integer, x - below, 0.0)
            rises = prices[1] * (1 - parts) < prices[0] * parts * scene.random.uniform(0.8, 1.25, domain.n)
            pulls = np.where(rises | ((parts < WHOLE) & (x > upper - WHOLE)), -prices[1], prices[0])
            pulls *= integer & ((parts > WHOLE) | (x < lower + WHOLE) | (x > upper - WHOLE))
            objective *= FADING
            if (moved := self._project(simplex, objective + pulls, last)) is None:
                break
            is_fraction = integer & (np.abs(moved - np.rint(moved)) > WHOLE)
            if pulls @ (x - moved) < 0.1:
                prices[rises[is_fraction].astype(int), np.flatnonzero(is_fraction)] *= 2.0
            x = moved
            if is_fraction.sum() < fewest:
                nearest, fewest = x, int(is_fraction.sum())
        if fewest or not scene.offer(nearest):
            with scene.descent(budget) as descent:
                round_near(scene, nearest, descent, budget / 4)

    def _project(self, simplex: Simplex, costs: Floats, last: float) -> Floats | None:
        monitor, before = self.scene.monitor, simplex.work
        simplex.set_costs(costs / np.abs(costs).max(initial=1.0))
        result = simplex.solve(monitor.deadline, int(50 + (last - monitor.work) / self.scene.pivot_work))
        monitor.work += 2 * CALL + simplex.work - before
        if result.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        keep_to(monitor.deadline)
        return result.x if result.status is Status.OPTIMAL else None
