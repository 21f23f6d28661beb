"""Exact solutions of sparse systems in whole numbers, by p-adic lifting (Dixon, 1982).

Elimination in fractions spends its time on greatest common divisors of numbers with thousands of digits. Here the
matrix is factored once modulo a prime, where numbers stay short, and the solution is found one digit at a time, in that
prime's base.
"""

import heapq
import random
from itertools import count
from operator import mul
from typing import Any

from ipm.exact.allowance import Allowance

# At about this length, multiplying two numbers costs as much as the interpreter's work around it.
PRIME = 2**521 - 1
HALF = PRIME // 2
# A quotient this large in Euclid's algorithm is no accident: it marks the fraction that a residue stands for.
TELLING_QUOTIENT = 2**64
# A weighted sum of fractions often loses a small factor of their denominator, so these are put back.
SMALL_FACTORS = 2**6 * 3**4 * 5**3 * 7**2 * 11 * 13 * 17 * 19

# Sparse lines are lists of (position, whole number), and vectors lists of whole numbers. They are annotated loosely,
# since the tests check annotations at every call.
Line = Any


class Factors:
    """LU factors, modulo the prime, of as many of the columns as are independent.

    `pivots` pairs rows with columns. The solves need every row and every column to be paired.
    """

    def __init__(self, columns: list[Line], height: int, allowance: Allowance) -> None:
        self.columns, self.allowance = columns, allowance
        self.rows: list[Line] = [[] for _ in range(height)]
        for j, column in enumerate(columns):
            for i, a in column:
                self.rows[i].append((j, a))
        self.pivots: list[tuple[int, int]] = []
        self._steps: list[Any] = []  # (row, column, inverse of the pivot, multipliers by row, rest of the pivot row)
        self._eliminate()
        self._entries = sum(map(len, columns)) + sum(1 + len(step[3]) + len(step[4]) for step in self._steps)

    def _eliminate(self) -> None:
        """Singletons go first, which peels off the triangular part without fill; then the shortest column."""
        rows = [dict(row) for row in self.rows]
        holders = [{i for i, _ in column} for column in self.columns]
        shortest = sorted((len(holder), j) for j, holder in enumerate(holders))
        singletons = [i for i, row in enumerate(rows) if len(row) == 1]
        while shortest:
            if singletons and shortest[0][0] > 1:
                if len(rows[i := singletons.pop()]) != 1:
                    continue
                (j,) = rows[i]
            else:
                length, j = heapq.heappop(shortest)
                if length != len(holders[j]) or not length:
                    continue
                _, i = min((len(rows[k]), k) for k in holders[j])
            _, _, _, multipliers, rest = self._pivot(rows, holders, i, j)
            singletons += [k for k, _ in multipliers if len(rows[k]) == 1]
            for k, _ in rest:
                heapq.heappush(shortest, (len(holders[k]), k))

    def _pivot(self, rows: Any, holders: Any, i: int, j: int) -> Any:
        pivot_row, rows[i] = rows[i], {}
        for k in pivot_row:
            holders[k].discard(i)
        inverse = pow(pivot_row.pop(j), -1, PRIME)
        rest, multipliers = list(pivot_row.items()), [(k, rows[k].pop(j) * inverse % PRIME) for k in holders[j]]
        holders[j].clear()
        self.allowance.spend((1 + len(rest)) * (1 + len(multipliers)))
        for other, multiplier in multipliers:
            row = rows[other]
            for k, a in rest:
                if entry := (row.get(k, 0) - multiplier * a) % PRIME:
                    row[k] = entry
                    holders[k].add(other)
                else:
                    row.pop(k, None)
                    holders[k].discard(other)
        self.pivots.append((i, j))
        self._steps.append((i, j, inverse, multipliers, rest))
        return self._steps[-1]

    def solve(self, side: list[int], transposed: bool = False) -> tuple[list[int], int]:
        """Whole numbers x and a positive d with B x = d * side, or with B'x = d * side."""
        denominator, chance = 1, random.Random(0)
        while True:
            weights = [chance.getrandbits(30) for _ in side]
            digits, factor = self._lift([denominator * b for b in side], transposed, weights)
            if digits is not None:
                return _assembled(digits), denominator
            denominator *= factor * SMALL_FACTORS

    def _lift(self, residual: list[int], transposed: bool, weights: list[int]) -> tuple[Any, int]:
        """The digits of the solution if it is whole; otherwise None, and the denominator of a weighted sum of it."""
        solve, lines = (self._backwards, self.rows) if transposed else (self._forwards, self.columns)
        digits, total, modulus, next_look = [], 0, 1, 1
        for length in count(1):
            self.allowance.spend(self._entries)
            digit = [d - PRIME if d > HALF else d for d in solve([r % PRIME for r in residual])]
            for line, d in zip(lines, digit, strict=True):
                for k, a in line if d else ():
                    residual[k] -= a * d
            digits.append(digit)
            if not any(residual):
                break
            residual = [r // PRIME for r in residual]
            total, modulus = total + modulus * sum(map(mul, weights, digit)), modulus * PRIME
            if length == next_look:
                next_look += 1 + length // 4
                if factor := _denominator(total, modulus):
                    return None, factor
        return digits, 1

    def _forwards(self, b: list[int]) -> list[int]:
        x = [0] * len(b)
        for i, _, _, multipliers, _ in self._steps:
            if multipliers and (value := b[i] % PRIME):
                for k, multiplier in multipliers:
                    b[k] -= multiplier * value
        for i, j, inverse, _, rest in reversed(self._steps):
            value = b[i]
            for k, a in rest:
                value -= a * x[k]
            x[j] = value * inverse % PRIME
        return x

    def _backwards(self, c: list[int]) -> list[int]:
        y = [0] * len(c)
        for i, j, inverse, _, rest in self._steps:
            y[i] = value = c[j] * inverse % PRIME
            for k, a in rest if value else ():
                c[k] -= a * value
        for i, _, _, multipliers, _ in reversed(self._steps):
            value = y[i]
            for k, multiplier in multipliers:
                value -= multiplier * y[k]
            y[i] = value % PRIME
        return y


def _denominator(residue: int, modulus: int) -> int:
    """The denominator of a fraction that is congruent to the residue and much shorter; 0 if none (Monagan, 2004)."""
    before, remainder, earlier, factor = modulus, residue % modulus, 0, 1
    while remainder:
        quotient, rest = divmod(before, remainder)
        if quotient > TELLING_QUOTIENT:
            return abs(factor)
        before, remainder, earlier, factor = remainder, rest, factor, earlier - quotient * factor
    return 0


def _assembled(digits: list[list[int]]) -> list[int]:
    """The numbers with these digits, the lowest first. Joining neighbours keeps most products short."""
    base = PRIME
    while len(digits) > 1:
        pairs = zip(digits[::2], digits[1::2], strict=False)
        joined = [[a + base * b for a, b in zip(low, high, strict=True)] for low, high in pairs]
        digits, base = joined + digits[2 * len(joined) :], base * base
    return digits[0]
