"""Arrays of floats that can tell, when asked, which rational numbers they stand for.

A float given by the user means its shortest decimal. Most coefficients are such floats, moved about but never
computed with, and need no record. One that was computed, or given as a `Fraction`, keeps a recipe, which only an exact
solve evaluates.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Rational, Real
from typing import Any

import numpy as np

from ipm.core.rationals import WHOLE_LIMIT, objects, rational
from lpmodel.algebra.numbers.cancelling import net_pairs, net_runs
from lpmodel.algebra.numbers.narrow_floats import is_narrow, widened_number
from lpmodel.errors import InvalidValueError

# Pickle recurses through a recipe, so a longer one is evaluated first.
PICKLE_DEPTH = 20

Recipe = tuple[Any, ...]  # a function, then its arguments; `Numbers` among them arrive as arrays of fractions


def number(value: object) -> float | Fraction | None:
    """A real number as a float, or as a Fraction where a float would lose something. None for anything else."""
    if isinstance(value, float | np.bool_):
        return float(value)
    if isinstance(value, np.floating):
        return widened_number(value)
    if isinstance(value, np.timedelta64):  # NumPy counts it as an integer
        return None
    if isinstance(value, Integral):
        whole = int(value)
        return float(whole) if abs(whole) < WHOLE_LIMIT else _in_range(Fraction(whole))
    if isinstance(value, Rational):
        return _in_range(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal):
        if not value.is_finite():
            return math.nan if value.is_nan() else float(value)
        if value and abs(value.adjusted()) > 400:
            raise InvalidValueError(f"{value} is outside the range of a float. Choose other units.")
        return _in_range(Fraction(value))
    if isinstance(value, Real) or (getattr(value, "is_number", None) is True and value.is_real):  # type: ignore[attr-defined]
        return float(value)  # type: ignore[arg-type]
    if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
        return number(value[()] if is_narrow(value.dtype) else value.item())
    return None


def _in_range(value: Fraction) -> Fraction:
    try:
        float(value)
    except OverflowError:
        raise InvalidValueError("A number above 1.8e308 is too large for a float. Choose other units.") from None
    return value


class Numbers:
    """A flat array of floats, never written to, with the recipe for its exact values if it needs one.

    It is `plain` if each value is the shortest decimal of its float. `constant` is then the value of every entry, if
    that is stored once.
    """

    __slots__ = ("constant", "depth", "floats", "known", "plain", "recipe")

    def __init__(self, floats: np.ndarray, recipe: Recipe | None = None, known: np.ndarray | None = None) -> None:
        self.floats, self.recipe, self.known = floats, recipe, known
        self.depth: int = 1 + max([0] + [part.depth for part in self._parents()]) if recipe else 0
        self.plain = recipe is None and known is None
        once = self.plain and (len(floats) == 1 or (len(floats) and not floats.strides[0]))
        self.constant: float | None = floats.item(0) if once else None

    @staticmethod
    def full(value: float | Fraction, size: int) -> "Numbers":
        """One value `size` times over, stored once."""
        plain = _repeated(float(value) + 0.0, size)
        return Numbers(plain.floats, (np.full, size, value, object)) if type(value) is Fraction else plain

    @staticmethod
    def corrected(floats: np.ndarray, exact: Mapping[int, Fraction]) -> "Numbers":
        """Floats of which some stand for other values than their shortest decimals."""
        return Numbers(floats, (_overwritten, Numbers(floats), dict(exact)) if exact else None)

    @staticmethod
    def join(parts: Sequence["Numbers"]) -> "Numbers":
        first = parts[0].constant
        if first is not None and all(part.constant == first for part in parts):
            return Numbers.full(first, sum(len(part.floats) for part in parts))
        return _moved(_concatenate, *parts)

    def item(self) -> float | Fraction:
        """The first value, exactly."""
        return self.floats.item(0) if self.plain else self.exact()[0]

    def take(self, index: np.ndarray | None) -> "Numbers":
        """The entries at `index`; None stands for all of them."""
        if index is None:
            return self
        constant = self.constant
        return _moved(operator.getitem, self, index) if constant is None else Numbers.full(constant, len(index))

    def replaced(self, where: np.ndarray, value: float) -> "Numbers":
        return Numbers.join([self, Numbers.full(value, 1)]).take(np.where(where, len(where), np.arange(len(where))))

    def sums(self, starts: np.ndarray) -> "Numbers":
        """The sum of each run of entries from starts[i] to starts[i + 1]."""
        if self.constant == 0 or not len(self.floats):
            return Numbers.full(0.0, len(starts) - 1)
        return _computed(run_sums, self, starts, in_floats=net_runs)

    def __neg__(self) -> "Numbers":
        constant = self.constant
        if constant is None:
            return _moved(operator.sub, 0, self)  # unlike negation, this makes no -0.0
        return Numbers.full(0.0 - constant, len(self.floats))

    def __add__(self, other: "Numbers") -> "Numbers":
        if self.constant == 0:
            return other
        return self if other.constant == 0 else _computed(operator.add, self, other, in_floats=net_pairs)

    def __mul__(self, other: "Numbers") -> "Numbers":
        for factor, rest in ((self, other), (other, self)):
            if factor.constant in (0, 1, -1):
                return factor if factor.constant == 0 else rest if factor.constant == 1 else -rest
        return _computed(operator.mul, self, other)

    def __truediv__(self, other: "Numbers") -> "Numbers":
        return self if self.constant == 0 or other.constant == 1 else _computed(operator.truediv, self, other)

    def exact(self) -> np.ndarray:
        """The values as an object array of fractions."""
        if self.plain:
            distinct, index = np.unique(self.floats, return_inverse=True)
            return objects([rational(value) for value in distinct.tolist()])[index]
        pending = [self]
        while pending:
            last = pending[-1]
            waiting = [parent for parent in last._parents() if parent.recipe]
            if waiting:
                pending += waiting
            elif recipe := pending.pop().recipe:
                last.known = recipe[0](*(part.exact() if isinstance(part, Numbers) else part for part in recipe[1:]))
                last.recipe, last.depth = None, 0
        assert self.known is not None
        return self.known

    def _parents(self) -> list["Numbers"]:
        return [part for part in self.recipe or () if isinstance(part, Numbers)]

    def __reduce__(self) -> tuple[Any, ...]:
        if self.constant is not None:
            return Numbers.full, (self.constant, len(self.floats))
        if self.depth > PICKLE_DEPTH:
            self.exact()
        return Numbers, (self.floats, self.recipe, self.known)


@lru_cache(maxsize=256)  # each operation on a small block asks for several, nearly always of 0 or 1
def _repeated(value: float, size: int) -> Numbers:
    return Numbers(np.ndarray((size,), np.float64, np.array([value]), 0, (0,)))


def run_sums(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    filled = starts[:-1] < starts[1:]
    sums = np.full(len(filled), Fraction(0)) if values.dtype == object else np.zeros(len(filled))
    sums[filled] = np.add.reduceat(values, starts[:-1][filled])
    return sums


def _overwritten(values: np.ndarray, exact: dict[int, Fraction]) -> np.ndarray:
    values[list(exact)] = list(exact.values())
    return values


def _concatenate(*parts: np.ndarray) -> np.ndarray:
    return np.concatenate(parts)


def _floats(arguments: tuple[Any, ...]) -> list[Any]:
    return [part.floats if isinstance(part, Numbers) else part for part in arguments]


def _moved(function: Callable[..., np.ndarray], *arguments: Any) -> Numbers:
    """Apply a function that does not round."""
    plain = all(part.plain for part in arguments if isinstance(part, Numbers))
    return Numbers(function(*_floats(arguments)), None if plain else (function, *arguments))


def _computed(
    function: Callable[..., np.ndarray], *arguments: Any, in_floats: Callable[..., np.ndarray] | None = None
) -> Numbers:
    """Apply a function that rounds. `in_floats` stands in for it until exact values are asked for."""
    try:
        with np.errstate(all="ignore", over="raise"):
            return Numbers((in_floats or function)(*_floats(arguments)), (function, *arguments))
    except FloatingPointError:
        raise overflow() from None


def overflow() -> InvalidValueError:
    return InvalidValueError("A coefficient or constant grew past 1.8e308, the largest float. Choose other units.")
