"""The nodes that have no fraction to branch on: those that look whole, and those whose relaxation has failed."""

import math

import numpy as np

from ipm.core.arrays import Floats
from ipm.mip.cutoff import Cutoff
from ipm.mip.incumbent import Incumbent
from ipm.mip.lattice import WIDE
from ipm.mip.node_audit import NodeAudit
from ipm.mip.relaxation import Relaxation
from ipm.mip.subproblem import Subproblem

# So many nodes are split because their relaxation failed, and as many because rounding hides their best plan.
MOST_DOUBTS = 1000

Split = tuple[int, float]  # an integer, and the highest value of its lower branch


class Leaves:
    """`abandoned` has the bounds of the nodes that could be neither closed nor split."""

    def __init__(self, problem: Subproblem, incumbent: Incumbent, cutoff: Cutoff, audit: NodeAudit | None) -> None:
        self.problem, self.incumbent, self.cutoff, self.audit = problem, incumbent, cutoff, audit
        self.failures = self.ties = 0
        self.abandoned: list[float] = []

    def conclude(self, lp: Relaxation, bound: float) -> Split | None:
        """The optimum looks whole. Unless its plan attains the proven bound, the node is split after all.

        Rounding may spoil the plan, as 1e-7 does in x <= 1e9 y. If plan and bound differ only by the rounding of the
        data, the splitting is limited, since any number of plans may tie that closely.
        """
        spans = self._spans(lp)
        objective, is_certain = self.incumbent.settle(self.problem.expand(lp.values), is_vertex=bool(spans.any()))
        if not spans.any():
            self._close(max(bound, lp.bound), is_certain)
            return None
        is_tie = objective < math.inf and self.cutoff.ties(objective, lp.bound + 2 * lp.error)
        self.ties += is_tie and lp.bound < self.cutoff.value
        loose = (spans > 0) & (spans <= (WIDE if is_tie else math.inf))
        if lp.bound >= self.cutoff.value or not loose.any() or (is_tie and self.ties > MOST_DOUBTS):
            if self.audit:
                self.audit.kept("a relaxation whose optimum looks whole", False)
            return None
        leaks = np.abs(lp.values - np.rint(lp.values)) * (1.0 + abs(self.problem.form.A).sum(axis=0))
        j = int(np.where(loose, leaks if leaks[loose].any() else 1 / (1 + spans), -1.0).argmax())
        return j, min(math.floor(lp.values[j]), float(lp.domain.uppers[j]) - 1)

    def split_blindly(self, lp: Relaxation, bound: float) -> Split | None:
        """Halve the narrowest integer of a node whose relaxation has failed, or give the node up."""
        if not (spans := self._spans(lp)).any():
            point = np.where(self.problem.integer, lp.domain.lowers, 0.0)
            self._close(bound, self.incumbent.settle(self.problem.expand(point))[1])
            return None
        self.failures += 1
        j = int(np.where(spans > 0, spans, math.inf).argmin())
        if not 0 < spans[j] < math.inf or self.failures > MOST_DOUBTS:
            self.abandoned.append(bound)
            return None
        return j, math.floor(lp.domain.lowers[j] + spans[j] / 2)

    def give_up(self, bound: float) -> None:
        """Leave a branch that seems endless, and split no more blindly."""
        self.failures = MOST_DOUBTS
        self.abandoned.append(bound)

    def _spans(self, lp: Relaxation) -> Floats:
        return np.where(self.problem.integer, lp.domain.uppers - lp.domain.lowers, 0.0)

    def _close(self, bound: float, is_certain: bool) -> None:
        if not is_certain:
            self.abandoned.append(bound)
        elif self.audit:
            self.audit.kept("the completion of a plan", False)
