"""Proofs by divisibility that no whole numbers fit.

Branching cannot show that 2x - 2y = 1 has no solution while x and y lack bounds: each branch leaves a fractional point.
Elimination is exact, and takes only equations whose floats leave no doubt about the fractions that they stand for.
"""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ipm.core.arrays import Flags, Floats
from ipm.core.form import GeneralForm
from ipm.core.stop import keep_to
from ipm.mip.presolve import common_divisors
from ipm.mip.sums import ROUNDING, ROUNDOFF

# An integer with more values than this is not settled by trying them.
WIDE = 1000.0
# Elimination in fractions is slow, and is left out for equations with more entries than this.
MOST_ENTRIES = 2000
# It is given up when its numbers grow past this.
LARGEST_NUMBER = 10**30
# A float stands for a decimal of up to so many digits, or for a fraction whose terms multiply to no more than this.
MOST_DIGITS = 11
PLAINEST = 10**9
MOST_ANSWERS = 1000
# A search tests the nodes at multiples of this depth, and every node once that has helped.
SUSPICIOUS_DEPTH = 16
SIDE = -1  # the key of an equation's right side, beside those of its columns

Equation = dict[int, Fraction]


class Lattice:
    """The tests for one form. Their answers are kept, since they depend only on the variables that are not wide."""

    def __init__(self, form: GeneralForm, integer: Flags, deadline: float) -> None:
        self.form, self.integer, self.deadline = form, integer, deadline
        self.wide = integer & (form.upper - form.lower > WIDE)
        self.answers: dict[bytes, bool] = {}
        self.is_worth_testing, self.has_helped = bool(self.wide.any()), False

    def excludes_at(self, depth: int, lower: Floats, upper: Floats) -> bool:
        """`excludes`, if it is due at a node of this depth."""
        if not (self.has_helped or (depth + 1) % SUSPICIOUS_DEPTH == 0):
            return False
        is_excluded = self.excludes(lower, upper)
        self.has_helped |= is_excluded
        self.is_worth_testing = self.has_helped or len(self.answers) < SUSPICIOUS_DEPTH
        return is_excluded

    def excludes(self, lower: Floats, upper: Floats) -> bool:
        """Whether there is surely no plan within these bounds."""
        loose = self.wide & (lower < upper)
        lower, upper = np.where(loose, 0.0, lower), np.where(loose, 0.0, upper)
        key = lower.tobytes() + upper.tobytes() + loose.tobytes()
        if key not in self.answers:
            if len(self.answers) == MOST_ANSWERS:
                self.answers.clear()
            self.answers[key] = self._row_misses(loose, lower, upper) or not _solvable(
                self._equations(~loose & (lower == upper), lower), self.integer, self.deadline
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
        terms = np.bincount(A.row, np.nan_to_num(np.abs(ends), posinf=0.0).max(axis=0), m)
        noise = (ROUNDING + ROUNDOFF * np.bincount(A.row, minlength=m)) * terms
        give = (1e-7 + noise[rows]) / divisors[rows] + 1e-9 * (np.abs(least) + np.abs(most))
        return bool((np.ceil(least - give) > np.floor(most + give)).any())

    def _equations(self, fixed: Flags, values: Floats) -> list[Equation]:
        """The equations whose numbers are plain fractions, in the variables that are not fixed."""
        form, equal = self.form, self.form.row_lower == self.form.row_upper
        rows = form.A.tocsr()[equal]
        if rows.nnz > MOST_ENTRIES:
            return []
        equations = []
        for side, first, last in zip(form.row_lower[equal].tolist(), rows.indptr[:-1], rows.indptr[1:], strict=True):
            entries = zip(rows.indices[first:last].tolist(), rows.data[first:last].tolist(), strict=True)
            with suppress(ArithmeticError):
                equation = {SIDE: _plain(side)}
                for j, a in entries:
                    if fixed[j]:
                        equation[SIDE] -= _plain(a) * _plain(float(values[j]))
                    else:
                        equation[j] = _plain(a)
                equations.append(equation)
        return equations


def _plain(number: float) -> Fraction:
    """The fraction that a float stands for. Every float is near some long one, so that raises `ArithmeticError`."""
    if number.is_integer() and abs(number) < 2**53:
        return Fraction(int(number))
    fraction = Fraction(number).limit_denominator(math.isqrt(PLAINEST))
    if abs(fraction.numerator) * fraction.denominator > PLAINEST or not math.isclose(fraction, number, rel_tol=4e-16):
        fraction = Fraction(f"{number:.{MOST_DIGITS}g}")
    if not math.isclose(fraction, number, rel_tol=4e-16):
        raise ArithmeticError(number)
    return fraction


def _solvable(equations: list[Equation], integer: Flags, deadline: float) -> bool:
    """False if the equations, bounds aside, have no solution. Each in turn is reduced to one variable, by Euclid."""
    while equations:
        equation = equations.pop()
        while columns := [j for j, a in equation.items() if a and j != SIDE]:
            keep_to(deadline)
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
