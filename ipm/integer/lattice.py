"""Proofs by divisibility that no whole numbers fit.

Branching cannot show that 2x - 2y = 1 has no solution while x and y lack bounds: each branch leaves a fractional point.
"""

import math
from fractions import Fraction

import numpy as np

from ipm.arrays import Flags, Floats
from ipm.general import GeneralForm
from ipm.integer.tightening import common_divisors

# An integer with more values than this is not settled by trying them.
WIDE = 1000.0
# Elimination in fractions is slow, and is left out for equations with more entries than this.
MOST_ENTRIES = 2000
# It is given up when its numbers, which start with denominators up to the first of these, grow past the second.
LARGEST_DENOMINATOR = 10**6
LARGEST_NUMBER = 10**30
SIDE = -1  # the key of an equation's right side, beside those of its columns

Equation = dict[int, Fraction]


class Lattice:
    """The tests for one form. Their answers are kept, since they depend only on the variables that are not wide."""

    def __init__(self, form: GeneralForm, integer: Flags) -> None:
        self.form, self.integer = form, integer
        self.wide = integer & (form.upper - form.lower > WIDE)
        self.answers: dict[bytes, bool] = {}

    def excludes(self, lower: Floats, upper: Floats) -> bool:
        """Whether there is surely no plan within these bounds."""
        loose = self.wide & (lower < upper)
        lower, upper = np.where(loose, 0.0, lower), np.where(loose, 0.0, upper)
        key = lower.tobytes() + upper.tobytes() + loose.tobytes()
        if key not in self.answers:
            self.answers[key] = self._row_misses(loose, lower, upper) or not _solvable(
                self._equations(~loose & (lower == upper), lower), self.integer
            )
        return self.answers[key]

    def _row_misses(self, loose: Flags, lower: Floats, upper: Floats) -> bool:
        """Whether the other terms of a row leave the loose ones an interval without a multiple of their divisor."""
        form, A = self.form, self.form.A.tocoo()
        m, picked, ends = A.shape[0], loose[A.col], (A.data * lower[A.col], A.data * upper[A.col])
        divisors = common_divisors(A.data[picked], A.row[picked], m)
        rows = divisors > 0
        least = (form.row_lower - np.bincount(A.row, np.maximum(*ends), m))[rows] / divisors[rows]
        most = (form.row_upper - np.bincount(A.row, np.minimum(*ends), m))[rows] / divisors[rows]
        give = 1e-7 / divisors[rows] + 1e-9 * (np.abs(least) + np.abs(most))
        return bool((np.ceil(least - give) > np.floor(most + give)).any())

    def _equations(self, fixed: Flags, values: Floats) -> list[Equation]:
        """The equations whose numbers are plain fractions, in the variables that are not fixed."""
        form, equal = self.form, self.form.row_lower == self.form.row_upper
        rows = form.A.tocsr()[equal]
        if rows.nnz > MOST_ENTRIES:
            return []
        sides, equations = form.row_lower[equal] - rows @ np.where(fixed, values, 0.0), []
        for side, first, last in zip(sides.tolist(), rows.indptr[:-1], rows.indptr[1:], strict=True):
            entries = zip(rows.indices[first:last].tolist(), rows.data[first:last].tolist(), strict=True)
            numbers = {j: a for j, a in entries if not fixed[j]} | {SIDE: side}
            equation = {j: Fraction(a).limit_denominator(LARGEST_DENOMINATOR) for j, a in numbers.items()}
            if all(math.isclose(equation[j], a, rel_tol=4e-16) for j, a in numbers.items()):
                equations.append(equation)
        return equations


def _solvable(equations: list[Equation], integer: Flags) -> bool:
    """False if the equations, bounds aside, have no solution. Each in turn is reduced to one variable, by Euclid."""
    while equations:
        equation = equations.pop()
        while columns := [j for j, a in equation.items() if a and j != SIDE]:
            pivot = min(columns, key=lambda j: (integer[j], abs(equation[j])))
            if max(max(abs(a.numerator), a.denominator) for a in equation.values()) > LARGEST_NUMBER:
                return True
            if not integer[pivot] or len(columns) == 1:
                if integer[pivot] and _is_fractional(equation[SIDE] / equation[pivot]):
                    return False
                _substitute(equations, pivot, {j: a / equation[pivot] for j, a in equation.items()})
                break
            # In terms of pivot + sum(quotient * other), which is whole just when the pivot is, only remainders stay.
            quotients = {j: Fraction(round(equation[j] / equation[pivot])) for j in columns if j != pivot}
            _substitute([*equations, equation], pivot, quotients)
        else:
            if abs(equation[SIDE]) > 1e-6:
                return False
    return True


def _is_fractional(value: Fraction) -> bool:
    return abs(value - round(value)) > 1e-6


def _substitute(equations: list[Equation], pivot: int, multiples: Equation) -> None:
    for equation in equations:
        if factor := equation.get(pivot):
            for j, multiple in multiples.items():
                equation[j] = equation.get(j, 0) - factor * multiple
