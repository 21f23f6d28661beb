"""Diving: round some fractions, solve again, and so on down to a plan."""

from ipm.mip.heuristics.base import CALL, Heuristic, When, solve_work
from ipm.mip.heuristics.descent import FEWEST_LOCKS, GUIDED, LONGEST_COLUMN, NEAREST, UPWARD
from ipm.mip.heuristics.propagation import round_near

RULES = (UPWARD, FEWEST_LOCKS, LONGEST_COLUMN, GUIDED, NEAREST)
# The shortest dive has so many turns, and so many pivots for each fraction, or else for each row.
LEAST_TURNS, LEAST_PIVOTS, ROW_SHARE = 15, 4, 0.2
# A dive that is cut short brings little, so it may outlast its budget, and twice as far for a first plan.
OVERTIME = 3


class Diving(Heuristic):
    """The rules take turns. A dive that finds no plan is finished by propagation."""

    name = "diving"
    when = When.SOLVED | When.NESTED
    weight = 2.0

    def price(self) -> float:
        lp = self.scene.lp
        assert lp is not None
        pivots = min(LEAST_PIVOTS * lp.count, ROW_SHARE * lp.domain.m + 100)
        return 2 * CALL + LEAST_TURNS * solve_work(lp.form) + pivots * self.scene.pivot_work

    def search(self, budget: float) -> None:
        scene, rule = self.scene, RULES[self.calls % len(RULES)]
        assert scene.lp is not None
        guide = scene.lp.values.copy() if (plan := scene.plan) is None else plan
        rule = UPWARD if rule == GUIDED and plan is None else rule
        noise = scene.random.uniform(1.0, 1.001 if self.calls < len(RULES) else 2.0, len(guide))
        with scene.descent(OVERTIME * budget * (2 if plan is None else 1)) as descent:
            if not scene.offer(descent.dive(rule, guide, noise, budget), is_vertex=True) and (
                plan is None or descent.left() <= 0
            ):
                descent.extend(budget)
                round_near(scene, scene.lp.values, descent, budget / 4)
