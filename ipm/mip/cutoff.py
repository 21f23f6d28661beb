"""How good a node must be to matter."""

import math

import numpy as np

from ipm.mip.incumbent import Incumbent
from ipm.mip.presolve import common_divisors
from ipm.mip.subproblem import Subproblem

# A step below the first share of the largest cost, or the second of the objective, is lost in rounding.
LEAST_STEP = 1e-7
RESOLUTION = 1e-13


class Cutoff:
    """If only integers have costs, the objective moves in `step`s, and a better plan is better by a whole one.

    The costs are multiples of the step up to their rounding. A margin for that is left on the side that keeps nodes,
    and steps are not counted where they are too fine to tell from it.
    """

    def __init__(self, problem: Subproblem, incumbent: Incumbent) -> None:
        self.problem, self.incumbent = problem, incumbent
        c, self.offset = problem.form.c, problem.form.offset
        self.step = 0.0 if c[~problem.integer].any() else float(common_divisors(c, np.zeros(len(c), int), 1)[0])
        if self.step < LEAST_STEP * np.abs(c).max(initial=0.0):
            self.step = 0.0
        self._for, self._value = math.inf, math.inf

    @property
    def value(self) -> float:
        """A node whose bound reaches this holds no better plan than the best."""
        best = self.incumbent.objective
        if best != self._for:
            self._for, self._value = best, best - self.incumbent.noise(best)
            if self._counts_steps(best):
                self._value = min(self.raised(best) - self.step + self._margin(best), best - self._margin(best))
        return self._value

    def raised(self, bound: float) -> float:
        """The least objective that a plan can have, if it is at least `bound`."""
        if not self.step or not self._counts_steps(bound):
            return bound
        return self.offset + self.step * math.ceil((bound - self._margin(bound) - self.offset) / self.step)

    def ties(self, objective: float, bound: float) -> bool:
        """Whether a plan with this objective attains a bound, as far as objectives can be told apart."""
        return objective - bound <= (self._margin if self._counts_steps(objective) else self.incumbent.noise)(objective)

    def _counts_steps(self, objective: float) -> bool:
        return self.step > RESOLUTION * abs(objective)

    def _margin(self, objective: float) -> float:
        return min(1e-4 * self.step + self.incumbent.noise(objective), 0.5 * self.step)
