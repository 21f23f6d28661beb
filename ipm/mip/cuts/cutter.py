"""One round of cuts for one relaxation: drop the idle ones, call the separators, and add the best of the pool."""

from copy import copy
from dataclasses import replace

import numpy as np

from ipm.core.arrays import Flags
from ipm.core.form import Place
from ipm.mip.audit import Audit
from ipm.mip.cuts.covers import KnapsackCovers
from ipm.mip.cuts.cut_sets import CutSets
from ipm.mip.cuts.flow_paths import FlowPaths
from ipm.mip.cuts.gomory import Gomory
from ipm.mip.cuts.implied_bounds import ImpliedBounds
from ipm.mip.cuts.mir import MixedIntegerRounding
from ipm.mip.cuts.point import Point
from ipm.mip.cuts.pool import CutPool
from ipm.mip.cuts.separator import Separator
from ipm.mip.cuts.subtours import Subtours
from ipm.mip.cuts.zero_half import ZeroHalf
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem
from ipm.mip.tally import Tally
from ipm.simplex.rows import changed_rows

SEPARATORS: tuple[type[Separator], ...] = (
    FlowPaths,
    CutSets,
    Subtours,
    ImpliedBounds,
    KnapsackCovers,
    ZeroHalf,
    MixedIntegerRounding,
    Gomory,
)

# An entry that a separator reads takes as long as this many of the simplex method's, and a round has a fixed cost.
WORK_AN_ENTRY = 4
WORK_A_ROUND = 150_000
# A kind of which no cut was chosen waits twice as many rounds as before, up to so many.
LONGEST_WAIT = 64
# Long cuts fill the factors of every basis. Unless it leads, a cut may have so many entries more than a mean row, and
# this share of the model's.
FREE_LENGTH = 25
LENGTH_SHARE = 0.005


class Cutter:
    """`idle` counts for each row the rounds that it has been slack. Each kind of cut has its turn when `rounds` reaches
    `due`, and `wait` apart. An audit is shown the new cuts of each kind.
    """

    def __init__(self, problem: Subproblem, lp: Relaxation, tally: Tally, audit: Audit | None) -> None:
        self.problem, self.lp, self.tally, self.audit = problem, lp, tally, audit
        self.pool = CutPool(Point(lp))
        self.separators = [kind(self.pool) for kind in SEPARATORS]
        self.idle = np.zeros(self.pool.point.m, int)
        self.rounds, self.accounted = 0, 0
        self.due, self.wait = [0] * len(SEPARATORS), [kind.every for kind in SEPARATORS]
        self.called: list[int] = []
        entries = lp.domain.form.A.nnz
        self.longest = int(FREE_LENGTH + entries / max(lp.domain.m, 1) + LENGTH_SHARE * entries)

    def begin(self, is_root: bool) -> None:
        self.pool.point.load(self.lp, is_root)
        self.rounds += 1
        self.called.clear()

    def separate(self, kinds: list[int], is_urgent: bool = False) -> int:
        """Call those of these kinds that are due, or all if it is urgent. Returns how many cuts they found."""
        pool, found = self.pool, self.pool.found
        for kind in kinds:
            separator, before = self.separators[kind], pool.count
            if kind in self.called or not (is_urgent or self.due[kind] <= self.rounds):
                continue
            pool.kind, pool.longest = kind, pool.point.n if separator.leads else self.longest
            with self.tally.counting(separator.name, lambda: pool.found):
                separator.separate()
            self.called.append(kind)
            if self.audit and pool.count > before:
                self._show(copy(self.audit), separator.name, before)
        return pool.found - found

    def _show(self, audit: Audit, name: str, first: int) -> None:
        """A cut must keep the known plan even if it was found at a node without it."""
        domain = self.lp.domain
        audit.enter(self.problem.within(domain.root_lowers, domain.root_uppers))
        form = changed_rows(self.problem.form, np.ones(domain.m, bool), *self.pool.since(first))
        audit.check(name, replace(self.problem, form=form))

    def add_best(self, most: int, most_entries: int, most_idle: int) -> int:
        """Returns how many cuts were added. With none, the relaxation is unchanged."""
        point = self.pool.point
        best = self.pool.best(min(most, point.room - point.m), most_entries)
        for kind in self.called:
            is_used = best is not None and kind in best[2]
            self.wait[kind] = SEPARATORS[kind].every if is_used else min(2 * self.wait[kind], LONGEST_WAIT)
            self.due[kind] = self.rounds + self.wait[kind]
        self.lp.monitor.work += WORK_A_ROUND + WORK_AN_ENTRY * (point.work - self.accounted)
        self.accounted = point.work
        if best is None:
            return 0
        self.drop_idle(most_idle)
        self.lp.add_rows(best[0], best[1])
        self.idle = np.append(self.idle, np.zeros(len(best[1]), int))
        return len(best[1])

    def drop_idle(self, most: int) -> bool:
        """Count one more round, and drop the cuts that have been slack for so many. They stay in the pool."""
        point = self.pool.point
        self.idle = np.where(self.lp.basis()[point.n :] == Place.BASIC, self.idle + 1, 0)
        self.idle[: point.originals] = 0
        return self._keep(self.idle < most)

    def keep_first(self, rows: int) -> None:
        self._keep(np.arange(len(self.idle)) < rows)

    def _keep(self, kept: Flags) -> bool:
        self.lp.keep_rows(kept)
        self.idle = self.idle[kept]
        return len(self.idle) < len(kept)
