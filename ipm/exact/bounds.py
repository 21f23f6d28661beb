"""Lower bounds that hold exactly, from multipliers that were found in floating point.

For any y, every plan has c'x = y'Ax + (c - A'y)'x, and each term is least at a side or a bound (Neumaier and
Shcherbina, 2004). Here y is rounded to whole multiples of a power of two, and all else is worked out in whole numbers.
"""

import math
from fractions import Fraction

import numpy as np

from ipm.core.arrays import Floats
from ipm.core.rationals import objects
from ipm.exact.allowance import Allowance
from ipm.exact.rational import RationalForm, over_one_denominator

BITS = 100
PROPAGATION_ROUNDS = 4
# An inferred bound is rounded outwards to a multiple of this, which keeps its numbers short.
GRID = Fraction(1, 2**20)


class DualBounds:
    """The limits of the columns and then of the rows are passed as whole multiples of 1 / `unit`, or as infinities."""

    def __init__(self, form: RationalForm) -> None:
        entries = [entry for column in form.columns for entry in column.values()]
        whole, self.scale = over_one_denominator([*form.c, *entries])
        self.costs, self.entries = objects(whole[: len(form.c)]), objects([*whole[len(form.c) :], 0])
        self.rows = np.array([*(i for column in form.columns for i in column), 0], int)
        lengths = np.array([len(column) for column in form.columns], int)
        self.starts, self.is_empty, self.offset = np.cumsum(lengths) - lengths, lengths == 0, form.offset
        self.unit = math.lcm(*(limit.denominator for limit in form.lower + form.upper if isinstance(limit, Fraction)))

    def limits(self, values: list[Fraction | float]) -> np.ndarray:
        return objects([int(value * self.unit) if isinstance(value, Fraction) else value for value in values])

    def bound(
        self, y: Floats, lower: np.ndarray, upper: np.ndarray, weight: int
    ) -> tuple[Fraction, np.ndarray, int] | None:
        """The least of weight * objective within the limits, and the reduced costs with their denominator.

        With no weight, a bound above 0 shows that there is no plan. None if a missing bound spoils the proof.
        """
        n = len(self.costs)
        y = np.where(np.where(y > 0, lower[n:] > -math.inf, upper[n:] < math.inf), y, 0.0)
        shift = max(BITS - math.frexp(np.abs(y).max(initial=0.0))[1], 0)
        whole = objects([*map(int, np.ldexp(y, shift).tolist()), 0])
        sums = np.add.reduceat(self.entries * whole[self.rows], self.starts)
        sums[self.is_empty] = 0
        prices = np.concatenate((self.costs * (weight << shift) - sums, whole[:-1] * self.scale))
        rising, falling = prices > 0, prices < 0
        if (lower[rising] == -math.inf).any() or (upper[falling] == math.inf).any():
            return None
        total = sum(prices[rising] * lower[rising]) + sum(prices[falling] * upper[falling])
        return Fraction(total, self.scale * self.unit << shift) + weight * self.offset, prices[:n], self.scale << shift


def infer_bounds(form: RationalForm, integer: list[bool], best: Fraction | None, allowance: Allowance) -> None:
    """Give columns the bounds that they lack, where the rows, or an objective of at most `best`, imply any.

    A reduced cost that is only rounding then costs a proof next to nothing. The bounds of integers become whole.
    """
    (m, n), lower, upper = form.shape, form.lower, form.upper
    rows: list[dict[int, Fraction]] = [{} for _ in range(m)]
    for j, column in enumerate(form.columns):
        for i, entry in column.items():
            rows[i][j] = entry
    sides = [(row, upper[n + i]) for i, row in enumerate(rows) if upper[n + i] < math.inf]
    sides += [
        ({j: -a for j, a in row.items()}, -lower[n + i]) for i, row in enumerate(rows) if lower[n + i] > -math.inf
    ]
    sides += [] if best is None else [({j: c for j, c in enumerate(form.c) if c}, best - form.offset)]
    for _ in range(PROPAGATION_ROUNDS):
        for row, side in sides:
            allowance.spend(len(row))
            if not any((upper[j] == math.inf) if a > 0 else (lower[j] == -math.inf) for j, a in row.items()):
                continue
            least = {j: a * at for j, a in row.items() if isinstance(at := lower[j] if a > 0 else upper[j], Fraction)}
            left = side - sum(least.values())
            for j in row if len(least) == len(row) else row.keys() - least if len(least) == len(row) - 1 else ():
                limit = math.ceil((left + least.get(j, 0)) / abs(row[j]) / GRID) * GRID
                if row[j] > 0 and upper[j] == math.inf:
                    upper[j] = limit
                elif row[j] < 0 and lower[j] == -math.inf:
                    lower[j] = -limit
    for j in (j for j in range(n) if integer[j]):
        lower[j] = Fraction(math.ceil(lower[j])) if isinstance(lower[j], Fraction) else lower[j]
        upper[j] = Fraction(math.floor(upper[j])) if isinstance(upper[j], Fraction) else upper[j]


def round_sides(form: RationalForm, integer: list[bool]) -> None:
    """A row of integers takes only multiples of its entries' common divisor, so its sides move in to such."""
    (m, n), lower, upper = form.shape, form.lower, form.upper
    rows: list[list[tuple[int, Fraction]]] = [[] for _ in range(m)]
    for j, column in enumerate(form.columns):
        for i, entry in column.items():
            rows[i].append((j, entry))
    for i, row in enumerate(rows, n):
        if row and all(integer[j] for j, _ in row):
            step = common_divisor([entry for _, entry in row])
            lower[i] = math.ceil(lower[i] / step) * step if isinstance(lower[i], Fraction) else lower[i]
            upper[i] = math.floor(upper[i] / step) * step if isinstance(upper[i], Fraction) else upper[i]


def common_divisor(values: list[Fraction]) -> Fraction:
    whole, denominator = over_one_denominator(values)
    return Fraction(math.gcd(*whole), denominator)
