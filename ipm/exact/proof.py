"""The check of a claim, in rational arithmetic. It shares no step with the pivots that made the claim."""

import math
from fractions import Fraction
from typing import Any

from ipm.core.result import Status
from ipm.exact.allowance import Allowance
from ipm.exact.pivoting import Claim
from ipm.exact.rational import RationalForm, over_one_denominator


class Proof:
    """`holds` says whether the claim is true of the form. `values` is x and then Ax; `prices` is c - A'y and then y."""

    def __init__(self, form: RationalForm, claim: Claim, allowance: Allowance) -> None:
        self.form, self._allowance = form, allowance
        self._rows: list[dict[int, Fraction]] = [{} for _ in range(form.shape[0])]
        for j, column in enumerate(allowance.metered(form.columns)):
            for i, a in column.items():
                self._rows[i][j] = a
        self.values = [] if claim.x is None else claim.x + self.activities(claim.x)
        self.prices = [] if claim.y is None else self._prices(claim.y, claim.status is Status.OPTIMAL)
        if claim.status is Status.INFEASIBLE:
            self.holds = form.bounds_cross or self._least(self.prices) > 0
        elif claim.ray is None:
            self.holds = self._is_feasible() and self._is_complementary()
        else:
            self.holds = self._is_feasible() and self._is_endless_descent(claim.ray)

    def activities(self, x: list[Fraction]) -> list[Fraction]:
        return self._product(self._rows, x)

    def cost(self, x: list[Fraction]) -> Fraction:
        whole, denominator = over_one_denominator(x)
        return sum((c * value for c, value in zip(self.form.c, whole, strict=True) if value), Fraction(0)) / denominator

    def _prices(self, y: list[Fraction], with_costs: bool) -> list[Fraction]:
        combined = self._product(self.form.columns, y)
        return [(c if with_costs else 0) - a for c, a in zip(self.form.c, combined, strict=True)] + y

    def _is_feasible(self) -> bool:
        return all(low <= x <= high for low, x, high in zip(self.form.lower, self.values, self.form.upper, strict=True))

    def _is_complementary(self) -> bool:
        """Whether every variable and row with a price rests on the bound that the price presses it against."""
        return all(self.values[j] == bound for j, bound in self._pressed(self.prices).items())

    def _least(self, prices: list[Fraction]) -> Any:
        """The least value within the bounds of prices'(x, Ax), which without costs is zero for every x."""
        bounds = self._pressed(prices)
        if not all(isinstance(bound, Fraction) for bound in bounds.values()):
            return -math.inf
        return sum(prices[j] * bound for j, bound in bounds.items())

    def _is_endless_descent(self, ray: list[Fraction]) -> bool:
        ahead = self._pressed([-rate for rate in ray + self.activities(ray)])
        return self.cost(ray) < 0 and not any(isinstance(bound, Fraction) for bound in ahead.values())

    def _pressed(self, slopes: list[Fraction]) -> dict[int, Any]:
        """For each nonzero slope, the bound that lies downhill."""
        return {j: self.form.lower[j] if slope > 0 else self.form.upper[j] for j, slope in enumerate(slopes) if slope}

    def _product(self, lines: list[dict[int, Fraction]], vector: list[Fraction]) -> list[Fraction]:
        """The denominators are taken out first, which spares each term a greatest common divisor."""
        whole, denominator = over_one_denominator(vector)
        sums = []
        for line in self._allowance.metered(lines):
            entries, unit = over_one_denominator(list(line.values()))
            sums.append(Fraction(sum([a * whole[k] for k, a in zip(line, entries, strict=True)]), unit * denominator))
        return sums
