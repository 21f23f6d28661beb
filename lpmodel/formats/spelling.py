"""Arrays as text, for the writers. Text is held in object arrays, where + joins it element by element."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from ipm.core.arrays import Flags, Floats

Texts: TypeAlias = np.ndarray  # of str objects

BATCH = 200_000  # entries that are held as text at once


def number_text(value: float) -> str:
    """The shortest decimal that reads back as the same double, under any locale."""
    return repr(float(value)).removesuffix(".0")


def number_texts(values: Floats, spell: Callable[[float], str] = number_text) -> Texts:
    """Models repeat their numbers, so each is spelled once."""
    patterns, positions = np.unique(np.ascontiguousarray(values).view(np.int64), return_inverse=True)
    return texts([spell(value) for value in patterns.view(np.float64).tolist()])[positions]


def texts(words: Sequence[str]) -> Texts:
    return np.array(words, dtype=object)


def joined(parts: Texts) -> str:
    return "".join(parts.tolist())


def batches(count: int) -> Iterator[slice]:
    return (slice(start, min(start + BATCH, count)) for start in range(0, count, BATCH))


def is_stated(values: Floats) -> Flags:
    """Where a value differs from the default 0, if only by its sign."""
    return (values != 0) | np.signbit(values)
