"""A list of linear expressions as compressed rows: the inside of every block."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from lpmodel.algebra.numbers.numeric import Numbers, run_sums
from lpmodel.algebra.storage.compressed import gather, interleave, product

# A product is expanded term by term unless that takes this many times the room of its factors.
EXPANSION_LIMIT = 8
# Sums with more terms each than this have their like terms merged, so that a recurrence does not double at each step.
MERGE_FROM = 16


@dataclass(slots=True, eq=False)
class Terms:
    """Expression i is constants[i] plus the terms from starts[i] to starts[i + 1]. A column may come up repeatedly."""

    starts: np.ndarray  # int64
    columns: np.ndarray  # int32
    coefficients: Numbers
    constants: Numbers

    @staticmethod
    def of_columns(columns: np.ndarray, sums: int | None = None) -> "Terms":
        """Each column by itself, or so many sums of equally many."""
        size = len(columns) if sums is None else sums
        step = len(columns) // max(size, 1)
        starts = np.arange(0, len(columns) + 1, step) if step else np.zeros(size + 1, np.int64)
        return Terms(starts, columns, Numbers.full(1.0, len(columns)), Numbers.full(0.0, size))

    @staticmethod
    def of_constants(constants: Numbers) -> "Terms":
        starts = np.zeros(len(constants.floats) + 1, np.int64)
        return Terms(starts, np.empty(0, np.int32), Numbers.full(0.0, 0), constants)

    @staticmethod
    def empty(size: int) -> "Terms":
        return Terms.of_constants(Numbers.full(0.0, size))

    @staticmethod
    def stack(parts: Sequence["Terms"]) -> "Terms":
        """The expressions of each part, one part after another."""
        if len(parts) < 2:
            return parts[0] if parts else Terms.empty(0)
        offsets = np.cumsum([0] + [len(part.columns) for part in parts])
        starts = np.concatenate([part.starts[:-1] for part in parts] + [offsets[-1:]])
        starts[:-1] += np.repeat(offsets[:-1], [part.size for part in parts])
        return Terms(
            starts,
            np.concatenate([part.columns for part in parts]),
            Numbers.join([part.coefficients for part in parts]),
            Numbers.join([part.constants for part in parts]),
        )

    @staticmethod
    def total(parts: Sequence["Terms"]) -> "Terms":
        """The sum of equally long lists, expression by expression."""
        starts, entries = interleave([part.starts for part in parts])
        total = Terms(
            starts,
            np.concatenate([part.columns for part in parts])[entries],
            Numbers.join([part.coefficients for part in parts]).take(entries),
            reduce(operator.add, [part.constants for part in parts]),
        )
        return total.merged() if len(entries) > MERGE_FROM * total.size else total

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def plain(self) -> bool:
        return self.coefficients.plain and self.constants.plain

    def owners(self) -> np.ndarray:
        """The expression that each term belongs to."""
        return np.arange(self.size).repeat(self.starts[1:] - self.starts[:-1])

    def take(self, rows: np.ndarray | None) -> "Terms":
        """The expressions at `rows`; None stands for all of them."""
        if rows is None:
            return self
        starts, index = gather(self.starts, rows)
        return Terms(starts, self.columns[index], self.coefficients.take(index), self.constants.take(rows))

    def replaced(self, rows: np.ndarray, others: "Terms") -> "Terms":
        """These expressions, with others at `rows`."""
        source = np.arange(self.size)
        source[rows] = self.size + np.arange(len(rows))
        return Terms.stack([self, others]).take(source)

    def grouped(self, starts: np.ndarray) -> "Terms":
        """The sum of each run of expressions from starts[i] to starts[i + 1]."""
        return Terms(self.starts[starts], self.columns, self.coefficients, self.constants.sums(starts))

    def summed(self, rows: np.ndarray, starts: np.ndarray) -> "Terms":
        """`take(rows)`, then `grouped(starts)`."""
        if not self._has_one_term_each():
            return self.take(rows).grouped(starts)
        return Terms(starts, self.columns[rows], self.coefficients.take(rows), self.constants.take(rows).sums(starts))

    def transposed(self, width: int) -> "Terms":
        """An expression for each of `width` columns, over the numbers of these expressions. Constants are dropped."""
        order = np.argsort(self.columns, kind="stable")
        starts = np.searchsorted(self.columns[order], np.arange(width + 1))
        columns = self.owners()[order].astype(np.int32)
        return Terms(starts, columns, self.coefficients.take(order), Numbers.full(0.0, width))

    def plus(self, constants: Numbers) -> "Terms":
        return Terms(self.starts, self.columns, self.coefficients, self.constants + constants)

    def __neg__(self) -> "Terms":
        return Terms(self.starts, self.columns, -self.coefficients, -self.constants)

    def times(self, factors: Numbers) -> "Terms":
        return Terms(self.starts, self.columns, self.coefficients * self._per_term(factors), self.constants * factors)

    def over(self, divisors: Numbers) -> "Terms":
        return Terms(self.starts, self.columns, self.coefficients / self._per_term(divisors), self.constants / divisors)

    def _per_term(self, values: Numbers) -> Numbers:
        if values.constant is not None:
            return Numbers.full(values.constant, len(self.columns))
        return values if self._has_one_term_each() else values.take(self.owners())

    def _has_one_term_each(self) -> bool:
        return len(self.columns) == self.size and bool((self.starts[1:] > self.starts[:-1]).all())

    def merged(self) -> "Terms":
        """The same expressions with their columns in order, each once."""
        if len(self.columns) < 2:
            return self
        order, runs = _runs(self.owners(), self.columns)
        if order is None:
            return self
        coefficients = self.coefficients.take(order)
        if len(runs) <= len(order):
            coefficients = coefficients.sums(runs)
        return Terms(np.searchsorted(runs, self.starts), self.columns[order[runs[:-1]]], coefficients, self.constants)

    def without_zeros(self) -> "Terms":
        kept = np.flatnonzero(self.coefficients.floats)
        starts = np.searchsorted(kept, self.starts)
        return Terms(starts, self.columns[kept], self.coefficients.take(kept), self.constants)

    def combined(self, starts: np.ndarray, rows: np.ndarray, weights: Numbers) -> "Terms":
        """The product W @ self, for a matrix W given as compressed rows."""
        expanded = (self.starts[rows + 1] - self.starts[rows]).sum()
        if expanded <= EXPANSION_LIMIT * (len(rows) + len(self.columns)):
            sums = self.take(rows).times(weights).grouped(starts)
            return sums.merged() if expanded > len(rows) else sums
        ours = self.starts, self.columns, self.coefficients.floats
        new_starts, columns, floats = product((starts, rows, weights.floats), ours)
        recipe = (_exact_product, weights, self.coefficients, starts, rows, self.starts, self.columns)
        constants = (self.constants.take(rows) * weights).sums(starts)
        return Terms(new_starts, columns, Numbers(floats, recipe), constants)

    def evaluate(self, x: np.ndarray) -> np.ndarray:
        """The value of each expression at x, which holds floats or fractions."""
        if x.dtype == object:
            return run_sums(self.coefficients.exact() * x[self.columns], self.starts) + self.constants.exact()
        return run_sums(self.coefficients.floats * x[self.columns], self.starts) + self.constants.floats

    def __reduce__(self) -> tuple[Any, ...]:
        return Terms, (self.starts, self.columns, self.coefficients, self.constants)


def _runs(owners: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray | None, np.ndarray]:
    """The order that sorts terms by owner and column, and where each run of like terms starts in it.

    The order is None if they are in order already, with no two alike.
    """
    keys = (owners << 32) | columns
    if (keys[1:] > keys[:-1]).all():
        return None, np.arange(len(keys) + 1)
    order = np.argsort(keys, kind="stable")
    return order, np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1))


def _exact_product(
    weights: np.ndarray,
    coefficients: np.ndarray,
    starts: np.ndarray,
    rows: np.ndarray,
    term_starts: np.ndarray,
    columns: np.ndarray,
) -> np.ndarray:
    expanded, index = gather(term_starts, rows)
    products = np.repeat(weights, np.diff(expanded)) * coefficients[index]
    order, runs = _runs(np.repeat(np.arange(len(starts) - 1), np.diff(expanded[starts])), columns[index])
    return products if order is None else run_sums(products[order], runs)
