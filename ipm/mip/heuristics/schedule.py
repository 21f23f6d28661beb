"""When to look for plans, and by which heuristic.

The heuristics share one budget, which is a part of the work that the search itself has done. So an easy model is solved
before the costly ones can be afforded. The one that has wasted least goes next, and a success earns further work.
"""

import math
from collections.abc import Callable

from ipm.core.stop import Stop
from ipm.mip.cutoff import Cutoff
from ipm.mip.domain import Domain
from ipm.mip.heuristics.base import CALL, Explore, Heuristic, Scene, When, pivot_work, solve_work
from ipm.mip.heuristics.descent import Descent, rounded
from ipm.mip.heuristics.diving import Diving
from ipm.mip.heuristics.interior import InteriorRens, InteriorRounding
from ipm.mip.heuristics.local_search import LocalSearch
from ipm.mip.heuristics.neighbourhoods import Rens, Rins, WindowAcross, WindowAlong
from ipm.mip.heuristics.propagation import FixAndPropagate, GuidedPropagation
from ipm.mip.heuristics.pump import Pump
from ipm.mip.incumbent import Incumbent
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem

HEURISTICS = (
    LocalSearch,
    FixAndPropagate,
    InteriorRounding,
    GuidedPropagation,
    Diving,
    Pump,
    Rins,
    Rens,
    InteriorRens,
    WindowAcross,
    WindowAlong,
)

# The budget, as a share of the search's own work: while the heuristics are hopeful, and after that.
EAGER_SHARE, IDLE_SHARE = 0.4, 0.08
# They lose hope once they have wasted so many times the work of the root since their last success.
PATIENCE = 2.0
# Most searches end with less work than this. Until then share and rewards are smaller, down to this part of them.
EASY, LEAST_EAGERNESS = 4e8, 0.1
# While there is no plan, the budget is so many times as large.
URGENCY = 2.0
# With more entries a first relaxation takes long enough for heuristics to come first, with so much work for each.
LARGE, EARLY_WORK = 20_000, 600
# A plan that takes this share off the gap is a full success, which earns so many times the work that it took.
WORTHWHILE, REWARD = 0.05, 2.0
# A round of cuts, in calls and in runs of the simplex method.
ROUND_CALLS, ROUND_SOLVES = 10, 30
# A solve by the interior point method, which counts no work, in such runs.
INTERIOR_SOLVES = 250


class Spent(Exception):
    """The search of a neighbourhood has used up its work."""


class Heuristics:
    """The heuristics of one search. Within the search of a neighbourhood, `explore` is None.

    `wasted` holds the work of each heuristic, less what its successes have excused. `credit` is what they may still
    spend, and `fruitless` what they have spent since their last success.
    """

    def __init__(
        self, problem: Subproblem, incumbent: Incumbent, cutoff: Cutoff, explore: Explore | None, seed: int = 0
    ) -> None:
        self.scene = scene = Scene(problem, incumbent, cutoff, explore, seed)
        kinds = [kind for kind in HEURISTICS if (explore or When.NESTED in kind.when) and problem.integer.any()]
        self.wasted: dict[Heuristic, float] = {kind(scene): 0.0 for kind in kinds}
        self.searched = self.credit = self.fruitless = self.due = 0.0
        self.root_work = math.inf
        self.limit, self.counted, self.first_pivot = math.inf, incumbent.monitor.work, incumbent.monitor.iterations

    def keep_to(self, budget: float, root: Relaxation, search: Callable[[], object]) -> bool:
        """Run the search that these heuristics serve. False if it had to be stopped at so much work."""
        self.limit = self.scene.monitor.work + budget
        try:
            if not (first := Descent(root, self.scene.cutoff.value, budget, pivot_work(root.form))).solve():
                return first.left() > 0
            search()
        except Spent:
            return False
        except Stop as stop:
            if not stop.is_local:
                raise
        return True

    def follow(self, first: "Heuristics") -> None:
        """Begin in the tree, with what the heuristics of the first worker know of the root."""
        self.scene.prices, self.scene.pivot_work = first.scene.prices, first.scene.pivot_work
        self.searched, self.root_work, self.fruitless = first.searched, first.root_work, first.fruitless
        self.wasted = dict(zip(self.wasted, first.wasted.values(), strict=True))

    def before_root(self, domain: Domain) -> None:
        self.scene.domain, entries = domain, domain.form.A.nnz
        if entries > LARGE:
            self.credit = EARLY_WORK * entries * float(domain.integers.mean())
            self._spend(When.BEFORE_ROOT)
            self.credit = 0.0

    def round(self, lp: Relaxation) -> None:
        """After the first solve of the root, and after each round of cuts."""
        scene = self.scene
        if scene.lp is None:
            pivots = scene.incumbent.monitor.iterations - self.first_pivot
            scene.pivot_work = (lp.simplex.work + 50 * pivot_work(lp.form)) / (pivots + 50)
            scene.monitor.work += 0 if scene.interior is None else INTERIOR_SOLVES * solve_work(lp.form)
        scene.monitor.work += ROUND_CALLS * CALL + ROUND_SOLVES * solve_work(lp.form)
        self._arrive(lp)
        self.scene.prices = lp.prices()
        self._spend(When.SOLVED)

    def at_root(self, lp: Relaxation) -> None:
        self._arrive(lp)
        self.scene.prices, self.root_work = lp.prices(), self.searched
        self.credit += self._share() * self.searched
        self._spend(When.SOLVED)

    def at_node(self, lp: Relaxation) -> bool:
        """Run what is due. True if the relaxation must then be solved again."""
        self._arrive(lp)
        if self.searched < self.due or self.credit <= 0:
            return False
        self.due = self.searched + 10 * CALL
        return self._spend(When.SOLVED)

    def _arrive(self, lp: Relaxation) -> None:
        scene, incumbent = self.scene, self.scene.incumbent
        scene.lp, scene.domain = lp, lp.domain
        if (x := rounded(lp, scene.goal)) is not None:
            with incumbent.tally.counting("rounding", lambda: incumbent.improvements):
                scene.offer(x, is_vertex=True)
        self.searched += (work := self._new_work())
        self.credit += self._share() * work
        if scene.monitor.work > self.limit:
            raise Spent

    def _eagerness(self) -> float:
        return min(LEAST_EAGERNESS + self.searched / EASY, 1.0)

    def _share(self) -> float:
        share = EAGER_SHARE * self._eagerness() if self.fruitless < PATIENCE * self.root_work else IDLE_SHARE
        return share * (URGENCY if self.scene.incumbent.plan is None else 1.0)

    def _new_work(self) -> float:
        """What has been done since the last call, by anyone."""
        before, self.counted = self.counted, self.scene.monitor.work
        return self.counted - before

    def _spend(self, now: When) -> bool:
        """Run heuristics for as long as the next one can be afforded. True if any ran."""
        has_run = False
        while self._is_open():
            credit = self.credit
            prices = {each: each.price() for each in self.wasted if now in each.when} if credit > 0 else {}
            chosen = min(prices, key=lambda each: (self.wasted[each] + prices[each]) / each.weight, default=None)
            if chosen is None or prices[chosen] > credit or self.scene.monitor.work > self.limit:
                break
            self._run(chosen, max(prices[chosen], min(credit, self.wasted[chosen] / 4)))
            has_run = True
        return has_run

    def _is_open(self) -> bool:
        """Whether the node is fractional, and may hold a plan that is better by enough."""
        lp, cutoff, incumbent = self.scene.lp, self.scene.cutoff, self.scene.incumbent
        if lp is None:
            return incumbent.plan is None
        bound = cutoff.raised(lp.bound)
        return bool(lp.count) and bound < cutoff.value and incumbent.gap_to(bound) > incumbent.wanted_gap

    def _run(self, heuristic: Heuristic, budget: float) -> None:
        incumbent = self.scene.incumbent
        best = incumbent.objective
        with incumbent.tally.counting(heuristic.name, lambda: incumbent.improvements):
            heuristic.search(budget)
        heuristic.calls += 1
        incumbent.monitor.work += CALL
        work = self._new_work()
        success = self._success(best)
        self.credit += (REWARD * self._eagerness() * success - 1) * work
        self.fruitless = (self.fruitless + work) * (1 - success)
        self.wasted[heuristic] = self.wasted[heuristic] * (1 - success / 2) + work * (1 - success)

    def _success(self, before: float) -> float:
        """From 0 to 1, by the share of the gap that the incumbent has closed since it was `before`."""
        after, prices = self.scene.incumbent.objective, self.scene.prices
        if after == before or prices is None or before == math.inf:
            return 0.5 * (after < before)
        gap = before - max(prices[0], self.scene.incumbent.bound)
        return min((before - after) / (WORTHWHILE * gap), 1.0) if gap > 0 else 1.0
