"""Which lines of a table are sums of others, to the rounding of published figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ipm.core.arrays import Floats

Flags: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.bool_]]
Runs: TypeAlias = dict[int, list[int]]  # for each total, the lines that it adds up

SAMPLED = 128  # entries of a long line that are compared before all of them are
NEAREST = 8  # runs that are tried for a total: those whose sum is the nearest in size
MOST_PARTS = 16  # lines among which every combination is tried
TRIED_COMBINATIONS = 300
TELLING = 8  # so many entries do not come near a sum by chance


@dataclass(frozen=True)
class Precision:
    """Figures are rounded to `unit`, and a sum may be off by the share `slack` besides."""

    unit: float
    slack: float = 2e-4

    @classmethod
    def of(cls, numbers: Floats) -> "Precision":
        figures = numbers[np.isfinite(numbers)]
        for unit in 10.0 ** -np.arange(7):
            if np.allclose(figures / unit, np.round(figures / unit), rtol=0, atol=1e-5):
                return cls(float(unit))
        return cls(0.0)

    def within(self, slack: float) -> "Precision":
        return Precision(self.unit, slack)

    def agree(self, total: Floats, summed: Floats, terms: int | np.ndarray = 1) -> Flags | np.bool_:
        """Whether `total` is `summed`, a sum of so many rounded terms, along the last axis."""
        misses, size = np.abs(total - summed), np.abs(total).sum(axis=-1)
        miss = misses.sum(axis=-1)
        # Few and small figures, as in a textbook, are near each other by chance.
        most = np.where(np.count_nonzero(total, axis=-1) >= TELLING, 0.15, 0.02)
        is_rounding = (misses.max(axis=-1) <= self.unit * (terms + 1.001) / 2) & (miss <= most * size)
        return (size > 0) & (is_rounding | (miss <= self.slack * size))

    def widest_miss(self, lines: Floats, terms: np.ndarray) -> Floats:
        """The most by which the entries of each line, taken together, can miss a sum that agrees with it."""
        rounding = lines.shape[1] * self.unit * (terms + 1.001) / 2
        return np.maximum(rounding, self.slack * np.abs(lines).sum(axis=1, keepdims=True))


def is_distinctive(line: Floats, least: int = 4) -> bool:
    """Whether a line has so many different figures that it is no sum by chance."""
    return len(np.unique(line[line != 0])) >= least


def totals(
    lines: Sequence[int],
    width: int,
    entries: Callable[[Sequence[int], slice], Floats],
    precision: Precision,
    may_add: Callable[[int, list[int]], bool] = lambda total, run: True,
) -> Runs:
    """The lines that add up a run of their neighbours, before or after them. Inner totals are no part of a run.

    `entries(lines, part)` gives a part of the `width` numbers of each of some lines, and `may_add` can veto a find.
    """
    if width < 2:  # one figure is the sum of others by chance
        return {}
    sample = dict(zip(lines, entries(lines, slice(None, None, 1 + width // SAMPLED)), strict=True))
    left = [line for line in lines if width >= SAMPLED or sample[line].any()]
    found: Runs = {}
    direction = 1
    while len(left) > 1:
        order, count = left[::direction], len(found)
        for last, first in _likely_runs(np.array([sample[line] for line in order]), precision):
            total, run = order[last], order[first:last]
            if total in found or not found.keys().isdisjoint(run) or not may_add(total, run[::direction]):
                continue
            whole = entries([total, *run], slice(None))
            if precision.agree(whole[0], whole[1:].sum(axis=0), len(run)):
                found[total] = run[::direction]
        if len(found) == count and direction == -1:
            break
        direction = -1 if len(found) == count else 1
        left = [line for line in left if line not in found]
    return found


def _likely_runs(lines: Floats, precision: Precision) -> list[tuple[int, int]]:
    """(k, j) where line k is the sum of the lines from j up to it; the longer of two runs comes first."""
    before = np.cumsum(lines, axis=0) - lines
    own, sizes, last = lines.sum(axis=1), before.sum(axis=1), np.arange(len(lines))[:, None]
    order = np.argsort(sizes, kind="stable")
    middle = np.searchsorted(sizes[order], sizes - own)[:, None]
    first = np.sort(order[np.clip(middle + np.arange(NEAREST) - NEAREST // 2, 0, len(lines) - 1)], axis=1)
    is_near = np.abs(sizes[:, None] - sizes[first] - own[:, None]) <= precision.widest_miss(lines, last - first)
    ends, places = np.nonzero((first < last) & is_near)
    starts = first[ends, places]
    fits = precision.agree(lines[ends], before[ends] - before[starts], ends - starts)
    return list(dict.fromkeys(zip(ends[fits].tolist(), starts[fits].tolist(), strict=True)))


def parts(total: Floats, base: Floats, lines: Floats, precision: Precision, terms: int) -> list[int] | None:
    """The fewest of the last lines that take `base`, a sum of so many terms, to `total`. None if none do."""
    usable = np.flatnonzero(lines.any(axis=1))
    if len(usable) > MOST_PARTS and precision.agree(total, base + lines.sum(axis=0), terms + len(lines)):
        return usable.tolist()
    usable = usable[-MOST_PARTS:]
    sums = np.array([(base - total).sum()])
    for size in lines[usable].sum(axis=1):
        sums = np.concatenate([sums, sums + size])
    choices = np.argsort(np.abs(sums[1:]))[:TRIED_COMBINATIONS] + 1
    taken = (choices[:, None] >> np.arange(len(usable))) & 1
    summed = base + taken @ lines[usable]
    fits = np.flatnonzero(precision.agree(total, summed, terms + len(usable)))
    if not len(fits):
        return None
    return usable[taken[fits[np.argmin(taken[fits].sum(axis=1))]] == 1].tolist()
