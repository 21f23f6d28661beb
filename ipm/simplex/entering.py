# cython: infer_types=True
"""The choice of the variable that enters in the dual method: a ratio test that flips bounds, after Harris."""

import cython
from cython import double
from cython.cimports.ipm.simplex.codes import ZERO
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.ipm.simplex.tableau import Tableau, span, violation
from cython.cimports.libc.math import INFINITY, copysign, fabs

# By place: the sign that a reduced cost must not have.
SIDE = cython.declare(double[5], [0.0, -1.0, 1.0, 0.0, 0.0])
# The longest step stays above zero by this share of a tolerance, so that a rate of the wrong sign fails its test.
SLIVER = cython.declare(double, 1e-12)
# Each group takes a pass over all candidates, so after this many the rest are sorted.
FEW_GROUPS = cython.declare(cython.int, 64)


@cython.final
@cython.cclass
class Entering(Owner):
    """Each of `count` candidates has a `variable`, the `rate` at which its reduced cost nears zero, and the `slack`
    that is left. The first `flips` of them are passed, and move to their other bound."""

    def __init__(self, t: Tableau) -> None:
        self.t, self.variable = t, self.unset_ints(t.total + 1)
        self.rate, self.slack = self.unset_doubles(t.total + 1), self.unset_doubles(t.total + 1)

    def best(self, leaving: cython.int, least_pivot: double) -> cython.int:
        """Pass breakpoints, in Harris's groups, for as long as the dual objective rises. -1 if it never stops."""
        variable, rate, slack, give = self.variable, self.rate, self.slack, self.t.dual_give
        slope = fabs(violation(self.t, leaving)) - self.t.primal_give[leaving]
        is_stopped = self.gather(leaving, least_pivot)
        count = self.count
        self.narrow(slope)
        passed: cython.int = 0
        entering: cython.int = -1
        groups: cython.int = 0
        size = 0.0
        while slope > 0.0 and passed < self.count:
            limit, first, best = INFINITY, passed, passed
            groups += 1
            if groups == FEW_GROUPS:
                self.sort_from(first)
            last = self.count if groups < FEW_GROUPS else self.end_of_group(first)
            for k in range(first, last):
                if slack[k] + give[variable[k]] < limit * rate[k]:
                    limit, best = (slack[k] + give[variable[k]]) / rate[k], k
            limit = max(limit, 0.0)
            self.swap(best, first)
            best = first
            for k in range(first, last):
                if k == first or slack[k] <= limit * rate[k]:
                    slope -= rate[k] * span(self.t, variable[k])
                    self.swap(k, passed)
                    best = passed if rate[passed] > rate[best] else best
                    passed += 1
            if rate[best] > 0.05 * size:  # otherwise a shorter step on a much better pivot is kept
                entering, self.flips, size = variable[best], first, max(size, min(rate[best], 1.0))
        if slope > 0.0 and passed == count and not is_stopped:
            self.flips = count
            return -1
        return entering

    def gather(self, leaving: cython.int, least_pivot: double) -> cython.bint:
        """List the candidates, but none beyond a breakpoint that stops the step by itself. True if there is one."""
        index, alpha, place, d, give = self.t.row.index, self.t.row.value, self.t.place, self.t.d, self.t.dual_give
        excess = violation(self.t, leaving)
        sign, limit = -copysign(1.0, excess), INFINITY
        count: cython.int = 0
        for k in range(self.t.row.size):
            j = index[k]
            side = SIDE[place[j]] if place[j] != ZERO else copysign(1.0, sign * alpha[k])
            rate, slack = side * sign * alpha[k], -side * d[j]
            if slack > limit * rate:  # this settles nearly all, so that the processor guesses right
                continue
            if rate <= least_pivot:
                continue
            self.variable[count], self.rate[count], self.slack[count] = j, rate, slack
            count += 1
            if slack + give[j] < limit * rate and rate * span(self.t, j) >= fabs(excess):
                limit = max(slack + give[j], SLIVER * give[j]) / rate
        self.count = count
        self.t.work += 10 * count
        return limit < INFINITY

    def swap(self, a: cython.int, b: cython.int) -> cython.void:
        self.variable[a], self.variable[b] = self.variable[b], self.variable[a]
        self.rate[a], self.rate[b] = self.rate[b], self.rate[a]
        self.slack[a], self.slack[b] = self.slack[b], self.slack[a]

    def narrow(self, slope: double) -> cython.void:
        """Keep only the candidates up to a step by which the slope has surely turned, found by doubling."""
        variable, rate, slack, give = self.variable, self.rate, self.slack, self.t.dual_give
        kept: cython.int = 0
        limit = 0.0
        while slope > 0.0 and kept < self.count and self.count > 8:
            nearest = INFINITY
            for k in range(kept, self.count):
                if slack[k] + give[variable[k]] < nearest * rate[k]:
                    nearest = (slack[k] + give[variable[k]]) / rate[k]
            limit = max(2.0 * limit, 1.5 * nearest, 0.0)
            for k in range(kept, self.count):
                if not slack[k] > limit * rate[k]:
                    slope -= rate[k] * span(self.t, variable[k])
                    self.swap(k, kept)
                    kept += 1
        if slope <= 0.0 and kept:
            self.count = kept

    def end_of_group(self, first: cython.int) -> cython.int:
        """Among sorted candidates, the first that lies beyond the tolerance of one before it."""
        limit = INFINITY
        for k in range(first, self.count):
            if self.slack[k] > limit * self.rate[k]:
                return k
            limit = min(limit, max(self.slack[k] + self.t.dual_give[self.variable[k]], 0.0) / self.rate[k])
        return self.count

    def sort_from(self, first: cython.int) -> cython.void:
        """By their breakpoints, with a heap."""
        size = self.count - first
        for k in range(size // 2 - 1, -1, -1):
            self.sink(first, k, size)
        for k in range(size - 1, 0, -1):
            self.swap(first, first + k)
            self.sink(first, 0, k)
        self.t.work += 100 * cython.cast(cython.longlong, size)

    def sink(self, first: cython.int, parent: cython.int, size: cython.int) -> cython.void:
        rate, slack = self.rate + first, self.slack + first
        while parent < size // 2:
            child: cython.int = 2 * parent + 1
            child += child + 1 < size and slack[child + 1] * rate[child] > slack[child] * rate[child + 1]
            if not slack[child] * rate[parent] > slack[parent] * rate[child]:
                break
            self.swap(first + parent, first + child)
            parent = child
