"""The atoms that are a choice between cases. The compiler gives each its binary variables."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from lpmodel.algebra.atoms.catalog import TERMS_SHOWN, Atom, Halves
from lpmodel.algebra.expressions.constraints import relation
from lpmodel.algebra.numbers.numeric import Numbers


@dataclass(frozen=True, eq=False)
class Choice(Atom):
    is_extreme: ClassVar[bool] = False

    def is_nonnegative(self) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class BinaryProduct(Choice):
    """The first piece is a binary variable, and the second any expression."""

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        return pieces[0] * pieces[1]

    def describe(self, element: int, depth: int) -> str:
        return f"{self._factor(0, element, depth)} * {self._factor(1, element, depth)}"


@dataclass(frozen=True, eq=False)
class Segments(Choice):
    """A piecewise linear function of the one piece. Its curvature is 0 if it bends both ways."""

    origin: Numbers  # the first breakpoint, and the value there
    lengths: Numbers
    slopes: Numbers

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        parts = self.origin, self.lengths, self.slopes
        (start, value), lengths, slopes = (part.exact() if pieces[0].dtype == object else part.floats for part in parts)
        beyond = np.maximum(pieces[0][:, None] - start - np.cumsum(lengths[:-1]), 0)
        return value + slopes[0] * (pieces[0] - start) + beyond @ np.diff(slopes)


@dataclass(frozen=True, eq=False)
class Statement(Choice):
    """By how much a statement is missed. Its constraint is that this be at most 0."""

    is_statement: ClassVar[bool] = True

    @property
    def bends_freely(self) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class Either(Statement):
    """Each piece is the miss of one side of a constraint, and `cases` tells of which. The least missed one counts."""

    cases: list[int]
    sides: list[tuple[np.ndarray, np.ndarray]]  # of each of the arguments, which are the constraints' bodies

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        firsts = np.flatnonzero(np.diff(self.cases, prepend=-1))
        return np.maximum.reduceat(np.array(pieces), firsts).min(axis=0)

    def describe(self, element: int, depth: int) -> str:
        shown = [
            _relation(body, element, lower[element], upper[element], depth + 1)
            for body, (lower, upper) in zip(self.arguments[:TERMS_SHOWN], self.sides, strict=False)
        ]
        return f"either({', '.join(shown + ['...'] * (len(self.arguments) > TERMS_SHOWN))})"


def _relation(body: Halves, element: int, lower: Any, upper: Any, depth: int) -> str:
    if body.is_statement(element, lower, upper):
        return body.text(element, depth=depth)
    return relation(body.text(element, 0.0, depth), lower, upper, body.plain.terms.constants.floats[element])


@dataclass(frozen=True, eq=False)
class OrderedSets(Statement):
    """Of each run of the piece, from starts[k] to starts[k + 1], only `width` neighbours may differ from zero.

    The miss is the largest size outside of the best such window.
    """

    starts: np.ndarray
    width: int

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def owners(self) -> np.ndarray:
        return np.repeat(np.arange(self.size), np.diff(self.starts))

    def values(self, pieces: list[np.ndarray]) -> np.ndarray:
        return np.array([self._miss(run) for run in np.split(abs(pieces[0]), self.starts[1:])[:-1]], pieces[0].dtype)

    def _miss(self, sizes: np.ndarray) -> Any:
        before, after = (np.maximum.accumulate(np.append(0, way)) for way in (sizes, sizes[::-1]))
        return np.maximum(before[: -self.width], after[::-1][self.width :]).min() if len(sizes) > self.width else 0

    def describe(self, element: int, depth: int) -> str:
        run = range(*self.starts[element : element + 2])
        shown = [self.arguments[0].text(k, depth=depth + 1) for k in run[:TERMS_SHOWN]]
        return f"{self.name}({', '.join(shown + ['...'] * (len(run) > len(shown)))})"
