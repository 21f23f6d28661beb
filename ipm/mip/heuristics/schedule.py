"""When to look for plans, and where."""

import math
from collections.abc import Callable

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.mip.cutoff import Cutoff
from ipm.mip.heuristics.diving import GUIDED, RULES, dive, rounded
from ipm.mip.incumbent import Incumbent
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem

# The share of all pivots that dives may take, and that searches of neighbourhoods may. Each success raises it.
DIVING_SHARE = 0.05
NEIGHBOURHOOD_SHARE = 0.1
# A dive that is cut short brings nothing. It may take these pivots, and twice what the root took.
LEAST_DIVE = 200
# A neighbourhood is worth a search if this share of the integers is fixed in it.
LEAST_FIXED = 0.5
# What setting up such a search costs, in pivots.
SETUP = 1000


class Heuristics:
    """`explore` searches a small subproblem briefly. It is None within such a search."""

    def __init__(
        self, problem: Subproblem, incumbent: Incumbent, cutoff: Cutoff, explore: Callable[[Subproblem], None] | None
    ) -> None:
        self.problem, self.incumbent, self.cutoff, self.explore = problem, incumbent, cutoff, explore
        self.started = incumbent.monitor.iterations
        self.dives = self.root_pivots = 0
        self.diving_pivots = self.exploring_pivots = 0.0

    def at_root(self, lp: Relaxation) -> None:
        self.root_pivots = self.incumbent.monitor.iterations - self.started
        for _ in RULES:
            if self.dive(lp):
                break

    def at_node(self, lp: Relaxation) -> bool:
        """Run what is due. True if the relaxation must then be solved again."""
        self.round(lp)
        pivots = self.incumbent.monitor.iterations - self.started
        if self.explore and self.exploring_pivots + SETUP < NEIGHBOURHOOD_SHARE * pivots:
            self.rins(lp)
        if self.diving_pivots < DIVING_SHARE * pivots * (4 if self.incumbent.plan is None else 1):
            self.dive(lp)
            return True
        return False

    def round(self, lp: Relaxation) -> None:
        self._offer(rounded(lp, self.cutoff.value))

    def dive(self, lp: Relaxation) -> bool:
        """Dive by the next rule. True if that showed that the node holds nothing better."""
        monitor, plan = self.incumbent.monitor, self.incumbent.plan
        rule, before = RULES[self.dives % len(RULES)], monitor.iterations
        self.dives += 1
        if rule == GUIDED and plan is None:
            return False
        guide = lp.values if plan is None else self.problem.restrict(plan)
        budget = LEAST_DIVE + 2 * self.root_pivots + int(DIVING_SHARE * (before - self.started))
        if not self._offer(dive(lp, rule, guide, self.cutoff.value, budget)):
            self.diving_pivots += monitor.iterations - before + 10
        return not lp.solve(self.cutoff.value)

    def rins(self, lp: Relaxation) -> None:
        """RINS: fix the integers on which the relaxation and the incumbent agree (Danna, Rothberg and Le Pape, 2005).

        With no incumbent yet, try all ways to round the relaxation (RENS; Berthold, 2014).
        """
        x, plan, integer, form = lp.values, self.incumbent.plan, self.problem.integer, self.problem.form
        if plan is None:
            lower, upper, picked = np.floor(x + 1e-6), np.ceil(x - 1e-6), integer
        else:
            lower = upper = np.rint(x)
            picked = integer & (np.abs(x - self.problem.restrict(plan)) < 1e-6)
        before, best = self.incumbent.monitor.iterations, self.incumbent.objective
        if self.explore and _share(picked & (lower == upper), integer) >= LEAST_FIXED:
            self.explore(self.problem.within(np.where(picked, lower, form.lower), np.where(picked, upper, form.upper)))
        if self.incumbent.objective == best:
            self.exploring_pivots += self.incumbent.monitor.iterations - before + SETUP

    def _offer(self, x: Floats | None) -> bool:
        return x is not None and self.incumbent.offer(self.problem.expand(x)) < math.inf


def _share(part: Flags, whole: Flags) -> float:
    return int(part.sum()) / max(int(whole.sum()), 1)
