"""When to look for plans, and by which heuristic. Effort is counted in pivots, so that every run is the same."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager

from ipm.core.arrays import Floats
from ipm.mip.cutoff import Cutoff
from ipm.mip.domain import Domain
from ipm.mip.heuristics.diving import GUIDED, RULES, dive, rounded
from ipm.mip.heuristics.jump import FeasibilityJump
from ipm.mip.heuristics.neighbourhoods import neighbourhoods
from ipm.mip.incumbent import Incumbent
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem

# The share of all pivots that dives may take, and that searches of neighbourhoods may. Each success raises it.
DIVING_SHARE = 0.05
NEIGHBOURHOOD_SHARE = 0.15
# A dive that is cut short brings nothing. It may take these pivots, and twice what the root took.
LEAST_DIVE = 200
# What setting up the search of a neighbourhood costs, in pivots, and for how many such searches a success pays.
SETUP, REWARD = 500, 6
# A success takes this share off the gap.
WORTHWHILE = 0.02
# With this many entries a first relaxation takes long enough for a jump to come before it.
LARGE = 20_000
# The entries that a jump may read: some for any model, and more for each of its own.
FREE_JUMP, JUMP_EACH, LONGEST_JUMP = 200_000, 200, 50_000_000


class Heuristics:
    """`explore` searches a small subproblem briefly, and says whether it got through. Within that it is None."""

    def __init__(
        self, problem: Subproblem, incumbent: Incumbent, cutoff: Cutoff, explore: Callable[[Subproblem], bool] | None
    ) -> None:
        self.problem, self.incumbent, self.cutoff, self.explore = problem, incumbent, cutoff, explore
        self.neighbourhoods = neighbourhoods(problem)
        self.started = incumbent.monitor.iterations
        self.dives = self.root_pivots = 0
        self.diving_pivots = self.exploring_pivots = 0.0

    def before_root(self, domain: Domain) -> None:
        if domain.form.A.nnz >= LARGE:
            self.jump(domain)

    def at_root(self, lp: Relaxation) -> None:
        self.root_pivots = self.incumbent.monitor.iterations - self.started
        for _ in RULES:
            if self.dive(lp):
                return
        if lp.domain.form.A.nnz < LARGE:
            self.jump(lp.domain)

    def at_node(self, lp: Relaxation) -> bool:
        """Run what is due. True if the relaxation must then be solved again."""
        self.round(lp)
        while self.explore and self.exploring_pivots + SETUP < NEIGHBOURHOOD_SHARE * self._pivots():
            self.search_nearby(lp, self.explore)
        if self.diving_pivots < DIVING_SHARE * self._pivots() * (4 if self.incumbent.plan is None else 1):
            self.dive(lp)
            return True
        return False

    def jump(self, domain: Domain) -> None:
        if self.explore and self.incumbent.plan is None:
            budget = min(FREE_JUMP + JUMP_EACH * domain.form.A.nnz, LONGEST_JUMP)
            with self._counting("feasibility jump"):
                self._offer(FeasibilityJump(domain).search(budget, self.incumbent.monitor.deadline))

    def round(self, lp: Relaxation) -> None:
        if (x := rounded(lp, self.cutoff.value)) is not None:
            with self._counting("rounding"):
                self._offer(x)

    def dive(self, lp: Relaxation) -> bool:
        """Dive by the next rule. True if that showed that the node holds nothing better."""
        monitor, plan = self.incumbent.monitor, self.incumbent.plan
        rule, before = RULES[self.dives % len(RULES)], monitor.iterations
        self.dives += 1
        if rule == GUIDED and plan is None:
            return False
        guide = lp.values if plan is None else self.problem.restrict(plan)
        budget = LEAST_DIVE + 2 * self.root_pivots + int(DIVING_SHARE * (before - self.started))
        with self._counting("diving"):
            if not self._offer(dive(lp, rule, guide, self.cutoff.value, budget)):
                self.diving_pivots += monitor.iterations - before + 10
        return not lp.solve(self.cutoff.value)

    def search_nearby(self, lp: Relaxation, explore: Callable[[Subproblem], bool]) -> None:
        """Search the neighbourhood that has wasted least. One that finds a better plan earns further searches."""
        incumbent, chosen = self.incumbent, min(self.neighbourhoods, key=lambda each: each.debt)
        before, best = incumbent.monitor.iterations, incumbent.objective
        part = chosen.around(lp.values, None if incumbent.plan is None else self.problem.restrict(incumbent.plan))
        if part is not None:
            with self._counting(chosen.name):
                chosen.adapt(explore(part))
        effort = incumbent.monitor.iterations - before + SETUP
        is_success = incumbent.objective < best and best - incumbent.objective >= WORTHWHILE * (
            incumbent.objective - lp.objective
        )
        chosen.debt += 0 if is_success else effort
        self.exploring_pivots += effort - REWARD * SETUP * is_success

    def _pivots(self) -> int:
        return self.incumbent.monitor.iterations - self.started

    def _counting(self, name: str) -> AbstractContextManager[None]:
        incumbent = self.incumbent
        return incumbent.tally.counting(name, lambda: incumbent.improvements)

    def _offer(self, x: Floats | None) -> bool:
        return x is not None and self.incumbent.offer(self.problem.expand(x)) < math.inf
