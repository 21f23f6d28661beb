"""When to cut: many rounds at the root, for as long as they pay, and a few cuts now and then in the tree."""

import math
from collections.abc import Callable

from ipm.core.stop import Stop
from ipm.mip.audit import Audit
from ipm.mip.cutoff import Cutoff
from ipm.mip.cuts.cutter import SEPARATORS, Cutter
from ipm.mip.effort import Effort
from ipm.mip.relaxation import Relaxation

LEADING = [k for k, kind in enumerate(SEPARATORS) if kind.leads]
FOLLOWING = [k for k, kind in enumerate(SEPARATORS) if not kind.leads]
IN_TREE = [k for k, kind in enumerate(SEPARATORS) if kind.in_tree]

# Long cuts must bring in one round this share of what the short ones have brought.
LONG_RISE = 0.25
# A rise below this share of the bound is none.
NO_RISE = 1e-6
# A round of only leading cuts counts as this share of one.
CHEAP_ROUND = 0.1
# An effort of more rounds than these also has more work for each, and one of fewer has less.
USUAL_ROUNDS = 30
MOST_CUTS_A_ROUND = 300
# Cuts slow down every node. A round may add this share of the model's entries, beside the free ones of its effort.
ENTRY_SHARE = 0.3
# A cut is dropped when this many optima in a row have not rested on it.
MOST_IDLE_ROUNDS = 3
# The same three for a round in the tree.
MOST_CUTS_A_NODE = 20
MOST_ENTRIES_A_NODE = 400
MOST_IDLE_NODES = 100
# Rounds in the tree get a share of all work: this multiple of the share of a node's gap that they close, within limits.
WORTH = 0.5
LEAST_SHARE = 0.01
GREATEST_SHARE = 0.3
# The weight of the latest round in that mean.
MEMORY = 0.1


class Separation:
    """The cuts of one worker's relaxation. The next round in the tree is `due` at this count of work, and the recent
    ones have `closed` this share of their nodes' gaps. The root has had so many `rounds`, up to the bound `root`.
    """

    def __init__(self, cutoff: Cutoff, effort: Effort, audit: Audit | None) -> None:
        self.cutoff, self.effort, self.audit = cutoff, effort, audit
        self.cutter: Cutter | None = None
        self.root, self.rounds = -math.inf, 0.0
        self.most_entries = effort.free_entries + int(ENTRY_SHARE * cutoff.problem.form.A.nnz)
        self.due, self.closed = 0.0, 0.05

    def _cutter(self, lp: Relaxation) -> Cutter:
        if self.cutter is None:
            self.cutter = Cutter(self.cutoff.problem, lp, self.cutoff.incumbent.tally, self.audit)
            self.cutter.pool.point.generosity = self.effort.rounds / USUAL_ROUNDS
        return self.cutter

    def fork(self, lp: Relaxation, cutoff: Cutoff) -> "Separation":
        """One for another worker's copy of the relaxation, with a copy of the pool."""
        other = Separation(cutoff, self.effort, cutoff.incumbent.audit)
        other.root = self.root
        if self.cutter:
            other._cutter(lp).pool.copy_cuts(self.cutter.pool)
        return other

    def at_root(self, lp: Relaxation, solve: Callable[[Relaxation], bool]) -> bool:
        """Cut a solved root for as long as that pays. `solve` follows each change, and if it is False, so is this."""
        self.root = lp.objective
        if not lp.count:
            return True
        cutter = self._cutter(lp)
        try:
            if not (self._rounds(cutter, solve) and self._try_long_cuts(cutter, solve)):
                return False
        except Stop as stop:
            if not stop.is_local:
                raise
            cutter.keep_first(lp.domain.m)  # the search can do without cuts
            return solve(lp)
        self.root = lp.objective
        return not cutter.drop_idle(1) or solve(lp)

    def _rounds(self, cutter: Cutter, solve: Callable[[Relaxation], bool]) -> bool:
        """Until the rounds end, `root` is the bound that the leading cuts reach alone. Rises are measured from it."""
        lp, effort, stalls, is_stalled = cutter.lp, self.effort, 0, False
        while self.rounds < effort.rounds and lp.count and stalls < effort.stalls:
            before = lp.objective
            cutter.begin(True)
            is_cheap = cutter.separate(LEADING, is_stalled) > 0 and not is_stalled
            if not is_cheap:
                self.root = before if self.rounds < 1 else self.root
                if not cutter.separate(FOLLOWING, is_stalled):
                    cutter.separate(LEADING + FOLLOWING, True)
            if not cutter.add_best(MOST_CUTS_A_ROUND, self.most_entries, MOST_IDLE_ROUNDS):
                break
            if not solve(lp):
                return False
            weight = CHEAP_ROUND if is_cheap else 1.0
            least = effort.least_rise * (lp.objective - self.root) + NO_RISE * abs(before)
            is_stalled = lp.objective - before <= least
            stalls, self.rounds = (stalls + (not is_cheap)) * is_stalled, self.rounds + weight
        return True

    def _try_long_cuts(self, cutter: Cutter, solve: Callable[[Relaxation], bool]) -> bool:
        """Go on with cuts of any length if one round of them does much that the short ones could not."""
        lp, before, longest = cutter.lp, cutter.lp.objective, cutter.longest
        if not lp.count or longest >= lp.domain.n or self.rounds >= self.effort.rounds:
            return True
        cutter.begin(True)
        cutter.longest = lp.domain.n
        cutter.separate(FOLLOWING, True)
        cutter.longest = longest
        if not (added := cutter.add_best(MOST_CUTS_A_ROUND, self.most_entries, 1)):
            return True
        if not solve(lp):
            return False
        if lp.objective - before > LONG_RISE * (before - self.root) + NO_RISE * abs(before):
            cutter.longest = lp.domain.n
            is_open = self._rounds(cutter, solve)
            cutter.longest = longest
            return is_open
        cutter.keep_first(len(cutter.idle) - added)
        cutter.pool.forget_longer(longest)
        return solve(lp)

    def in_tree(self, lp: Relaxation) -> bool:
        """At a solved node, add a few cuts that hold everywhere, if they are due. True if it must be solved again."""
        if lp.monitor.work < self.due or self.effort.is_brief:
            return False
        cutter, started, before, cutoff = self._cutter(lp), lp.monitor.work, lp.objective, self.cutoff.value
        cutter.begin(False)
        cutter.separate(IN_TREE)
        closed = 0.0
        if not (is_changed := cutter.add_best(MOST_CUTS_A_NODE, MOST_ENTRIES_A_NODE, MOST_IDLE_NODES) > 0):
            is_changed = cutter.drop_idle(MOST_IDLE_NODES)
        elif not lp.solve(cutoff):
            closed = 1.0
        elif lp.objective > before:
            room = cutoff - before if cutoff < math.inf else lp.objective - self.root
            closed = (lp.objective - before) / max(room, lp.objective - before)
        self.closed += MEMORY * (closed - self.closed)
        share = min(max(WORTH * self.closed, LEAST_SHARE), GREATEST_SHARE)
        self.due = started + (lp.monitor.work - started) / share
        return is_changed
