"""Plans without any linear program: a `Walk` from zero, or from the incumbent."""

import math

import numpy as np

from ipm.mip.heuristics.base import CALL, Heuristic, Scene, When
from ipm.mip.heuristics.walk import Walk

# The work of the shortest walk, for each entry of the matrix. While it finds plans, a walk may outlast its budget.
LEAST_WORK, OVERTIME = 120, 5


class LocalSearch(Heuristic):
    """The walk goes on from call to call, with its weights, until another heuristic finds a better plan."""

    name = "local search"
    when = When.BEFORE_ROOT | When.SOLVED

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.walk: Walk | None = None
        self.known = math.inf
        # Continuous variables mostly stand in equations, which no single jump keeps.
        self.weight = 0.05 + 2.0 * float(scene.problem.integer.mean()) ** 4

    def price(self) -> float:
        problem = self.scene.problem
        return math.inf if problem.switches.size else 4 * CALL + LEAST_WORK * problem.form.A.nnz

    def search(self, budget: float) -> None:
        scene = self.scene
        if self.walk is None or scene.incumbent.objective < self.known:
            self.walk = scene.walk(np.zeros(scene.domain.n) if (plan := scene.plan) is None else plan)
        scene.offer(scene.walk_on(self.walk, budget, OVERTIME * budget))
        self.known = scene.incumbent.objective
