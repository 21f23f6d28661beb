# cython: infer_types=True
"""A sum of rows, rewritten over distances from bounds, which is the form that a rounding needs."""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.pool import CutPool
from cython.cimports.ipm.mip.cuts.terms import DROPPING, SIMPLE, Term
from cython.cimports.ipm.mip.cuts.variable_bounds import VariableBounds
from cython.cimports.ipm.simplex.storage import Owner, SparseVector
from cython.cimports.libc.math import INFINITY, fabs

from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
ROUNDOFF = cython.declare(double, sums.ROUNDOFF)
# A value nearer than this to a bound is on it.
ON_BOUND = cython.declare(double, 1e-6)
# Entries of a sum of rows below this share of the largest are what rounding left of a zero.
RESIDUE = cython.declare(double, 1e-13)


@cython.final
@cython.cclass
class Terms(Owner):
    """`base` is a sum of equations (row - activity = 0). It is rewritten as `count` terms, each a `weight` times the
    `distance` of a `variable` from a bound, which add up to `side`. `direction` is 1 for a lower bound and -1 for an
    upper one. The first `loose` terms are continuous, and the point has at least this `loss` in them. Up to `moved`
    follow the integers that are off their bounds. `place` finds the term of an integer.

    The style says which bound a continuous variable is measured from: the nearest SIMPLE one, the NEAREST of any kind,
    or, if it has a `link`, the one for DROPPING it from the cut. That turns a balance of flows into one of capacities.
    """

    def __init__(self, pool: CutPool) -> None:
        self.pool, self.point, self.bounds = pool, pool.point, VariableBounds(pool.point)
        total = self.point.n + self.point.room
        self.base, self.wholes, self.place = SparseVector(total), SparseVector(total), self.new_ints(total)
        self.term = cython.cast(cython.pointer[Term], self.allocate(total, cython.sizeof(Term)))

    def add_equation(self, i: cython.int, factor: double) -> cython.void:
        """Add a row that is not yet in the base."""
        self.point.add_row(self.base, i, factor)
        self.base.put(self.point.n + i, -factor)

    def rewrite(self, sign: double, style: cython.int) -> cython.bint:
        """Measure each variable of sign * base from a bound. False if one has none, or no integer is off its bounds."""
        point, base, wholes, largest = self.point, self.base, self.wholes, 0.0
        self.count, self.side, self.loss = 0, 0.0, 0.0
        point.work += 4 * base.count
        wholes.clear()
        for k in range(base.count):
            largest = max(largest, fabs(base.value[base.index[k]]))
        for k in range(base.count):
            j = base.index[k]
            a = sign * base.value[j]
            if point.lower[j] == point.upper[j]:
                self.side -= a * point.lower[j]
            elif fabs(a) <= RESIDUE * largest:
                self.side -= point.least_term(j, a)
            elif point.integer[j]:
                wholes.add(1.0, cython.address(j), cython.address(a), 1)
            elif self.add_term(j, a, style):
                self.loss += fabs(a) * self.bounds.gap[j]
            else:
                return False
        self.loose = self.count
        for is_resting in range(2):
            self.moved = self.count
            for k in range(wholes.count):
                j = wholes.index[k]
                if (self.bounds.gap[j] <= ON_BOUND) == is_resting and not self.add_term(j, wholes.value[j], SIMPLE):
                    return False
            if self.count == self.loose:
                return False
        return True

    def add_term(self, j: cython.int, a: double, style: cython.int) -> cython.bint:
        point, term, links = self.point, self.term + self.count, self.bounds.link + 2 * j
        below, above = point.x[j] - point.lower[j], point.upper[j] - point.x[j]
        linked_below: cython.bint = style != SIMPLE and links[0].distance < below + ON_BOUND
        linked_above: cython.bint = style != SIMPLE and links[1].distance < above + ON_BOUND
        below = links[0].distance if linked_below else below
        above = links[1].distance if linked_above else above
        if min(below, above) == INFINITY:
            return False
        is_upper: cython.bint = above < below
        is_linked: cython.bint = linked_below or linked_above
        if fabs(above - below) < ON_BOUND or (style == DROPPING and is_linked and max(below, above) < INFINITY):
            is_upper = a < 0.0  # the weight is then positive, and a continuous term drops out
        term.variable, self.place[j], term.link = j, self.count, cython.NULL
        term.direction, term.distance = (-1.0, above) if is_upper else (1.0, below)
        term.weight = a * term.direction
        if linked_above if is_upper else linked_below:
            term.link, entries = links + is_upper, self.bounds.entries
            self.wholes.add(a, entries.index + term.link.start, entries.value + term.link.start, term.link.length)
        self.side -= a * self.anchor(self.count)
        self.count += 1
        return True

    def anchor(self, k: cython.int) -> double:
        """The constant part of the bound that term k is measured from."""
        term = self.term + k
        if term.link:
            return term.link.constant
        return self.point.lower[term.variable] if term.direction > 0.0 else self.point.upper[term.variable]

    def flip(self, k: cython.int) -> cython.void:
        """Measure an integer term from its other bound."""
        term = self.term + k
        span = self.point.upper[term.variable] - self.point.lower[term.variable]
        self.side -= term.weight * span
        term.weight, term.direction, term.distance = -term.weight, -term.direction, span - term.distance

    def is_capacity(self, k: cython.int) -> cython.bint:
        """Whether term k is measured from x <= u'y, and could be from x >= 0 with the same side."""
        term = self.term + k
        if not term.link or term.direction > 0.0 or term.link.constant != self.point.lower[term.variable]:
            return False
        for at in range(term.link.start, term.link.start + term.link.length):
            if self.anchor(self.place[self.bounds.entries.index[at]]) != 0.0:
                return False
        return True

    def unlink(self, k: cython.int) -> cython.void:
        """Measure a term from its lower bound instead of its capacity."""
        term, entries = self.term + k, self.bounds.entries
        for at in range(term.link.start, term.link.start + term.link.length):
            setup = self.term + self.place[entries.index[at]]
            setup.weight += term.weight * entries.value[at] * setup.direction
        term.weight, term.direction, term.link = -term.weight, 1.0, cython.NULL
        term.distance = self.point.x[term.variable] - self.point.lower[term.variable]

    def error(self) -> double:
        """By how much a good plan may miss the terms, as they were computed."""
        point, base, size = self.point, self.base, fabs(self.side)
        for k in range(base.count):
            size += fabs(base.value[base.index[k]]) * point.reach[base.index[k]]
        for k in range(self.count):
            j, links = self.term[k].variable, self.bounds.link + 2 * self.term[k].variable
            span = point.reach[j] + fabs(self.anchor(k))
            if self.term[k].link:
                span += self.term[k].link.size
            elif k < self.loose and links[1].length:  # it may have been unlinked, which leaves rounding in its setup
                span += links[1].size
            size += fabs(self.term[k].weight) * span
        return (ROUNDING + ROUNDOFF * (base.count + self.count)) * size

    def emit(self, side: double, error: double) -> cython.bint:
        """Write sum(entry * distance) <= side in the columns, and offer it to the pool."""
        point, cut, entries = self.point, self.pool.cut, self.bounds.entries
        cut.clear()
        for k in range(self.count):
            term = self.term + k
            a = term.entry * term.direction
            if a == 0.0:
                continue
            side += a * self.anchor(k)
            if term.variable >= point.n:
                point.add_row(cut, term.variable - point.n, a)
            else:
                cut.add(1.0, cython.address(term.variable), cython.address(a), 1)
            if term.link:
                cut.add(-a, entries.index + term.link.start, entries.value + term.link.start, term.link.length)
        return self.pool.keep(side, error)
