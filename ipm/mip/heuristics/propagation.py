"""Fix, propagate and repair (Salvagnin, Roberti and Fischetti, 2024): a plan for the price of no or one relaxation.

The integers are fixed in turn. Those that find no value left go first in the next attempt, and what is still wrong
after the last one is left to a `Walk`.
"""

import math

import numpy as np

from ipm.core.arrays import Floats, Indices
from ipm.mip.heuristics.base import CALL, ENTRY, Heuristic, Scene, When, solve_work
from ipm.mip.heuristics.descent import Descent
from ipm.mip.heuristics.fixing import fix_in_order, locks

MOST_ATTEMPTS = 8
# The work of an attempt with its repair, for each entry of the matrix.
LEAST_WORK = 180


class FixAndPropagate(Heuristic):
    """With no relaxation to go by, each variable wishes for the side that fewer rows mind, or for the cheaper one."""

    name = "fix and propagate"
    when = When.BEFORE_ROOT

    def price(self) -> float:
        return math.inf if self.scene.incumbent.plan is not None else _price(self.scene)

    def search(self, budget: float) -> None:
        scene, c = self.scene, self.scene.problem.form.c
        (downs, ups), lower, upper = locks(scene.domain), scene.domain.lowers, scene.domain.uppers
        rises = (ups <= downs) if self.calls % 2 == 0 else c < 0
        wishes = np.where(rises, upper, lower)
        wishes = np.where(np.abs(wishes) < 1e6, wishes, np.clip(0.0, lower, upper))
        order = scene.integers[np.argsort(np.where(rises, c, -c)[scene.integers], kind="stable")]
        fix_and_repair(scene, order, wishes, budget, None)


class GuidedPropagation(Heuristic):
    """Each variable wishes for its value in the relaxation, after the first call rounded at random."""

    name = "guided propagation"
    when = When.SOLVED | When.NESTED
    weight = 0.3

    def price(self) -> float:
        return _price(self.scene)

    def search(self, budget: float) -> None:
        with self.scene.descent(budget) as descent:
            round_near(self.scene, self.guide(), descent, budget, at_random=self.calls > 0)

    def guide(self) -> Floats:
        assert self.scene.lp is not None
        return self.scene.lp.values


def round_near(scene: Scene, x: Floats, descent: Descent, budget: float, at_random: bool = False) -> None:
    """Fix the integers near a point. Those that are set go first, as they say the most about the others."""
    integers, domain = scene.integers, scene.domain
    downs, ups = locks(domain)
    parts = x - np.floor(x + 1e-6)
    sureness = np.where(parts > 1e-6, parts, 1.0 * (x > domain.lowers + 0.5))
    if at_random:
        sureness *= scene.random.uniform(0.5, 1.0, len(x))
    rises = (parts > 1e-6) & ((ups == 0) | (downs > 0))
    wishes = np.where(scene.problem.integer, np.floor(x + 1e-6) + rises, x)
    fix_and_repair(scene, integers[np.argsort(-sureness[integers], kind="stable")], wishes, budget, descent)


def fix_and_repair(scene: Scene, order: Indices, wishes: Floats, budget: float, descent: Descent | None) -> None:
    """Without a relaxation, the walk must also find the continuous values."""
    domain, point, fewest = scene.domain, wishes, math.inf
    mark, entries, is_solved = domain.mark, budget / ENTRY, descent is not None and len(order) < domain.n
    first, last = domain.work, domain.work + int(entries)
    for _ in range(MOST_ATTEMPTS):
        scene.monitor.work += CALL
        stuck = fix_in_order(domain, order, wishes, last - domain.work, scene.monitor.deadline)
        if stuck is not None and len(stuck) < fewest:
            point, fewest = np.clip(wishes, domain.lowers, domain.uppers), len(stuck)
        if not fewest and is_solved and descent and scene.lp and descent.solve():
            scene.offer(scene.lp.values, is_vertex=True)
        domain.undo(mark)
        if stuck is None or not fewest or domain.work > last - entries / 2:
            break
        order = np.concatenate((stuck, order[~np.isin(order, stuck, kind="table")]))
    if descent is None:
        scene.monitor.work += ENTRY * (domain.work - first)
    if not scene.problem.switches.size and (fewest or not is_solved):
        scene.offer(scene.walk_on(scene.walk(point), budget / 2, 2 * budget))


def _price(scene: Scene) -> float:
    return 6 * CALL + LEAST_WORK * scene.problem.form.A.nnz + 5 * solve_work(scene.problem.form)
