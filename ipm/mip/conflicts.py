# cython: infer_types=True
"""Conflict analysis (Achterberg, 2007): from a closed node, learn which few of its bounds closed it.

A row, or the multipliers of a relaxation, prove that some bounds cannot all hold. Those that the proof can spare are
dropped, with a margin far above its rounding. An inferred bound is then replaced by those that it was inferred from,
until only integers are left, and only one of them from the last branch: the first unique implication point.
"""

from collections.abc import Callable

import cython
from cython import double
from cython.cimports.cpython.time import monotonic
from cython.cimports.ipm.mip.clauses import Literal, bounds_of
from cython.cimports.ipm.mip.conflicts import Suspect
from cython.cimports.ipm.mip.domain import DECIDED, SWITCHED, Domain
from cython.cimports.ipm.mip.proof import Prover
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libc.stdlib import qsort

# A row must still be missed by this much, and by this share of its terms, once bounds are dropped.
MARGIN = cython.declare(double, 1e-6)
MARGIN_SHARE = cython.declare(double, 1e-9)
# A longer clause seldom comes to be used, and past the second length seldom by another worker.
LONGEST = cython.declare(cython.int, 60)
LONGEST_LESSON = cython.declare(cython.int, 10)
# Each conflict counts this much more than the one before, in the scores that guide branching.
GROWTH = cython.declare(double, 1.02)
# Analyses that may be tried for nothing, and for each use of a clause. Beyond those only some are.
FREE_CALLS = cython.declare(cython.int, 200)
CALLS_A_HIT = cython.declare(cython.int, 2)
ONE_IN = cython.declare(cython.int, 16)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _by_loss(first: cython.p_const_void, second: cython.p_const_void) -> cython.int:
    a, b = cython.cast(cython.pointer[Suspect], first), cython.cast(cython.pointer[Suspect], second)
    return (a.loss > b.loss) - (a.loss < b.loss) if a.loss != b.loss else b.step - a.step


@cython.final
@cython.cclass
class Conflicts(Owner):
    """`blamed[side]` is one more than the latest step of that bound that the conflict needs, or 0.

    `pending` counts such bounds, and `in_level` those from the step `level` on, at which the last branch began.
    `has_fact` tells of a clause with one literal, which holds at the root, and `is_refuted` of an empty one.
    Under an audit, `check` is shown the bounds of each clause.
    """

    def __init__(self, domain: Domain, check: Callable[[list[tuple[int, float]]], None] | None) -> None:
        n = domain.n
        self.domain, self.clauses, self.check = domain, domain.start_learning(), check
        self.bump, self.total, self.seconds, self.has_fact, self.is_refuted = 1.0, 0.0, 0.0, False, False
        self.calls = self.learned = self.told = self.allowance = self.touched_count = 0
        self.scores, self.slopes = self.new_doubles(2 * n), self.new_doubles(n)
        self.blamed, self.touched = self.new_ints(2 * n), self.new_ints(2 * n)
        self.suspects = cython.cast(cython.pointer[Suspect], self.allocate(n, cython.sizeof(Suspect)))
        self.literals = cython.cast(cython.pointer[Literal], self.allocate(LONGEST + 1, cython.sizeof(Literal)))

    def learn_from_failure(self, level: cython.int) -> cython.int:
        """After a propagation that failed."""
        if self.domain.failure >= 0 and self.begin(level):
            started: double = monotonic()
            self.explain(self.domain.failure, self.domain.mark)
            self.resolve(False)
            self.seconds += monotonic() - started
        return 0

    def learn_from_proof(self, prover: Prover, cutoff: double, level: cython.int) -> cython.int:
        """After the prover has closed a node. Its multipliers give a bound for the root, which each step raises."""
        if not self.begin(level):
            return 0
        started: double = monotonic()
        lower, upper, slopes = self.domain.lower, self.domain.upper, self.slopes
        bound = prover.bound_within(self.domain.root_lower, self.domain.root_upper, lower, upper, slopes)
        rise = 0.0
        j: cython.int
        self.domain.work += prover.start[prover.n]
        for j in range(self.domain.n if bound > -INFINITY else 0):
            step: cython.int = self.domain.latest[2 * j + (slopes[j] < 0.0)]
            if slopes[j] != 0.0 and step >= 0:
                self.suspect(step, fabs(slopes[j]))
                loss = self.suspects[self.suspect_count - 1].loss
                rise += loss if loss < INFINITY else 0.0  # the prover has taken the node's bound for a missing one
        excess = bound + rise - (cutoff if prover.weight else 0.0)
        excess -= MARGIN_SHARE * rise + 1e-14 * fabs(bound)
        if excess > 0.0:
            self.convict(excess)
            self.resolve(True)
        self.seconds += monotonic() - started
        return 0

    def begin(self, level: cython.int) -> cython.bint:
        self.calls += 1
        if self.allowance >= FREE_CALLS + CALLS_A_HIT * self.domain.clause_hits and self.calls % ONE_IN:
            return False
        self.allowance += 1
        for k in range(self.touched_count):
            self.blamed[self.touched[k]] = 0
        self.level, self.in_level, self.pending, self.suspect_count, self.touched_count = level, 0, 0, 0, 0
        return True

    def resolve(self, is_new: cython.bint) -> cython.int:
        """Walk back along the trail, and store the clause unless it only repeats a row or another clause."""
        trail, at = self.domain.trail, self.domain.mark
        count: cython.int = 0
        while self.pending:
            at -= 1
            step = trail[at]
            side: cython.int = 2 * step.column + step.is_upper
            if self.blamed[side] != at + 1:
                continue
            self.blamed[side], self.pending = -1, self.pending - 1
            self.in_level -= at >= self.level
            is_integer: cython.bint = self.domain.integer[step.column]
            if is_integer:
                self.score(side)
            if not is_integer or (self.in_level and step.reason != DECIDED):
                if not self.explain(step.reason, at):
                    return 0
                is_new = True
            elif count == LONGEST:
                return 0
            else:
                self.literals[count], self.blamed[side] = Literal(side, step.new), -2
                count += 1
        self.domain.work += self.domain.mark - at
        self.bump *= GROWTH
        if self.check is not None:
            self.show(count)
        self.is_refuted |= count == 0
        if is_new and self.clauses.add(self.literals, count):
            self.learned, self.has_fact = self.learned + 1, self.has_fact or count == 1
        return 0

    def explain(self, reason: cython.int, at: cython.int) -> cython.bint:
        """Blame the bounds that led to a step or, at the end of the trail, to a failure. False if there are none."""
        if reason == SWITCHED:
            switch = self.domain.first_switch[self.domain.trail[at].column] - 1
            self.blame(self.step_before(2 * self.domain.binary[switch] + 1 - self.domain.on[switch], at))
        elif reason >= 2 * (self.domain.m + 1):
            self.explain_clause(reason - 2 * (self.domain.m + 1), at)
        elif reason >= 0:
            self.explain_row(reason, at)
        return reason != DECIDED

    def explain_row(self, reason: cython.int, at: cython.int) -> cython.void:
        """The row is missed if its inferred integer goes one further. An inferred continuous bound spares nothing."""
        trail, index, value = self.domain.trail, self.domain.row_index, self.domain.row_value
        i: cython.int = reason >> 1
        inferred: cython.int = trail[at].column if at < self.domain.mark else -1
        excess: double = self.domain.row_lower[i] if reason & 1 else -self.domain.row_upper[i]
        terms = fabs(excess)
        self.domain.work += self.domain.row_start[i + 1] - self.domain.row_start[i]
        for k in range(self.domain.row_start[i], self.domain.row_start[i + 1]):
            j: cython.int = index[k]
            a: double = -value[k] if reason & 1 else value[k]
            bound: double = self.domain.root_lower[j] if a > 0.0 else self.domain.root_upper[j]
            if j == inferred:
                bound = trail[at].new + (1.0 if a > 0.0 else -1.0)
            elif (step := self.step_before(2 * j + (a < 0.0), at)) >= 0:
                bound = trail[step].new
                self.suspect(step, fabs(a))
            excess += a * bound
            terms += fabs(a * bound)
        is_sparing: cython.bint = inferred < 0 or self.domain.integer[inferred]
        self.convict(excess - MARGIN - MARGIN_SHARE * terms if is_sparing else 0.0)

    def explain_clause(self, c: cython.int, at: cython.int) -> cython.void:
        trail, clause = self.domain.trail, self.clauses.clause + c
        denied: cython.int = 2 * trail[at].column + 1 - trail[at].is_upper if at < self.domain.mark else -1
        for k in range(clause.count):
            literal = self.clauses.literals[clause.first + k]
            sign: double = -1.0 if literal.side & 1 else 1.0
            step: cython.int = -1 if literal.side == denied else self.step_before(literal.side, at)
            while step >= 0 and sign * trail[step].old >= sign * literal.value:
                step = trail[step].previous
            self.blame(step)

    def step_before(self, side: cython.int, at: cython.int) -> cython.int:
        step = self.domain.latest[side]
        while step >= at:
            step = self.domain.trail[step].previous
        return step

    def suspect(self, step: cython.int, weight: double) -> cython.void:
        taken = self.domain.trail[step]
        root = (self.domain.root_upper if taken.is_upper else self.domain.root_lower)[taken.column]
        self.suspects[self.suspect_count] = Suspect(step, weight, weight * fabs(taken.new - root))
        self.suspect_count += 1

    def convict(self, excess: double) -> cython.void:
        """Take back the cheapest steps for as long as the excess pays for it, and blame the others."""
        trail, suspects = self.domain.trail, self.suspects
        if excess > 0.0:
            qsort(suspects, self.suspect_count, cython.sizeof(Suspect), _by_loss)
        for k in range(self.suspect_count):
            step = suspects[k].step
            if self.blamed[2 * trail[step].column + trail[step].is_upper] > step:
                continue
            while step >= 0 and suspects[k].loss < INFINITY:
                loss = suspects[k].weight * fabs(trail[step].new - trail[step].old)
                if not loss < excess:
                    break
                excess, step = excess - loss, trail[step].previous
            self.blame(step)
        self.domain.work += 4 * self.suspect_count
        self.suspect_count = 0

    def blame(self, step: cython.int) -> cython.void:
        """A later step of a bound stands for its earlier ones, unless it has been resolved since."""
        if step < 0:
            return
        side: cython.int = 2 * self.domain.trail[step].column + self.domain.trail[step].is_upper
        known: cython.int = self.blamed[side]
        if known == 0:
            self.touched[self.touched_count] = side
            self.touched_count += 1
        if known <= step and known != -2:
            self.blamed[side] = step + 1
            self.pending += known <= 0
            self.in_level += step >= self.level and known <= self.level

    def score(self, side: cython.int) -> cython.void:
        self.scores[side] += self.bump
        self.total += self.bump
        if self.bump > 1e100:
            for k in range(2 * self.domain.n):
                self.scores[k] /= self.bump
            self.total, self.bump = self.total / self.bump, 1.0

    def lessons(self) -> list[bytes]:
        """The short clauses that were learned since the last call, packed for another worker to `take`."""
        clauses, packed = self.clauses, []
        for c in range(max(clauses.count - (self.learned - self.told), 0), clauses.count):
            if clauses.clause[c].count <= LONGEST_LESSON:
                first = cython.cast(cython.p_char, clauses.literals + clauses.clause[c].first)
                packed.append(first[: clauses.clause[c].count * cython.sizeof(Literal)])
        self.told = self.learned
        return packed

    def take(self, lessons: list[bytes]) -> None:
        packed: bytes
        for packed in lessons:
            literals = cython.cast(cython.pointer[Literal], cython.cast(cython.p_char, packed))
            count: cython.int = len(packed) // cython.sizeof(Literal)
            self.has_fact |= self.clauses.add(literals, count) and count == 1

    def show(self, count: cython.int) -> cython.int:
        with cython.gil:
            assert self.check
            self.check(bounds_of(self.literals, count))
            return 0
