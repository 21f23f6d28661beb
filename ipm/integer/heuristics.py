"""When to look for plans, and where."""

import math
from collections.abc import Callable

import numpy as np

from ipm.arrays import Flags, Floats
from ipm.integer.cutoff import Cutoff
from ipm.integer.diving import GUIDED, RULES, dive, rounded
from ipm.integer.record import Record
from ipm.integer.relaxation import Relaxation
from ipm.integer.subproblem import Subproblem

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
        self, problem: Subproblem, record: Record, cutoff: Cutoff, explore: Callable[[Subproblem], None] | None
    ) -> None:
        self.problem, self.record, self.cutoff, self.explore = problem, record, cutoff, explore
        self.started = record.watch.iterations
        self.dives = self.root_pivots = 0
        self.diving_pivots = self.exploring_pivots = 0.0

    def at_root(self, lp: Relaxation) -> None:
        self.root_pivots = self.record.watch.iterations - self.started
        for _ in RULES:
            if self.dive(lp):
                break

    def at_node(self, lp: Relaxation) -> bool:
        """Run what is due. True if the relaxation must then be solved again."""
        self.round(lp)
        pivots = self.record.watch.iterations - self.started
        if self.explore and self.exploring_pivots + SETUP < NEIGHBOURHOOD_SHARE * pivots:
            self.search_nearby(lp)
        if self.diving_pivots < DIVING_SHARE * pivots * (4 if self.record.plan is None else 1):
            self.dive(lp)
            return True
        return False

    def round(self, lp: Relaxation) -> None:
        self._offer(rounded(lp, self.cutoff.value))

    def dive(self, lp: Relaxation) -> bool:
        """Dive by the next rule. True if that showed that the node holds nothing better."""
        watch, plan = self.record.watch, self.record.plan
        rule, before = RULES[self.dives % len(RULES)], watch.iterations
        self.dives += 1
        if rule == GUIDED and plan is None:
            return False
        guide = lp.values if plan is None else plan[self.problem.columns]
        budget = LEAST_DIVE + 2 * self.root_pivots + int(DIVING_SHARE * (before - self.started))
        if not self._offer(dive(lp, rule, guide, self.cutoff.value, budget)):
            self.diving_pivots += watch.iterations - before + 10
        return not lp.solve(self.cutoff.value)

    def search_nearby(self, lp: Relaxation) -> None:
        """Fix the integers on which the relaxation and the best plan agree (Danna, Rothberg and Le Pape, 2005).

        With no plan yet, try all ways to round the relaxation (Berthold, 2014).
        """
        x, plan, integer, form = lp.values, self.record.plan, self.problem.integer, self.problem.form
        if plan is None:
            lower, upper, picked = np.floor(x + 1e-6), np.ceil(x - 1e-6), integer
        else:
            lower = upper = np.rint(x)
            picked = integer & (np.abs(x - plan[self.problem.columns]) < 1e-6)
        before, best = self.record.watch.iterations, self.record.objective
        if self.explore and _share(picked & (lower == upper), integer) >= LEAST_FIXED:
            self.explore(self.problem.within(np.where(picked, lower, form.lower), np.where(picked, upper, form.upper)))
        if self.record.objective == best:
            self.exploring_pivots += self.record.watch.iterations - before + SETUP

    def _offer(self, x: Floats | None) -> bool:
        return x is not None and self.record.offer(self.problem.expand(x)) < math.inf


def _share(part: Flags, whole: Flags) -> float:
    return int(part.sum()) / max(int(whole.sum()), 1)
