# cython: infer_types=True
"""The choice of the variable that leaves in the dual method, at a cost that does not grow with the violated bounds."""

import cython
from cython import double, p_const_int
from cython.cimports.ipm.simplex.codes import BASIC
from cython.cimports.ipm.simplex.lu.bits import lowest_bit, masked
from cython.cimports.ipm.simplex.storage import Members, Owner
from cython.cimports.ipm.simplex.tableau import Tableau

# A list of more than LONG is cut to about one in SAMPLE, once scanning it has cost as much as listing all anew would.
LONG = cython.declare(cython.int, 150)
SAMPLE = cython.declare(cython.int, 8)
# Every violation has this merit, however heavy its weight.
LEAST_MERIT = cython.declare(double, 1e-300)


@cython.final
@cython.cclass
class Leaving(Owner):
    """The `merit` of a basic variable is its squared violation over its weight. All above `floor` are `listed`."""

    def __init__(self, t: Tableau) -> None:
        self.t, self.listed, self.merit = t, Members(t.total), self.unset_doubles(t.total)

    def clear(self) -> cython.void:
        self.listed.clear()
        self.floor, self.scanned = 0.0, 0

    def review_many(self, variables: p_const_int, count: cython.int) -> cython.void:
        """Take note of the new values and weights of these basic variables."""
        x, lower, upper, give, weight = self.t.x, self.t.lower, self.t.upper, self.t.primal_give, self.t.weight
        index, has, merits, floor = self.listed.index, self.listed.has, self.merit, self.floor
        length: cython.int = self.listed.count
        for low in range(0, count, 64):
            word: cython.ulonglong = 0
            for k in range(min(low + 64, count) - 1, low - 1, -1):
                j: cython.int = variables[k]
                excess: double = max(x[j] - upper[j], lower[j] - x[j])
                merits[j] = merit = masked(excess * excess / weight[j] + LEAST_MERIT, excess > give[j])
                word = 2 * word + ((merit > floor) & (has[j] == 0))
            while word:
                j = variables[low + lowest_bit(word)]
                index[length], has[j] = j, True
                word &= word - 1
                length += 1
        self.listed.count = length
        self.t.work += 3 * count

    def review(self, j: cython.int) -> cython.void:
        self.review_many(cython.address(j), 1)

    def list_all(self) -> cython.void:
        """List every violated bound."""
        self.clear()
        basic, place = self.t.scratch, self.t.place
        count: cython.int = 0
        for j in range(self.t.total):
            basic[count] = j
            count += place[j] == BASIC
        self.review_many(basic, count)
        self.t.work += self.t.total

    def shorten(self) -> cython.void:
        """Raise the floor to the best merit of a small sample. Of those that tie with it, only a few stay."""
        index, has, merit, length = self.listed.index, self.listed.has, self.merit, self.listed.count
        for k in range(SAMPLE):
            self.floor = max(self.floor, merit[index[k * (length // SAMPLE)]])
        count: cython.int = 0
        for k in range(length):
            j = index[k]
            has[j] = (merit[j] > self.floor) | ((merit[j] == self.floor) & (count < length // SAMPLE))
            index[count] = j
            count += has[j]
        self.listed.count, self.scanned = count, self.scanned // 2

    def best_listed(self) -> cython.int:
        """The best of the list, from which those that fell below the floor are removed; -1 if that is all."""
        index, has, merit, floor = self.listed.index, self.listed.has, self.merit, max(self.floor, LEAST_MERIT)
        best: cython.int = -1
        count: cython.int = 0
        most = 0.0
        for k in range(self.listed.count):
            j = index[k]
            has[j] = merit[j] >= floor
            if merit[j] > most:
                best, most = j, merit[j]
        for k in range(self.listed.count):
            index[count] = j = index[k]
            count += has[j]
        self.t.work += 2 * self.listed.count
        self.listed.count = count
        self.scanned += count
        return best if count else -1

    def best(self) -> cython.int:
        """The basic variable with the steepest violation, or -1."""
        best = self.best_listed()
        if best < 0 and self.floor > 0.0:
            self.list_all()
            best = self.best_listed()
        if self.listed.count > LONG and self.scanned > self.t.total + 2 * self.t.m:
            self.shorten()
        return best
