"""The rational number that a float stands for."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

# Below this, every integer is a float, and its own shortest decimal.
WHOLE_LIMIT = 2**53


def rational(value: float | Fraction) -> float | Fraction:
    """What a number means: the shortest decimal of a finite float. Infinities stay floats."""
    if isinstance(value, Fraction) or not math.isfinite(value):
        return value
    return Fraction(int(value)) if value % 1 == 0 and abs(value) < WHOLE_LIMIT else Fraction(repr(float(value)))


def objects(values: Sequence[object]) -> np.ndarray:
    return np.fromiter(values, dtype=object, count=len(values))
