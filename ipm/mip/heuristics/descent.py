# cython: infer_types=True
"""From a fractional optimum down to a whole one, with the relaxation solved again on the way."""

import cython
import numpy as np
from cython import double
from cython.cimports.ipm.mip.relaxation import Relaxation
from cython.cimports.ipm.native.pointers import doubles, ints
from cython.cimports.ipm.simplex.codes import ITERATION_LIMIT, OPTIMAL
from cython.cimports.libc.math import INFINITY, ceil, fabs, floor

from ipm.core.arrays import Floats

# Which variables a dive rounds first: those that are nearest to whole, that endanger the fewest rows, that cost least
# for each row that they help to fill, that are nearest to their values in a guide, or nearest to the next number up.
NEAREST, FEWEST_LOCKS, LONGEST_COLUMN, GUIDED, UPWARD = range(5)
# The pivots that a turn of a dive is expected to take, before any was seen.
FIRST_GUESS = cython.declare(double, 10.0)


def rounded(lp: Relaxation, cutoff: double) -> Floats | None:
    """The optimum with each fraction rounded in a direction that no row minds, if that stays below the cutoff."""
    domain, objective, c = lp.domain, lp.objective, doubles(lp.form.c, lp.domain.n)
    for k in range(lp.count):
        j = lp.fractional[k]
        if domain.up_locks[j] and domain.down_locks[j]:
            return None
        objective += c[j] * ((ceil(lp.x[j]) if domain.down_locks[j] else floor(lp.x[j])) - lp.x[j])
    if objective >= cutoff:
        return None
    values = lp.values.copy()
    x = doubles(values, domain.n)
    for k in range(lp.count):
        j = lp.fractional[k]
        x[j] = ceil(x[j]) if domain.down_locks[j] else floor(x[j])
    return values


@cython.final
@cython.cclass
class Descent:
    """An excursion from a solved relaxation, to which `leave` returns. `lp.values` is always the last optimum.

    It ends once the simplex method has done `budget` work. A pivot is expected to take `pivot_work`.
    """

    lp: Relaxation
    start: cython.Py_ssize_t
    cutoff: double
    first: double
    last: double
    pivot_work: double

    def __init__(self, lp: Relaxation, cutoff: double, budget: double, pivot_work: double) -> None:
        self.lp, self.cutoff, self.pivot_work, self.start = lp, cutoff, pivot_work, lp.domain.mark
        self.first, self.last = lp.simplex.t.work, lp.simplex.t.work + budget
        lp.simplex.mark()

    def leave(self) -> None:
        self.lp.domain.undo(self.start)
        if self.lp.simplex.t.work > self.first:
            self.lp.simplex.rewind()
            self.lp.solve(INFINITY)
        self.lp.account()

    @cython.ccall
    def left(self) -> double:
        return self.last - self.lp.simplex.t.work

    def extend(self, budget: double) -> None:
        self.last = self.lp.simplex.t.work + budget

    @cython.ccall
    def solve(self) -> cython.bint:
        """Whether the relaxation has an optimum below the cutoff within the present bounds."""
        lp = self.lp
        code: cython.int = ITERATION_LIMIT
        while code == ITERATION_LIMIT and self.left() > 0.0:
            code = lp.run(cython.cast(cython.longlong, 50.0 + self.left() / self.pivot_work), self.cutoff, False)
        if code != OPTIMAL or lp.simplex.objective() >= self.cutoff:
            return False
        lp.read()
        return True

    def dive(self, rule: cython.int, guide: Floats, noise: Floats, aim: double) -> Floats | None:
        """Round and solve in turns. Returns the best plan, and leaves the bounds of the last optimum.

        Each turn rounds as many variables as it must to end with about `aim` work. `noise` breaks the ties of the rule.
        """
        lp, domain, found = self.lp, self.lp.domain, None
        n: cython.int = domain.n
        penalties, sides = np.empty(n), np.empty(n)
        penalty, side = doubles(penalties, n), doubles(sides, n)
        c, target, jitter = doubles(lp.form.c, n), doubles(guide, n), doubles(noise, n)
        turns, widest = 0.0, INFINITY
        while self.left() > 0.0:
            if (plan := rounded(lp, self.cutoff)) is not None:
                found, self.cutoff = plan, lp.form.c @ plan + lp.form.offset
            if lp.count == 0:
                break
            _rank(lp, rule, c, target, jitter, penalty, side)
            spent = lp.simplex.t.work - self.first
            affordable = max((aim - spent) * (turns + 1.0) / (spent + FIRST_GUESS * self.pivot_work), 1.0)
            batch: cython.int = cython.cast(cython.int, max(min(lp.count / affordable, lp.count / 3.0, widest), 1))
            turns += 1.0
            if batch > 1:
                order = np.argsort(penalties[: lp.count], kind="stable").astype(np.int32)
                is_kept: cython.bint = self.round_many(ints(order, batch), batch, side)
                widest = 2.0 * batch if is_kept else batch // 4
                continue
            best: cython.int = 0
            for k in range(lp.count):
                best = k if penalty[k] < penalty[best] else best
            if not self.round_one(lp.fractional[best], side[best]):
                break
            widest = 2.0
        return found

    @cython.cfunc
    def round_many(self, order: cython.p_int, count: cython.int, side: cython.p_double) -> cython.bint:
        """Round those of these fractions that the earlier ones leave possible, or none if the relaxation objects."""
        lp, domain, start = self.lp, self.lp.domain, self.lp.domain.mark
        for k in range(count):
            mark = domain.mark
            if not self.push(lp.fractional[order[k]], side[order[k]]):
                domain.undo(mark)
        if domain.mark > start and self.solve():
            return True
        domain.undo(start)
        return False

    @cython.cfunc
    def round_one(self, j: cython.int, side: double) -> cython.bint:
        mark = self.lp.domain.mark
        for turn in range(2):
            if self.push(j, -side if turn else side) and self.solve():
                return True
            self.lp.domain.undo(mark)
        return False

    @cython.cfunc
    def push(self, j: cython.int, side: double) -> cython.bint:
        domain, x = self.lp.domain, self.lp.x[j]
        lower, upper = ceil(x) if side > 0.0 else -INFINITY, INFINITY if side > 0.0 else floor(x)
        return domain.tighten(j, lower, upper) and domain.propagate()


@cython.cfunc
def _rank(
    lp: Relaxation,
    rule: cython.int,
    c: cython.p_double,
    guide: cython.p_double,
    noise: cython.p_double,
    penalty: cython.p_double,
    side: cython.p_double,
) -> cython.int:
    """For each fraction, the side that the rule rounds it to, as a sign, and how little it likes to."""
    domain = lp.domain
    by_locks: cython.bint = rule == FEWEST_LOCKS
    by_length: cython.bint = rule == LONGEST_COLUMN
    guided: cython.bint = rule == GUIDED
    upward: cython.bint = rule == UPWARD
    for k in range(lp.count):
        j = lp.fractional[k]
        part, ups, downs = lp.x[j] - floor(lp.x[j]), domain.up_locks[j], domain.down_locks[j]
        up: cython.bint = upward or part > 0.5
        if guided:
            up = guide[j] > lp.x[j]
        elif by_length:
            up = c[j] >= 0.0
        elif by_locks and ups != downs:
            up = ups < downs if ups and downs else ups > 0  # the harmless direction can still be taken at the end
        side[k], penalty[k] = 1.0 if up else -1.0, (1.0 - part if up else part) * noise[j]
        if by_length:
            penalty[k] *= (fabs(c[j]) + 1e-9) / (1.0 + domain.start[j + 1] - domain.start[j])
        elif by_locks:
            penalty[k] += ups if up else downs
    return 0
