"""Branch and bound in which every node is closed exactly (Cook, Koch, Steffy and Wolter, 2013).

Floating point only guides: it picks the branches, and offers multipliers for `DualBounds`. Where those prove too
little, the node is solved in rational arithmetic. The best plan is known from the start, so it goes depth first.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ipm.core.form import Basis
from ipm.core.instance import Instance
from ipm.core.monitor import Monitor
from ipm.core.result import Result, Status
from ipm.core.stop import Stop
from ipm.exact.allowance import Allowance
from ipm.exact.bounds import DualBounds, common_divisor, infer_bounds, round_sides
from ipm.exact.rational import RationalForm, rational_form
from ipm.exact.solving import proved_claim
from ipm.simplex.solver import Simplex

WHOLE = 1e-6
# A float objective this near to the goal, relatively, is worth the attempt to close the node.
NEAR = 1e-9
# What a node costs beside its pivots, and what an exact solve does, in pivots.
NODE_WORK, EXACT_WORK = 5, 100
# Branching on an integer without bounds may never end, and its numbers grow.
DEEPEST = 2000


class Branch(NamedTuple):
    """Limits in the unit of the `DualBounds`, and how the parent was split, for the pseudocosts."""

    lower: np.ndarray
    upper: np.ndarray
    depth: int = 0
    basis: Basis | None = None
    column: int = 0
    is_up: bool = False
    distance: float = 0.0
    objective: float = 0.0


class Tree:
    """`best` is the objective of the best plan, as a minimization, and `plan` a better one than the given, if any."""

    def __init__(self, instance: Instance, best: Fraction | None, allowance: Allowance, monitor: Monitor) -> None:
        self.instance, self.best, self.allowance, self.monitor = instance, best, allowance, monitor
        self.plan: list[Fraction] | None = None
        self.n, self.integers, self.floats = len(instance.c), np.flatnonzero(instance.integer), instance.minimization()
        integer, self.form = instance.integer.tolist(), rational_form(instance.unconditional(), allowance)
        infer_bounds(self.form, integer, best, allowance)
        whole = rational_form(instance, allowance)
        self.form = replace(
            whole,
            lower=self.form.lower[: self.n] + whole.lower[self.n :],
            upper=self.form.upper[: self.n] + whole.upper[self.n :],
        )
        round_sides(self.form, integer)
        self.bounds = DualBounds(self.form)
        self.sides = self.bounds.limits(self.form.lower), self.bounds.limits(self.form.upper)
        is_stepped = all(integer[j] for j, cost in enumerate(self.form.c) if cost)
        self.step = common_divisor(self.form.c) if is_stepped else Fraction(0)
        self.simplex = Simplex(self.floats)
        self.loaded = [np.full(len(self.form.lower), None, object)] * 2
        self.gains, self.counts = np.zeros((2, self.n)), np.zeros((2, self.n))
        self.nodes = 0

    def search(self, most_work: float) -> None:
        """Return once no better plan is left. `Stop` if the limits or so many pivots do not suffice."""
        waiting, self.work = [Branch(*self.sides)], 0
        while waiting:
            self.allowance.spend(0)
            if self.work > most_work or waiting[-1].depth > DEEPEST + self.n:
                raise Stop(Status.NUMERICAL_TROUBLE)
            self.nodes += 1
            waiting += self._children(self._switched(waiting.pop()))

    def _switched(self, node: Branch) -> Branch:
        """The node with the sides of those conditional rows that its bounds switch on, and of no others."""
        if (indicators := self.instance.indicators) is None:
            return node
        lower, upper, unit = node.lower.copy(), node.upper.copy(), self.bounds.unit
        lower[self.n :], upper[self.n :] = self.sides[0][self.n :], self.sides[1][self.n :]
        off = self.n + indicators.off(lower >= unit, upper >= unit)
        lower[off], upper[off] = -math.inf, math.inf
        return node._replace(lower=lower, upper=upper)

    def _children(self, node: Branch) -> list[Branch]:
        if (node.lower > node.upper).any():
            return []
        rough = self._relax(node)
        if (
            rough.farkas is not None
            and (proof := self.bounds.bound(rough.farkas, node.lower, node.upper, 0))
            and proof[0] > 0
        ):
            return []
        if rough.status is Status.OPTIMAL:
            assert rough.x is not None and rough.y is not None
            objective = float(self.floats.c @ rough.x) + self.floats.offset
            if node.distance:
                self.gains[int(node.is_up), node.column] += max(objective - node.objective, 0.0) / node.distance
                self.counts[int(node.is_up), node.column] += 1
            if self.best is not None and (proof := self.bounds.bound(rough.y, node.lower, node.upper, 1)):
                if self._closes(proof[0]):
                    return []
                node = self._fixed_by_prices(node, *proof)
            is_near = self.best is not None and self._closes(objective + NEAR * (1 + abs(objective)))
            if not is_near and (j := self._choice(rough.x)) is not None:
                return self._split(node._replace(basis=rough.basis, objective=objective), j, rough.x[j])
        return self._exactly(self._switched(node), rough.basis)  # the prices may have fixed a binary

    def _relax(self, node: Branch) -> Result:
        unit = self.bounds.unit
        for j in np.flatnonzero((node.lower != self.loaded[0]) | (node.upper != self.loaded[1])).tolist():
            self.simplex.set_bounds(j, *(_over(limit, unit) for limit in (node.lower[j], node.upper[j])))
        self.loaded = [node.lower, node.upper]
        if node.basis is not None:
            self.simplex.set_basis(node.basis)
        rough = self.simplex.solve(self.allowance.deadline)
        self.work += NODE_WORK + rough.iterations
        if rough.status in (Status.TIME_LIMIT, Status.INTERRUPTED):
            raise Stop(rough.status)
        return rough

    def _closes(self, bound: Fraction | float) -> bool:
        assert self.best is not None
        return bound > self.best - self.step if self.step else bound >= self.best

    def _fixed_by_prices(self, node: Branch, bound: Fraction, prices: np.ndarray, denominator: int) -> Branch:
        """Keep each integer from the steps that would lift the bound past what a better plan may cost."""
        assert self.best is not None
        gap, unit = math.floor((self.best - self.step - bound) * denominator), self.bounds.unit
        lower, upper, own = node.lower.copy(), node.upper.copy(), prices[self.integers]
        rising, falling = self.integers[own > 0], self.integers[own < 0]
        upper[rising] = np.minimum(node.upper[rising], node.lower[rising] + gap // prices[rising] * unit)
        lower[falling] = np.maximum(node.lower[falling], node.upper[falling] - gap // -prices[falling] * unit)
        return node._replace(lower=lower, upper=upper)

    def _choice(self, x: np.ndarray) -> int | None:
        """The fractional integer with the best product of pseudocosts."""
        parts = x[self.integers] % 1
        columns = self.integers[is_fractional := (parts > WHOLE) & (parts < 1 - WHOLE)]
        if not len(columns):
            return None
        usual, counts = self.gains.sum() / max(self.counts.sum(), 1) or 1.0, self.counts[:, columns]
        means = np.where(counts > 0, self.gains[:, columns] / np.maximum(counts, 1), 2 * usual)
        gains = np.maximum(means * [parts[is_fractional], 1 - parts[is_fractional]], 1e-6 * usual)
        return int(columns[gains.prod(axis=0).argmax()])

    def _split(self, node: Branch, j: int, value: Fraction | float) -> list[Branch]:
        below, lower, upper, unit = math.floor(value), node.lower.copy(), node.upper.copy(), self.bounds.unit
        lower[j], upper[j] = max(lower[j], (below + 1) * unit), min(upper[j], below * unit)
        node, part = node._replace(depth=node.depth + 1, column=j), float(value - below)
        down, up = (
            node._replace(upper=upper, is_up=False, distance=part),
            node._replace(lower=lower, is_up=True, distance=1 - part),
        )
        return [down, up] if part > 0.5 else [up, down]

    def _exactly(self, node: Branch, basis: Basis | None) -> list[Branch]:
        unit, n = self.bounds.unit, self.n
        lower, upper = ([Fraction(each, unit) if abs(each) != math.inf else each for each in side] for side in node[:2])
        near = [np.array(side, float) for side in (lower, upper)]
        floats = replace(
            self.floats, lower=near[0][:n], upper=near[1][:n], row_lower=near[0][n:], row_upper=near[1][n:]
        )
        form: RationalForm = replace(self.form, lower=lower, upper=upper)
        claim, proof, basis = proved_claim(form, floats, basis, self.allowance, self.monitor)
        self.work += EXACT_WORK
        if claim.status is Status.INFEASIBLE:
            return []
        assert claim.x is not None
        objective, node = proof.cost(claim.x) + form.offset, node._replace(basis=basis, distance=0.0)
        is_bounded = claim.status is Status.OPTIMAL
        if is_bounded and self.best is not None and self._closes(objective):
            return []
        fractional = [j for j in self.integers.tolist() if claim.x[j].denominator > 1]
        if fractional and is_bounded:
            j = max(fractional, key=lambda j: abs(proof.values[j] - round(proof.values[j])))
            return [child._replace(distance=0.0) for child in self._split(node, j, claim.x[j])]
        if (j := self._open_condition(node, proof.values if is_bounded else None)) >= 0:
            return [child._replace(distance=0.0) for child in self._split(node, j, 0.5)]
        if not is_bounded:
            raise Stop(Status.NUMERICAL_TROUBLE)
        self.best, self.plan = objective, claim.x
        return []

    def _open_condition(self, node: Branch, values: list[Fraction] | None) -> int:
        """A binary that is not fixed, and whose row these values miss though they switch it on; -1 if there is none."""
        for row, j, on in zip(*map(np.ndarray.tolist, self.instance.indicators or ()), strict=True):
            i = self.n + row
            is_missed = values is None or (
                values[j] == on and not self.form.lower[i] <= values[i] <= self.form.upper[i]
            )
            if is_missed and node.lower[j] < node.upper[j]:
                return j
        return -1


def _over(limit: float, unit: int) -> float:
    return limit if abs(limit) == math.inf else limit / unit
