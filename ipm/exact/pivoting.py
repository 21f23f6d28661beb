"""The simplex method without rounding, for the few pivots that floating point left undone or got wrong."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ipm.core.form import Place
from ipm.core.result import Status
from ipm.exact.allowance import Allowance
from ipm.exact.lifting import Factors
from ipm.exact.rational import RationalForm, over_one_denominator

BASIC, LOWER, UPPER, ZERO = map(int, Place)
# After this many pivots in a row without progress, the least index decides, which cannot cycle (Bland, 1977).
MOST_STALLS = 30


@dataclass(frozen=True)
class Claim:
    """A verdict with its evidence: x and y for an optimum, y alone against any point, x and a ray for no limit."""

    status: Status
    x: list[Fraction] | None = None
    y: list[Fraction] | None = None
    ray: list[Fraction] | None = None


class ExactSimplex:
    """Variable j is column j, or for j >= n the activity of row j - n, so that [A -I] x = 0.

    Each row is scaled to whole numbers, and each vector is kept as whole numbers over one denominator. Every pivot
    factors afresh. `places` may be any guess at a basis.
    """

    def __init__(self, form: RationalForm, places: list[int], allowance: Allowance) -> None:
        self.form, self.allowance = form, allowance
        self.m, self.n = form.shape
        self.scales = [1] * self.m
        for column in allowance.metered(form.columns):
            for i, a in column.items():
                self.scales[i] = math.lcm(self.scales[i], a.denominator)
        self.columns = [
            [(i, a.numerator * (self.scales[i] // a.denominator)) for i, a in column.items()]
            for column in allowance.metered(form.columns)
        ] + [[(i, -scale)] for i, scale in enumerate(self.scales)]
        self.movable = [low != high for low, high in zip(form.lower, form.upper, strict=True)]
        self.places = [place if place == BASIC else self._seat(j, place) for j, place in enumerate(places)]
        self._factor()

    def solve(self, first: int | None = None) -> Claim:
        """`first` is the variable that floating point found to be out of reach, or to improve without limit."""
        costs = [*self.form.c, *[Fraction(0)] * self.m]
        return self._make_feasible(costs, first) or self._make_optimal(costs, first)

    def _make_feasible(self, costs: list[Fraction], first: int | None) -> Claim | None:
        """The dual method, on costs that are shifted to suit the basis. A claim if there is no feasible point."""
        stalls, is_shifted = 0, False
        while violations := self._violations():
            leaving = first if first in violations else _choice(violations, stalls)
            direction = 1 if violations[leaving] > 0 else -1
            rho, unit = self.factors.solve([direction * (j == leaving) for j in self.basis], transposed=True)
            rates = self._improving([-a for a in self._combined(rho)])
            if self._reach(rates) < abs(violations[leaving]) * Fraction(unit, self.denominator):
                return Claim(Status.INFEASIBLE, y=[Fraction(y * s) for y, s in zip(rho, self.scales, strict=True)])
            if not is_shifted:
                costs, is_shifted = self._shifted(costs), True
            _, prices, _ = self._prices(costs)
            entering = _least_ratio({j: (abs(prices[j]), abs(rate)) for j, rate in rates.items()}, stalls)
            stalls, first = 0 if prices[entering] else stalls + 1, None
            self._exchange(entering, leaving, UPPER if direction > 0 else LOWER)
        return None

    def _make_optimal(self, costs: list[Fraction], first: int | None) -> Claim:
        """The primal method, from a feasible basis."""
        stalls = 0
        while True:
            y, prices, denominator = self._prices(costs)
            if not (improving := self._improving(prices)):
                duals = [Fraction(dual * scale, denominator) for dual, scale in zip(y, self.scales, strict=True)]
                return Claim(Status.OPTIMAL, self._point(), duals)
            entering = first if first in improving else _choice(improving, stalls)
            rates = self._edge(entering, 1 if prices[entering] < 0 else -1)
            if not (steps := self._steps(rates)):
                return Claim(Status.UNBOUNDED, self._point(), ray=[Fraction(rates.get(j, 0)) for j in range(self.n)])
            leaving = _least_ratio(steps, stalls)
            stalls, first = 0 if steps[leaving][0] else stalls + 1, None
            self._exchange(entering, leaving, UPPER if rates[leaving] > 0 else LOWER)

    def _shifted(self, costs: list[Fraction]) -> list[Fraction]:
        """Costs for which no variable improves. Where it may, a shift overshoots to a power of two, which is short."""
        _, prices, denominator = self._prices(costs)
        shifted = costs.copy()
        for j, price in self._improving(prices).items():
            power = Fraction(2) ** (price.bit_length() - denominator.bit_length() + 1)
            shifted[j] -= Fraction(price, denominator) if self.places[j] == ZERO else power if price > 0 else -power
        return shifted

    def _seat(self, j: int, wish: int) -> int:
        has_lower, has_upper = (isinstance(side[j], Fraction) for side in (self.form.lower, self.form.upper))
        return UPPER if has_upper and (wish == UPPER or not has_lower) else LOWER if has_lower else ZERO

    def _exchange(self, entering: int, leaving: int, side: int) -> None:
        self.allowance.count_pivot()
        self.places[entering] = BASIC
        self.places[leaving] = side
        self._factor()

    def _factor(self) -> None:
        """Factor the basis, with rows' activities in the stead of dependent columns, and find the values."""
        self.basis = [j for j, place in enumerate(self.places) if place == BASIC]
        self.factors = Factors([self.columns[j] for j in self.basis], self.m, self.allowance)
        pivots = self.factors.pivots
        if len(pivots) == len(self.basis) == self.m:
            self._find_values()
            return
        for j in set(self.basis) - {self.basis[k] for _, k in pivots}:
            self.places[j] = self._seat(j, LOWER)
        for i in set(range(self.m)) - {i for i, _ in pivots}:
            self.places[self.n + i] = BASIC
        self._factor()

    def _find_values(self) -> None:
        sides = zip(self.places, self.form.lower, self.form.upper, strict=True)
        resting, unit = over_one_denominator(
            [low if at == LOWER else high if at == UPPER else 0 for at, low, high in sides]
        )
        basic, denominator = self.factors.solve(self._side({j: x for j, x in enumerate(resting) if x}))
        self.values, self.denominator = [x * denominator for x in resting], unit * denominator
        for j, x in zip(self.basis, basic, strict=True):
            self.values[j] = x

    def _side(self, moves: dict[int, int]) -> list[int]:
        """What the basic variables must add up to, to make up for these nonbasic values."""
        side = [0] * self.m
        for j, x in moves.items():
            for i, a in self.columns[j]:
                side[i] -= a * x
        return side

    def _point(self) -> list[Fraction]:
        return [Fraction(x, self.denominator) for x in self.values[: self.n]]

    def _violations(self) -> dict[int, Fraction]:
        """By how much basic values are above their bounds, or below (negative), times the denominator."""
        found = {}
        for j in self.basis:
            for sign, bound in ((-1, self.form.lower[j]), (1, self.form.upper[j])):
                if isinstance(bound, Fraction) and sign * (excess := self.values[j] - bound * self.denominator) > 0:
                    found[j] = excess
        return found

    def _combined(self, y: list[int]) -> list[int]:
        return [sum([a * y[i] for i, a in column]) for column in self.allowance.metered(self.columns)]

    def _prices(self, costs: list[Fraction]) -> tuple[list[int], list[int], int]:
        """The duals of the scaled rows, the reduced costs, and their denominator."""
        whole, unit = over_one_denominator(costs)
        y, denominator = self.factors.solve([whole[j] for j in self.basis], transposed=True)
        return y, [c * denominator - a for c, a in zip(whole, self._combined(y), strict=True)], unit * denominator

    def _improving(self, slopes: list[int]) -> dict[int, int]:
        """The nonbasic variables that can move in the direction in which a function with these slopes falls."""
        return {
            j: slope
            for j, (slope, place) in enumerate(zip(slopes, self.places, strict=True))
            if slope and place != BASIC and self.movable[j] and place != (LOWER if slope > 0 else UPPER)
        }

    def _reach(self, rates: dict[int, int]) -> Any:
        """How far a function falls if all these variables cross their ranges."""
        spans = {j: (self.form.lower[j], self.form.upper[j]) for j in rates}
        if not all(isinstance(low, Fraction) and isinstance(high, Fraction) for low, high in spans.values()):
            return math.inf
        return sum(abs(rates[j]) * (high - low) for j, (low, high) in spans.items())

    def _edge(self, entering: int, direction: int) -> dict[int, int]:
        """The rates, up to a positive factor, at which the variables change as this one moves."""
        basic, denominator = self.factors.solve(self._side({entering: direction}))
        return {j: rate for j, rate in zip(self.basis, basic, strict=True) if rate} | {
            entering: direction * denominator
        }

    def _steps(self, rates: dict[int, int]) -> dict[int, tuple[int, int]]:
        """For each variable that heads for a bound, the step that takes it there, as a numerator and a denominator."""
        steps = {}
        for j, rate in rates.items():
            if isinstance(bound := self.form.upper[j] if rate > 0 else self.form.lower[j], Fraction):
                distance = bound.numerator * self.denominator - bound.denominator * self.values[j]
                steps[j] = abs(distance), abs(rate) * bound.denominator
        return steps


def _choice(sizes: dict[int, Any], stalls: int) -> int:
    return min(sizes) if stalls > MOST_STALLS else max(sizes, key=lambda j: abs(sizes[j]))


def _least_ratio(ratios: dict[int, tuple[int, int]], stalls: int) -> int:
    """The key of the least quotient. Among equals it is the largest pivot, or after stalls the least key."""
    best, *others = sorted(ratios, key=lambda j: j if stalls > MOST_STALLS else -ratios[j][1])
    for j in others:
        if ratios[j][0] * ratios[best][1] < ratios[best][0] * ratios[j][1]:
            best = j
    return best
