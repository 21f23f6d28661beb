# cython: infer_types=True
"""Two ways to cut with a'z - s <= b, for whole z >= 0 and s >= 0. Both give  sum F(a) z - s <= F(b).

Mixed-integer rounding by a divisor d (Marchand and Wolsey, 2001), with f the fraction of b / d, has

    F(a) = d (1 - f) floor(a / d) + d max(0, a / d - floor(a / d) - f).

A lifted mixed cover (Marchand and Wolsey, 1999) first flips binaries until b = -e < 0. Those with a < 0 are the cover,
and F(a) = max(a, -e). For a > 0, F rises by e just before each of the loads that the cover's heaviest add up to. Where
flows are measured from their capacities, these are the lifted flow covers of Gu, Nemhauser and Savelsbergh (1999).

If rounding lets a good plan miss the inequality by some error, that is more of s. Each cut is moved back by a bound on
it.
"""

import cython
from cython import double
from cython.cimports.ipm.mip.cuts.point import is_binary
from cython.cimports.ipm.mip.cuts.ranking import rank
from cython.cimports.ipm.mip.cuts.terms import Terms
from cython.cimports.ipm.simplex.storage import Owner
from cython.cimports.libc.math import fabs, floor, sqrt

from ipm.mip import sums

ROUNDING = cython.declare(double, sums.ROUNDING)
# A side nearer than this to a whole number gives a cut that is weak or that magnifies errors.
LEAST_FRACTION = cython.declare(double, 0.01)
# A weight this near below a whole number is rounded up to it.
NEARLY_WHOLE = cython.declare(double, 1e-12)
# A side beyond this has too few digits left for its fraction.
LARGEST_SIDE = cython.declare(double, 1e7)
SMALL = cython.declare(double, 1e-6)
MOST_DIVISORS = cython.declare(cython.int, 8)
MOST_FLIPS = cython.declare(cython.int, 20)


@cython.final
@cython.cclass
class Rounding(Owner):
    """F is that of the `divisor` and its `fraction`, over d (1 - f). If the divisor is 0, it is that of a cover with
    this `excess`, whose `heavy` members add up to the `loads`. `choices` lists the `open` flows that are below their
    capacities.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms, total = terms, terms.point.n + terms.point.room
        self.divisor = self.fraction = 0.0
        self.open, self.choices = 0, self.new_ints(total + 1)
        self.order, self.merit = self.new_ints(total), self.new_doubles(total)
        self.loads, self.directions = self.new_doubles(total), self.new_doubles(total)

    def cut(self) -> cython.bint:
        """Offer the deeper of the best rounding and a cover. Neither cuts unless a weight outdoes the terms' loss."""
        terms, term, largest = self.terms, self.terms.term, 0.0
        for k in range(terms.loose, terms.moved):
            largest = max(largest, fabs(term[k].weight))
        if largest <= terms.loss + SMALL:
            return False
        self.sum_loose()
        depth = self.choose_divisor()
        divisor, side = self.divisor, terms.side
        for k in range(terms.loose, terms.count):
            self.directions[k] = term[k].direction
        if self.choose_cover() and self.depth() > 1.001 * depth:
            return self.emit()
        for k in range(terms.loose, terms.count if divisor else 0):
            if term[k].direction != self.directions[k]:
                terms.flip(k)
        terms.side = side
        return divisor != 0.0 and self.cut_by(divisor)

    def cut_by(self, divisor: double) -> cython.bint:
        self.sum_loose()
        self.divisor = 0.0
        return self.try_divisor(divisor, SMALL) > SMALL and self.emit()

    def sum_loose(self) -> cython.void:
        self.loose_excess = self.loose_squares = 0.0
        self.open = 0
        for k in range(self.terms.loose):
            weight = min(self.terms.term[k].weight, 0.0)
            self.loose_excess += weight * self.terms.term[k].distance
            self.loose_squares += weight * weight
            self.choices[self.open] = k
            self.open += self.terms.term[k].distance > SMALL and self.terms.is_capacity(k)

    def choose_divisor(self) -> double:
        """Search for the divisor, and then the bounds, that give the deepest cut. The divisor is 0 if none cuts."""
        terms, term, point, best = self.terms, self.terms.term, self.terms.point, SMALL
        tried: cython.int = 0
        self.divisor = 0.0
        for k in range(terms.loose, terms.moved):
            size = fabs(term[k].weight)
            is_new: cython.bint = tried < MOST_DIVISORS and size > terms.loss + SMALL
            for other in range(tried if is_new else 0):
                is_new = is_new and fabs(size - self.merit[other]) > 1e-9 * size
            if is_new:
                self.merit[tried], best = size, self.try_divisor(size, best)
                tried += 1
        if self.divisor == 0.0:
            return best
        size = self.divisor
        for _ in range(3):
            size /= 2.0
            best = self.try_divisor(size, best)
        for k in range(terms.loose, min(terms.moved, terms.loose + MOST_FLIPS)):
            if point.upper[term[k].variable] - point.lower[term[k].variable] < 1e4:
                side = terms.side
                terms.flip(k)
                if (depth := self.try_divisor(self.divisor, best)) > best:
                    best = depth
                else:
                    terms.flip(k)
                    terms.side = side
        return best

    def try_divisor(self, divisor: double, best: double) -> double:
        """Take this divisor if its cut is deeper than the best. Returns the greater depth."""
        side, before, fraction = self.terms.side / divisor, self.divisor, self.fraction
        self.divisor, self.fraction = divisor, side - floor(side)
        is_usable: cython.bint = LEAST_FRACTION < self.fraction < 1.0 - LEAST_FRACTION and fabs(side) < LARGEST_SIDE
        if is_usable and (depth := self.depth()) > best:
            return depth
        self.divisor, self.fraction = before, fraction
        return best

    def choose_cover(self) -> cython.bint:
        """Pack the binaries that are nearest to full for their weight until they overfill. False if they never do."""
        terms, term, point = self.terms, self.terms.term, self.terms.point
        count: cython.int = 0
        for k in range(terms.loose, terms.moved):
            if not is_binary(point, term[k].variable):
                return False
        for k in range(terms.loose, terms.moved):
            if term[k].weight < 0.0:
                terms.flip(k)
            self.order[count], self.merit[k] = k, (term[k].distance - 1.0) / (term[k].weight + SMALL)
            count += 1
        rank(self.order, count, self.merit)
        packed: cython.int = 0
        while packed < count and terms.side > -SMALL * (1.0 + term[self.order[max(packed - 1, 0)]].weight):
            terms.flip(self.order[packed])
            packed += 1
        for at in range(packed - 2, -1, -1):
            if terms.side - term[self.order[at]].weight < 1e-4 * terms.side:
                terms.flip(self.order[at])
        self.divisor, self.excess = 0.0, -terms.side
        if self.excess <= SMALL:
            return False
        self.weigh_cover()
        return self.heavy > 0 and self.excess > 1e-4 * self.loads[0]

    def weigh_cover(self) -> cython.void:
        terms, term, load = self.terms, self.terms.term, 0.0
        self.heavy = 0
        for k in range(terms.loose, terms.count):
            if -term[k].weight > self.excess and is_binary(terms.point, term[k].variable):
                self.order[self.heavy], self.merit[k] = k, -term[k].weight
                self.heavy += 1
        rank(self.order, self.heavy, self.merit)
        for at in range(self.heavy):
            load += self.merit[self.order[at]]
            self.loads[at] = load
        terms.point.work += terms.count + 4 * self.heavy

    def entry(self, k: cython.int, weight: double) -> double:
        """F of a weight for integer term k."""
        if self.divisor:
            a = weight / self.divisor
            whole = floor(a + NEARLY_WHOLE)
            return whole + max(0.0, a - whole - self.fraction) / (1.0 - self.fraction)
        if weight <= 0.0:
            return max(weight, -self.excess) if is_binary(self.terms.point, self.terms.term[k].variable) else weight
        steps: cython.int = 0
        while steps < self.heavy and weight > self.loads[steps] - self.excess:
            steps += 1
        if not steps:
            return 0.0
        beyond = weight - self.loads[steps - 1]
        return steps * self.excess + (beyond if steps == self.heavy else min(beyond, 0.0))

    def depth(self) -> double:
        """How far the cut passes the point, in the space of the terms and once flows are unlinked. 0 if not at all."""
        terms, term = self.terms, self.terms.term
        slope = 1.0 / (self.divisor * (1.0 - self.fraction)) if self.divisor else 1.0
        excess = slope * self.loose_excess - (floor(terms.side / self.divisor) if self.divisor else terms.side)
        squares = slope * slope * self.loose_squares + 1e-12
        for k in range(terms.loose, terms.moved):
            a = self.entry(k, term[k].weight)
            excess += a * term[k].distance
            squares += a * a
        for k in self.choices[: self.open]:
            excess += max(self.gain(k, slope), 0.0) if terms.is_capacity(k) else 0.0
        terms.point.work += 2 * ((terms.count if excess > 0.0 else terms.moved) - terms.loose)
        for k in range(terms.moved, terms.count if excess > 0.0 else 0):
            a = self.entry(k, term[k].weight)
            squares += a * a
        return max(excess, 0.0) / sqrt(squares)

    def gain(self, k: cython.int, slope: double) -> double:
        """What a flow adds to the cut at the point if it is measured from zero, and not from its capacity."""
        terms, term, point, entries = self.terms, self.terms.term + k, self.terms.point, self.terms.bounds.entries
        flow = point.x[term.variable] - point.lower[term.variable]
        gain = slope * (min(-term.weight, 0.0) * flow - min(term.weight, 0.0) * term.distance)
        for at in range(term.link.start, term.link.start + term.link.length):
            place = terms.place[entries.index[at]]
            setup = terms.term + place
            if setup.distance > SMALL:
                without = setup.weight + term.weight * entries.value[at] * setup.direction
                gain += (self.entry(place, without) - self.entry(place, setup.weight)) * setup.distance
        point.work += 2 * term.link.length
        return gain

    def unlink(self) -> cython.void:
        """Now that F is known, measure each flow from the bound that makes the cut deeper, or else shorter."""
        terms = self.terms
        slope = 1.0 / (self.divisor * (1.0 - self.fraction)) if self.divisor else 1.0
        for k in range(terms.loose):
            if terms.is_capacity(k) and self.gain(k, slope) > (SMALL if terms.term[k].weight > 0.0 else -1e-12):
                terms.unlink(k)
        if not self.divisor:
            self.weigh_cover()

    def emit(self) -> cython.bint:
        terms, term, point, coarse = self.terms, self.terms.term, self.terms.point, 0.0
        self.unlink()
        slope = 1.0 / (self.divisor * (1.0 - self.fraction)) if self.divisor else 1.0
        for k in range(terms.loose):
            term[k].entry = slope * min(term[k].weight, 0.0)
        for k in range(terms.loose, terms.count):
            term[k].entry = self.entry(k, term[k].weight)
        if not self.divisor:
            return terms.emit(terms.side, 4.0 * terms.error())  # the loads and the steps are rounded too
        for k in range(terms.loose, terms.count):  # the fraction of a small negative weight is near 1, and as coarse
            a, span = term[k].weight / self.divisor, point.reach[term[k].variable] + fabs(terms.anchor(k))
            coarse += ((ROUNDING if a < 0.0 else 0.0) + max(floor(a + NEARLY_WHOLE) - a, 0.0)) * span
        return terms.emit(floor(terms.side / self.divisor), slope * terms.error() + coarse / (1.0 - self.fraction))
