# cython: infer_types=True
"""Which variable to branch on: reliability branching (Achterberg, Koch and Martin, 2005), with conflict scores."""

from __future__ import annotations

import cython
import numpy as np
from cython import address, double
from cython.cimports.cpython.time import monotonic
from cython.cimports.ipm.mip.branching import Choice
from cython.cimports.ipm.mip.conflicts import Conflicts
from cython.cimports.ipm.mip.domain import DECIDED
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.simplex.codes import CUTOFF, INFEASIBLE, OPTIMAL
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, floor, ldexp

from ipm.core.arrays import Indices

# Trials end after this many in a row have found no better variable, and each after this many pivots.
LOOKAHEAD = cython.declare(cython.int, 4)
TRIAL_PIVOTS = cython.declare(cython.int, 60)
# What conflicts, branches that end at once, and those that tighten other bounds count beside a rise of the objective.
CONFLICT_WEIGHT = cython.declare(double, 0.5)
DEAD_END_WEIGHT = cython.declare(double, 0.05)
INFERENCE_WEIGHT = cython.declare(double, 1e-4)

# So many branches on one variable in a path are natural. After the second number its score is as good as none.
FREE_BRANCHES = cython.declare(cython.int, 6)
MOST_BRANCHES = cython.declare(cython.int, 100)

# The record of a variable and a direction: three sums, each followed by its number of observations.
GAIN = cython.declare(cython.int, 0)
DEAD_ENDS = cython.declare(cython.int, 2)
INFERENCES = cython.declare(cython.int, 4)
FIELDS = cython.declare(cython.int, 6)


@cython.final
@cython.cclass
class Pseudocosts:
    """What branching on each variable has brought so far. The last record sums up all the others."""

    def __init__(self, n: cython.int) -> None:
        self.n, self.records = n, np.zeros((n + 1, 2, FIELDS))
        self.record = doubles(self.records, 0)

    def of(self, columns: Indices) -> Pseudocosts:
        """A copy for a problem that has only these variables."""
        copy = Pseudocosts(len(columns))
        copy.records[:] = self.records[np.append(columns, self.n)]
        return copy

    def observe(self, j: cython.int, up: cython.int, gain: double, inferences: double) -> cython.void:
        """Note a branch, with the rise of the objective for each unit of the move: infinite for a dead end."""
        self.add(j, up, DEAD_ENDS, gain == INFINITY)
        self.add(j, up, INFERENCES, inferences)
        if gain < INFINITY:
            self.add(j, up, GAIN, max(gain, 0.0))

    def add(self, j: cython.int, up: cython.int, field: cython.int, amount: double) -> cython.void:
        for k in range(2):
            entry = self.record + (2 * (self.n if k else j) + up) * FIELDS + field
            entry[0] += amount
            entry[1] += 1.0

    def mean(self, j: cython.int, up: cython.int, field: cython.int) -> double:
        entry = self.record + (2 * j + up) * FIELDS + field
        if entry[1] == 0.0:
            entry = self.record + (2 * self.n + up) * FIELDS + field
        return entry[0] / max(entry[1], 1.0)

    def observations(self, j: cython.int) -> double:
        counts = self.record + 2 * j * FIELDS + DEAD_ENDS + 1
        return min(counts[0], counts[FIELDS])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _merit(down: double, up: double, usual: double) -> double:
    """The product of what the two branches bring, mapped into [0, 1) by its usual size."""
    if usual <= 0.0:
        return 0.0
    product = max(down / usual, 1e-6) * max(up / usual, 1e-6)
    return product / (1.0 + product)


@cython.final
@cython.cclass
class Branching(Owner):
    """A variable with fewer than `reliable` observations is tried out, while the `work` of trials is within allowance.

    `marks` counts how often the basis was marked, so that a caller can tell whether rewinding still leads to it.
    """

    def __init__(self, lp: Relaxation, costs: Pseudocosts, conflicts: Conflicts, reliable: double) -> None:
        if costs.n != lp.domain.n or conflicts.domain is not lp.domain:
            raise ValueError("Branching needs the records and conflicts of the same problem.")
        self.lp, self.costs, self.conflicts, self.reliable = lp, costs, conflicts, reliable
        self.scores, self.seconds = self.new_doubles(costs.n), 0.0
        self.trials = self.closed = self.work = self.marks = self.allowance = 0

    def choose(self, cutoff: double, best: cython.pointer[Choice]) -> cython.int:
        """Choose among the fractional variables. If a trial closes a branch, its bound is infinite."""
        choice = cython.declare(Choice)
        n = self.costs.n
        for k in range(3):
            self.usual[k] = 0.5 * (self.costs.mean(n, 0, 2 * k) + self.costs.mean(n, 1, 2 * k))
        self.usual[3] = self.conflicts.total / (2 * self.lp.integer_count)
        for k in range(self.lp.count):
            self.guess(self.lp.fractional[k], address(choice))
            self.scores[k] = self.score(address(choice))
        best_score = -1.0
        failures: cython.int = 0
        self.guess(self.lp.fractional[0], best)
        self.lp.simplex.mark()
        self.marks += 1
        while failures < LOOKAHEAD and (j := self.take_best()) >= 0:
            self.guess(j, address(choice))
            if self.costs.observations(j) < self.reliable and self.work < self.allowance:
                for up in range(1, -1, -1):
                    self.trial(address(choice), up, cutoff)
                    if choice.bound[up] == INFINITY:
                        best[0], self.closed = choice, self.closed + 1
                        return 0
            failures += 1
            if (score := self.score(address(choice))) > best_score:
                best[0], best_score, failures = choice, score, 0
        return 0

    def guess(self, j: cython.int, choice: cython.pointer[Choice]) -> cython.void:
        part = self.lp.x[j] - floor(self.lp.x[j])
        choice.column, choice.bound[0], choice.bound[1] = j, self.lp.bound, self.lp.bound
        choice.rise[0], choice.rise[1] = part * self.costs.mean(j, 0, GAIN), (1.0 - part) * self.costs.mean(j, 1, GAIN)

    def score(self, choice: cython.pointer[Choice]) -> double:
        j, usual = choice.column, self.usual
        return self.freshness(j) * (
            _merit(choice.rise[0], choice.rise[1], usual[0])
            + DEAD_END_WEIGHT * _merit(self.costs.mean(j, 0, DEAD_ENDS), self.costs.mean(j, 1, DEAD_ENDS), usual[1])
            + INFERENCE_WEIGHT * _merit(self.costs.mean(j, 0, INFERENCES), self.costs.mean(j, 1, INFERENCES), usual[2])
            + CONFLICT_WEIGHT * _merit(self.conflicts.scores[2 * j + 1], self.conflicts.scores[2 * j], usual[3])
        )

    def freshness(self, j: cython.int) -> double:
        """Branching may creep through a wide range for ever, so each further branch on a path halves the score."""
        trail, branches = self.lp.domain.trail, cython.declare(cython.int, 0)
        for side in range(2):
            step = self.lp.domain.latest[2 * j + side]
            while step >= 0 and branches < MOST_BRANCHES:
                branches, step = branches + (trail[step].reason == DECIDED), trail[step].previous
        return ldexp(1.0, -max(branches - FREE_BRANCHES, 0))

    def take_best(self) -> cython.int:
        """The fractional variable of the highest score that was not taken before, or -1."""
        best: cython.int = 0
        for k in range(self.lp.count):
            if self.scores[k] > self.scores[best]:
                best = k
        if self.scores[best] == -1.0:
            return -1
        self.scores[best] = -1.0
        return self.lp.fractional[best]

    def trial(self, choice: cython.pointer[Choice], up: cython.int, cutoff: double) -> cython.int:
        """Go some way into a branch and come back, with its rise and a proven bound."""
        j, mark, before = choice.column, self.lp.domain.mark, self.lp.effort()
        started: double = monotonic()
        limit: double = floor(self.lp.x[j]) + up
        bound: double = INFINITY
        if self.lp.domain.tighten(j, limit if up else -INFINITY, INFINITY if up else limit) and (
            self.lp.domain.propagate()
        ):
            code = self.lp.pivot(TRIAL_PIVOTS, cutoff, False)
            if code != INFEASIBLE:
                choice.rise[up] = max(self.lp.simplex.objective() - self.lp.objective, 0.0)
            if code == CUTOFF or (code == OPTIMAL and choice.rise[up] > 0.0):
                bound = max(self.lp.proven(cutoff if code == CUTOFF else -INFINITY, cython.NULL), self.lp.bound)
            elif code != INFEASIBLE or not self.lp.is_refuted():
                bound = self.lp.bound
            if bound >= cutoff:
                self.conflicts.learn_from_proof(self.lp.prover, cutoff, mark)
            self.lp.simplex.rewind()
        else:
            self.conflicts.learn_from_failure(mark)
        choice.bound[up] = bound if bound < cutoff else INFINITY
        gain: double = choice.rise[up] / abs(limit - self.lp.x[j]) if bound < cutoff else INFINITY
        self.costs.observe(j, up, gain, self.lp.domain.mark - mark)
        self.lp.domain.undo(mark)
        self.seconds += monotonic() - started
        self.trials, self.work = self.trials + 1, self.work + self.lp.effort() - before
        return 0
