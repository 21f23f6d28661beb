# cython: infer_types=True
"""Which variable to branch on: reliability branching (Achterberg, Koch and Martin, 2005)."""

from typing import Any

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.native.pointers import doubles
from cython.cimports.ipm.simplex.codes import CUTOFF, INFEASIBLE, OPTIMAL
from cython.cimports.libc.math import INFINITY, ceil, floor

from ipm.core.arrays import Indices

# Trials end after this many in a row have found no better variable, and each after this many pivots.
LOOKAHEAD = cython.declare(cython.int, 8)
TRIAL_PIVOTS = cython.declare(cython.int, 60)
# What a branch that ends at once, and one that tightens other bounds, count beside a rise of the objective.
DEAD_END_WEIGHT = cython.declare(double, 1e-2)
INFERENCE_WEIGHT = cython.declare(double, 1e-4)

# The record of a variable and a direction: three sums, each followed by its number of observations.
GAIN = cython.declare(cython.int, 0)
DEAD_ENDS = cython.declare(cython.int, 2)
INFERENCES = cython.declare(cython.int, 4)
FIELDS = cython.declare(cython.int, 6)


@cython.final
@cython.cclass
class Pseudocosts:
    """What branching on each variable has brought so far. The last record sums up all the others."""

    records = cython.declare(object, visibility="readonly")
    record: cython.p_double
    n: cython.int

    def __init__(self, n: cython.int) -> None:
        self.n, self.records = n, np.zeros((n + 1, 2, FIELDS))
        self.record = doubles(self.records, 0)

    def of(self, columns: Indices) -> Any:
        """A copy for a problem that has only these variables."""
        copy = Pseudocosts(len(columns))
        copy.records[:] = self.records[np.append(columns, self.n)]
        return copy

    @cython.ccall
    def observe(self, j: cython.int, up: cython.bint, gain: double, inferences: double) -> cython.int:
        """Note a branch, with the rise of the objective for each unit of the move: infinite for a dead end."""
        if not 0 <= j < self.n:
            raise IndexError(f"There is no variable {j} among {self.n}.")
        self.add(j, up, DEAD_ENDS, gain == INFINITY)
        self.add(j, up, INFERENCES, inferences)
        if gain < INFINITY:
            self.add(j, up, GAIN, max(gain, 0.0))
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def add(self, j: cython.int, up: cython.int, field: cython.int, amount: double) -> cython.void:
        for k in range(2):
            entry = self.record + (2 * (self.n if k else j) + up) * FIELDS + field
            entry[0] += amount
            entry[1] += 1.0

    @cython.cfunc
    @cython.exceptval(check=False)
    def mean(self, j: cython.int, up: cython.int, field: cython.int) -> double:
        entry = self.record + (2 * j + up) * FIELDS + field
        if entry[1] == 0.0:
            entry = self.record + (2 * self.n + up) * FIELDS + field
        return entry[0] / max(entry[1], 1.0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def merit(self, field: cython.int, down: double, up: double) -> double:
        """The product of what the two branches bring, mapped into [0, 1) by its usual size."""
        usual = 0.5 * (self.mean(self.n, 0, field) + self.mean(self.n, 1, field))
        if usual <= 0.0:
            return 0.0
        product = max(down / usual, 1e-6) * max(up / usual, 1e-6)
        return product / (1.0 + product)

    @cython.cfunc
    @cython.exceptval(check=False)
    def score(self, j: cython.int, down: double, up: double) -> double:
        return (
            self.merit(GAIN, down, up)
            + DEAD_END_WEIGHT * self.merit(DEAD_ENDS, self.mean(j, 0, DEAD_ENDS), self.mean(j, 1, DEAD_ENDS))
            + INFERENCE_WEIGHT * self.merit(INFERENCES, self.mean(j, 0, INFERENCES), self.mean(j, 1, INFERENCES))
        )

    def choose(
        self, lp: Relaxation, cutoff: double, reliable: double
    ) -> tuple[int, tuple[float, float], tuple[float, float]]:
        """A fractional variable, with proven bounds and guesses for the objectives of its down and up branches.

        A variable with fewer than `reliable` observations is tried out. If that closes a branch, its bound is infinite.
        """
        if lp.domain.n != self.n or lp.count == 0:
            raise ValueError("Branching needs a fractional optimum of the same problem.")
        scores = np.empty(lp.count)
        score = doubles(scores, lp.count)
        for k in range(lp.count):
            j = lp.fractional[k]
            part = lp.x[j] - floor(lp.x[j])
            score[k] = self.score(j, part * self.mean(j, 0, GAIN), (1.0 - part) * self.mean(j, 1, GAIN))
        base, best_score = lp.objective, -1.0
        best = (0, (lp.bound, lp.bound), (base, base))
        failures: cython.int = 0
        lp.simplex.mark()
        while failures < LOOKAHEAD and (j := _take_best(lp, score)) >= 0:
            record = self.record + 2 * j * FIELDS + DEAD_ENDS + 1
            part = lp.x[j] - floor(lp.x[j])
            low = high = lp.bound
            down, up = part * self.mean(j, 0, GAIN), (1.0 - part) * self.mean(j, 1, GAIN)
            if min(record[0], record[FIELDS]) < reliable:
                high = self.trial(lp, j, True, cutoff, cython.address(up))
                low = self.trial(lp, j, False, cutoff, cython.address(down)) if high < INFINITY else low
                if max(low, high) == INFINITY:
                    return j, (low, high), (low, high)
            failures += 1
            if self.score(j, down, up) > best_score:
                best, best_score, failures = (j, (low, high), (base + down, base + up)), self.score(j, down, up), 0
        return best

    @cython.cfunc
    def trial(self, lp: Relaxation, j: cython.int, up: cython.bint, cutoff: double, rise: cython.p_double) -> double:
        """Go some way into a branch and come back. Returns a proven bound, and leaves a guess in `rise`."""
        domain, x, bound = lp.domain, lp.x[j], INFINITY
        mark = domain.mark
        lower, upper = ceil(x) if up else -INFINITY, INFINITY if up else floor(x)
        if domain.tighten(j, lower, upper) and domain.propagate():
            code = lp.run(TRIAL_PIVOTS, cutoff, False)
            if code != INFEASIBLE:
                rise[0] = max(lp.simplex.objective() - lp.objective, 0.0)
            if code == CUTOFF or (code == OPTIMAL and rise[0] > 0.0):
                bound = max(lp.proven(cutoff if code == CUTOFF else -INFINITY, cython.NULL), lp.bound)
            elif code != INFEASIBLE or not lp.is_refuted():
                bound = lp.bound
            lp.simplex.rewind()
        bound = bound if bound < cutoff else INFINITY
        gain = rise[0] / (lower - x if up else x - upper) if bound < INFINITY else INFINITY
        self.observe(j, up, gain, domain.mark - mark)
        domain.undo(mark)
        return bound


@cython.cfunc
@cython.exceptval(check=False)
def _take_best(lp: Relaxation, score: cython.p_double) -> cython.int:
    """The fractional variable of the highest score that was not taken before, or -1."""
    best: cython.int = 0
    for k in range(lp.count):
        if score[k] > score[best]:
            best = k
    if score[best] == -1.0:
        return -1
    score[best] = -1.0
    return lp.fractional[best]
